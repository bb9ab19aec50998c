"""CPU time to pair the files of large trees, against that of merely listing them.

Run `python -m benchmarks.finding`. The files are empty, as names are all that these layouts need.
"""

import tempfile
import time
from collections.abc import Callable
from functools import partial
from pathlib import Path

from mushra_app.operations.scoring.musdb import pair_trees
from mushra_app.studies.folder import Finding, open_study

UTTERANCES = 3_000
"""As in LibriMix's test set."""
PATTERNS = """
files: {target: "ref/{stem}/{item}.wav", estimates: "{system}/{item}_{stem}.wav"}
"""


def cpu_s(work: Callable[[], object]) -> float:
    start = time.process_time()
    work()
    return time.process_time() - start


def lay_out(root: Path) -> None:
    for folder in ("ref/s1", "ref/s2", "ref/mix_clean", "net"):
        (root / folder).mkdir(parents=True)
    for number in range(UTTERANCES):
        name = f"{number}-{number * 7}-0001_{number * 3}-{number}-0002"
        for path in ("ref/s1/{}", "ref/s2/{}", "ref/mix_clean/{}", "net/{}_s1", "net/{}_s2"):
            (root / f"{path.format(name)}.wav").touch()


def main() -> None:
    with tempfile.TemporaryDirectory() as name:
        root = Path(name)
        lay_out(root)
        listing = cpu_s(lambda: [path.is_file() for path in sorted(root.rglob("*.wav"))])
        as_folder = partial(open_study, root, finding=Finding(to_score=True))
        times = {
            "Two trees": cpu_s(lambda: pair_trees(root / "ref", [root / "net"])),
            "One folder": cpu_s(as_folder),
        }
        (root / "study.yaml").write_text(PATTERNS, encoding="utf-8")
        times["Patterns"] = cpu_s(as_folder)
    print(f"{5 * UTTERANCES:,} files of LibriMix. Listing them takes {listing:.1f} s.")
    for way, seconds in times.items():
        print(f"{way}: {seconds:.1f} s, {seconds / listing:.1f} times as long")


if __name__ == "__main__":
    main()
