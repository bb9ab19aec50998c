"""The pieces of a scoring run. They are plain values, because they travel to other processes."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from itertools import groupby, zip_longest
from pathlib import Path
from typing import TYPE_CHECKING, Literal, TypeVar, cast

from mushra_app.errors import MushraError
from mushra_app.operations.scoring.options import ScoringOptions
from mushra_app.operations.scoring.recipe import Recipe
from mushra_app.studies.audio import file_of, read_header
from mushra_app.studies.item_files import REFERENCE, ItemFiles

if TYPE_CHECKING:
    from mushra_app.studies.settings import Settings

BATCH_SAMPLES = 16_000_000
BATCH_UNITS = 16
"""A batch's estimates share the work on their sources, but fill memory and are saved only together."""

_Part = TypeVar("_Part")


class _OrDefaults:
    """A field of settings whose defaults are made when first read: loading them takes as long as a clip."""

    def __get__(self, item: "ItemToScore | None", kind: type) -> "Settings":
        if item is None:
            return cast("Settings", None)  # The dataclass asks for the field's default.
        from mushra_app.studies.settings import Settings

        return vars(item)["settings"] or Settings.model_construct()

    def __set__(self, item: "ItemToScore", settings: "Settings | None") -> None:
        vars(item)["settings"] = settings


@dataclass(frozen=True)
class ItemToScore:
    files: ItemFiles
    settings: _OrDefaults = _OrDefaults()
    joined: tuple[str, ...] = ()
    """Those of `files.others` that are part of the target, as drums and bass are of an accompaniment."""
    noises: tuple[str, ...] = ()
    """The other sources that are noise. Only the 2006 measures tell them from the other sources."""

    def sources(self) -> list[Path]:
        mixture = [self.files.mixture] if self.files.mixture else []
        return [self.files.target, *self.files.others.values(), *mixture]


@dataclass(frozen=True)
class Unit:
    """What is remembered as one: a file, the hidden reference, or all of an item's generated anchors."""

    kind: Literal["estimate", "anchor", "reference", "generated"]
    name: str
    path: Path | None = None
    stem: str | None = None
    """Of a track. It tells apart the units of a batch's companions."""
    beside: tuple[str, ...] = ()
    """The other stems that museval would score together with this one."""


@dataclass(frozen=True)
class Batch:
    item: ItemToScore
    units: tuple[Unit, ...]
    recipe: Recipe
    components: Path | None = None
    """The item's own folder for them."""
    companions: "tuple[Batch, ...]" = ()
    """Batches of the track's other stems, which share the work on the sources with this one."""

    @property
    def parts(self) -> "tuple[Batch, ...]":
        """A batch for each item, with no companions."""
        return replace(self, companions=()), *self.companions

    @property
    def all_units(self) -> list[Unit]:
        return [unit for part in self.parts for unit in part.units]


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
        status = file_of(path).stat()
    except OSError:
        return []
    return [status.st_size, status.st_mtime_ns]


def units_of(item: ItemToScore, options: ScoringOptions) -> list[Unit]:
    units = [Unit("estimate", name, path) for name, path in item.files.estimates.items()]
    if options.anchors:
        given = [Unit("anchor", name, path) for name, path in item.files.anchors.items()]
        units += given or [Unit("generated", "anchors")]
    units += [Unit("reference", REFERENCE)] * options.reference
    return [replace(unit, stem=item.files.stem) for unit in units]


def shared_out(tasks: Sequence[Batch], jobs: int) -> list[Batch]:
    """Batches of bounded size, enough of them for every job, in which a track's stems stay together."""
    tracks: dict[object, list[list[Batch]]] = {}
    for place, task in enumerate(tasks):
        files = task.item.files
        shares = files.track and files.stem and not files.complement and not task.item.joined
        key = (files.track, frozenset(task.item.sources())) if shares else place
        tracks.setdefault(key, []).append(list(batches(task, -(-jobs // len(tasks)))))
    groups = [list(filter(None, each)) for stems in tracks.values() for each in zip_longest(*stems)]
    parts = -(-jobs // max(1, len(groups)))
    return [
        replace(first, companions=tuple(rest)) for group in groups for first, *rest in _split(group, parts)
    ]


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


def _split(whole: Sequence[_Part], parts: int) -> list[Sequence[_Part]]:
    return [whole[first::parts] for first in range(min(parts, len(whole)))]


def _shape(path: Path) -> tuple[int, int]:
    try:
        header = read_header(path)
    except (MushraError, OSError):
        return 0, 1  # Reading it will say what is wrong.
    return header.frames, header.channels
