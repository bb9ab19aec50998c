"""Running batches on a Dask cluster whose workers see the audio files at the same paths."""

import time
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from mushra_app.errors import MushraError
from mushra_app.operations.scoring.cache import program_version
from mushra_app.operations.scoring.work import Batch, UnitResult
from mushra_app.operations.scoring.workers import Finished, work_on
from mushra_app.studies.audio import file_of

CONNECT_S = 10
NO_WORKERS_S = 120
"""Long enough for a worker to be restarted, or for an adaptive cluster to start its first."""
POLL_S = 1


def run_on_cluster(tasks: Sequence[Batch], address: str) -> Finished:
    """Dask itself gives a dead worker's batches to the others, and gives up on one that keeps killing."""
    try:
        import distributed
    except ImportError as error:
        raise MushraError(
            "--scheduler needs Dask. Install it with `pip install 'dask[distributed]'`."
        ) from error
    try:
        client = distributed.Client(address, timeout=CONNECT_S, set_as_default=False)
    except (OSError, ValueError) as error:
        raise MushraError(
            f"{address}: no Dask scheduler answers there ({error}). "
            "Start one with `dask scheduler`, and give its address, such as tcp://HOST:8786."
        ) from error
    with client:
        version = program_version(tasks[0].recipe)
        running = {
            client.submit(_work_remotely, _absolute(batch), version, pure=False): batch for batch in tasks
        }
        try:
            while running:
                for future in _wait(client, list(running), address):
                    batch = running.pop(future)
                    try:
                        yield batch, dict(zip(batch.all_units, future.result(), strict=True))
                    except distributed.KilledWorker:
                        yield batch, None
        except (distributed.CancelledError, OSError) as error:
            raise MushraError(
                f"{address}: the scheduler was lost. Run the command again to resume."
            ) from error
        except (ImportError, RuntimeError) as error:
            raise MushraError(
                f"{address}: the cluster cannot run the work ({error}). "
                "Install this version of mushra-lab, and of its plug-ins, for the scheduler and every worker."
            ) from error


def _wait(client: Any, futures: list[Any], address: str) -> set[Any]:
    import distributed

    last_worker = time.monotonic()
    while time.monotonic() - last_worker < NO_WORKERS_S:
        try:
            with client.as_current():
                return distributed.wait(futures, timeout=POLL_S, return_when="FIRST_COMPLETED").done
        except TimeoutError:
            if client.status != "running":
                raise
            if client.nthreads():
                last_worker = time.monotonic()
    raise MushraError(
        f"{address}: the scheduler has had no worker for {NO_WORKERS_S} s. "
        f"Start some with `dask worker {address}`, and run the command again to resume."
    )


def _work_remotely(batch: Batch, version: str) -> list[UnitResult]:
    if (own := program_version(batch.recipe)) != version:
        raise ImportError(f"a worker has version {own}, not {version}")
    results = work_on(batch)
    for unit, result in results.items():
        if not all(file_of(path).exists() for path in [*batch.item.sources(), *filter(None, [unit.path])]):
            result.failures.append("The cluster's workers must see the audio files at the same paths.")
    return [results[unit] for unit in batch.all_units]


def _absolute(batch: Batch) -> Batch:
    """Workers have working folders of their own."""
    files = batch.item.files
    files = replace(
        files,
        target=files.target.absolute(),
        others={name: path.absolute() for name, path in files.others.items()},
        mixture=files.mixture.absolute() if files.mixture else None,
    )
    units = tuple(replace(unit, path=unit.path.absolute() if unit.path else None) for unit in batch.units)
    companions = tuple(map(_absolute, batch.companions))
    return replace(batch, item=replace(batch.item, files=files), units=units, companions=companions)
