"""Addresses for sounds that tell a subject nothing.

Each subject has their own, and the hidden reference's differs from the open one's. They stay the same
through the test, so the browser downloads a sound once for all tasks. Where meeting an address again would
give an answer away, a tag makes a new one.
"""

from collections.abc import Collection, Iterable, Mapping
from functools import lru_cache
from hashlib import blake2b
from pathlib import Path
from typing import Any

from sqlalchemy import Row, bindparam, select

from mushra_app.operations.subjects.attendance import note_first_sound
from mushra_app.storage.database import data_dir, read_row
from mushra_app.storage.flac_files import flac_file
from mushra_app.storage.models import Item, Study, Subject, Trial
from mushra_app.studies.settings import REFERENCE

# No condition has a slash in its name.
OPEN_REFERENCE = "open/reference"
MIXTURE = "open/mixture"

_ITEM = (
    select(Subject.salt, Subject.item_ids, Subject.fetched_sound, Study.folder)
    .add_columns(Item.name, Item.sounds, Item.mixture)
    .join_from(Subject, Study)
    .join(Item)
    .where(Subject.token == bindparam("token"), Subject.code == bindparam("code"))
    .where(Study.key == bindparam("key"), Item.id == bindparam("item"))
)


def aliases(subject: Subject, item: Item, sounds: Iterable[str]) -> list[str]:
    """A sound is a condition, `OPEN_REFERENCE` or `MIXTURE`."""
    salt, item_id = subject.salt, item.id
    return [_alias(salt, item_id, sound) for sound in sounds]


def playlist(
    home: str,
    subject: Subject,
    item: Item,
    sounds: Mapping[str, str],
    *,
    trial: Trial | None = None,
    unique: Collection[str] = (),
) -> dict[str, Any]:
    """What the player loads: `sounds` by their keys. The keys in `unique` get addresses for `trial` alone."""
    prefix, salt, item_id = f"{home}sounds/{item.id}/", subject.salt, item.id
    tags = {key: f"{trial.id}.{key}" for key in unique} if trial else {}
    urls = {key: prefix + _alias(salt, item_id, sound, tags.get(key, "")) for key, sound in sounds.items()}
    uneven = _uneven(data_dir(), subject.study.folder, tuple(_files(item).values()))
    return {"rate": item.rate, "urls": urls} | ({"uneven": True} if uneven else {})


def sound_file(who: dict[str, str], item_id: int, name: str, *, flac: bool = False) -> Path | None:
    """The file behind an alias, if `who` (a key, a code and a token) is a subject who was given it.

    It is the frozen WAV unless `flac` is asked for and can be made.
    """
    row = read_row(_ITEM, who | {"item": item_id})
    if row is None or item_id not in row.item_ids:
        return None
    files, tag = _files(row), name.partition("-")[2]
    file = next(
        (file for sound, file in files.items() if _alias(row.salt, item_id, sound, tag) == name), None
    )
    if file is None:
        return None
    if row.fetched_sound is False:
        note_first_sound(who["token"])
    copy = flac_file(row.folder, row.name, files.values(), file) if flac else None
    return copy or data_dir().joinpath(row.folder, file)


def _files(item: Item | Row[Any]) -> dict[str, str]:
    files = {**item.sounds, OPEN_REFERENCE: item.sounds.get(REFERENCE), MIXTURE: item.mixture}
    return {sound: file for sound, file in files.items() if file}


@lru_cache(maxsize=4096)
def _uneven(data: Path, folder: str, files: tuple[str, ...]) -> bool:
    """Whether the sounds differ in length. The player must know before the last of them has arrived."""
    paths = (data / folder / file for file in files)
    return len({path.stat().st_size for path in paths if path.is_file()}) > 1


def _alias(salt: str, item_id: int, sound: str, tag: str = "") -> str:
    if tag:
        return f"{_alias(salt, item_id, f'{sound}//{tag}')}-{tag}"
    return blake2b(f"{item_id}/{sound}".encode(), key=salt.encode(), digest_size=10).hexdigest()
