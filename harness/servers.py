"""The real `mushra serve` process, and the other commands run on its data folder."""

import csv
import os
import re
import socket
import subprocess
import sys
import time
from pathlib import Path

from click.testing import CliRunner

from mushra_app.commands import main

MUSHRA = (sys.executable, "-m", "mushra_app")


def free_port():
    with socket.create_server(("127.0.0.1", 0)) as listener:
        return listener.getsockname()[1]


def mushra(*arguments, **options):
    """Run a command in this process. An exception other than a clean exit fails the test."""
    return CliRunner().invoke(main, [str(each) for each in arguments], catch_exceptions=False, **options)


def exported(data, study, **options):
    """The rows of `mushra export`'s CSV, as dictionaries of text."""
    out = Path(data).parent / "exported.csv"
    result = mushra("export", study, "--out", out, "--data", data, **options)
    assert result.exit_code == 0, result.output
    with out.open(encoding="utf-8-sig", newline="") as file:
        return list(csv.DictReader(file))


class Server:
    """Use it as a context manager. `start` after `kill` comes back on the same port."""

    def __init__(self, data, *arguments, command=(*MUSHRA, "serve"), env=None, **popen):
        self.data, self.port = Path(data), 0
        self._command = [*map(str, command), *map(str, arguments), "--data", str(data)]
        self._popen = {"env": os.environ | (env or {}), **popen}
        self._log = self.data.parent / f"server-{id(self)}.log"

    def start(self):
        with self._log.open("wb") as log:
            command = [*self._command, "--port", str(self.port)]
            self.process = subprocess.Popen(command, stdout=log, stderr=log, **self._popen)
        deadline = time.monotonic() + 180
        while "Ctrl+C" not in self.output:
            if self.process.poll() is not None or time.monotonic() > deadline:
                self.kill()
                raise AssertionError(f"The server did not start:\n{self.output}")
            time.sleep(0.02)
        self.links = dict(re.findall(r"Subjects of (.+?)(?: \(\w+\))?: (http\S+)", self.output))
        self.link = next(iter(self.links.values()), None)
        if own := re.search(r"http://127\.0\.0\.1:(\d+)", self.output):
            self.url, self.port = own[0], int(own[1])
        return self

    @property
    def output(self):
        return self._log.read_text(encoding="utf-8", errors="replace")

    def kill(self):
        self.process.kill()
        self.process.wait()

    def __enter__(self):
        return self.start()

    def __exit__(self, *_):
        self.kill()
