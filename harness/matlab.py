"""Comparing PEASS with what the MATLAB toolbox wrote for the public data."""

import csv
from collections import defaultdict
from collections.abc import Sequence
from pathlib import Path

import numpy as np
import soundfile
from numpy.typing import NDArray

from sepmetrics import perceptual_scores
from sepmetrics.peass import decompose


def read_item(folder: Path, conditions: Sequence[str]) -> tuple[NDArray, list[NDArray], list[NDArray], int]:
    """The arguments of `perceptual_scores` for one item of the singing or the stereo study."""
    names = ["target", "accompaniment", *(f"estimates/{condition}" for condition in conditions)]
    target, other, *estimates = (soundfile.read(folder / f"{name}.flac", always_2d=True)[0] for name in names)
    return target, [other], estimates, soundfile.info(folder / "target.flac").samplerate


def example_correlations(data: Path) -> dict[str, float]:
    def read(name: str) -> NDArray:
        return soundfile.read(data / "peass-example" / f"{name}.wav")[0]

    others = [read("interfSrc1"), read("interfSrc2")]
    (components,) = decompose(read("targetSrc"), others, [read("targetEstimate")], 16_000)
    return {
        name: float(np.corrcoef(ours.ravel(), read(f"targetEstimate_{name}").ravel())[0, 1])
        for name, ours in zip(("true", "eTarget", "eInterf", "eArtif"), components.signals, strict=True)
    }


def score_differences(study: Path) -> dict[str, list[float]]:
    """The absolute differences from every PEASS score in the study's `published.csv`."""
    items, differences = defaultdict(list), defaultdict(list)
    with (study / "published.csv").open(encoding="utf-8", newline="") as file:
        for row in csv.DictReader(file):
            items[row["item"]].append(row)
    for item, rows in items.items():
        results = perceptual_scores(*read_item(study / item, [row["condition"] for row in rows]))
        for row, result in zip(rows, results, strict=True):
            for name in filter(row.__contains__, ("OPS", "TPS", "IPS", "APS")):
                differences[name].append(abs(result.as_dict()[name] - float(row[name])))
    return dict(differences)
