"""Every audio file under a folder."""

import os
from pathlib import Path
from typing import NamedTuple

from mushra_app import limits
from mushra_app.errors import MushraError
from mushra_app.studies.audio import AUDIO_SUFFIXES, STEM_SUFFIXES, stems_of
from mushra_app.studies.patterns import plain_name


class Entry(NamedTuple):
    parts: tuple[str, ...]
    """The folders below the root, then the file's name without its ending."""
    path: Path


def audio_under(root: Path) -> list[Entry]:
    """In order, without hidden files and our own data folder. A `.stem.mp4` counts as a folder of stems."""
    entries: list[Entry] = []
    seen = 0

    def walk(folder: Path, parts: tuple[str, ...], above: frozenset[str]) -> None:
        nonlocal seen
        real = os.path.realpath(folder)
        children = [] if real in above else _children(folder)  # A link may lead back up.
        if parts and _is_data_folder(parts[-1], {child.name for child in children}):
            return
        if (seen := seen + len(children)) > limits.MAX_SEARCHED_FILES:
            raise MushraError(
                f"{root}: it holds over {limits.MAX_SEARCHED_FILES:,} files, which is the limit. "
                "Give the folder that holds just the audio."
            )
        for child in children:
            name = plain_name(child.name)
            stem, dot, ending = name.rpartition(".")
            if Path(child).is_dir() if child.is_symlink() else child.is_dir():
                walk(folder / child.name, (*parts, name), above | {real})
            elif name.lower().endswith(STEM_SUFFIXES):
                streams = stems_of(folder / child.name).items()
                entries.extend(Entry((*parts, stem[: -len(".stem")], each), path) for each, path in streams)
            elif (dot + ending).lower() in AUDIO_SUFFIXES:
                entries.append(Entry((*parts, stem), folder / child.name))

    walk(root, (), frozenset())
    return entries


def _children(folder: Path) -> list[os.DirEntry[str]]:
    try:
        with os.scandir(folder) as found:
            kept = [each for each in found if not each.name.startswith(".") and each.name != "__MACOSX"]
    except (FileNotFoundError, NotADirectoryError, PermissionError):  # Such as a disk's lost+found.
        return []
    return sorted(kept, key=lambda each: each.name)


def _is_data_folder(name: str, held: set[str]) -> bool:
    return name == "mushra-data" or ("studies" in held and any(each.startswith("mushra.") for each in held))
