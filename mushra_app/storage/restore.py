"""Bringing a backup back, into a database that holds no study, so that no rating can be overwritten."""

import json
import tempfile
import zipfile
from collections.abc import Collection
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

from sqlalchemy import URL, Connection, select
from sqlalchemy.exc import DatabaseError

from mushra_app.errors import MushraError
from mushra_app.files.zips import ZipKind, open_zip
from mushra_app.progress import Progress, silent
from mushra_app.storage import engine
from mushra_app.storage.backup import FORMAT, FORMAT_VERSION, STAMP, Contents, inspect_copy, missing_sounds
from mushra_app.storage.models import Study
from mushra_app.storage.schema import prepare_schema, stored_revision
from mushra_app.storage.transfer import copy_rows

_STAMP_BYTES = 2**16
_ELSEWHERE = f"Restore into a new data folder (--data) or, with {engine.URL_VARIABLE}, a new database."


def restore(archive: Path, data_dir: Path, *, progress: Progress = silent) -> Contents:
    _refuse_if_used(engine.database_url(data_dir))
    data_dir.mkdir(parents=True, exist_ok=True)
    with tempfile.TemporaryDirectory(prefix=".partial-", dir=data_dir) as scratch:
        unpacked = Path(scratch)
        _unpack(archive, unpacked, progress)
        contents = open_unpacked(unpacked, str(archive))
        progress(0, 1, "Filling the database")
        return replace(contents, warnings=move_in(unpacked, data_dir))


def check_stamp(file: Path | zipfile.Path, origin: str) -> None:
    stamp = None
    if file.is_file():
        with file.open("rb") as stream, suppress(ValueError, RecursionError):
            stamp = json.loads(stream.read(_STAMP_BYTES))
    if not isinstance(stamp, dict) or stamp.get("format") != FORMAT:
        raise MushraError(f"{origin}: this is not a backup. Give a file that `mushra backup` wrote.")
    if stamp.get("version") not in range(1, FORMAT_VERSION + 1):
        raise MushraError(
            f"{origin}: its format {stamp.get('version')} is newer than this program's ({FORMAT_VERSION}). "
            "Upgrade mushra-lab."
        )


def open_unpacked(unpacked: Path, origin: str) -> Contents:
    """Bring an unpacked backup's database to the current format, and check it."""
    copy = unpacked / engine.FILE_NAME
    if not copy.is_file():
        raise MushraError(f"{origin}: the backup has lost its database, {engine.FILE_NAME}. Copy it again.")
    try:
        prepare_schema(engine.sqlite_url(copy))
    except MushraError as error:
        raise MushraError(str(error).replace(str(copy.resolve()), origin)) from error
    return inspect_copy(copy, origin)


def move_in(unpacked: Path, data_dir: Path, *, keep: Collection[str] = ()) -> tuple[str, ...]:
    """The database gets everything or nothing. Its tables in `keep`, and files that are there, stay.

    Returns a warning for each study whose sounds the backup lacks.
    """
    files = [path.relative_to(unpacked) for path in unpacked.glob("*/**/*") if path.is_file()]
    for file in files:
        if not (data_dir / file).exists():
            (data_dir / file).parent.mkdir(parents=True, exist_ok=True)
            (unpacked / file).replace(data_dir / file)
    copy = unpacked / engine.FILE_NAME
    _fill(engine.database_url(data_dir), copy, keep)
    return missing_sounds(copy, {file.as_posix() for file in files})


def _refuse_if_used(url: URL) -> None:
    if engine.is_sqlite(url) and not Path(str(url.database)).exists():
        return
    try:
        if stored_revision(url):
            with engine.reading(url) as connection:
                _require_no_study(connection)
    except engine.StorageError as error:
        if not engine.is_sqlite(url):
            raise
        raise MushraError(
            f"{url.database}: a database that cannot be read is in the way. {_ELSEWHERE}"
        ) from error


def _require_no_study(connection: Connection) -> None:
    if connection.scalar(select(Study.id).limit(1)) is not None:
        where = engine.location(connection.engine.url)
        raise MushraError(f"{where}: this database holds studies, and is never overwritten. {_ELSEWHERE}")


def _unpack(path: Path, folder: Path, progress: Progress) -> None:
    with open_zip(path, ZipKind.BACKUP, str(path)) as backup:
        if STAMP in backup.archive.namelist():
            backup.open(STAMP).close()  # A password is told as such, and not as damage.
        check_stamp(zipfile.Path(backup.archive, STAMP), str(path))
        # The database is there twice for a while.
        database_bytes = backup.archive.getinfo(engine.FILE_NAME).file_size
        backup.unpack(folder, spare_bytes=database_bytes, progress=progress)


def _fill(url: URL, copy: Path, keep: Collection[str]) -> None:
    prepare_schema(url)
    try:
        with (
            engine.plain_engine(engine.sqlite_url(copy)).connect() as source,
            engine.plain_engine(url).connect() as target,
        ):
            engine.lock_database(target)
            _require_no_study(target)  # A running server may have published one meanwhile.
            copy_rows(source, target, keep=keep)
            target.commit()
    except DatabaseError as error:
        raise engine.storage_error(url, error) from error
