"""Excel workbooks. Text is stored as text, so nothing in them is a formula."""

import datetime
import math
import tempfile
import warnings
import zipfile
import zlib
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from contextlib import closing
from itertools import chain, islice
from pathlib import Path
from typing import Any

import numpy as np
import openpyxl
import xlsxwriter
from openpyxl.utils.escape import unescape
from xlsxwriter.exceptions import FileCreateError

from mushra_app import quoting
from mushra_app.errors import MushraError
from mushra_app.formats import cells, limits
from mushra_app.formats.sheet import Sheet, build_sheet, find_header, two_row_header
from mushra_app.formats.version import FORMAT, stamped_title

ROWS_A_SHEET = 2**20 - 1  # Excel's limit, less the header.
CHARS_A_CELL = 32_767
_ABOUT = "about"
_FLAGS, _NUMBERS = (bool, np.bool_), (int, float, np.number)
# openpyxl has no error class of its own for a damaged file. XML errors are SyntaxErrors.
_DAMAGED = (
    *(zipfile.BadZipFile, zlib.error, EOFError, OSError, RuntimeError),
    *(AttributeError, LookupError, SyntaxError, TypeError, ValueError),
)


def read_workbook(path: Path, expected: Collection[str], wanted: str | None = None) -> Sheet:
    """Read the `wanted` sheet, or else the first whose header has the most of the `expected` names."""
    try:
        with path.open("rb") as stream, warnings.catch_warnings():
            warnings.simplefilter("ignore")  # About styles and extensions that do not touch values.
            with zipfile.ZipFile(stream) as archive:
                size = sum(member.file_size for member in archive.infolist())
            limits.require_at_most(limits.MAX_WORKBOOK_BYTES, size, "bytes when unpacked", path)
            limits.require_plausible_expansion(path.stat().st_size, size, path)
            with closing(openpyxl.load_workbook(stream, read_only=True, data_only=True)) as book:
                return _read({page.title: page for page in book.worksheets}, path, expected, wanted)
    except _DAMAGED as error:
        raise MushraError(
            f"{path} is damaged or is not an Excel workbook ({error}). Save it again as .xlsx or CSV."
        ) from None


def _read(pages: dict[str, Any], path: Path, expected: Collection[str], wanted: str | None) -> Sheet:
    top = {name: list(islice(_rows(page), limits.HEADER_ROWS)) for name, page in pages.items()}
    about = {row[0]: row[1] for row in top.get(_ABOUT, []) if len(row) > 1}
    title = stamped_title(about, path)
    headers = {name: find_header(rows, expected) for name, rows in top.items()}
    name = wanted or max(headers, key=lambda name: (headers[name][0][0], headers[name][0][1] > 0))
    if name not in pages:
        raise MushraError(f"{path} has no sheet {name!r}. Give --sheet one of {quoting.names(pages)}.")
    (known, _), above = headers[name]
    header, above = two_row_header(top[name], above) or (top[name][above] if top[name] else [], above)
    alike = [other for other in pages if other != name and known and headers[other][0][0] == known]
    # Our export goes on in further sheets when one is full.
    continued = alike if about.get("format") == FORMAT and not wanted else []
    continued = [other for other in continued if other.startswith(f"{name} ") and top[other][0] == header]
    body = chain(islice(_rows(pages[name]), above + 1, None), *(_rows(pages[other]) for other in continued))
    blank = [""] * len(header)
    origin = f"{path}, sheet {name!r}" if len(pages) > 1 else str(path)
    sheet = build_sheet(origin, header, ((row + blank)[: len(header)] for row in body), first_row=above + 2)
    sheet.title = title
    if (unread := [other for other in alike if other not in continued]) and not wanted:
        sheet.notes.append(
            f"Only the sheet {name!r} was read, not {quoting.names(unread)}. Choose another with --sheet."
        )
    return sheet


def _rows(page: Any) -> Iterator[list[str]]:
    page.reset_dimensions()  # Some programs state a wrong size, which would cut the table short.
    for row in page.iter_rows():
        shown = [_shown(cell) for cell in row[: limits.MAX_COLUMNS + 1]]
        while shown and not shown[-1]:
            shown.pop()  # A row that was coloured from end to end has thousands of empty cells.
        yield shown


def _shown(cell: Any) -> str:
    value = cell.value
    if isinstance(value, str):
        return unescape(value)
    if type(value) is int and not cell.number_format.strip("0"):
        return str(value).zfill(len(cell.number_format))  # A subject 007 is often 7 with the format 000.
    if isinstance(value, datetime.datetime):
        return str(value).removesuffix(" 00:00:00")
    return cells.text_of(value)


def write_workbook(
    path: Path,
    header: Sequence[str],
    rows: Iterable[Sequence[Any]],
    *,
    name: str,
    about: Mapping[str, Any] | None = None,
) -> int:
    """Write row by row, going on in a new sheet when one is full, and return the number of rows."""
    written = 0
    try:
        with (
            tempfile.TemporaryDirectory() as scratch,
            xlsxwriter.Workbook(path, {"constant_memory": True, "tmpdir": scratch}) as book,
        ):
            page = _add_page(book, name, header)
            for row in rows:
                full, line = divmod(written, ROWS_A_SHEET)
                if full and not line:
                    page = _add_page(book, f"{name} {full + 1}", header)
                _write_row(page, line + 1, row)
                written += 1
            if about:
                page = book.add_worksheet(_ABOUT)
                page.set_column(0, 1, 24)
                for line, fact in enumerate(about.items()):
                    _write_row(page, line, fact)
    except FileCreateError as error:
        raise error.args[0] from None  # The OSError, such as a full disk.
    return written


def _add_page(book: Any, name: str, header: Sequence[str]) -> Any:
    page = book.add_worksheet(name)
    page.freeze_panes(1, 0)
    page.set_column(0, len(header) - 1, 18)
    page.set_row(0, None, book.add_format({"bold": True}))
    _write_row(page, 0, header)
    return page


def _write_row(page: Any, line: int, row: Sequence[Any]) -> None:
    for column, value in enumerate(row):
        if isinstance(value, _FLAGS):
            page.write_boolean(line, column, bool(value))
        elif isinstance(value, _NUMBERS) and math.isfinite(value):
            page.write_number(line, column, value)
        elif len(text := cells.text_of(value)) > CHARS_A_CELL:
            raise MushraError(
                f"The text {quoting.quoted(text)} is longer than the {CHARS_A_CELL:,} characters that fit "
                "in an Excel cell. Write CSV instead."
            )
        elif text.startswith("<r>") and text.endswith("</r>"):
            # XlsxWriter would take this for its own markup and write it unescaped.
            page.write_rich_string(line, column, text[0], text[1], text[2:])
        elif text:
            page.write_string(line, column, text)
