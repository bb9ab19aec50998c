"""Lets a `Taker` sit a test on real servers, and keeps the record of what they called saved."""

import http.client
import itertools
import threading
from contextlib import closing

from werkzeug import Client, Request, Response

from harness.servers import exported
from harness.subjects import Taker

DOWN = (OSError, http.client.HTTPException)


class Remote:
    """Stands in for the application, and sends each request to the next of `ports` on this machine."""

    def __init__(self, *ports):
        self._ports = itertools.cycle(ports)

    def test_client(self):
        return Client(self)

    def __call__(self, environ, start_response):
        request = Request(environ)
        with closing(http.client.HTTPConnection("127.0.0.1", next(self._ports), timeout=60)) as connection:
            headers = {name: value for name, value in request.headers if value}
            connection.request(request.method, request.full_path, request.get_data(), headers)
            reply = connection.getresponse()
            response = Response(reply.read(), reply.status, reply.getheaders())
        return response(environ, start_response)


def taker_at(*servers):
    return Taker(Remote(*(server.port for server in servers)), servers[0].link.removeprefix(servers[0].url))


class Ledger:
    """For each trial, as (subject, step), the scores last confirmed and any sent since with no answer."""

    def __init__(self):
        self.saved, self.unanswered = {}, {}
        self._lock = threading.Lock()

    def save(self, taker, body, url=None):
        trial = tuple((url or taker.url).split("/")[-2:])
        with self._lock:
            self.unanswered[trial] = body["scores"]
        reply = taker.put(body, url=url).json
        with self._lock:
            del self.unanswered[trial]
            if reply["saved"]:
                self.saved[trial] = body["scores"]
        return reply

    def confirmed(self):
        with self._lock:
            return dict(self.saved)


def stored(data):
    """The export of a study with one task, in the form of a ledger."""
    trials = {}
    for row in exported(data, "study"):
        scores = trials.setdefault((row["subject"], f"part1-trial-{row['trial']}"), [])
        scores.append(int(row["score"]))
        assert int(row["position"]) == len(scores)
    return trials
