"""What every reader returns: named columns of text, with the row numbers that the user sees."""

from collections import Counter
from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import lru_cache
from itertools import accumulate, chain, compress, count, islice, zip_longest
from typing import Any

import numpy as np
import pandas as pd

from mushra_app import quoting
from mushra_app.errors import MushraError
from mushra_app.formats import cells, limits

_CHUNK_CELLS = 10_000


@dataclass
class Sheet:
    origin: str
    """How messages name the file."""
    table: pd.DataFrame
    """Columns of tidy text, indexed by row number."""
    notes: list[str] = field(default_factory=list)
    title: str = ""
    format: str = ""
    """Set by a reader that knows whose file it is from more than the columns."""
    place: Callable[[int], str] = "row {}".format
    """How messages name a row."""

    def find(self, *headers: str) -> str | None:
        """The column with the first of these headers that there is, whatever its case and spacing."""
        for header in headers:
            found = [name for name in self.table if cells.column_key(name) == cells.column_key(header)]
            if header in found:
                return header
            if found:
                return found[0]
        return None

    def require(self, option: str, header: str) -> str:
        """The column that the user named with `option`."""
        if found := self.find(header):
            return found
        raise MushraError(
            f"{self.origin} has no column {header!r}. Give {option} one of "
            f"{quoting.names(self.table.columns, 20)}."
        )

    def add(self, name: str, values: Any) -> str:
        """Add a column of text, and return its header: `name`, with underscores if the file has that too."""
        while name in self.table:
            name += "_"
        self.table = self.table.assign(**{name: pd.Series(values, index=self.table.index, dtype=object)})
        return name

    def error(self, rows: pd.Index, message: str) -> MushraError:
        """An error about the first of `rows`, which lists the others."""
        others = f" See also {self.places(rows[1:])}." if len(rows) > 1 else ""
        return MushraError(f"{self.origin}, {self.place(rows[0])}: {message}{others}")

    def places(self, rows: Collection[int]) -> str:
        return quoting.listed(rows, show=self.place)

    def numbers(self, column: str) -> pd.Series:
        """A column as floats, NaN where a cell is empty. Any other text is named with its row."""
        values = cells.convert(self.table[column], cells.number)
        bad = values.index[np.equal(values.to_numpy(), np.array(None))]
        if len(bad):
            text = quoting.quoted(self.table.at[bad[0], column])
            raise self.error(bad, f"the {column} {text} is not a number. Correct or empty it.")
        return values.astype(float)


def find_header(rows: Sequence[Sequence[str]], expected: Collection[str]) -> tuple[tuple[int, int], int]:
    """How good the likeliest header among `rows` is, and its index.

    It is the row with the most expected names, which passes over titles. Failing that it is the
    first of the rows with the most words, as in a wide table.
    """
    keys = {cells.column_key(name) for name in expected}
    known = [len(keys.intersection(map(cells.column_key, row))) for row in rows]
    words = [sum(cells.number(cell.strip()) is None for cell in row) for row in rows]
    merits = [(hits if hits > 1 else 0, size) for hits, size in zip(known, words, strict=True)] or [(0, 0)]
    return max(merits), merits.index(max(merits))


def two_row_header(rows: Sequence[Sequence[str]], at: int) -> tuple[list[str], int] | None:
    """A header of two rows, such as items above conditions, joined; and the index of the lower row."""

    def repeats(names: Sequence[str]) -> bool:
        filled = [name.strip().casefold() for name in names if name.strip()]
        return len(set(filled)) < len(filled)

    if at >= len(rows) or not repeats(rows[at]):
        return None
    for last in (last for last in (at, at + 1) if 0 < last < len(rows)):
        pairs = [(a.strip(), b.strip()) for a, b in zip_longest(rows[last - 1], rows[last], fillvalue="")]
        # A merged cell has its text in its first column only.
        uppers = accumulate((upper for upper, _ in pairs), _latest)
        joined = [
            f"{upper} | {lower}" if upper and lower else lower or own
            for upper, (own, lower) in zip(uppers, pairs, strict=True)
        ]
        if not repeats(joined) and not any(lower and cells.number(lower) is not None for _, lower in pairs):
            return joined, last
    return None


def _latest(before: str, text: str) -> str:
    return text or before


def build_sheet(
    origin: str,
    header: Sequence[str],
    rows: Iterable[Sequence[str]],
    *,
    first_row: int = 2,
    clean: Callable[[str], str] = cells.tidy,
) -> Sheet:
    """Gather rows of text as wide as the header, without blank rows and repeats of the header."""
    header = [clean(name) for name in header]
    limits.require_at_most(limits.MAX_COLUMNS, len(header), "columns", origin)
    if not any(header):
        raise MushraError(f"{origin} is empty. Give a table with a header row and one row for each value.")
    twice = [name for name, times in Counter(map(str.casefold, header)).items() if name and times > 1]
    if twice:
        raise MushraError(f"{origin} has several columns named {quoting.names(twice)}. Rename or remove one.")

    grid, offsets = _gather(origin, rows, len(header), clean)
    filled = grid != ""
    named = np.array([bool(name) for name in header])
    keep = filled[:, named].any(axis=1) & (grid != np.array(header, dtype=object)).any(axis=1)
    notes = [
        f"Column {position} has no header and was left out."
        for position, name, used in zip(count(1), header, filled.any(axis=0))
        if used and not name and position > 1  # R and pandas put their row numbers first, unnamed.
    ]
    table = pd.DataFrame(
        grid if keep.all() and named.all() else grid[np.ix_(keep, named)],
        index=offsets[keep] + first_row,
        columns=[name for name in header if name],
        dtype=object,
        copy=False,
    )
    return Sheet(origin, table, notes)


def _gather(
    origin: str, rows: Iterable[Sequence[str]], width: int, clean: Callable[[str], str]
) -> tuple[np.ndarray, np.ndarray]:
    """The rows that are not empty, and their places among all. Equal cells share one string."""
    rows, clean = iter(rows), lru_cache(maxsize=2**16)(clean)
    parts, offsets, total = [np.empty(0, dtype=object)], [np.empty(0, dtype=int)], 0
    while chunk := list(islice(rows, _CHUNK_CELLS // width)):
        limits.require_at_most(limits.MAX_ROWS, total + len(chunk), "rows", origin)
        limits.require_at_most(limits.MAX_CELLS, (total + len(chunk)) * width, "cells", origin)
        used = list(map(any, chunk))
        parts.append(np.fromiter(map(clean, chain.from_iterable(compress(chunk, used))), dtype=object))
        offsets.append(total + np.flatnonzero(used))
        total += len(chunk)
    return np.concatenate(parts).reshape(-1, width), np.concatenate(offsets)


def sheet_of_records(origin: str, records: Sequence[Mapping[str, Any]], places: Sequence[str]) -> Sheet:
    """A sheet from values by header, whose rows messages name by their `places`."""
    header = list(dict.fromkeys(key for record in records for key in record))
    sheet = sheet_of_values(origin, header, ([record.get(key) for key in header] for record in records))
    sheet.place = lambda row: places[row - 1]
    return sheet


def sheet_of_values(origin: str, header: Sequence[str], rows: Iterable[Sequence[Any]]) -> Sheet:
    """A sheet from typed values, with its rows numbered from 1."""
    return build_sheet(origin, header, (tuple(map(cells.text_of, row)) for row in rows), first_row=1)
