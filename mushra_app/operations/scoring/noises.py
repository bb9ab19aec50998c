"""Which of an item's other sources are noise, for the SNR of the 2006 paper."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from mushra_app.errors import MushraError
from mushra_app.operations.scoring.work import ItemToScore
from mushra_app.studies.sources import REST

_BY_DEFAULT = ("noise",)


def with_noises(items: Sequence[ItemToScore], names: Sequence[str]) -> list[ItemToScore]:
    """Each name is that of a source or of its file. A name that no item has is refused."""
    for name in names:
        if items and not any(_named(item, name) for item in items):
            known = dict.fromkeys(path.stem for item in items for path in item.files.others.values())
            known |= dict.fromkeys(REST for item in items if item.files.mixture)
            remedy = f"Choose from {', '.join(list(known)[:10])}" if known else "Add the noise as a source"
            raise MushraError(f"--noise {name}: there is no such source. {remedy}.")
    return [replace(item, noises=_noises(item, names)) for item in items]


def _noises(item: ItemToScore, names: Sequence[str]) -> tuple[str, ...]:
    """With no names, those that the layout showed to be noise, and any source that is called so."""
    known = () if names else item.noises
    return tuple(sorted({*known, *(key for name in names or _BY_DEFAULT for key in _named(item, name))}))


def _named(item: ItemToScore, name: str) -> list[str]:
    others = item.files.others
    if exact := [key for key, path in others.items() if path.resolve() == Path(name).resolve()]:
        return exact
    if name == REST and item.files.mixture:
        return [REST]
    wanted = name.casefold()
    return [
        key
        for key, path in others.items()
        if wanted in (path.stem.casefold(), path.name.casefold(), None if key.isdigit() else key.casefold())
    ]
