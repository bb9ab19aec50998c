"""The names in an upload or a zip, as paths that stay inside one folder on every system."""

import re
import sys
import unicodedata
from collections.abc import Iterable
from pathlib import PurePosixPath

from mushra_app.errors import MushraError

MAX_DEPTH = 20
MAX_PART_BYTES = 240
MAX_NAME_BYTES = 1_000
_LEAVINGS = {"__macosx", "thumbs.db", "desktop.ini", "icon\r"}
_NOT_ON_WINDOWS = re.compile(r'[<>:"|?*]|[. ]$|^(?=(con|prn|aux|nul|com\d|lpt\d) *(\.|$))', re.IGNORECASE)


def safe_path(name: str, *, windows: bool = sys.platform == "win32") -> PurePosixPath | None:
    """None for what is hidden, or was left by a file manager."""
    text = unicodedata.normalize("NFC", name).replace("\\", "/")
    parts = [part for part in text.split("/") if part not in ("", ".")]
    shown = name[:100] if name.isprintable() else ascii(name[:100])
    if ".." in parts or re.match(r"/|[A-Za-z]:/", text):
        raise MushraError(f"{shown}: this path leads out of the upload. Pack the study's own folder.")
    if not parts or any(part.startswith(".") or part.lower() in _LEAVINGS for part in parts):
        return None
    if re.search(r"[\x00-\x1f\ud800-\udfff]", text):
        raise MushraError(f"{shown}: a file's name cannot hold control characters. Rename it.")
    too_long = len(text.encode()) > MAX_NAME_BYTES or max(len(p.encode()) for p in parts) > MAX_PART_BYTES
    if too_long or len(parts) > MAX_DEPTH:
        raise MushraError(
            f"{shown}: past the limits of {MAX_PART_BYTES} bytes a name, {MAX_NAME_BYTES:,} a path and "
            f"{MAX_DEPTH} folders. Shorten it."
        )
    return PurePosixPath(*(_NOT_ON_WINDOWS.sub("_", part) if windows else part for part in parts))


def require_distinct(paths: Iterable[PurePosixPath]) -> None:
    """No file may take another's place, or a folder's, also where case does not count."""
    files: dict[str, PurePosixPath] = {}
    folders: set[str] = set()
    for path in paths:
        folded = str(path).casefold()
        above = {str(parent).casefold() for parent in path.parents}
        if folded in files or folded in folders or any(each in files for each in above):
            raise MushraError(f"{path}: two files or folders have this name. Rename or remove one.")
        files[folded] = path
        folders |= above


def file_name(text: str) -> str:
    """Any text as one file's name that every system accepts."""
    plain = re.sub(r"[/\\\x00-\x1f\x7f\ud800-\udfff]", "_", unicodedata.normalize("NFC", text))
    return _NOT_ON_WINDOWS.sub("_", plain.strip(". ")) if plain.strip(". ") else ""
