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

    @property
    def controls(self):
        """The scores that each control of the trial offers, the highest first, in the order of the scores."""
        found = {}
        for index, markup in re.findall(
            r'data-control="(\d+)"(.*?)(?:</fieldset>|class="score")', self.page, re.S
        ):
            if slider := re.search(r'min="(.*?)" max="(.*?)" step="(.*?)"', markup):
                low, high, step = map(json.loads, slider.groups())
                scores = [round(low + n * step, 6) for n in range(round((high - low) / step) + 1)]
            else:
                scores = map(json.loads, re.findall(r'value="(.*?)"', markup))
            found[int(index)] = sorted(scores, reverse=True)
        return [found[index] for index in sorted(found)]

    def any_scores(self, random):
        """A valid answer to a trial of any method."""
        scores = [random.choice(offered) for offered in self.controls]
        if "data-exclusive" in self.page:
            scores[random.randrange(2)] = 5
        return scores

    def body(self, scores=None, **changes):
        """By default the first control has its highest score, the second its next, and so on."""
        trial = self.trial
        stored, sounds = trial["sliders"], len(trial["sliders"]["plays"])
        body = {
            "base": stored["base"],
            "writer": self.writer,
            "sequence": stored["sequence"] + 1,
            "seconds": 12.5,
            "scores": scores or [offered[n % len(offered)] for n, offered in enumerate(self.controls)],
            "plays": [1] * sounds,
        }
        return (
            body | ({"listened": [trial["listening"]] * sounds} if trial.get("listening") else {}) | changes
        )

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
