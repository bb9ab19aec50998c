"""Separating a mixture in a file, with the plots and, if its sources are known, the improvements."""

import json
import math
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from itertools import repeat
from pathlib import Path
from typing import Any

import numpy as np

import binaural
from binaural.masks import FLOOR_DB, Likelihood, Mask
from binaural.signals import MAX_SOURCES
from mushra_app.atomic import write_text
from mushra_app.errors import MushraError
from mushra_app.operations.spatial.heads import load_model
from mushra_app.operations.spatial.locating import Located, locate_sound, read_mixture
from mushra_app.operations.spatial.mixing import keep_inputs
from mushra_app.operations.spatial.options import LocatingOptions
from mushra_app.operations.spatial.scene import source_names
from mushra_app.progress import Progress, silent
from mushra_app.studies.audio import Sound, channel_count, is_audio, write_audio
from mushra_app.studies.patterns import visible

REPORT = "separation.json"
_MIN_IMAGE_GAIN = 0.3


@dataclass(frozen=True)
class Separated:
    located: Located
    estimates: tuple[Path, ...]
    """One for each source found, from left to right."""
    improvements: dict[str, binaural.Improvement]
    """By the name of each target that was matched with an estimate."""
    plots: tuple[Path, ...]
    warnings: tuple[str, ...]

    def as_json(self) -> dict[str, Any]:
        """Ratios that are infinite, as with one source alone, are null."""
        report = self.located.as_json()
        report["warnings"] = list(self.warnings)
        for source, path in zip(report["sources"], self.estimates, strict=True):
            source["file"] = path.name
        for name, each in self.improvements.items():
            ratios = {
                "input_db": each.input_db,
                "sir_db": each.sir_db,
                "snr_db": each.snr_db,
                "sir_gain_db": each.sir_gain_db,
                "snr_gain_db": each.snr_gain_db,
            }
            finite = {key: round(value, 2) if math.isfinite(value) else None for key, value in ratios.items()}
            report["sources"][each.estimate] |= {"target": name, **finite}
        return report


def separate_file(
    mixture: Path,
    out: Path,
    search: LocatingOptions | None = None,
    *,
    mask: Mask = "map",
    likelihood: Likelihood = "cues",
    floor_db: float = FLOOR_DB,
    targets: Sequence[Path] = (),
    plots: bool = True,
    progress: Progress = silent,
) -> Separated:
    """Write `source1.wav` and so on, the report and the plots into the folder `out`.

    `targets` are the true images, or folders of them. They serve only to measure the result.
    """
    search = search or LocatingOptions()
    model = load_model(search.model)
    progress(0, 4, "Locating")
    sound = read_mixture(mixture)
    located = locate_sound(mixture, sound, search, model)
    found = located.localisation
    target_paths = _listed(targets)
    images = [_read_image(path, sound) for path in target_paths]
    paths = tuple(out / f"source{number + 1}.wav" for number in range(len(found.sources)))
    keep_inputs([mixture, *target_paths], paths)
    progress(1, 4, "Separating")
    separation = binaural.separate(
        *sound, localisation=found, mask=mask, likelihood=likelihood, floor_db=floor_db, model=model
    )
    progress(2, 4, "Measuring")
    names = source_names(target_paths)
    measured = binaural.improvements(separation, sound.samples, images) if images else ()
    improvements = {names[each.target]: each for each in measured}
    warnings = [*located.warnings, *_leftovers(out, len(paths))]
    warnings += [
        f"{path}: no source was found for it. Give the number of sources."
        for name, path in zip(names, target_paths, strict=True)
        if name not in improvements
    ]
    progress(3, 4, "Writing")
    known = {each.estimate: (name, images[each.target]) for name, each in improvements.items()}
    # The disk and the plots each take a while for a long mixture, so they work side by side.
    with ThreadPoolExecutor(1) as writer:
        written = writer.map(write_audio, paths, separation.estimates, repeat(sound.rate))
        drawn = _draw(out, sound, separation, known) if plots else ()
        list(written)
    result = Separated(located, paths, improvements, drawn, tuple(warnings))
    write_text(out / REPORT, json.dumps(result.as_json(), indent=2) + "\n")
    return result


def _listed(targets: Sequence[Path]) -> list[Path]:
    paths = []
    for target in targets:
        inside = list(filter(is_audio, visible(target))) if target.is_dir() else [target]
        if not inside:
            raise MushraError(f"{target}: it holds no audio. Give the images that `mix` wrote.")
        paths += inside
    if len(paths) > MAX_SOURCES:
        raise MushraError(f"{len(paths)} targets were given. Give at most {MAX_SOURCES}.")
    return paths


def _read_image(path: Path, mixture: Sound) -> np.ndarray:
    samples, rate = read_mixture(path)
    if (samples.shape, rate) != (mixture.samples.shape, mixture.rate):
        raise MushraError(
            f"{path}: it has {len(samples)} samples at {rate} Hz in {channel_count(samples)} channel(s), "
            "unlike the mixture. Give the source's two-channel image, as `mix` wrote it."
        )
    # A part of the mixture appears in it with a gain near 1.
    if np.vdot(samples, mixture.samples) < _MIN_IMAGE_GAIN * np.vdot(samples, samples):
        raise MushraError(f"{path}: it is not a part of the mixture. Give the images that were mixed.")
    return samples


def _leftovers(out: Path, count: int) -> list[str]:
    stale = (out / f"source{number + 1}.wav" for number in range(count, MAX_SOURCES))
    return [f"{path}: it is left from an earlier run. Delete it." for path in stale if path.exists()]


def _draw(
    out: Path, mixture: Sound, separation: binaural.Separation, known: dict[int, tuple[str, np.ndarray]]
) -> tuple[Path, ...]:
    from mushra_app.operations.spatial.plots import histogram_figure, save_figure, spectrogram_figure

    paths = (out / "histogram.png", out / "spectrograms.png")
    save_figure(histogram_figure(separation.localisation), paths[0])
    save_figure(spectrogram_figure(mixture.samples, mixture.rate, separation, known), paths[1])
    return paths
