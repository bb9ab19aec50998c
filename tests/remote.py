"""Lets a `Taker` sit a test on real servers, and keeps the record of what they called saved."""

import http.client
import itertools
import threading
from contextlib import closing

from werkzeug import Client, Request, Response

from harness.servers import exported
from harness.subjects import Taker
from mushra_app.storage.snapshot import load_study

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
    """A study's export in the form of a ledger: each trial's scores as its page sent them."""
    tasks, trials = [task.name for task in load_study(data, "study").settings.tasks], {}
    for row in exported(data, "study"):
        step = f"part{tasks.index(row['task']) + 1}-trial-{row['trial']}"
        scores = trials.setdefault((row["subject"], step), [])
        method = row.get("method", "mushra")
        if method == "abx":
            scores.append(1 if (row["score"] == "1") == (row["x"] == row["condition"]) else 2)
        elif method == "bs1116":
            scores.append(float(row["reference_grade"]))
            scores.insert(int(row["position"]) - 1, float(row["grade"]))
        else:
            scores.append(int(row["score"]))
            assert int(row["position"]) == (len(scores) if method == "mushra" else 1)
    return trials
