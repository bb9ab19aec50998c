"""Running batches on this machine."""

import os
import signal
import threading
import time
from collections import deque
from collections.abc import Generator, Sequence
from concurrent.futures import FIRST_COMPLETED, BrokenExecutor, Future, wait
from typing import Any

from mushra_app.operations.scoring.work import Batch, Unit, UnitResult

Finished = Generator[tuple[Batch, dict[Unit, UnitResult] | None], None, None]
"""Batches as they end, each with its results, or with None if its worker died."""

_ONE_THREAD = dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"), "1")
IDLE_S = 60


def work_on(task: Batch) -> dict[Unit, UnitResult]:
    """The entry point of every worker. The process that shares batches out never computes."""
    from mushra_app.operations.scoring.measure import run_task

    return run_task(task)


def run_here(tasks: Sequence[Batch]) -> Finished:
    for batch in tasks:
        yield batch, work_on(batch)


def run_in_processes(tasks: Sequence[Batch], jobs: int) -> Finished:
    """Each worker is a pool of its own, because a death breaks a whole pool and all its running batches."""
    from joblib.externals.loky import ProcessPoolExecutor

    waiting, idle = deque(tasks), []
    running: dict[Future, tuple[Batch, Any]] = {}

    def start(pool: Any) -> None:
        pool = pool or ProcessPoolExecutor(
            1, timeout=IDLE_S, initializer=_end_with, initargs=(os.getpid(),), env=_ONE_THREAD
        )
        try:
            future = pool.submit(work_on, waiting[0])
        except BrokenExecutor:  # It died between two batches.
            pool.shutdown(kill_workers=True)
            start(None)
        else:
            running[future] = waiting.popleft(), pool

    try:
        while waiting and len(running) < jobs:
            start(None)
        while running:
            for future in wait(running, return_when=FIRST_COMPLETED).done:
                batch, pool = running.pop(future)
                if waiting:
                    start(pool)
                else:
                    idle.append(pool)
                yield batch, None if isinstance(future.exception(), BrokenExecutor) else future.result()
    finally:
        for pool in idle + [pool for _, pool in running.values()]:
            pool.shutdown(kill_workers=True)


def _end_with(parent: int) -> None:
    """Leave no worker behind if the command is killed. Windows keeps the old id, so there they idle out."""

    def watch() -> None:
        while os.getppid() == parent:
            time.sleep(0.5)
        os._exit(1)

    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl-C reaches workers too, but the command ends them.
    if os.name == "posix":
        threading.Thread(target=watch, daemon=True).start()
