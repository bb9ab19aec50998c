"""Unpacking an uploaded zip, and packing results into one."""

import zipfile
from collections.abc import Iterable
from pathlib import Path

from mushra_app import limits
from mushra_app.files.zips import ZipKind, open_zip
from mushra_app.progress import Progress, silent


def unpack(archive: Path, out: Path, *, progress: Progress = silent) -> None:
    with open_zip(archive, ZipKind.UPLOAD, archive.name) as upload:
        upload.unpack(out, spare_bytes=limits.SPARE_DISK_BYTES, progress=progress)


def pack(files: Iterable[Path], root: Path, archive: Path) -> str:
    """Zip those of `files` that are not hidden, named from `root`. Returns the zip's name."""
    names = sorted(path.relative_to(root) for path in files if path.is_file())
    with zipfile.ZipFile(archive, "w", zipfile.ZIP_DEFLATED, compresslevel=1, strict_timestamps=False) as new:
        for name in names:
            if not any(part.startswith(".") for part in name.parts):
                new.write(root / name, name.as_posix())
    return archive.name
