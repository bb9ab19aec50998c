"""The subject's test in WebKitGTK, which has Safari's engine but not its decoders, over WebDriver."""

import json
import os
import signal
import subprocess
from contextlib import ExitStack, closing, contextmanager, suppress
from http.client import HTTPConnection

import pytest

from harness.servers import Server, exported, free_port
from harness.sitting import scores_by_trial
from harness.studies import make_study
from tests.browser.decoding import assert_exact_samples
from tests.browser.driven import DOWN, END, HOME, PAGE_UP, Driven, until
from tests.databases import program
from tests.faults.crowd import retry_while_down

SLIDER = ".slider.active input"
ROUTES = {
    "ExecuteScript": "POST /execute/sync",
    "FindElement": "POST /element",
    "ElementClick": "POST /element/{id}/click",
    "GetCurrentURL": "GET /url",
    "GetTitle": "GET /title",
    "Navigate": "POST /url",
    "PerformActions": "POST /actions",
    "Refresh": "POST /refresh",
}


class WebKit(Driven):
    def __init__(self, port):
        self.port = port
        wanted = {"timeouts": {"implicit": 60_000, "script": 120_000}}
        session = retry_while_down(
            lambda: self._ask("POST", "/session", capabilities={"alwaysMatch": wanted})
        )
        self.session = f"/session/{session['sessionId']}"

    def _ask(self, method, path, **body):
        with closing(HTTPConnection("127.0.0.1", self.port, timeout=180)) as connection:
            connection.request(method, path, json.dumps(body) if method == "POST" else None)
            reply = connection.getresponse()
            value = json.load(reply)["value"]
        assert reply.status == 200, value
        return value

    def call(self, command, **parameters):
        method, path = ROUTES[command].format(**parameters).split()
        return self._ask(method, self.session + path, **{"args": []} | parameters)


@contextmanager
def running(*command, **options):
    """With all the processes that it starts."""
    with subprocess.Popen(command, stderr=subprocess.DEVNULL, start_new_session=True, **options) as process:
        try:
            yield process
        finally:
            with suppress(ProcessLookupError):
                os.killpg(process.pid, signal.SIGTERM)


@pytest.fixture
def webkit(tmp_path):
    with ExitStack() as stack:
        xvfb = (program("Xvfb"), "-displayfd", "1", "-screen", "0", "1280x900x24", "-nolisten", "tcp")
        display = stack.enter_context(running(*xvfb, stdout=subprocess.PIPE, text=True)).stdout.readline()
        own = {
            "DISPLAY": f":{display.strip()}",
            "HOME": str(tmp_path),
            "WEBKIT_DISABLE_COMPOSITING_MODE": "1",
        }
        port = free_port()
        stack.enter_context(running(program("WebKitWebDriver"), f"--port={port}", env=os.environ | own))
        yield WebKit(port)


def press_at(webkit, selector, below_middle):
    element = webkit.call("FindElement", using="css selector", value=selector)
    move = {"type": "pointerMove", "origin": element, "x": 0, "y": below_middle}
    strokes = [move, *({"type": stroke, "button": 0} for stroke in ("pointerDown", "pointerUp"))]
    webkit.call("PerformActions", actions=[{"type": "pointer", "id": "mouse", "actions": strokes}])


def test_a_whole_test_with_a_reload(tmp_path, webkit):
    settings = "tasks: [overall, target]\nanchors: []\nbits: 16"
    study = make_study(tmp_path / "study", items=1, rate=44100, channels=2, settings=settings)
    with Server(tmp_path / "data", study) as server:
        webkit.call("Navigate", url=server.link)
        webkit.proceed()
        webkit.click("[type=checkbox]")
        for _ in range(2):
            webkit.proceed()
        webkit.click("[data-sound=reference]")
        webkit.find("[data-sound=reference][aria-pressed=true]")
        for _ in range(2):
            webkit.proceed()
        webkit.keys("2", HOME, PAGE_UP)
        until(
            lambda: webkit.evaluate("(name) => +document.querySelector(name).value", "[data-role=position]")
        )
        webkit.call("Refresh")
        assert webkit.shown() == ["–", "10", "–"]
        webkit.keys("1", END, "3")
        height = webkit.evaluate(
            "(name) => document.querySelector(name).getBoundingClientRect().height", SLIDER
        )
        press_at(webkit, SLIDER, -round(height / 4))
        pressed = int(webkit.shown()[2])
        assert_exact_samples(webkit)
        for _ in range(3):
            webkit.proceed()
        webkit.keys("1", HOME, "n", END, "n", END, DOWN)
        webkit.proceed()
        assert webkit.call("GetTitle").startswith("Thank you")
    assert pressed == pytest.approx(77, abs=4), "the slider stands upright"
    entered = {("overall", 1): [100, 10, pressed], ("target", 1): [0, 100, 99]}
    assert scores_by_trial(exported(server.data, "study")) == entered
