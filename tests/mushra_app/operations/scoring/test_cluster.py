"""A real Dask scheduler and two worker processes, all on loopback."""

import json
import socket
import subprocess
import sys
import time
from contextlib import ExitStack

import distributed
import pytest

from harness.studies import make_study
from mushra_app.errors import MushraError
from mushra_app.operations.scoring import cluster
from mushra_app.operations.scoring.folder import score_folder
from mushra_app.operations.scoring.options import ScoringOptions

pytestmark = pytest.mark.slow

LOOPBACK = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]
QUICK = ScoringOptions(measures=("bss",))


@pytest.fixture
def dask(tmp_path):
    """The scheduler's address, its process, and the workers' processes."""
    home = tmp_path / "cluster"
    home.mkdir()
    with ExitStack() as stack:

        def start(program, *words):
            log = stack.enter_context((home / f"{program}.log").open("a", encoding="utf-8"))
            command = [sys.executable, "-m", f"distributed.cli.dask_{program}", *LOOPBACK, *words]
            process = stack.enter_context(subprocess.Popen(command, cwd=home, stdout=log, stderr=log))
            stack.callback(process.kill)
            return process

        scheduler = start("scheduler", "--port", "0", "--scheduler-file", "scheduler.json")
        address = address_in(home / "scheduler.json")
        options = [address, "--no-nanny", "--nthreads", "1", "--local-directory", "."]
        workers = [start("worker", *options) for _ in range(2)]
        with distributed.Client(address, set_as_default=False) as client:
            client.wait_for_workers(2, timeout=60)
        yield address, scheduler, workers


def address_in(path):
    for _ in range(1200):
        try:
            return json.loads(path.read_bytes())["address"]
        except (OSError, ValueError):
            time.sleep(0.05)
    pytest.fail("the scheduler did not start")


def kill_at_first_result(process):
    return lambda done, total, label: process.kill() if done == 1 else None


def test_scores_are_those_of_a_local_run_whatever_dies(dask, score, tmp_path, monkeypatch):
    address, _, workers = dask
    study = make_study(tmp_path / "study", items=8, rate=8000)
    (study / "item8/estimates/broken.wav").write_bytes(b"not audio")
    local = score_folder(study)

    result = score("study", "--scheduler", address, "--json")
    assert result.stdout.strip() == local.json()
    assert "broken.wav: unreadable" in result.stderr

    survived = score_folder(study, scheduler=address, progress=kill_at_first_result(workers[0]))
    assert workers[0].wait(10) != 0
    assert (survived.json(), survived.failures) == (local.json(), local.failures)

    with monkeypatch.context() as patch:
        patch.setattr(cluster, "program_version", lambda recipe: "0.0")
        with pytest.raises(MushraError, match="a worker has version"):
            score_folder(study, QUICK, scheduler=address)

    workers[1].kill()
    monkeypatch.setattr(cluster, "NO_WORKERS_S", 0.5)
    with pytest.raises(MushraError, match="has had no worker"):
        score_folder(study, QUICK, scheduler=address)


def test_a_lost_scheduler_leaves_a_run_that_resumes(dask, tmp_path):
    address, scheduler, _ = dask
    study, cache = make_study(tmp_path / "study", items=8, rate=8000), tmp_path / "cache"
    with pytest.raises(MushraError, match="the scheduler was lost"):
        score_folder(study, QUICK, cache=cache, scheduler=address, progress=kill_at_first_result(scheduler))
    resumed = score_folder(study, QUICK, cache=cache)
    assert (resumed.reused >= 2, len(resumed.rows)) == (True, 16)


def test_an_address_with_no_scheduler_is_named(study, monkeypatch):
    monkeypatch.setattr(cluster, "CONNECT_S", 0.2)
    with socket.socket() as reserved:
        reserved.bind(("127.0.0.1", 0))
        with pytest.raises(MushraError, match="no Dask scheduler answers there"):
            score_folder(study, QUICK, scheduler=f"tcp://127.0.0.1:{reserved.getsockname()[1]}")
