"""The thread in each server that hands queued jobs to workers, and watches them.

It also does the workers' writing to the queue. A process of low priority that held SQLite's lock while it
waited for a core would hold up every subject.
"""

import shutil
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from flask import Flask
from sqlalchemy import select
from sqlalchemy.exc import DatabaseError

from mushra_app.errors import MushraError, describe
from mushra_app.jobs import claims
from mushra_app.jobs.attempt import Worker, write_order
from mushra_app.jobs.kinds import KINDS, LANES
from mushra_app.jobs.messages import without_paths
from mushra_app.jobs.queue import ACTIVE, awaited_uploads, job_folder
from mushra_app.jobs.uploads import discard
from mushra_app.operations.subjects.erasure import finish_erasures
from mushra_app.storage.database import data_dir, db
from mushra_app.storage.models import Job

TICK_S = 0.25
REPORT_S = 1
HEARTBEAT_S = 5
RETRY_S = 5
SWEEP_S = 3600
UPLOAD_LIFE_S = 24 * 3600


@dataclass
class _Running:
    job: Job
    worker: Worker
    reported: dict[str, Any] = field(default_factory=dict)
    reported_at: float = 0.0


@contextmanager
def dispatching(app: Flask) -> Iterator[None]:
    """Run jobs while the block lasts. Those that it interrupts go back into the queue."""
    stop = threading.Event()
    thread = threading.Thread(target=_Dispatcher(app).run, args=(stop,), name="jobs", daemon=True)
    thread.start()
    try:
        yield
    finally:
        stop.set()
        thread.join()


def settle(job: Job, folder: Path, outcome: dict[str, Any] | None) -> None:
    """Record how an attempt ended; `outcome` is None if its worker died. Only results stay on the disk."""
    if outcome is None:
        claims.worker_died(str(job.claim), job.deaths)
    elif claims.finish(str(job.claim), outcome):
        for token in set(job.uploads.values()) - awaited_uploads():
            discard(data_dir(), token)
        folder = folder / "scratch" if any(folder.glob("out/*")) else folder
    shutil.rmtree(folder, ignore_errors=True)
    with suppress(OSError):
        job_folder(job.key).rmdir()  # Unless it holds results, or a later attempt.


def sweep() -> None:
    """Delete old uploads that no job waits for, and whatever a killed server left of ended jobs."""
    for key in db.session.scalars(select(Job.key).where(~ACTIVE, Job.state != "done")).all():
        shutil.rmtree(job_folder(key), ignore_errors=True)
    needed = awaited_uploads()
    for folder in (data_dir() / "uploads").glob("*"):
        if folder.name not in needed and folder.stat().st_mtime < time.time() - UPLOAD_LIFE_S:
            shutil.rmtree(folder, ignore_errors=True)


class _Dispatcher:
    def __init__(self, app: Flask) -> None:
        self.app = app
        self.lanes: dict[str, _Running] = {}
        self.swept_at: float | None = None
        self.recovered_at = 0.0

    def run(self, stop: threading.Event) -> None:
        pause = 0.0
        while not stop.wait(pause):
            pause = TICK_S
            try:
                with self.app.app_context():
                    self._tick()
            except Exception as error:  # The database may be down for a while, and this thread must last.
                expected = isinstance(error, (MushraError, DatabaseError, OSError))
                self.app.logger.error("Jobs are waiting. %s", error, exc_info=not expected)
                pause = RETRY_S
        for running in self.lanes.values():
            running.worker.stop()
            with self.app.app_context(), suppress(MushraError, DatabaseError):
                claims.report(str(running.job.claim), state="queued")

    def _tick(self) -> None:
        for lane, running in list(self.lanes.items()):
            if not self._tend(running):
                del self.lanes[lane]
        clock = time.monotonic()
        if self.swept_at is None or clock > self.recovered_at + HEARTBEAT_S:
            claims.recover(starting=self.swept_at is None)
            self.recovered_at = clock
            finish_erasures()
        if self.swept_at is None or clock > self.swept_at + SWEEP_S:
            self.swept_at = clock
            sweep()
        for lane in LANES:
            if lane not in self.lanes and (job := claims.take(lane)):
                self._start(lane, job)

    def _start(self, lane: str, job: Job) -> None:
        try:
            self.lanes[lane] = _Running(job, Worker(write_order(job), writes=KINDS[job.kind].writes))
            db.session.expunge(job)  # Later claims must not change this one.
        except OSError as error:
            message = without_paths(describe(error), [data_dir()])
            settle(job, job_folder(job.key), {"errors": [message]})

    def _tend(self, running: _Running) -> bool:
        """Returns whether the attempt goes on."""
        job, worker = running.job, running.worker
        if worker.running() and claims.holds(str(job.claim)):
            progress, since = worker.read("progress") or {}, time.monotonic() - running.reported_at
            if since > (HEARTBEAT_S if progress == running.reported else REPORT_S):
                claims.report(str(job.claim), **progress)
                running.reported, running.reported_at = progress, time.monotonic()
            return True
        worker.stop()
        settle(job, worker.folder, worker.read("outcome"))
        return False
