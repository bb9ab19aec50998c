"""A session is the job that took its uploads. Its runs are the jobs that have used them since."""

from dataclasses import asdict
from typing import Any

from mushra_app.errors import MushraError
from mushra_app.jobs import queue
from mushra_app.operations.spatial.setup import Setup
from mushra_app.storage.database import data_dir
from mushra_app.storage.models import Job

SESSION, RUN = "workbench", "workbench_run"
KEPT_RUNS = 10


def all_sessions() -> list[Job]:
    return queue.find_jobs(Job.kind == SESSION)


def begin_example() -> Job:
    return queue.enqueue(SESSION, {"title": "Synthesised guitar, voice and bass", "example": True})


def is_ready(job: Job) -> bool:
    """A restored backup has the job without its files."""
    return job.state == "done" and queue.results_folder(job).is_dir()


def runs_of(session: Job) -> list[Job]:
    """The newest first, and last the session's own."""
    return [*(job for job in queue.find_jobs(Job.kind == RUN) if job.arguments["of"] == session.key), session]


def setup_of(run: Job) -> Setup:
    return Setup(**(run.arguments.get("setup") or run.outcome["data"]["setup"]))


def source_count(session: Job) -> int:
    """0 for an uploaded mixture."""
    return len(session.outcome["data"]["listing"]["sources"]) if is_ready(session) else 0


def scene(session: Job, setup: Setup) -> dict[str, Any]:
    """All that a worker needs to know of a session."""
    if not is_ready(session):
        raise MushraError("The files of this session are not on the server. Upload them again.")
    folder = queue.results_folder(session).relative_to(data_dir()).as_posix()
    return {
        "session": {"folder": folder, "listing": session.outcome["data"]["listing"]},
        "setup": asdict(setup),
    }


def latest_scene(session: Job) -> dict[str, Any]:
    return scene(session, setup_of(next(run for run in runs_of(session) if run.state == "done")))


def start_run(session: Job, setup: Setup) -> Job:
    """Failed runs go now, and the oldest of many."""
    started = queue.enqueue(RUN, {"of": session.key, **scene(session, setup)})
    ended = [run for run in runs_of(session)[:-1] if not run.active and run is not started]
    kept = [run for run in ended if run.state == "done"][: KEPT_RUNS - 1]
    for run in ended:
        if run not in kept:
            queue.remove(run)
    return started
