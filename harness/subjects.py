"""A subject who takes the test through Flask's test client, sending what the page's scripts would."""

import json
import re
import secrets


def embedded(page, name):
    return json.loads(
        re.search(rf'<script type="application/json" id="{name}">(.*?)</script>', page, re.S)[1]
    )


class Taker:
    def __init__(self, app, link):
        self.client, self.link = app.test_client(), link
        self.writer = secrets.token_hex(4)

    def _arrive(self, response):
        self.response, self.page, self.url = response, response.text, response.request.path
        self.home, self.step = self.url[: self.url.rindex("/") + 1], self.url.rsplit("/", 1)[1]
        return self

    def get(self, url):
        return self._arrive(self.client.get(url, follow_redirects=True))

    def post(self, **form):
        return self._arrive(self.client.post(self.url, data=form, follow_redirects=True))

    def consent(self, query=""):
        url = f"{self.link}consent{query}"
        self.get(url)
        if token := re.search(r'name="token" value="(\w+)"', self.page):
            self._arrive(
                self.client.post(url, data={"agree": "on", "token": token[1]}, follow_redirects=True)
            )
        return self

    @property
    def code(self):
        return self.home.split("/")[-2]

    @property
    def trial(self):
        return embedded(self.page, "trial")

    def to_trial(self, **answers):
        """Go on through the steps that need no rating."""
        while "trial" not in self.step and self.step != "thanks":
            before = self.step
            assert self.post(**answers).step != before, self.page
        return self

    def body(self, scores=None, **changes):
        stored = self.trial["sliders"]
        count = len(stored["scores"])
        body = {
            "base": stored["base"],
            "writer": self.writer,
            "sequence": stored["sequence"] + 1,
            "seconds": 12.5,
        }
        return body | {"scores": scores or list(range(100, 100 - count, -1)), "plays": [1] * count} | changes

    def put(self, body, kind="ratings", url=None):
        return self.client.put(f"{url or self.url}/{kind}", json=body)

    def rate(self, scores=None, **changes):
        reply = self.put(self.body(scores, **changes))
        assert reply.json["saved"], reply.json
        return self.get(self.home)

    def finish(self, **answers):
        while self.to_trial(**answers).step != "thanks":
            self.rate()
        return self
