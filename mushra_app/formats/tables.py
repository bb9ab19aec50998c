"""Any table, such as the scores table: read as people save it, and written safely."""

import zipfile
from collections.abc import Collection, Sequence
from pathlib import Path

import pandas as pd

from mushra_app import quoting
from mushra_app.atomic import whole_file
from mushra_app.errors import MushraError
from mushra_app.formats import cells, limits
from mushra_app.formats.delimited import read_delimited, write_delimited
from mushra_app.formats.sheet import Sheet

_OLD_EXCEL = b"\xd0\xcf\x11\xe0"


def read_table(
    path: Path, *, text: Sequence[str] = ("item", "condition"), spelling: Sequence[str] = ()
) -> pd.DataFrame:
    """A CSV or XLSX table, indexed by row number, with the reader's notes in `attrs["notes"]`.

    The `text` columns must be there, and stay text. The `spelling` columns, if there, must hold
    numbers. Both are found in any case and come back spelt as given. Any other column is float if
    it can be.
    """
    sheet = open_sheet(path, [*text, *spelling])
    if missing := [name for name in text if not sheet.find(name)]:
        raise MushraError(
            f"{sheet.origin} has no column {quoting.names(missing)}. Its columns are "
            f"{quoting.names(sheet.table.columns, 20)}. Add or rename one."
        )
    nameless = (sheet.table[[sheet.find(name) for name in text]] == "").any(axis=1)
    if nameless.all():
        raise MushraError(f"{sheet.origin} has no rows that give {quoting.names(text)}. Fill them in.")
    if nameless.any():
        sheet.notes.append(
            f"Left out for having no {' or '.join(text)}: {sheet.places(nameless.index[nameless])}."
        )
        sheet.table = sheet.table[~nameless]
    spelt = {sheet.find(name): name for name in (*text, *spelling)}
    columns = {}
    for header, column in sheet.table.items():
        name = spelt.get(header, header)
        numeric = name not in text and (name in spelling or None not in map(cells.number, column.unique()))
        columns[name] = sheet.numbers(header) if numeric else column.astype("str")
    table = pd.DataFrame(columns)
    table.attrs["notes"] = tuple(sheet.notes)
    return table


def write_table(table: pd.DataFrame, path: Path) -> None:
    """Write CSV, or XLSX if `path` ends so, without the index, and whole or not at all."""
    header, rows = [str(name) for name in table.columns], table.itertuples(index=False, name=None)
    with whole_file(path) as partial:
        if path.suffix.lower() == ".xlsx":
            from mushra_app.formats.workbook import write_workbook

            write_workbook(partial, header, rows, name="table")
        else:
            with partial.open("wb") as stream:
                write_delimited(stream, header, rows)


def open_sheet(
    path: Path, expected: Collection[str], *, sheet: str | None = None, encoding: str | None = None
) -> Sheet:
    """A workbook or a text table, told apart by content because names so often mislead."""
    require_readable(path)
    with path.open("rb") as stream:
        start = stream.read(4)
        if start == _OLD_EXCEL or (path.suffix.lower() in (".ods", ".numbers") and zipfile.is_zipfile(path)):
            raise MushraError(
                f"{path} is an old, protected or foreign kind of workbook. Save it as .xlsx or CSV, with no "
                "password."
            )
        if start != b"PK\x03\x04":
            return read_delimited(stream, str(path), expected, encoding)
    from mushra_app.formats.workbook import read_workbook

    return read_workbook(path, expected, sheet)


def require_readable(path: Path, limit: int = limits.MAX_TABLE_BYTES) -> None:
    if not path.is_file():
        cause = "is not a file" if path.exists() else "does not exist"
        raise MushraError(f"{path} {cause}. Give the path of a table, such as a .csv or .xlsx file.")
    limits.require_at_most(limit, path.stat().st_size, "bytes", path)
