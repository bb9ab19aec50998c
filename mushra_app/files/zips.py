"""Opening and unpacking a zip: an upload, an export or a backup.

Whatever its kind, nothing is written outside the given folder, no link is made, no entry yields more than
its stated size, and nothing is written until the names, the sizes and the free space have passed.
"""

import errno
import lzma
import shutil
import stat
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from enum import Enum, auto
from pathlib import Path, PurePosixPath, PureWindowsPath
from typing import IO

from mushra_app import limits
from mushra_app.errors import MushraError
from mushra_app.files.names import require_distinct, safe_path
from mushra_app.progress import Progress, silent

_ENCRYPTED, _UTF8 = 0x1, 0x800
_PLAIN_METHODS = (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED)
_ALL_METHODS = (*_PLAIN_METHODS, zipfile.ZIP_BZIP2, zipfile.ZIP_LZMA)
_DAMAGE = (zipfile.BadZipFile, zlib.error, lzma.LZMAError, EOFError, KeyError, RuntimeError, ValueError)


class ZipKind(Enum):
    UPLOAD = auto()
    """From any system. Its names are made portable, and its hidden files are left out."""
    EXPORT = auto()
    """Its study.yaml names its files, so every name is kept."""
    BACKUP = auto()
    """It may be the only copy of the ratings, so it is refused only if it is both too large and swells."""


_REMEDIES = {
    ZipKind.UPLOAD: "Upload the folder itself.",
    ZipKind.EXPORT: "Unpack it and give its ratings.csv.",
    ZipKind.BACKUP: "Give the file as `mushra backup` wrote it.",
}


@dataclass(frozen=True)
class OpenZip:
    archive: zipfile.ZipFile
    origin: str
    kind: ZipKind
    entries: list[tuple[PurePosixPath, zipfile.ZipInfo]]
    """What would be unpacked."""

    @property
    def unpacked_bytes(self) -> int:
        return sum(entry.file_size for _, entry in self.entries)

    def open(self, name: str) -> IO[bytes]:
        self._require_readable(self.archive.getinfo(name))
        return self.archive.open(name)

    def unpack(self, out: Path, *, spare_bytes: int = 0, progress: Progress = silent) -> None:
        """Write the files into `out`, if that leaves `spare_bytes` free on its disk."""
        for _, entry in self.entries:
            self._require_readable(entry)
        self._require_room(out, self.unpacked_bytes + spare_bytes)
        out.mkdir(parents=True, exist_ok=True)
        for done, (path, entry) in enumerate(self.entries):
            progress(done, len(self.entries), "Unpacking")
            if self.kind is ZipKind.UPLOAD:
                (out / path).parent.mkdir(parents=True, exist_ok=True)
                with self.archive.open(entry) as source, (out / path).open("wb") as file:
                    shutil.copyfileobj(source, file)
            else:
                # This keeps every path inside the folder, and writes a link as a plain file.
                self.archive.extract(entry, out)

    def _refusal(self, cause: str) -> MushraError:
        return MushraError(f"{self.origin}: {cause}. {_REMEDIES[self.kind]}")

    def _require_readable(self, entry: zipfile.ZipInfo) -> None:
        if entry.flag_bits & _ENCRYPTED:
            raise self._refusal("it has a password")
        # zipfile bounds the memory that it unpacks into for the plain methods only.
        if entry.compress_type not in (_PLAIN_METHODS if self.kind is ZipKind.UPLOAD else _ALL_METHODS):
            raise self._refusal("its kind of compression cannot be read")

    def _require_room(self, out: Path, needed: int) -> None:
        existing = next(folder for folder in (out, *out.parents) if folder.exists())
        if needed > shutil.disk_usage(existing).free:
            raise MushraError(
                f"{self.origin}: there is no room to unpack it. It needs {needed / 1e9:,.1f} GB free on "
                f"the disk of {existing}. Free some space."
            )

    def _require_limits(self, packed_bytes: int) -> None:
        too_many = len(self.entries) > limits.MAX_ARCHIVE_FILES
        too_large = self.unpacked_bytes > limits.MAX_UNPACKED_BYTES
        swelling = swells(packed_bytes, self.unpacked_bytes)
        if self.kind is ZipKind.BACKUP and not (swelling and (too_many or too_large)):
            return
        if too_many:
            raise self._refusal(f"it has more than {limits.MAX_ARCHIVE_FILES:,} files, which is the limit")
        if too_large:
            raise self._refusal(
                f"it would unpack to {self.unpacked_bytes / 1e9:,.1f} GB; the limit is "
                f"{limits.MAX_UNPACKED_BYTES / 1e9:g} GB"
            )
        if swelling:
            raise self._refusal(
                f"it would unpack to more than {limits.MAX_EXPANSION} times its size, which is the limit"
            )

    def _require_safe_names(self) -> None:
        if self.kind is ZipKind.UPLOAD:
            require_distinct(path for path, _ in self.entries)
        for path, entry in self.entries:
            if self.kind is ZipKind.UPLOAD and stat.S_ISLNK(entry.external_attr >> 16):
                raise MushraError(f"{self.origin}: {path} is a link. Put the file itself in its place.")
            if self.kind is ZipKind.EXPORT and _leaves(entry.filename):
                raise self._refusal(f"it holds {entry.filename!r}, a path that leaves it")


@contextmanager
def open_zip(path: Path, kind: ZipKind, origin: str) -> Iterator[OpenZip]:
    """The zip, once its names and sizes have passed. Damage that the block meets is told as `origin`'s."""
    try:
        with zipfile.ZipFile(path) as archive:
            opened = OpenZip(archive, origin, kind, list(_entries(archive, kind)))
            opened._require_limits(path.stat().st_size)
            opened._require_safe_names()
            yield opened
    except (*_DAMAGE, OSError) as error:
        # Damage is an OSError too in bzip2, and where an offset lies before the file's start.
        if isinstance(error, OSError) and error.errno not in (None, errno.EINVAL):
            raise MushraError(
                f"{origin}: {error.strerror}. Check the path, the names in it and the free space."
            ) from error
        raise MushraError(
            f"{origin} cannot be read as a .zip file: it is damaged, or is no zip ({error}). "
            "Copy or pack it again."
        ) from error


def swells(packed_bytes: int, unpacked_bytes: int) -> bool:
    """Whether a zip grows more than real tables and sounds do."""
    return unpacked_bytes > max(limits.EXPANSION_FREE_BYTES, limits.MAX_EXPANSION * packed_bytes)


def _entries(archive: zipfile.ZipFile, kind: ZipKind) -> Iterator[tuple[PurePosixPath, zipfile.ZipInfo]]:
    for entry in archive.infolist():
        if kind is not ZipKind.UPLOAD:
            yield PurePosixPath(entry.filename), entry
        elif (path := safe_path(name := _decoded_name(entry))) and not name.endswith(("/", "\\")):
            yield path, entry


def _leaves(name: str) -> bool:
    # Windows' rules are the stricter: they know both slashes, and drives.
    path = PureWindowsPath(name)
    return bool(path.root) or ".." in path.parts


def _decoded_name(entry: zipfile.ZipInfo) -> str:
    """macOS writes UTF-8 without saying so, and Windows its old code page: 850 in western Europe."""
    given_apart = entry.filename.replace("\\", "/") != entry.orig_filename.replace("\\", "/")
    if entry.flag_bits & _UTF8 or given_apart:  # WinZip and 7-Zip may add the name in Unicode.
        return entry.filename
    raw = entry.orig_filename.encode("cp437")
    try:
        return raw.decode("utf-8")
    except UnicodeDecodeError:
        return raw.decode("cp850")
