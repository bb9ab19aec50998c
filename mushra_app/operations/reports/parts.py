"""The tables and figures of a report, described once for the page and for the files beside it."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

import pandas as pd
from matplotlib.figure import Figure

from analysis.wording import signed

NO_VALUE = "–"


@dataclass(frozen=True)
class Column:
    key: str
    heading: str
    form: str | Callable[[Any], str] | None = None
    """A format specification such as `.1f`, or a function of the value. None is left-aligned text."""
    upper: str | None = None
    """The key of an interval's upper end, where `key` is its lower end."""

    def cells(self, frame: pd.DataFrame) -> list[str]:
        texts = [self._text(value) for value in frame[self.key]]
        if self.upper is None:
            return texts
        uppers = map(self._text, frame[self.upper])
        return [
            low if low == NO_VALUE else f"[{low}, {high}]" for low, high in zip(texts, uppers, strict=True)
        ]

    def _text(self, value: Any) -> str:
        if pd.isna(value):
            return NO_VALUE
        if self.form is None:
            return str(value)
        if callable(self.form):
            return self.form(value)
        return signed(format(value, self.form))


@dataclass(frozen=True)
class Table:
    """`frame` goes whole, at full precision, to `<name>.csv`. The page and LaTeX show `columns`."""

    name: str
    caption: str
    frame: pd.DataFrame
    columns: Sequence[Column]
    shown: pd.DataFrame | None = None
    """The rows for the page and LaTeX, where they are not those of `frame`."""
    group: str | None = None
    """A key whose value stands as a heading over each run of rows."""

    @property
    def rows(self) -> pd.DataFrame:
        return self.frame if self.shown is None else self.shown

    def sections(self, most_rows: int | None = None) -> list[tuple[str | None, list[tuple[str, ...]]]]:
        """The formatted rows under their headings."""
        rows = self.rows.iloc[:most_rows]
        parts = [(None, rows)] if self.group is None else rows.groupby(self.group, sort=False)
        return [
            (heading, list(zip(*(column.cells(part) for column in self.columns), strict=True)))
            for heading, part in parts
        ]


@dataclass(frozen=True)
class Chart:
    name: str
    caption: str
    figure: Figure
    narrow: Figure | None = None
    """The same for one column of a paper."""


@dataclass(frozen=True)
class Finding:
    topic: str
    text: str


@dataclass(frozen=True)
class Section:
    """What a test method's own analysis adds to the report."""

    name: str
    """The `id` of its heading."""
    title: str
    findings: Sequence[Finding] = ()
    paragraphs: Sequence[str] = ()
    charts: Sequence[Chart] = ()
    tables: Sequence[Table] = ()
    notes: Sequence[str] = ()
    """What was assumed or left out. The command prints these as warnings."""
    methods: Sequence[str] = ()
    """Sentences on its statistics, for the methods paragraph."""
