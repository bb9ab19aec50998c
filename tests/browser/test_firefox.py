"""The subject's test in the system's Firefox, over its Marionette protocol.

Playwright needs a Firefox build of its own, and Debian ships no geckodriver.
"""

import json
import shutil
import socket
import subprocess

import pytest

from harness.servers import Server, exported
from harness.sitting import scores_by_trial
from harness.studies import make_study
from tests.browser.decoding import assert_exact_samples
from tests.browser.driven import DOWN, END, HOME, PAGE_UP, Driven, until
from tests.browser.rendering import assert_exact_switching


class Firefox(Driven):
    def __init__(self, stream):
        self.stream = stream
        self._receive()
        self.call("NewSession", timeouts={"implicit": 60_000, "script": 120_000})

    def _receive(self):
        return json.loads(self.stream.read(int(b"".join(iter(lambda: self.stream.read(1) or b":", b":")))))

    def call(self, command, **parameters):
        message = json.dumps([0, 1, f"WebDriver:{command}", parameters]).encode()
        self.stream.write(b"%d:%s" % (len(message), message))
        self.stream.flush()
        _, _, error, result = self._receive()
        assert not error, error
        return result.get("value", result) if isinstance(result, dict) else result


@pytest.fixture
def firefox(tmp_path):
    (profile := tmp_path / "profile").mkdir()
    (profile / "user.js").write_text('user_pref("marionette.port", 0);')
    command = [shutil.which("firefox-esr") or "firefox", "--headless", "--marionette", "--profile", profile]
    with subprocess.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL) as process:
        try:
            port_file = profile / "MarionetteActivePort"
            port = int(until(lambda: port_file.exists() and port_file.read_text()))
            with socket.create_connection(("127.0.0.1", port), 180) as link, link.makefile("rwb") as stream:
                yield Firefox(stream)
        finally:
            process.terminate()


def test_a_whole_test_with_a_reload(tmp_path, firefox):
    study = make_study(
        tmp_path / "study", items=1, rate=44100, settings="tasks: [overall, target]\nanchors: []"
    )
    with Server(tmp_path / "data", study) as server:
        firefox.call("Navigate", url=server.link)
        firefox.proceed()
        firefox.click("[type=checkbox]")
        for _ in range(4):
            firefox.proceed()
        firefox.keys("2", HOME, PAGE_UP)
        firefox.call("Refresh")
        assert firefox.shown() == ["–", "10", "–"]
        firefox.keys("1", END, "3")
        firefox.click(".slider.active input")
        middle = int(firefox.shown()[2])
        assert_exact_samples(firefox)
        for rate in (44100, 48000):
            assert_exact_switching(firefox, rate)
        for _ in range(3):
            firefox.proceed()
        firefox.keys("1", HOME, "n", END, "n", END, DOWN)
        firefox.proceed()
        assert firefox.call("GetTitle").startswith("Thank you")
    assert middle == pytest.approx(50, abs=1)
    entered = {("overall", 1): [100, 10, middle], ("target", 1): [0, 100, 99]}
    assert scores_by_trial(exported(server.data, "study")) == entered
