"""BSS Eval beside museval and fast_bss_eval: `python -m benchmarks.bss_eval`."""

import sys
from collections.abc import Callable

import numpy as np
import soundfile

from benchmarks.timing import cpu_seconds, hardware, report_ratio, shared_data
from sepmetrics.compat import mir_eval, museval

RATE = 44100
AGREEMENT_DB = 0.01


def stems(seconds: float) -> tuple[np.ndarray, np.ndarray]:
    """Four stereo voices from the SiSEC 2018 excerpts, looped, and real estimates of them that also leak."""
    items = sorted(path.parent for path in (shared_data() / "stereo").glob("*/target.*"))
    shape = (round(seconds * RATE), 2)
    sources, estimates = (
        np.array(
            [np.resize(soundfile.read(min(item.glob(name)), dtype="float32")[0], shape) for item in items]
        )
        for name in ("target.*", "estimates/*")
    )
    estimates += 0.05 * sources.sum(axis=0)
    return sources, estimates


def compare(
    work: str, ours: Callable[[], tuple], name: str, peer: Callable[[], tuple], target: float
) -> bool:
    expected: list[tuple] = []
    peer_s = cpu_seconds(lambda: expected.append(peer()), repeats=1 if name == "museval" else 3, warm=False)
    fast = report_ratio(work, cpu_seconds(ours), name, peer_s, target)
    found, wanted = np.array(ours()), np.array(expected[0])
    print(f"  largest difference {np.nanmax(np.abs(found - wanted)):.1e} dB")
    return fast and np.allclose(found, wanted, rtol=0, atol=AGREEMENT_DB, equal_nan=True)


def main() -> None:
    import fast_bss_eval
    import museval as peer

    print(hardware())
    sources, estimates = (signals.astype(np.float64) for signals in stems(30))
    mono = sources.mean(axis=2), estimates.mean(axis=2)
    peer.evaluate(sources[:1, :RATE], estimates[:1, :RATE])
    reached = [
        compare(
            "Four mono sources, 30 s",
            lambda: mir_eval.bss_eval_sources(*mono),
            "fast_bss_eval",
            lambda: fast_bss_eval.bss_eval_sources(*mono),
            3,
        ),
        compare(
            "Four stereo stems, 30 s, v4 frames",
            lambda: museval.evaluate(sources, estimates),
            "museval",
            lambda: peer.evaluate(sources, estimates),
            30,
        ),
    ]
    sys.exit(not all(reached))


if __name__ == "__main__":
    main()
