"""The pieces of a scoring run. They are plain values, because they travel to other processes."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from itertools import groupby
from pathlib import Path
from typing import Literal

import soundfile

from mushra_app.operations.scoring.options import ScoringOptions
from mushra_app.operations.scoring.recipe import Recipe
from mushra_app.studies.folder import ItemFiles
from mushra_app.studies.settings import REFERENCE, Settings

BATCH_SAMPLES = 16_000_000
BATCH_UNITS = 16
"""A batch's estimates share the work on their sources, but fill memory and are saved only together."""


@dataclass(frozen=True)
class ItemToScore:
    files: ItemFiles
    settings: Settings = field(default_factory=Settings.model_construct)
    joined: tuple[str, ...] = ()
    """Those of `files.others` that are part of the target, as drums and bass are of an accompaniment."""
    track: str = ""
    stem: str = ""
    """In a tree of stems, the two parts of the item's name. The items of a track have the same sources."""
    noises: tuple[str, ...] = ()
    """Those of `files.others` that are noise. Only the 2006 measures tell them from the other sources."""

    def sources(self) -> list[Path]:
        """The mixture counts only if the interference has to be found from it."""
        mixture = [self.files.mixture] if self.files.mixture and not self.files.others else []
        return [self.files.target, *self.files.others.values(), *mixture]


@dataclass(frozen=True)
class Unit:
    """What is remembered as one: a file, the hidden reference, or all of an item's generated anchors."""

    kind: Literal["estimate", "anchor", "reference", "generated"]
    name: str
    path: Path | None = None


@dataclass(frozen=True)
class Batch:
    item: ItemToScore
    units: tuple[Unit, ...]
    recipe: Recipe
    components: Path | None = None
    """The item's own folder for them."""


@dataclass
class Measured:
    """One condition's values before any mapping."""

    values: dict[str, float] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)
    published: dict[str, float] | None = None
    """The saliences of the 2.0 front end, if the mapping needs them beside its own."""
    frames: dict[str, list[float]] = field(default_factory=dict)
    rate: int = 0


@dataclass
class UnitResult:
    """What came of a unit."""

    conditions: dict[str, Measured] = field(default_factory=dict)
    warnings: list[str] = field(default_factory=list)
    failures: list[str] = field(default_factory=list)
    written: dict[str, list[int]] = field(default_factory=dict)
    """The `stamp` of each component file."""


def stamp(path: Path) -> list[int]:
    """Changes when the file does; empty if there is no such file."""
    try:
        status = path.stat()
    except OSError:
        return []
    return [status.st_size, status.st_mtime_ns]


def units_of(item: ItemToScore, options: ScoringOptions) -> list[Unit]:
    units = [Unit("estimate", name, path) for name, path in item.files.estimates.items()]
    if options.anchors:
        given = [Unit("anchor", name, path) for name, path in item.files.anchors.items()]
        units += given or [Unit("generated", "anchors")]
    return units + [Unit("reference", REFERENCE)] * options.reference


def batches(task: Batch, at_least: int = 1) -> Iterator[Batch]:
    """Split a batch to bound its memory, and into `at_least` parts if it has that many units."""
    frames, own_channels = _shape(task.item.files.target)

    def channels(unit: Unit) -> int:
        return max(own_channels, _shape(unit.path)[1] if unit.path else 1)

    # A stereo estimate makes a mono item stereo, which must not change the other estimates' scores.
    for count, group in groupby(sorted(task.units, key=channels), key=channels):
        units = list(group)
        most = max(1, min(BATCH_UNITS, BATCH_SAMPLES // max(1, frames * count)))
        for part in _split(units, max(at_least, -(-len(units) // most))):
            yield replace(task, units=tuple(part))


def _split(units: Sequence[Unit], parts: int) -> list[Sequence[Unit]]:
    return [units[first::parts] for first in range(min(parts, len(units)))]


def _shape(path: Path) -> tuple[int, int]:
    try:
        with path.open("rb") as stream, soundfile.SoundFile(stream) as file:
            return file.frames, file.channels
    except (soundfile.SoundFileError, OSError):
        return 0, 1  # Reading it will say what is wrong.
