"""What a measure declares, what it is given, and what it returns."""

import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from importlib.util import find_spec
from typing import TYPE_CHECKING

from mushra_app.operations.measures.allowed import Allowed

if TYPE_CHECKING:
    import numpy as np

    from sepmetrics.peass import Components
    from sepmetrics.peass.settings import Settings

DB = "dB"
POINTS = "points"
"""The unit of a score from 0 to 100."""

_NAME = re.compile(r"[A-Za-z0-9][A-Za-z0-9_-]*")


@dataclass(frozen=True)
class Column:
    """One column of the scores table."""

    name: str
    decimals: int = 2
    """In the printed table. Files keep seven significant digits."""
    unit: str = ""
    printed: bool = True
    """Whether the printed table and the console show it. Files have every column."""
    stands_in_for: str = ""
    """Another column. If that one is printed, this one is not."""
    perfect: float | None = None
    """The value of the target itself. Training fills it in where a scores table has no hidden reference."""
    optional: bool = False
    """Whether `compute` may leave it out, as it does when an option is off."""
    mapped: bool = False
    """Whether the mapping gives it, from other columns, in place of `compute`."""

    def __post_init__(self) -> None:
        _check_name(self.name)
        if not isinstance(self.decimals, int) or self.decimals < 0:
            raise ValueError(f"the decimals of the column {self.name} must be a whole number, 0 or more")


@dataclass(frozen=True)
class Requirement:
    """A package that a measure needs and that mushra-lab does not install."""

    module: str
    """The top-level name under which it is imported."""
    install: str
    """The command that installs it."""

    def __post_init__(self) -> None:
        if not self.module.isidentifier():
            raise ValueError(f"{self.module!r} is not the name of a top-level module")


@dataclass(frozen=True)
class MeasureInput:
    """One item's sounds, all of one shape: `(samples,)` or `(samples, channels)`, with full scale at 1."""

    target: "np.ndarray"
    others: "list[np.ndarray]"
    estimates: "list[np.ndarray]"
    rate: int
    front_end: "Settings"
    cues: bool = False
    published_pass: bool = False
    """Whether the mapping also needs the saliences of the PEASS 2.0 front end."""
    components: bool = False
    """Whether the PEASS components are to be written."""
    noises: tuple[int, ...] = ()
    """The places in `others` of the sources that are noise."""
    allowed: Allowed = field(default_factory=Allowed)
    """The distortion that the source ratios do not count as an error."""
    frame_filters: bool = True
    """Whether all of museval's ratios are wanted, or only SDR, which needs no filters."""
    museval_sources: "Callable[[int], list[np.ndarray]] | None" = None
    """From an estimate's place to the sources that museval would score it among, its target first."""


def stems_of(inputs: Sequence[MeasureInput]) -> "tuple[list[np.ndarray], list[np.ndarray], list[int]]":
    """Of items with the same sources: those, all the estimates, and the place of each estimate's target."""
    sources = [inputs[0].target, *inputs[0].others]
    places = [id(source) for source in sources]
    targets = [places.index(id(given.target)) for given in inputs for _ in given.estimates]
    return sources, [estimate for given in inputs for estimate in given.estimates], targets


@dataclass(frozen=True)
class MeasureResult:
    """What a measure found for one estimate."""

    values: Mapping[str, float] = field(default_factory=dict)
    """By column."""
    notes: Sequence[str] = ()
    """Sentences that say why a value is NaN, infinite or not to be trusted."""
    failure: str = ""
    """Why this estimate could not be measured. `values` may then lack columns."""
    frames: Mapping[str, list[float]] = field(default_factory=dict)
    """BSS Eval's ratios in each second, for museval's files."""
    published: dict[str, float] | None = None
    """The answer to `MeasureInput.published_pass`."""
    components: "Components | None" = None


@dataclass(frozen=True)
class Measure:
    """One entry of the registry. docs/measures.md has an example."""

    name: str
    """As `--measures` takes it."""
    title: str
    description: str
    columns: tuple[Column, ...]
    compute: Callable[[MeasureInput], Sequence[MeasureResult]]
    """Gives a result for each estimate, in order. It raises `MeasureError` for sounds that it cannot take."""
    default: bool = False
    revision: int = 1
    """Part of the cache key. Raise it whenever the values or the columns change."""
    requires: tuple[Requirement, ...] = ()
    order: int = 100
    """Measures are listed, computed and printed from the lowest to the highest."""
    legend: str = ""
    """A sentence under the printed table."""
    plugin: str = ""
    """The name and version of the package that added it. The registry fills this in."""
    compute_together: Callable[[Sequence[MeasureInput]], Sequence[Sequence[MeasureResult]]] | None = None
    """A quicker way to `compute` several items whose sources are the same arrays, as a song's stems are."""

    def __post_init__(self) -> None:
        _check_name(self.name)
        if self.name != self.name.lower():
            raise ValueError(f"the name {self.name} must be in lower case")
        for name, kind in (("columns", Column), ("requires", Requirement)):
            given = getattr(self, name)
            if not isinstance(given, tuple | list) or not all(isinstance(each, kind) for each in given):
                raise TypeError(f"`{name}` must be a tuple of {kind.__name__}")
        for name, expected in (("title", str), ("description", str), ("legend", str), ("order", int)):
            if not isinstance(getattr(self, name), expected):
                raise TypeError(f"`{name}` must be of type {expected.__name__}")
        if not self.columns or len({each.name.casefold() for each in self.columns}) < len(self.columns):
            raise ValueError("a measure needs one column or more, each with a name of its own")
        if not callable(self.compute):
            raise TypeError("`compute` must be a function")

    def missing_packages(self) -> str:
        """A message with the install commands; empty if all is there. No package is imported to find out."""
        return " ".join(
            f"The measure {self.name} needs the package {each.module}. Install it with `{each.install}`."
            for each in self.requires
            if find_spec(each.module) is None
        )


def _check_name(name: str) -> None:
    if not isinstance(name, str) or not _NAME.fullmatch(name):
        raise ValueError(f"{name!r} is no name: use letters and digits, with _ or - between them")
