"""A crowd of simulated subjects on a server of its own, on loopback.

python -m benchmarks.load [--subjects N] [--bits 16] [--downloading SHARE] [--scoring] [--saturate]
                          [--server ours|waitress|granian] [--postgres [--servers 2]] [--dropouts N]
"""

import argparse
import asyncio
import itertools
import shutil
import tempfile
import threading
import time
from collections import Counter
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, contextmanager
from pathlib import Path

import numpy as np
import psutil

from benchmarks.load_servers import KINDS, postgres, serving
from benchmarks.load_subject import Crowd, sit, write_study, wrong_trials
from benchmarks.timing import hardware
from mushra_app.jobs.queue import cancel, enqueue
from mushra_app.storage.database import db, open_store
from mushra_app.storage.publishing import publish
from mushra_app.storage.studies import get_study
from mushra_app.studies.folder import open_study

ARRIVALS_A_MINUTE = 500
TARGET_MS = 100
PACES = (1.5, 2, 3, 4, 5, 6, 8, 10, 12)
STEP_S = 15


def used_s(servers: list[psutil.Process]) -> float:
    return sum(sum(each.cpu_times()[:2]) for each in servers)


async def watch(crowd: Crowd, servers: list[psutil.Process], label: str, seconds: float) -> float:
    """Print what happens in the next `seconds`, and return the saves' 95th percentile in ms."""
    crowd.tally.seconds.clear()
    crowd.tally.received_bytes = 0
    cpu_s, own_s = used_s(servers), time.process_time()
    await asyncio.sleep(seconds)
    cpu_s, own_s = used_s(servers) - cpu_s, time.process_time() - own_s
    times = {kind: 1000 * np.array(each) for kind, each in crowd.tally.seconds.items()}
    requests = max(1, sum(map(len, times.values())))
    memory = sum(each.memory_info().rss for each in servers)
    connections = sum(len(each.net_connections()) for each in servers)
    print(
        f"{label}: {requests / seconds:.0f} requests/s, {len(times.get('save', ())) / seconds:.1f} saves/s, "
        f"{crowd.tally.received_bytes / seconds / 1e6:.0f} MB/s. Server: {cpu_s / seconds:.2f} cores, "
        f"{1000 * cpu_s / requests:.2f} ms a request, {memory / 1e6:.0f} MB, "
        f"{connections} connections. Clients: {own_s / seconds:.2f} cores."
    )
    for kind in filter(times.__contains__, ("save", "draft", "trial", "sound")):
        median, p95, p99, most = np.percentile(times[kind], [50, 95, 99, 100])
        print(f"  {kind:6} median {median:.0f}, 95% {p95:.0f}, 99% {p99:.0f}, most {most:.0f} ms")
    return float(np.percentile(times["save"], 95)) if "save" in times else float("inf")


async def run(crowd: Crowd, servers: list[psutil.Process], options: argparse.Namespace) -> Counter[str]:
    arrival_s = 60 * options.subjects / ARRIVALS_A_MINUTE

    async def arrive(number: int) -> None:
        await asyncio.sleep(arrival_s * number / options.subjects)
        await sit(crowd, number, downloads=number * options.downloading % 1 < options.downloading)

    subjects = asyncio.gather(*map(arrive, range(options.subjects)), return_exceptions=True)
    for phase, seconds in (("arrive", arrival_s + 10), ("rate", options.seconds)):
        p95_ms = await watch(crowd, servers, f"{options.subjects} subjects {phase}", seconds)
        verdict = "reached" if p95_ms < TARGET_MS else "MISSED" if p95_ms < float("inf") else "none was made"
        print(f"  Saves under {TARGET_MS} ms at the 95th percentile: {verdict}")
    print(f"Requests of one arrival, until the second trial is fetched: {crowd.arrival_requests}")
    for crowd.pace in PACES if options.saturate else ():
        await asyncio.sleep(4)  # Pauses that began at the last pace end.
        label = f"At the pace of {crowd.pace * options.subjects:.0f} subjects"
        if await watch(crowd, servers, label, STEP_S) > 2 * TARGET_MS:
            break
    crowd.stopping = True
    return Counter(repr(error) for error in await subjects if error)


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
    parser.add_argument("--dropouts", type=int, default=0, help="lines that drop in the middle of a request")
    parser.add_argument("--bits", type=int, choices=(16, 24), default=24)
    parser.add_argument("--items", type=int, default=10)
    parser.add_argument("--server", choices=KINDS, default="ours", help="granian must be installed first")
    parser.add_argument("--postgres", action="store_true", help="start a PostgreSQL, and use it")
    parser.add_argument("--servers", type=int, choices=(1, 2, 3, 4), default=1)
    options = parser.parse_args()
    if options.servers > 1 and not options.postgres:
        parser.error("several servers need --postgres")
    print(hardware())
    with ExitStack() as stack:
        scratch = Path(stack.enter_context(tempfile.TemporaryDirectory(prefix="mushra-load-")))
        data, folder = (
            scratch / "data",
            write_study(scratch / "study", items=options.items, bits=options.bits),
        )
        if options.postgres:
            stack.enter_context(postgres())
        with open_store(data, create=True):
            link = f"/s/{publish(open_study(folder)).study.key}/"
        with ExitStack() as running:
            started = [running.enter_context(serving(options.server, data)) for _ in range(options.servers)]
            if options.scoring:
                running.enter_context(scoring(data))
            crowd = Crowd(itertools.cycle(each.port for each in started), link, dropouts=options.dropouts)
            errors = asyncio.run(run(crowd, [each.process for each in started], options))
        wrong = wrong_trials(data, crowd.saved)
    print(
        f"Errors: {dict(errors) or 'none'}. Trials saved: {len(crowd.saved):,}; wrong in the export: {wrong}."
    )
    raise SystemExit(bool(errors or wrong))


if __name__ == "__main__":
    main()
