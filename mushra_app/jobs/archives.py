"""Unpacking an uploaded zip, and packing results into one."""

import shutil
import stat
import zipfile
import zlib
from collections.abc import Iterable
from pathlib import Path, PurePosixPath

from mushra_app import limits
from mushra_app.errors import MushraError
from mushra_app.files.names import require_distinct, safe_path
from mushra_app.formats.limits import EXPANSION_FREE_BYTES, MAX_EXPANSION
from mushra_app.jobs.uploads import require_room
from mushra_app.progress import Progress, silent

_ENCRYPTED, _UTF8 = 0x1, 0x800
_METHODS = (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED)
_DAMAGE = (zipfile.BadZipFile, zlib.error, EOFError, NotImplementedError, ValueError)
_INSTEAD = "Upload the folder itself"


def unpack(archive: Path, out: Path, *, progress: Progress = silent) -> None:
    """Nothing is written until every name and size has passed. No entry yields more than its stated size."""
    try:
        with zipfile.ZipFile(archive) as packed:
            entries = _admit(archive, packed.infolist())
            out.mkdir(parents=True)
            for done, (path, entry) in enumerate(entries):
                progress(done, len(entries), "Unpacking")
                (out / path).parent.mkdir(parents=True, exist_ok=True)
                with packed.open(entry) as source, (out / path).open("wb") as file:
                    shutil.copyfileobj(source, file)
    except _DAMAGE as error:
        raise MushraError(f"{archive.name}: it is damaged, or is no zip. Pack it again.") from error


def pack(files: Iterable[Path], root: Path, archive: Path) -> str:
    """Zip those of `files` that are not hidden, named from `root`. Returns the zip's name."""
    names = sorted(path.relative_to(root) for path in files if path.is_file())
    with zipfile.ZipFile(archive, "w", zipfile.ZIP_DEFLATED, compresslevel=1, strict_timestamps=False) as new:
        for name in names:
            if not any(part.startswith(".") for part in name.parts):
                new.write(root / name, name.as_posix())
    return archive.name


def _admit(archive: Path, listed: list[zipfile.ZipInfo]) -> list[tuple[PurePosixPath, zipfile.ZipInfo]]:
    entries = []
    for entry in listed:
        name = _name(entry)
        if (path := safe_path(name)) is None or name.endswith(("/", "\\")):
            continue
        if stat.S_ISLNK(entry.external_attr >> 16):
            raise MushraError(f"{archive.name}: {path} is a link. Put the file itself in its place.")
        if entry.flag_bits & _ENCRYPTED:
            raise MushraError(f"{archive.name}: it has a password. {_INSTEAD}, or pack it without one.")
        if entry.compress_type not in _METHODS:
            raise MushraError(f"{archive.name}: its kind of compression cannot be read. {_INSTEAD}.")
        entries.append((path, entry))
        if len(entries) > limits.MAX_UPLOAD_FILES:
            raise MushraError(
                f"{archive.name}: it is over the limit of {limits.MAX_UPLOAD_FILES:,} files. Pack fewer."
            )
    size = sum(entry.file_size for _, entry in entries)
    if size > limits.MAX_UNPACKED_BYTES:
        raise MushraError(
            f"{archive.name}: it would unpack to {size / 1e9:,.1f} GB; the limit is "
            f"{limits.MAX_UNPACKED_BYTES / 1e9:g} GB. Use shorter excerpts."
        )
    if size > max(EXPANSION_FREE_BYTES, MAX_EXPANSION * archive.stat().st_size):
        raise MushraError(
            f"{archive.name}: it would unpack to over {MAX_EXPANSION} times its size, the limit. {_INSTEAD}."
        )
    require_distinct(path for path, _ in entries)
    require_room(archive.parent, size)
    return entries


def _name(entry: zipfile.ZipInfo) -> str:
    """macOS writes UTF-8 without saying so, and Windows its old code page: 850 in western Europe."""
    given_apart = entry.filename.replace("\\", "/") != entry.orig_filename.replace("\\", "/")
    if entry.flag_bits & _UTF8 or given_apart:  # WinZip and 7-Zip may add the name in Unicode.
        return entry.filename
    raw = entry.orig_filename.encode("cp437")
    try:
        return raw.decode("utf-8")
    except UnicodeDecodeError:
        return raw.decode("cp850")
