"""Jobs under the real server, with its processes killed."""

import sys
import time
from contextlib import suppress

import psutil
import pytest

from harness.servers import Server
from mushra_app.jobs import queue
from mushra_app.storage.studies import get_study

PATIENCE_S = 600


def until(condition):
    deadline = time.monotonic() + PATIENCE_S
    while not (result := condition()):
        assert time.monotonic() < deadline
        time.sleep(0.02)
    return result


def alive(process):
    with suppress(psutil.NoSuchProcess):
        return process.is_running() and process.status() != psutil.STATUS_ZOMBIE
    return False


class Bench:
    """Its job scores with two processes, whatever this machine has, so that a worker has children."""

    def __init__(self, lab):
        self.lab = lab
        start = "import os; os.cpu_count = lambda: 3; from mushra_app.commands import main; main()"
        self.server = Server(lab.data, command=(sys.executable, "-c", start, "serve"))
        with lab.app.app_context():
            self.key = queue.enqueue(
                "score", {"options": {"measures": ["bss"]}}, study=get_study("study")
            ).key

    @property
    def job(self):
        with self.lab.app.app_context():
            return queue.find_job(self.key)

    def family(self, size):
        """The worker and its descendants, once there are `size` in all."""
        server = psutil.Process(self.server.process.pid)
        return until(lambda: len(found := server.children(recursive=True)) >= size and found)


@pytest.fixture
def bench(make_lab):
    bench = Bench(make_lab())
    with bench.server:
        yield bench


def test_a_job_survives_a_killed_worker_and_a_killed_server(bench):
    first = bench.family(3)
    if sys.platform != "win32":
        assert all(each.nice() >= min(19, psutil.Process().nice() + 10) for each in first)
    first[0].kill()
    until(lambda: not any(map(alive, first)))
    second = bench.family(3)
    bench.server.kill()
    until(lambda: not any(map(alive, second)))
    assert (bench.job.state, bench.job.deaths) == ("running", 1)

    bench.server.start()
    until(lambda: not bench.job.active)
    assert bench.job.state == "done", bench.job.outcome
    (table,) = (bench.lab.data / "jobs").rglob("scores.csv")
    assert len(table.read_text(encoding="utf-8").splitlines()) == 1 + 4
    assert not psutil.Process(bench.server.process.pid).children(recursive=True)


def test_cancelling_ends_the_processes_and_leaves_no_files(bench):
    family = bench.family(1)
    family[0].suspend()  # Even one that does not listen.
    with bench.lab.app.app_context():
        queue.cancel(queue.find_job(bench.key))
    until(lambda: not any(map(alive, family)))
    until(lambda: not list((bench.lab.data / "jobs").glob("*/*")))
    assert bench.job.state == "cancelled"
