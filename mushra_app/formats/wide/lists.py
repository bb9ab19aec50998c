"""Tables whose cells hold lists, such as [60, 70, 80] beside the subjects [1, 2, 4]."""

import re
from collections.abc import Mapping
from itertools import chain

import numpy as np
import pandas as pd

from mushra_app.errors import MushraError
from mushra_app.formats import cells, limits
from mushra_app.formats.sheet import Sheet

_BRACKETS = re.compile(r"\[(.*)\]|\((.*)\)|\{(.*)\}", re.DOTALL)
_NUMPY = re.compile(r"np\.\w+\(([^()]*)\)")
_QUOTED = r""""[^"]*"|'[^']*'"""


def entries(text: str, *, bare: bool = False) -> list[str] | None:
    """The entries of a list as Python, JSON or NumPy prints it; with `bare`, also as in 60;70;80."""
    if found := _BRACKETS.fullmatch(text):
        inner = _NUMPY.sub(r"\1", found[found.lastindex or 1]).strip().removesuffix(",")
    elif bare and cells.number(text) is None:
        inner = text
    else:
        return None
    unquoted = re.sub(_QUOTED, "", inner)
    mark = next((mark for mark in ";|," if mark in unquoted), None)
    if mark is None:
        parts = re.findall(rf"{_QUOTED}|\S+", inner)
    else:
        parts = re.findall(rf"\s*({_QUOTED}|[^{mark}]*?)\s*[{mark}]", inner + mark)
    return [part[1:-1].strip() if re.fullmatch(_QUOTED, part) else part for part in parts]


def spread_lists(sheet: Sheet, columns: Mapping[str, str]) -> dict[str, str]:
    """If the scores are lists, give `sheet` a row for each entry. Returns each role's column afterwards."""
    scores = sheet.table[columns["score"]]
    texts = (text for text in scores.unique() if cells.number(text) is None and text != "[]")
    first = entries(next(texts, ""), bare=True)
    if not first or any(cells.number(entry) is None for entry in first):
        return dict(columns)
    if cells.convert(scores, lambda text: cells.number(text) is None, bool).mean() < 0.5:
        return dict(columns)  # A slip of the hand, such as "5 5", among plain scores.
    lists = {columns["score"]: [_listed(text) for text in scores]}
    sizes = np.array(list(map(len, lists[columns["score"]])))
    limits.require_at_most(limits.MAX_ROWS, int(sizes.sum()), "ratings", sheet.origin)
    limits.require_at_most(limits.MAX_CELLS, int(sizes.sum()) * sheet.table.shape[1], "cells", sheet.origin)
    for header, column in sheet.table.drop(columns=columns["score"]).items():
        is_subject = header == columns.get("subject")
        bracketed = column[sizes > 0].str.fullmatch(_BRACKETS).all()
        if not (bracketed or is_subject):
            continue
        parallel = [_listed(text) for text in column]
        unequal = column.index[np.array(list(map(len, parallel))) != sizes]
        if unequal.empty:
            lists[header] = parallel
        elif is_subject and (bracketed or len(unequal) < len(column) / 2):
            raise sheet.error(
                unequal, f"the lists of {header} and {columns['score']} differ in length. Correct one."
            )
    if not any(columns.get(role) in lists for role in ("subject", "item", "condition", "task")):
        if "subject" in columns or len(set(sizes)) > 1:
            raise MushraError(
                f"{sheet.origin}: the cells under {columns['score']!r} hold lists, and no list beside them "
                "says whose each score is. Name the column of such lists with --subject-column, or give each "
                "score a row."
            )
        columns = {**columns, "subject": sheet.add("subject", "")}
        lists[columns["subject"]] = [[f"place{n + 1}" for n in range(sizes[0])]] * len(sizes)
        sheet.notes.append(
            "Nothing names the subjects, so the same place in every list of scores was taken for the same "
            "subject. If another column lists them, give it with --subject-column."
        )
    _spread(sheet, lists, sizes)
    return dict(columns)


def _listed(text: str) -> list[str]:
    found = entries(text, bare=True)
    return ([] if cells.is_missing(text) else [text]) if found is None else found


def _spread(sheet: Sheet, lists: Mapping[str, list[list[str]]], sizes: np.ndarray) -> None:
    rows, place = sheet.table.index.repeat(sizes), sheet.place
    within = np.arange(len(rows)) - np.repeat(np.cumsum(sizes) - sizes, sizes)
    sheet.table = sheet.table.loc[rows].reset_index(drop=True)
    for header, column in lists.items():
        sheet.table[header] = pd.Series(list(chain.from_iterable(column)), dtype=object)
    sheet.place = lambda n: f"{place(rows[n])}, entry {within[n] + 1}"
