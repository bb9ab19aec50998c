"""A crowd of simulated subjects on a server of its own, on loopback.

python -m benchmarks.load [--scoring] [--saturate] [--downloading SHARE]

With MUSHRA_DATABASE_URL set to an empty database, it measures PostgreSQL.
"""

import argparse
import asyncio
import shutil
import tempfile
import threading
import time
from collections import Counter
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager, nullcontext
from pathlib import Path

import numpy as np
import psutil

from benchmarks.load_subject import Crowd, sit, write_study, wrong_trials
from benchmarks.timing import hardware
from harness.servers import Server
from mushra_app.jobs.queue import cancel, enqueue
from mushra_app.storage.database import db, open_store
from mushra_app.storage.studies import get_study

ARRIVAL_S = 60
TARGET_MS = 100
PACES = (1.5, 2, 3, 4, 5, 6, 8, 10, 12)
STEP_S = 15


async def watch(crowd: Crowd, server: psutil.Process, label: str, seconds: float) -> float:
    """Print what happens in the next `seconds`, and return the saves' 95th percentile in ms."""
    crowd.tally.seconds.clear()
    crowd.tally.received_bytes = 0
    cpu_s, own_s = sum(server.cpu_times()[:2]), time.process_time()
    await asyncio.sleep(seconds)
    cpu_s, own_s = sum(server.cpu_times()[:2]) - cpu_s, time.process_time() - own_s
    times = {kind: 1000 * np.array(each) for kind, each in crowd.tally.seconds.items()}
    requests = sum(map(len, times.values()))
    print(
        f"{label}: {requests / seconds:.0f} requests/s, {len(times.get('save', ())) / seconds:.1f} saves/s, "
        f"{crowd.tally.received_bytes / seconds / 1e6:.0f} MB/s. Server: {cpu_s / seconds:.2f} cores, "
        f"{1000 * cpu_s / requests:.2f} ms a request, {server.memory_info().rss / 1e6:.0f} MB, "
        f"{len(server.net_connections())} connections. Clients: {own_s / seconds:.2f} cores."
    )
    for kind in filter(times.__contains__, ("save", "draft", "trial", "sound")):
        median, p95, p99, most = np.percentile(times[kind], [50, 95, 99, 100])
        print(f"  {kind:6} median {median:.0f}, 95% {p95:.0f}, 99% {p99:.0f}, most {most:.0f} ms")
    return float(np.percentile(times["save"], 95)) if "save" in times else float("inf")


async def run(server: Server, options: argparse.Namespace) -> tuple[Crowd, Counter[str]]:
    crowd, process = (
        Crowd(server.port, server.link.removeprefix(server.url)),
        psutil.Process(server.process.pid),
    )

    async def arrive(number: int) -> None:
        await asyncio.sleep(ARRIVAL_S * number / options.subjects)
        await sit(crowd, number, downloads=number * options.downloading % 1 < options.downloading)

    subjects = asyncio.gather(*map(arrive, range(options.subjects)), return_exceptions=True)
    await watch(crowd, process, f"{options.subjects} subjects arrive", ARRIVAL_S + 10)
    p95_ms = await watch(crowd, process, f"{options.subjects} subjects rate", options.seconds)
    print(
        f"Saves under {TARGET_MS} ms at the 95th percentile: {'reached' if p95_ms < TARGET_MS else 'MISSED'}"
    )
    for crowd.pace in PACES if options.saturate else ():
        await asyncio.sleep(4)  # Pauses that began at the last pace end.
        label = f"At the pace of {crowd.pace * options.subjects:.0f} subjects"
        if await watch(crowd, process, label, STEP_S) > 2 * TARGET_MS:
            break
    crowd.stopping = True
    return crowd, Counter(repr(error) for error in await subjects if error)


@contextmanager
def scoring(data: Path) -> Iterator[None]:
    """Keep the console's scoring job running on the study, each time with nothing cached."""
    stop, states = threading.Event(), []

    def work() -> None:
        with open_store(data):
            while not stop.is_set():
                shutil.rmtree(data / "cache", ignore_errors=True)
                job = enqueue("score", study=get_study("study"))
                while job.active and not stop.wait(0.5):
                    db.session.refresh(job)
                    db.session.commit()
                states.append(job.state)
            cancel(job)

    with ThreadPoolExecutor(1) as pool:
        running = pool.submit(work)
        try:
            yield
        finally:
            stop.set()
        running.result()
    print(f"Scoring jobs: {dict(Counter(states))}")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--subjects", type=int, default=500)
    parser.add_argument("--seconds", type=float, default=60, help="of measuring, once all have arrived")
    parser.add_argument("--downloading", type=float, default=1, help="the share who are in their first task")
    parser.add_argument("--scoring", action="store_true", help="keep a scoring job running meanwhile")
    parser.add_argument("--saturate", action="store_true", help="then quicken the pace until saves are slow")
    options = parser.parse_args()
    print(hardware())
    with tempfile.TemporaryDirectory(prefix="mushra-load-") as scratch:
        server = Server(Path(scratch) / "data", write_study(Path(scratch) / "study"))
        with server, scoring(server.data) if options.scoring else nullcontext():
            crowd, errors = asyncio.run(run(server, options))
        wrong = wrong_trials(server.data, crowd.saved)
    print(
        f"Errors: {dict(errors) or 'none'}. Trials saved: {len(crowd.saved):,}; wrong in the export: {wrong}."
    )
    raise SystemExit(bool(errors or wrong))


if __name__ == "__main__":
    main()
