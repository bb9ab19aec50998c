"""The quality score's speed beside Zimtohrli's, on one thread each: python -m benchmarks.quality_speed"""

import tracemalloc

import numpy as np
import soundfile as sf
import soxr
import zimtohrli

from benchmarks.timing import cpu_seconds, hardware, report_ratio, shared_data
from sepmetrics import quality_scores

ESTIMATES = 5
TARGET_RATIO = 3
SONG_S = 240


def read_song(name: str) -> tuple[np.ndarray, np.ndarray, list[np.ndarray], int]:
    folder = shared_data() / name
    paths = [folder / "target.flac", folder / "accompaniment.flac", *sorted(folder.glob("estimates/*"))]
    target, other, *estimates = (sf.read(path, dtype="float32", always_2d=True)[0] for path in paths)
    return target, other, estimates[:ESTIMATES], sf.info(paths[0]).samplerate


def beside_zimtohrli(name: str) -> bool:
    """Zimtohrli takes one channel at 48 kHz. Its resampling is not timed."""
    target, other, estimates, rate = read_song(name)
    channels = [soxr.resample(each, rate, 48_000).T.copy() for each in (target, *estimates)]
    model = zimtohrli.Pyohrli()

    def peer() -> list[float]:
        return [model.distance(true, each) for true, *heard in zip(*channels, strict=True) for each in heard]

    ours = cpu_seconds(lambda: quality_scores(target, [other], estimates, rate))
    work = f"{name}, {('mono', 'stereo')[target.shape[1] - 1]}, {len(estimates)} estimates"
    return report_ratio(work, ours, "Zimtohrli", cpu_seconds(peer, repeats=2, warm=False), TARGET_RATIO)


def whole_song() -> None:
    target, other, estimates, rate = read_song("similarity/song01")
    true, rest, heard = (np.resize(each, (SONG_S * rate, 2)) for each in (target, other, estimates[0]))
    seconds = cpu_seconds(lambda: quality_scores(true, [rest], [heard], rate), repeats=2, warm=False)
    tracemalloc.start()
    quality_scores(true, [rest], [heard], rate)
    peak_mb = tracemalloc.get_traced_memory()[1] / 1e6
    print(f"{SONG_S} s of stereo, one estimate: {seconds:.1f} s, {peak_mb:.0f} MB")


def main() -> None:
    print(hardware())
    reached = [beside_zimtohrli(name) for name in ("singing/song10", "similarity/song01")]
    whole_song()
    raise SystemExit(not all(reached))


if __name__ == "__main__":
    main()
