"""A folder of results, or a zip of one: a file for each subject, or a test's folder from webMUSHRA."""

import tempfile
from pathlib import Path
from typing import Any

from mushra_app import quoting
from mushra_app.errors import MushraError
from mushra_app.files.zips import ZipKind, open_zip
from mushra_app.formats import beaqlejs, limits, pymushra
from mushra_app.formats.archive import RATINGS
from mushra_app.formats.layouts import expected_headers
from mushra_app.formats.naming import Naming
from mushra_app.formats.records import read_document, read_records, starts_as_json
from mushra_app.formats.sheet import Sheet
from mushra_app.formats.tables import open_sheet, require_readable

_TABLES = ("mushra.csv", "lss.csv", "lms.csv", "paired_comparison.csv", "bs1116.csv", "webmushra.json")
_SUBJECTS = (".txt", ".json")
_DEPTH = 3


def read_folder(folder: Path, naming: Naming) -> Sheet | None:
    """The results in the folder or, if it has none, in the nearest that it holds. None if there are none."""
    for depth in range(_DEPTH):
        files = [
            path
            for path in sorted(folder.glob("*/" * depth + "*"))
            if path.is_file()
            and not any(part.startswith((".", "__")) for part in path.relative_to(folder).parts)
        ]
        if tables := [path for path in files if path.name.lower() in _TABLES]:
            _require_one(folder, tables, "file")
            if tables[0].suffix.lower() == ".json":
                require_readable(tables[0])
                found = read_records(tables[0], naming.encoding, test=naming.sheet)
            else:
                found = open_sheet(tables[0], expected_headers(naming), encoding=naming.encoding)
            found.notes.append(f"Of the folder's files, {tables[0].relative_to(folder).as_posix()} was read.")
            return found
        if sheet := _read_subjects(
            folder, [path for path in files if path.suffix.lower() in _SUBJECTS], naming
        ):
            return sheet
    return None


def read_zipped_folder(path: Path, naming: Naming) -> Sheet | None:
    """As `read_folder`. None for one of our exports too."""
    with open_zip(path, ZipKind.EXPORT, str(path)) as opened, tempfile.TemporaryDirectory() as scratch:
        if any(name.name == RATINGS for name, _ in opened.entries):
            return None
        opened.entries[:] = [
            (name, entry)
            for name, entry in opened.entries
            if name.name.lower() in _TABLES or name.suffix.lower() in _SUBJECTS
        ]
        limits.require_at_most(limits.MAX_TABLE_BYTES, opened.unpacked_bytes, "bytes of results", path)
        opened.unpack(Path(scratch))
        try:
            sheet = read_folder(Path(scratch), naming)
        except MushraError as error:
            raise MushraError(str(error).replace(scratch, str(path))) from None
        if sheet:
            sheet.origin = sheet.origin.replace(scratch, str(path))
        return sheet


def _require_one(folder: Path, paths: list[Path], what: str) -> None:
    if len(paths) > 1:
        found = quoting.names([path.relative_to(folder).as_posix() for path in paths])
        raise MushraError(f"{folder} holds several sets of results: {found}. Give one {what} of these.")


def _read_subjects(folder: Path, files: list[Path], naming: Naming) -> Sheet | None:
    limits.require_at_most(
        limits.MAX_TABLE_BYTES, sum(path.stat().st_size for path in files), "bytes", folder
    )
    documents: dict[Path, Any] = {}
    notes, faults = [], []
    for path in filter(starts_as_json, files):
        try:
            documents[path], guessed = read_document(path, naming.encoding)
            notes += [f"{path.name}: {note}" for note in guessed]
        except MushraError as error:
            faults.append(error)
    lists = {path: each for path, each in documents.items() if beaqlejs.is_results(each)}
    read = lists or {path: each for path, each in documents.items() if pymushra.is_session(each)}
    if not read:
        return None
    if faults:  # A subject's file that was cut short must not go unnoticed.
        raise faults[0]
    _require_one(folder, sorted({path.parent for path in read}), "folder")
    if lists:
        sheet = beaqlejs.sheet_of(read, str(folder))
    else:
        sheet = pymushra.sheet_of_sessions({path.stem: each for path, each in read.items()}, str(folder))
    if others := [path.name for path in files if path not in read]:
        notes.append(f"Left out for holding no results: {quoting.names(others)}.")
    firsts = {repr(each): path for path, each in reversed(read.items())}
    if copies := [path.name for path in read if path not in firsts.values()]:
        notes.append(
            f"Each of {quoting.names(copies)} equals an earlier file, and counted as another subject. If it "
            "was sent twice, remove it."
        )
    sheet.notes[:0] = notes
    return sheet
