"""The data folder's FLAC copies of frozen sounds. Backups leave them out, since they are made again."""

import shutil
from collections.abc import Iterable
from functools import lru_cache
from pathlib import Path

from mushra_app.progress import Progress, silent
from mushra_app.storage.database import data_dir
from mushra_app.storage.models import Item, Study
from mushra_app.storage.studies import study_items
from mushra_app.studies.flac import encode_item, flac_name

FOLDER = "flac"


def flac_file(folder: str, item: str, files: Iterable[str], file: str) -> Path | None:
    """The copy of `file`, one of an item's `files` in the frozen `folder`. None if it cannot be made."""
    out = _item_folder(data_dir(), folder, item)
    return out / flac_name(file) if encode_item(data_dir() / folder, files, out) else None


def encode_study(study: Study, progress: Progress = silent) -> None:
    """Make the copies that are missing, so that no subject has to wait for that."""
    outs = {item: _item_folder(data_dir(), study.folder, item.name) for item in study_items(study)}
    missing = [item for item, out in outs.items() if not out.is_dir()]
    for done, item in enumerate(missing):
        progress(done, len(missing), f"Compressing {item.name}")
        encode_item(data_dir() / study.folder, _played(item), outs[item])


def drop_orphans() -> None:
    """Delete the copies of frozen folders that are gone."""
    for copies in (data_dir() / FOLDER).glob("*"):
        if not (data_dir() / "studies" / copies.name).is_dir():
            shutil.rmtree(copies, ignore_errors=True)


def sound_bytes(folder: str, item: str, file: str) -> int:
    """The size in which each of an item's sounds travels. Until there are copies, that of its `file`."""
    try:
        return _size(_item_folder(data_dir(), folder, item) / flac_name(file))
    except OSError:
        frozen = data_dir() / folder / file
        return frozen.stat().st_size if frozen.is_file() else 0


@lru_cache(maxsize=4096)
def _size(path: Path) -> int:
    return path.stat().st_size


def _played(item: Item) -> list[str]:
    return [*item.sounds.values(), *filter(None, [item.mixture])]


def _item_folder(data: Path, folder: str, item: str) -> Path:
    return data.joinpath(FOLDER, folder.rpartition("/")[2], item)
