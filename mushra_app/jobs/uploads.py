"""Files on their way in from a browser.

The browser first lists them, so that an upload past a limit is refused before any of it is sent. Their
bytes then come end to end, cut into small numbered pieces that any server may take, in any order and
more than once.
"""

import json
import re
import secrets
import shutil
from collections.abc import Iterator, Sequence
from pathlib import Path

from mushra_app import limits
from mushra_app.atomic import write_text
from mushra_app.errors import MushraError
from mushra_app.files.names import require_distinct, safe_path

_GONE = "The upload is incomplete or has expired. Choose the files again."


def upload_folder(data_dir: Path, token: str) -> Path:
    if not re.fullmatch(r"[0-9a-f]{24}", token):
        raise MushraError(_GONE)
    return data_dir / "uploads" / token


def begin(data_dir: Path, files: Sequence[tuple[str, int]]) -> str:
    """Admit files by their names and sizes. Returns the upload's token."""
    if len(files) > limits.MAX_UPLOAD_FILES:
        raise MushraError(f"{len(files):,} files; the limit is {limits.MAX_UPLOAD_FILES:,}. Upload fewer.")
    total = sum(size for _, size in files)
    if total > limits.MAX_UPLOAD_BYTES:
        raise MushraError(
            f"The upload has {total / 1e9:,.1f} GB; the limit is {limits.MAX_UPLOAD_BYTES / 1e9:g} GB. "
            "Use shorter excerpts, or save the sounds as FLAC."
        )
    paths = [path for name, _ in files if (path := safe_path(name))]
    if not paths or not total:
        raise MushraError("There is nothing in what was chosen. Choose files that are not empty.")
    require_distinct(paths)
    require_room(data_dir, 2 * total)
    token = secrets.token_hex(12)
    write_text(upload_folder(data_dir, token) / "files.json", json.dumps(files))
    write_text(upload_folder(data_dir, token) / "size", str(total))
    return token


def require_room(folder: Path, size: int) -> None:
    if shutil.disk_usage(folder).free < size + limits.SPARE_DISK_BYTES:
        needed = (size + limits.SPARE_DISK_BYTES) / 1e9
        raise MushraError(f"The server's disk needs {needed:,.1f} GB free for this. Make room on it.")


def store_piece(data_dir: Path, token: str, number: int, piece: bytes) -> None:
    folder = upload_folder(data_dir, token)
    expected = min(limits.UPLOAD_PIECE_BYTES, _size(folder) - number * limits.UPLOAD_PIECE_BYTES)
    if not piece or len(piece) != expected:
        raise MushraError("A file changed while it was being sent. Choose the files again.")
    partial = folder / f".partial-{secrets.token_hex(6)}"
    partial.write_bytes(piece)
    partial.replace(folder / str(number))


def uploaded_names(data_dir: Path, token: str) -> list[str]:
    """The names of an upload that has arrived whole."""
    folder = upload_folder(data_dir, token)
    _pieces(folder)
    return [str(path) for name, _ in _listing(folder) if (path := safe_path(name))]


def collect(data_dir: Path, token: str, out: Path) -> list[Path]:
    """Write the upload's files into `out`."""
    folder = upload_folder(data_dir, token)
    pieces = (memoryview(path.read_bytes()) for path in _pieces(folder))
    rest = memoryview(b"")

    def take(size: int) -> Iterator[memoryview]:
        nonlocal rest
        while size:
            rest = rest or next(pieces)
            part, rest = rest[:size], rest[size:]
            size -= len(part)
            yield part

    written = []
    for name, size in _listing(folder):
        if (path := safe_path(name)) is None:
            sum(map(len, take(size)))
            continue
        written.append(out / path)
        written[-1].parent.mkdir(parents=True, exist_ok=True)
        with written[-1].open("wb") as file:
            file.writelines(take(size))
    return written


def discard(data_dir: Path, token: str) -> None:
    shutil.rmtree(upload_folder(data_dir, token), ignore_errors=True)


def _size(folder: Path) -> int:
    try:
        return int((folder / "size").read_bytes())
    except FileNotFoundError:
        raise MushraError(_GONE) from None


def _listing(folder: Path) -> list[tuple[str, int]]:
    return json.loads((folder / "files.json").read_bytes())


def _pieces(folder: Path) -> list[Path]:
    paths = [folder / str(number) for number in range(-(-_size(folder) // limits.UPLOAD_PIECE_BYTES))]
    if not all(map(Path.is_file, paths)):
        raise MushraError(_GONE)
    return paths
