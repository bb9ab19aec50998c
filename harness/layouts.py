"""Folders of audio as data sets and separation tools lay them out, made of noise."""

import zlib
from collections.abc import Mapping, Sequence
from pathlib import Path

import numpy as np
import soundfile

RATE = 8000
BAND = "drums bass other"


def source(item: str, name: str, seconds: float = 0.5) -> np.ndarray:
    seed = zlib.crc32(f"{item}/{name}".encode())
    return 0.05 * np.random.default_rng(seed).standard_normal(round(seconds * RATE))


def lay_out(
    root: Path, files: Mapping[str, str], items: Sequence[str] = ("u1", "u10"), seconds: float = 0.5
) -> Path:
    """Write each of `files` for each item. In a path, `{i}` is the item and `{n}` its number, from 1.

    A file holds the sum of the sources that it lists. One marked `~` is 20 dB lower, like a leak.
    """
    for number, item in enumerate(items, 1):
        for template, names in files.items():
            path = root / template.format(i=item, n=number)
            path.parent.mkdir(parents=True, exist_ok=True)
            parts = [
                source(item, name.lstrip("~"), seconds) * (0.1 if name[0] == "~" else 1)
                for name in names.split()
            ]
            soundfile.write(path, np.sum(parts, axis=0), RATE, "FLOAT" if path.suffix == ".wav" else None)
    return root


def musdb(folder: str) -> dict[str, str]:
    stems = {f"{folder}/{{i}}/{stem}.wav": stem for stem in ("vocals", *BAND.split())}
    return stems | {f"{folder}/{{i}}/mixture.wav": f"vocals {BAND}"}
