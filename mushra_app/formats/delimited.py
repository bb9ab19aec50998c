"""CSV and its relatives: read as people save them, written so that a spreadsheet runs nothing."""

import csv
import io
from collections.abc import Collection, Iterable, Iterator, Sequence
from contextlib import suppress
from functools import lru_cache
from itertools import islice
from typing import IO, Any

from mushra_app.errors import MushraError
from mushra_app.files.decoding import blocks, find_encoding
from mushra_app.formats import cells, limits
from mushra_app.formats.sheet import Sheet, build_sheet, find_header, two_row_header
from mushra_app.formats.webmushra.results import gather_scales, realign

_DELIMITERS = ",;\t| "
_SAMPLE_CHARS = 200_000


def read_delimited(
    stream: IO[bytes], origin: str, expected: Collection[str], encoding: str | None = None
) -> Sheet:
    """Read the table whose header has the most of the `expected` names."""
    length = _count_lines(stream, origin)
    encoding, notes = find_encoding(stream, origin, encoding)
    stream.seek(0)
    with io.TextIOWrapper(stream, "utf-8-sig" if encoding == "utf-8" else encoding, newline="") as text:
        lines = list(islice(io.StringIO(text.read(_SAMPLE_CHARS), newline=""), limits.HEADER_ROWS))
        delimiter, above, top = _find_layout(lines, expected)
        joined, above = two_row_header(top, above) or ([], above)
        text.seek(0)
        records = _records(islice(text, above, None), delimiter, above + 1, origin)
        written = next(records, [])
        header = joined or written
        limits.require_at_most(limits.MAX_CELLS, (length - 1) * len(header), "cells", origin)
        shifted: list[int] = []
        body = _fitted(records, header, above + 2, origin, shifted)
        sheet = build_sheet(origin, header, body, first_row=above + 2, clean=_clean)
    sheet.notes += notes
    if shifted:
        sheet.notes.append(
            f"The questionnaire changed during the test, so some answers do not fit the header. The "
            f"ratings were read, and the answers left out, in {sheet.places(shifted)}."
        )
    return sheet


def write_delimited(stream: IO[bytes], header: Sequence[str], rows: Iterable[Sequence[Any]]) -> int:
    """Write UTF-8 CSV and return the number of rows."""
    guard = lru_cache(maxsize=4096)(cells.guard)
    written = 0
    with io.TextIOWrapper(stream, "utf-8", newline="") as text:
        writer = csv.writer(text)
        writer.writerow(map(guard, header))
        for row in rows:
            writer.writerow([guard(cell) if isinstance(cell, str) else cells.text_of(cell) for cell in row])
            written += 1
    return written


def _clean(text: str) -> str:
    return cells.tidy(cells.unguard(cells.tidy(text)))


def _count_lines(stream: IO[bytes], origin: str) -> int:
    """Refuse too many rows, or an endless one, before any is parsed."""
    feeds = returns = unbroken = 0
    for block in blocks(stream):
        feeds += block.count(b"\n")
        returns += block.count(b"\r")
        unbroken += len(block)
        if b"\n" in block or b"\r" in block:
            unbroken = len(block) - 1 - max(block.rfind(b"\n"), block.rfind(b"\r"))
        limits.require_at_most(limits.MAX_ROWS, max(feeds, returns) - 1, "rows", origin)
        limits.require_at_most(limits.MAX_LINE_BYTES, unbroken, "bytes in a line", origin, "Is it a table?")
    return max(feeds, returns)


def _find_layout(lines: list[str], expected: Collection[str]) -> tuple[str, int, list[list[str]]]:
    """The delimiter, the number of lines above the header, and the lines' cells."""
    layouts = []
    for delimiter in _DELIMITERS:
        rows: list[list[str]] = []
        # Line by line, so that a stray quotation mark in a title does not swallow the header.
        with suppress(csv.Error):
            for line in lines:
                rows.append(next(csv.reader([line], delimiter=delimiter, skipinitialspace=True), []))
        (known, filled), above = find_header(rows, expected)
        if delimiter == " ":
            # Any sentence splits at its spaces, so they count only where they alone give known names.
            divided = bool(rows) and not {*",;\t|"}.isdisjoint("".join(rows[above]))
            known, filled = 0 if divided else known, 0
        layouts.append(((known, filled), delimiter, above, rows))
    return max(layouts, key=lambda layout: layout[0])[1:]


def _records(lines: Iterable[str], delimiter: str, row: int, origin: str) -> Iterator[list[str]]:
    try:
        # Strictly, or a quotation mark left open would take the rows after it for one cell.
        for record in csv.reader(lines, delimiter=delimiter, skipinitialspace=True, strict=True):
            yield record
            row += 1
    except csv.Error as error:
        raise MushraError(
            f"{origin}, row {row}: a quotation mark is not closed or is out of place, or a cell is too "
            f"long ({error}). Correct that row."
        ) from None


def _fitted(
    records: Iterable[list[str]], header: list[str], first_row: int, origin: str, shifted: list[int]
) -> Iterator[list[str]]:
    width = len(header)
    for row, record in enumerate(records, first_row):
        if len(record) == width:
            yield record
        elif gathered := gather_scales(header, record):
            yield gathered
        elif realigned := realign(header, record):
            shifted.append(row)
            yield realigned
        elif "".join(record[width:]).strip():
            raise MushraError(
                f"{origin}, row {row}: there are {len(record)} cells under {width} headers. Put quotation "
                "marks around any cell that holds the separator, such as a decimal comma."
            )
        else:
            yield record[:width] + [""] * (width - len(record))
