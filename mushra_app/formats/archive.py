"""The .zip export: the study's folder as it was heard, with the ratings and a stamp beside it."""

import json
import tempfile
import time
import zipfile
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from pathlib import Path, PurePosixPath
from typing import Any

from mushra_app.errors import MushraError
from mushra_app.files.zips import OpenZip, ZipKind, open_zip
from mushra_app.formats import limits
from mushra_app.formats.delimited import read_delimited, write_delimited
from mushra_app.formats.sheet import Sheet
from mushra_app.formats.version import stamped_title

RATINGS = "ratings.csv"
STAMP = "export.json"
_SETTINGS = "study.yaml"
_STAMP_BYTES = 2**20


def write_archive(
    path: Path, header: Sequence[str], rows: Iterable[Sequence[Any]], about: Mapping[str, Any], folder: Path
) -> int:
    """Write the archive and return the number of ratings."""
    if not folder.is_dir():
        raise MushraError(f"The study's sounds are not in {folder}. Restore that folder, or export CSV.")
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED, strict_timestamps=False) as archive:
        archive.writestr(_entry(STAMP), json.dumps(about, ensure_ascii=False, indent=2))
        with archive.open(_entry(RATINGS), "w", force_zip64=True) as stream:
            written = write_delimited(stream, header, rows)
        for file in sorted(folder.rglob("*")):
            name = file.relative_to(folder).as_posix()
            if file.is_file() and name not in (RATINGS, STAMP) and not file.name.startswith("."):
                archive.write(file, name, zipfile.ZIP_STORED)  # Sound hardly shrinks.
    return written


def read_archive(path: Path, expected: Collection[str], encoding: str | None = None) -> Sheet:
    with _opened(path) as (export, root):
        title = ""
        if (stamp := str(root / STAMP)) in export.archive.namelist():
            with export.open(stamp) as stream:
                about = json.loads(stream.read(_STAMP_BYTES))
            title = stamped_title(about if isinstance(about, dict) else {}, path)
        member = export.archive.getinfo(str(root / RATINGS))
        origin = f"{path} ({RATINGS})"
        limits.require_at_most(limits.MAX_TABLE_BYTES, member.file_size, "bytes", origin)
        with export.open(member.filename) as stream:
            sheet = read_delimited(stream, origin, expected, encoding)
    sheet.title = title
    return sheet


@contextmanager
def unpacked(path: Path) -> Iterator[Path | None]:
    """The archive's study folder, for the length of the block; None if it holds only ratings."""
    with tempfile.TemporaryDirectory(prefix="mushra-") as scratch:
        folder = Path(scratch) / path.stem
        with _opened(path) as (export, root):
            has_study = str(root / _SETTINGS) in export.archive.namelist()
            if has_study:
                export.unpack(folder)
        yield folder / root if has_study else None


def _entry(name: str) -> zipfile.ZipInfo:
    entry = zipfile.ZipInfo(name, time.localtime()[:6])
    entry.compress_type = zipfile.ZIP_DEFLATED
    entry.external_attr = 0o644 << 16
    return entry


@contextmanager
def _opened(path: Path) -> Iterator[tuple[OpenZip, PurePosixPath]]:
    """The archive once it is known to be safe, and the folder in it that has the ratings."""
    with open_zip(path, ZipKind.EXPORT, str(path)) as export:
        names = export.archive.namelist()
        # An export that was unpacked and zipped again has its files one folder down.
        tables = [name for name in map(PurePosixPath, names) if name.name == RATINGS]
        if not tables or (len(tables) > 1 and RATINGS not in names):
            raise MushraError(f"{path} does not hold exactly one {RATINGS}. Unpack it and give the table.")
        yield export, min(tables, key=lambda name: len(name.parts)).parent
