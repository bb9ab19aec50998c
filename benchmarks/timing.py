"""Timing and peak memory for every benchmark. Run one as `python -m benchmarks.NAME`."""

import os
import platform
import subprocess
import time
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

import psutil
from threadpoolctl import threadpool_limits

POLL_S = 0.01


@dataclass(frozen=True)
class Usage:
    """What a command cost. The memory is that of the process and its children together."""

    wall_s: float
    peak_mb: float
    stdout: str
    cpu_s: float = 0.0


def shared_data() -> Path:
    """The public test data."""
    default = Path(__file__).resolve().parents[2] / "shared" / "data"
    folder = Path(os.environ.get("MUSHRA_TEST_DATA", default))
    if not folder.is_dir():
        raise SystemExit(f"There is no public test data in {folder}. Set MUSHRA_TEST_DATA.")
    return folder


def cpu_seconds(work: Callable[[], object], *, repeats: int = 3, warm: bool = True) -> float:
    """The least CPU time of `repeats` calls on one thread, after a call that warms caches up."""
    if warm:
        work()
    times = []
    with threadpool_limits(1):
        for _ in range(repeats):
            start = time.process_time()
            work()
            times.append(time.process_time() - start)
    return min(times)


def run_measured(command: Sequence[str | Path], folder: Path | None = None) -> Usage:
    """Run a command to its end, in `folder`, sampling its resident memory. Its output must be short."""
    start, peak, before = time.perf_counter(), 0, os.times()
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True, cwd=folder) as child:
        process = psutil.Process(child.pid)
        while True:
            with suppress(psutil.Error):
                family = [process, *process.children(recursive=True)]
                peak = max(peak, sum(member.memory_info().rss for member in family))
            with suppress(subprocess.TimeoutExpired):
                stdout, _ = child.communicate(timeout=POLL_S)
                break
    if child.returncode:
        raise subprocess.CalledProcessError(child.returncode, command)
    after = os.times()
    cpu_s = after.children_user + after.children_system - before.children_user - before.children_system
    return Usage(time.perf_counter() - start, peak / 1e6, stdout, cpu_s)


def hardware() -> str:
    """One line to print above the figures."""
    name = platform.processor() or platform.machine()
    with suppress(OSError, StopIteration):
        lines = Path("/proc/cpuinfo").read_text(encoding="utf-8").splitlines()
        name = next(line.partition(":")[2].strip() for line in lines if line.startswith("model name"))
    return f"{name}, {os.cpu_count()} cores, {platform.system()}, Python {platform.python_version()}"


def report_ratio(work: str, ours_s: float, peer: str, peer_s: float, target: float) -> bool:
    """Print one comparison and return whether it reaches its target."""
    ratio = peer_s / ours_s
    verdict = "reached" if ratio >= target else "MISSED"
    print(f"{work}: {ours_s:.3f} s, {peer} {peer_s:.3f} s, {ratio:.1f} times (target {target:g}: {verdict})")
    return ratio >= target
