"""PEASS beside its peer, and on a song: `python -m benchmarks.peass_speed [peer] [song] [blocks]`."""

import sys
import time
from pathlib import Path
from unittest.mock import patch

import numpy as np
from numpy.typing import NDArray

from benchmarks.timing import cpu_seconds, hardware, report_ratio, run_measured, shared_data
from harness.matlab import read_item
from sepmetrics import perceptual_scores
from sepmetrics.peass import decomposition

RATE = 44_100


def conditions(item: Path) -> list[str]:
    return sorted(path.stem for path in (item / "estimates").iterdir())


def peer() -> bool:
    """The peer takes one estimate a call, so its time for the song is the sum of five calls."""
    from peass import predict_perceptual_evaluation_scores

    def theirs(target: NDArray, others: list[NDArray], estimate: NDArray) -> float:
        return cpu_seconds(
            lambda: predict_perceptual_evaluation_scores(
                [target, *others], estimate, sampling_frequency_hz=RATE
            ),
            repeats=1,
            warm=False,
        )

    def ours(target: NDArray, others: list[NDArray], estimates: list[NDArray]) -> float:
        return cpu_seconds(lambda: perceptual_scores(target, others, estimates, RATE))

    def compare(work: str, item: tuple, peer_s: float, target: float) -> bool:
        return report_ratio(work, ours(*item), "python-peass", peer_s, target)

    song, track = shared_data() / "singing" / "song10", shared_data() / "stereo" / "track01"
    mono, stereo = read_item(song, conditions(song))[:3], read_item(track, conditions(track)[:1])[:3]
    theirs(mono[0][:RATE], [mono[1][0][:RATE]], mono[2][0][:RATE])  # Warms its kernels up.
    each_s = [theirs(*mono[:2], estimate) for estimate in mono[2]]
    return all(
        [
            compare("One song, five estimates", mono, sum(each_s), 50),
            compare("One mono estimate", (*mono[:2], mono[2][:1]), each_s[0], 25),
            compare("One stereo estimate", stereo, theirs(*stereo[:2], stereo[2][0]), 100),
        ]
    )


def stems(seconds: int) -> tuple[NDArray, list[NDArray], list[NDArray], int]:
    """Four stereo stems in float32, looped from the stereo study, and one estimate of the first."""
    tracks = sorted(filter(Path.is_dir, (shared_data() / "stereo").iterdir()))
    items = [read_item(track, ["UHL3"]) for track in tracks]
    signals = [(target, other, estimate) for target, (other,), (estimate,), _ in items]
    target, backing, estimate = (
        np.concatenate(parts, dtype=np.float32) for parts in zip(*signals, strict=True)
    )
    loops = (
        target,
        backing,
        np.roll(backing, 5 * RATE, axis=0),
        np.roll(backing, 16 * RATE, axis=0),
        estimate,
    )
    target, *others, estimate = (np.resize(loop, (seconds * RATE, 2)) for loop in loops)
    return target, others, [estimate], RATE


def score_stems(seconds: int) -> None:
    arguments = stems(seconds)
    perceptual_scores(*stems(1))
    start = time.process_time()
    perceptual_scores(*arguments)
    print(time.process_time() - start)


def song() -> bool:
    for seconds in (60, 120, 240):
        code = f"from benchmarks.peass_speed import score_stems; score_stems({seconds})"
        usage = run_measured([sys.executable, "-c", code])
        print(
            f"One of four stereo stems, {seconds} s: {float(usage.stdout):.1f} s, "
            f"{usage.peak_mb:.0f} MB with the input (target 2000)"
        )
    return usage.peak_mb < 2000


def blocks() -> bool:
    arguments = stems(60)
    (split,) = perceptual_scores(*arguments)
    with patch.multiple(decomposition, BLOCK_S=60, BLOCK_SAMPLES=10**9):
        (whole,) = perceptual_scores(*arguments)
    moved = max(abs(split.as_dict()[name] - whole.as_dict()[name]) for name in ("OPS", "TPS", "IPS", "APS"))
    print(f"60 s in blocks and in one piece: scores differ by {moved:.4f} at most (target 0.5)")
    return moved <= 0.5


def main() -> None:
    parts = {"peer": peer, "song": song, "blocks": blocks}
    print(hardware())
    reached = [parts[name]() for name in sys.argv[1:] or parts]
    sys.exit(not all(reached))


if __name__ == "__main__":
    main()
