"""`mushra score` with its start-up: `python -m benchmarks.score_command [clip] [jobs] [song]`."""

import atexit
import os
import shutil
import subprocess
import sys
import tempfile
from functools import cache
from pathlib import Path

import soundfile
import yaml

from benchmarks.bss_eval import RATE, stems
from benchmarks.timing import Usage, hardware, report_ratio, run_measured, shared_data

STEMS = ("vocals", "drums", "bass", "other")
FIRST_RELEASE = "3a55e8b"


def score(*words: str | Path, version: Path | None = None) -> Usage:
    """`version` is a checkout, from which Python then takes the packages."""
    return run_measured([sys.executable, "-m", "mushra_app", "score", *words], version)


@cache
def first_release() -> Path:
    """The checkout in MUSHRA_FIRST_RELEASE, or else one unpacked from this repository's history."""
    if given := os.environ.get("MUSHRA_FIRST_RELEASE"):
        return Path(given)
    folder = Path(tempfile.mkdtemp())
    atexit.register(shutil.rmtree, folder, ignore_errors=True)
    archive = folder / "release.zip"
    subprocess.run(
        ["git", "archive", "-o", archive, FIRST_RELEASE], cwd=Path(__file__).parents[1], check=True
    )
    shutil.unpack_archive(archive, folder)
    return folder


def clip_words() -> tuple[str | Path, ...]:
    song = (shared_data() / "singing" / "song10").resolve()
    return (
        "--target",
        song / "target.flac",
        "--other",
        song / "accompaniment.flac",
        song / "estimates/HUA.flac",
    )


def clip() -> bool:
    """The best of four runs, of which the first may compile the kernels. No score is remembered."""
    runs = [[score(*clip_words(), version=each) for each in (None, first_release())] for _ in range(4)]
    ours, theirs = (min(each, key=lambda usage: usage.cpu_s) for each in zip(*runs, strict=True))
    print(f"One 7 s clip: {ours.wall_s:.2f} s by the clock, {ours.peak_mb:.0f} MB")
    return report_ratio("One 7 s clip, CPU time", ours.cpu_s, "the first release", theirs.cpu_s, 2)


def jobs() -> bool:
    """The singing study ten times over (100 items, 500 estimates), and once, where start-up weighs most."""
    singing = (shared_data() / "singing").resolve()
    reached = False
    for copies in (1, 10):
        with tempfile.TemporaryDirectory() as folder:
            _repeat_study(singing, Path(folder), copies)
            one, two = (score(folder, "--jobs", count).wall_s for count in "12")
        reached = report_ratio(f"{50 * copies} estimates on two jobs", two, "one job", one, 1.7)
    return reached


def song() -> bool:
    """A MUSDB-style track of four minutes with four stereo stems, each in turn the target."""
    with tempfile.TemporaryDirectory() as name:
        references, estimates = Path(name, "references"), Path(name, "system")
        for tree, signals in zip((references, estimates), stems(240), strict=True):
            (tree / "song").mkdir(parents=True)
            for stem, samples in zip(STEMS, signals, strict=True):
                soundfile.write(tree / "song" / f"{stem}.wav", samples, RATE, "FLOAT")
        for version in (None, first_release()):
            score(*clip_words(), version=version)  # Compiles the kernels.
        ours, theirs = (
            score(references, "--estimates", estimates, version=each) for each in (None, first_release())
        )
    print(f"Four stereo stems, 240 s: {ours.peak_mb:.0f} MB (target 1000), against {theirs.peak_mb:.0f} MB")
    fast = report_ratio(
        "Four stereo stems, 240 s, CPU time", ours.cpu_s, "the first release", theirs.cpu_s, 3
    )
    return fast and ours.peak_mb < 1000


def _repeat_study(study: Path, folder: Path, copies: int) -> None:
    items = {
        f"{item.name}-{copy}": {
            "target": str(item / "target.flac"),
            "others": [str(item / "accompaniment.flac")],
            "estimates": {path.stem: str(path) for path in sorted((item / "estimates").iterdir())},
        }
        for copy in range(copies)
        for item in sorted(filter(Path.is_dir, study.iterdir()))
    }
    (folder / "study.yaml").write_text(yaml.safe_dump({"items": items}), encoding="utf-8")


def main() -> None:
    parts = {"clip": clip, "jobs": jobs, "song": song}
    print(hardware())
    reached = [parts[name]() for name in sys.argv[1:] or parts]
    sys.exit(not all(reached))


if __name__ == "__main__":
    main()
