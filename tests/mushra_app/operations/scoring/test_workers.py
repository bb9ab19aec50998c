import psutil
import pytest

from harness.studies import make_study
from mushra_app.operations.scoring import run
from mushra_app.operations.scoring.folder import score_folder
from mushra_app.operations.scoring.options import ScoringOptions
from mushra_app.operations.scoring.workers import work_on

pytestmark = pytest.mark.slow

QUICK = ScoringOptions(measures=("bss",))


def test_a_killed_worker_loses_nothing(tmp_path):
    study = make_study(tmp_path, items=6, rate=8000)
    earlier, killed = set(psutil.Process().children()), []

    def workers():
        started = set(psutil.Process().children()) - earlier
        return [child for child in started if "LokyProcess" in " ".join(child.cmdline())]

    def kill_both(done, total, label):
        if done == 1:
            killed.extend(workers())
            for worker in killed:
                worker.kill()

    scores = score_folder(study, QUICK, jobs=2, progress=kill_both)
    assert len(killed) == 2
    assert (scores.failures, scores.json()) == ((), score_folder(study, QUICK).json())
    assert not workers()


def test_a_file_that_kills_every_worker_costs_only_its_own_score(study, monkeypatch):
    deadly = study / "item1/estimates/system-b.wav"

    def dying(tasks, jobs):
        for task in tasks:
            yield task, None if deadly in [unit.path for unit in task.units] else work_on(task)

    monkeypatch.setattr(run, "run_in_processes", dying)
    scores = score_folder(study, QUICK, jobs=2)
    assert len(scores.rows) == 3
    (failure,) = scores.failures
    assert failure.startswith(f"{deadly}: the process scoring it was killed")
