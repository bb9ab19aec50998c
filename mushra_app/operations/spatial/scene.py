"""Source files placed around a listener: their images and their mixture."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np

import binaural
from binaural.signals import MAX_SOURCES, peak
from mushra_app import limits
from mushra_app.errors import MushraError
from mushra_app.operations.spatial.errors import naming_file_in_errors
from mushra_app.operations.spatial.heads import load_model
from mushra_app.operations.spatial.sofa import read_sofa
from mushra_app.progress import Progress, silent
from mushra_app.studies.audio import Sound, channel_count, fit_length, read_audio, resample
from mushra_app.studies.loading import LENGTH_TOLERANCE_S
from mushra_app.studies.patterns import plain_name
from mushra_app.studies.silence import is_silent

CEILING = 0.99
_ROLES = ("target", "mixture")


@dataclass(frozen=True, eq=False)
class Scene:
    rate: int
    images: dict[str, np.ndarray]
    """By the sources' names, in the order given."""
    mixture: np.ndarray
    gain_db: float
    """What every sound was given so that none clips."""
    warnings: tuple[str, ...]


def place_sources(
    sources: Sequence[Path],
    azimuths_deg: Sequence[float],
    *,
    hrir: Path | None = None,
    model: Path | None = None,
    progress: Progress = silent,
) -> Scene:
    """Spatialise each file, through the responses in `hrir` if it is given and with the model otherwise."""
    if not 1 <= len(sources) <= MAX_SOURCES:
        raise MushraError(f"{len(sources)} sources were given. Give 1 to {MAX_SOURCES}.")
    if len(azimuths_deg) != len(sources):
        raise MushraError(
            f"The number of sources is {len(sources)} and that of azimuths is {len(azimuths_deg)}. "
            "Give one azimuth for each source, in the same order."
        )
    head = read_sofa(hrir) if hrir else load_model(model)
    warnings: list[str] = []
    sounds = [_read_source(path, warnings) for path in sources]
    rate = max(sound.rate for sound in sounds)
    length = max(round(len(sound.samples) * rate / sound.rate) for sound in sounds)
    if 2 * length > limits.MAX_FILE_SAMPLES:
        longest_s = limits.MAX_FILE_SAMPLES / 2 / rate
        raise MushraError(f"At {rate} Hz a mixture may last {longest_s:.0f} s. Cut the sources shorter.")
    images: dict[str, np.ndarray] = {}
    for name, path, azimuth in zip(source_names(sources), sources, azimuths_deg, strict=True):
        progress(len(images), len(sources), f"Placing {name}")
        samples = _conform(path, sounds.pop(0), rate, length, warnings)
        with naming_file_in_errors(path):
            images[name] = binaural.spatialise(samples, rate, azimuth, head=head)
    mixture = sum(images.values(), np.zeros((length, 2), np.float32))
    highest = max(map(peak, (mixture, *images.values())))
    gain = CEILING / highest if highest > 1 else 1
    if gain < 1:
        warnings.append(f"So that nothing clips, every sound is lowered by {-20 * np.log10(gain):.1f} dB.")
        for sound in (mixture, *images.values()):
            sound *= gain
    return Scene(rate, images, mixture, float(20 * np.log10(gain)), tuple(warnings))


def source_names(paths: Sequence[Path]) -> list[str]:
    """Distinct names that can be files in an item: the stem, with the folder's name where that is needed."""
    stems = Counter(path.stem.casefold() for path in paths)
    names: list[str] = []
    for path in paths:
        stem = path.stem
        if stems[stem.casefold()] > 1 or stem.casefold() in _ROLES:
            stem = f"{path.absolute().parent.name}-{stem}"
        name = stem = "".join(filter(str.isprintable, plain_name(stem))).strip(". ")[:40] or "source"
        number = 1
        while name.casefold() in {*_ROLES, *map(str.casefold, names)}:
            number += 1
            name = f"{stem}-{number}"
        names.append(name)
    return names


def _read_source(path: Path, warnings: list[str]) -> Sound:
    samples, rate = read_audio(path)
    if is_silent(samples):
        raise MushraError(f"{path}: it is silent. Leave it out, or give a source with sound in it.")
    if channel_count(samples) > 1:
        warnings.append(f"{path}: its {channel_count(samples)} channels are averaged into one.")
        samples = samples.mean(axis=1)
        if is_silent(samples):
            raise MushraError(f"{path}: its channels cancel when averaged. Save one of them as a mono file.")
    return Sound(samples.astype(np.float32), rate)


def _conform(path: Path, sound: Sound, rate: int, length: int, warnings: list[str]) -> np.ndarray:
    if sound.rate != rate:
        warnings.append(f"{path}: resampled from {sound.rate} Hz to {rate} Hz.")
    samples = resample(sound.samples, sound.rate, rate)
    if (missing_s := (length - len(samples)) / rate) > LENGTH_TOLERANCE_S:
        warnings.append(f"{path}: it ends {missing_s:.1f} s before the longest source; silence follows.")
    return fit_length(samples, length)
