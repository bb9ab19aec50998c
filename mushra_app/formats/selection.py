"""Leaving items and conditions out, and noticing an item that should be."""

import re
from collections.abc import Collection, Sequence
from fnmatch import fnmatchcase

import pandas as pd

from mushra_app import quoting
from mushra_app.errors import MushraError
from mushra_app.formats import cells
from mushra_app.formats.hidden import looks_hidden
from mushra_app.formats.sheet import Sheet

_PRACTICE = re.compile(
    r"training|practi[cs]e|familiari[sz]|warm ?up|tutorial|[üu]e?bung|entra[iî]nement|練習|练习|연습"
    r"|(?<![a-z])(?:train|example|exemple|beispiel|demo|dummy)(?![a-z])"
)
_PRACTICE_COLUMNS = ("practice", "is_practice", "practice_trial", "is_training", "training_trial")


def looks_like_practice(name: str) -> bool:
    return bool(_PRACTICE.search(re.sub(r"(?<=[a-z])(?=[A-Z])|[_-]", " ", name).casefold()))


def chosen(sheet: Sheet, names: Collection[str], wanted: Sequence[str], role: str) -> list[str]:
    """The `names` that --exclude-ROLE asks for: as spelt, or else in any case and with * for any text."""
    found: list[str] = []
    for pattern in map(cells.tidy, wanted):
        folded = re.sub(r"[\[?]", r"[\g<0>]", pattern.casefold())
        fitting = [pattern] if pattern in names else [n for n in names if fnmatchcase(n.casefold(), folded)]
        if not fitting:
            raise MushraError(
                f"{sheet.origin} has no {role} {pattern!r}. Give --exclude-{role} one of "
                f"{quoting.names(names, 20)}."
            )
        found += fitting
    return list(dict.fromkeys(found))


def leave_out(sheet: Sheet, rows: pd.Series, names: Sequence[str], role: str) -> None:
    """Take the marked `rows` out of the sheet, and say so."""
    if rows.all():
        raise MushraError(f"{sheet.origin}: --exclude-{role} leaves no ratings. Leave out fewer {role}s.")
    what = f"the {role}{'s' * (len(names) > 1)} {quoting.names(names, 20)}"
    sheet.notes.append(f"Left out as asked: {what}, with {rows.sum():,} rating(s).")
    sheet.table = sheet.table[~rows]


def drop_marked_practice(sheet: Sheet, subject: str) -> None:
    """A column that says of each row whether it was practice. One that describes whole subjects is none."""
    if not (header := sheet.find(*_PRACTICE_COLUMNS)):
        return
    marked = cells.convert(sheet.table[header], lambda text: cells.truth(text) if text else False)
    if marked.notna().all() and marked.groupby(sheet.table[subject]).nunique().max() > 1:
        marked = marked.astype(bool)
        sheet.notes.append(
            f"Left out as practice, by the column {header!r}: {sheet.places(marked.index[marked])}."
        )
        sheet.table = sheet.table[~marked]


def note_practice(sheet: Sheet, table: pd.DataFrame) -> None:
    """Warn of items that are named like practice, or that come first and share no system with the others."""
    items = list(table["item"].unique())
    named = [item for item in items if looks_like_practice(item)]
    # Where most are named `example`, that is the experimenter's word for an item.
    plain = [item for item in named if re.search("training|practi", item.casefold())]
    suspects = named if len(named) <= len(items) / 2 else plain if len(plain) < len(items) else []
    if len(items) > 2 and items[0] not in suspects and _stands_apart(table, items[0]):
        suspects = [items[0], *suspects]
    if suspects:
        flags = " ".join(f"--exclude-item {_typed(item)}" for item in suspects[:5])
        sheet.notes.append(
            f"The item{'s' * (len(suspects) > 1)} {quoting.names(suspects)} look{'s' * (len(suspects) == 1)} "
            f"like practice, and counted like any other. To leave practice out, give {flags}."
        )


def _stands_apart(table: pd.DataFrame, item: str) -> bool:
    if not (table.drop_duplicates("subject")["item"] == item).all():
        return False
    sounds = table[["item", "condition"]].drop_duplicates()
    sounds = sounds[~cells.convert(sounds["condition"], looks_hidden, bool)]
    own, others = (sounds.loc[rows, "condition"] for rows in (sounds["item"] == item, sounds["item"] != item))
    return (
        len(own) > 0
        and not own.isin(others).any()
        and len(others) > 0
        and others.duplicated(keep=False).all()
    )


def _typed(name: str) -> str:
    return name if re.fullmatch(r"[\w.-]+", name) else f'"{name}"'
