"""The answers to each type of page, in webMUSHRA's CSV files or in pymushra's columns, as ratings."""

import re

import numpy as np
import pandas as pd

from mushra_app import quoting
from mushra_app.errors import MushraError
from mushra_app.formats import cells
from mushra_app.formats.methods import ENDS, add_difference_grades, keep_method
from mushra_app.formats.naming import Naming
from mushra_app.formats.sheet import Sheet
from mushra_app.formats.webmushra.results import SESSION, name_sessions
from mushra_app.formats.wide.lists import entries

WEBMUSHRA, PYMUSHRA = "webMUSHRA", "pymushra"
PAGE_METHODS = {
    "mushra": "mushra",
    "likert_single_stimulus": "rating",
    "likert_multi_stimulus": "rating",
    "paired_comparison": "abx",
    "bs1116": "bs1116",
}
# For each writer and method: the column of the condition, and then those of the answer.
_COLUMNS = {
    WEBMUSHRA: {
        "mushra": ("rating_stimulus", "rating_score"),
        "rating": ("stimuli", "stimuli_rating"),
        "abx": ("choice_non_reference", "choice_answer", "choice_reference"),
        "bs1116": ("rating_non_reference", "rating_non_reference_score", "rating_reference_score"),
    },
    PYMUSHRA: {
        "mushra": ("responses_stimulus", "responses_score"),
        "rating": ("responses_stimulus", "responses_stimulusRating"),
        "abx": ("responses_nonReference", "responses_answer", "responses_reference"),
        "bs1116": ("responses_nonReference", "responses_nonReferenceScore", "responses_referenceScore"),
    },
}
_ITEM = {WEBMUSHRA: "trial_id", PYMUSHRA: "wm_id"}
_UUID = "questionaire_uuid"
HEADERS = (
    *(SESSION, _UUID, *_ITEM.values()),
    *(header for methods in _COLUMNS.values() for headers in methods.values() for header in headers),
)
_VERDICTS = {"correct": "1", "incorrect": "0", "undecided": "", "unknown": "", "": ""}


def writer_of(sheet: Sheet) -> str | None:
    """The program whose columns the table has."""
    return next((name for name in _COLUMNS if sheet.find(_ITEM[name]) and _methods(sheet, name)), None)


def even_out(
    sheet: Sheet, writer: str, naming: Naming, *, exported: bool
) -> tuple[dict[str, str], dict[str, str]]:
    """Give `sheet` a row for each rating, and return the headers of its roles and of its details."""
    method = _choose_method(sheet, writer, naming.method)
    condition, answer, *more = (sheet.find(header) or "" for header in _COLUMNS[writer][method])
    columns = {"item": sheet.require("", "item" if exported else _ITEM[writer]), "condition": condition}
    if not naming.subject:
        named = writer == PYMUSHRA or exported
        columns["subject"] = (
            sheet.require("--subject-column", _UUID if writer == PYMUSHRA else SESSION)
            if named
            else name_sessions(sheet, naming.duplicates)
        )
    if (time := sheet.find("rating_time", "choice_time", "responses_time")) and not sheet.find(
        "trial_seconds"
    ):
        sheet.add("trial_seconds", cells.convert(sheet.table[time], _seconds))
    details = {end: end for end in ENDS if exported and end in sheet.table}
    if naming.score:  # The user wants that column's numbers as they are.
        method = "mushra" if method == "mushra" else "rating"
    elif method == "rating":
        answer, scale = _spread_scales(sheet, answer, exported=exported)
        details |= {"scale": scale} if scale else {}
    elif method == "bs1116":
        details |= {"grade": answer, "reference_grade": more[0]}
        answer = add_difference_grades(sheet, answer, more[0])
    elif method == "abx":
        answer = _verdicts(sheet, answer)
        details |= {"versus": more[0], "x": sheet.add("x", "")}  # The files do not say which was A.
    if details or method != "mushra":
        known = "method" if exported and "method" in sheet.table else sheet.add("method", method)
        details = {"method": known, **details}
    return columns | {"score": answer}, details


def _methods(sheet: Sheet, writer: str) -> list[str]:
    def has(header: str) -> bool:
        return bool(sheet.find(header) or (header == "stimuli_rating" and _numbered_ratings(sheet)))

    return [method for method, headers in _COLUMNS[writer].items() if all(map(has, headers))]


def _choose_method(sheet: Sheet, writer: str, wanted: str | None) -> str:
    """pymushra puts the answers to every type of page in one table."""
    readable = _methods(sheet, writer)
    column = sheet.find("wm_type") if writer == PYMUSHRA else None
    types = sheet.table[column].str.casefold() if column else None
    methods = pd.Series(readable[0], sheet.table.index) if types is None else types.map(PAGE_METHODS)
    present = [method for method in readable if (methods == method).any()] or readable[:1]
    if not wanted and len(present) > 1 and "mushra" not in present:
        raise MushraError(
            f"{sheet.origin} holds pages of several methods. Choose one with "
            f"{' or '.join(f'--method {method}' for method in present)}."
        )
    method = wanted or present[0]
    if len(methods):
        keep_method(sheet, methods.where(methods.isin(readable), ""), method)
    if types is not None and (other := methods != method).any():
        flags = " or ".join(f"--method {each}" for each in present if each != method)
        sheet.notes.append(
            f"{other.sum():,} row(s) from pages of the type {quoting.names(types[other].unique())} were left "
            "out." + (f" To read those instead, give {flags}." if flags else "")
        )
    return method


def _seconds(milliseconds: str) -> str:
    return cells.text_of((cells.number(milliseconds) or np.nan) / 1000)


def _verdicts(sheet: Sheet, header: str) -> str:
    """A paired comparison asks which of two sounds is the reference."""
    said = cells.convert(sheet.table[header], str.casefold)
    if len(bad := said.index[~said.isin(list(_VERDICTS))]):
        raise sheet.error(
            bad,
            f"the {header} {quoting.quoted(said[bad[0]])} is not one of webMUSHRA's: correct, incorrect, "
            "undecided or unknown. Write such a test as a table with the columns condition, versus and "
            "score.",
        )
    if (open_ := said.isin(("undecided", "unknown"))).any():
        sheet.notes.append(
            f"{open_.sum():,} of {len(said):,} answers are undecided. They were left out, and count as "
            "neither right nor wrong."
        )
        sheet.table = sheet.table[~open_]
    return sheet.add("score", said[~open_].map(_VERDICTS))


def _numbered_ratings(sheet: Sheet) -> list[str]:
    return [header for header in sheet.table if re.fullmatch(r"stimulirating\d+", cells.column_key(header))]


def _spread_scales(sheet: Sheet, header: str, *, exported: bool) -> tuple[str, str | None]:
    """Give each of a page's scales a row, and return the headers of the score and of the scale."""
    headers = [header] if header else _numbered_ratings(sheet)
    given = [entries(row[0]) or list(row) for row in sheet.table[headers].itertuples(index=False, name=None)]
    for scores in given:
        while len(scores) > 1 and not scores[-1]:
            scores.pop()
    sizes = list(map(len, given))
    # Our export lists each scale's name and ends beside its score.
    listed = {
        name: [
            each for text, size in zip(sheet.table[name], sizes, strict=True) for each in _each(text, size)
        ]
        for name in ("scale", *ENDS)
        if exported and name in sheet.table
    }
    rows, place = sheet.table.index.repeat(sizes), sheet.place
    sheet.table = sheet.table.drop(columns=[*headers, *listed]).loc[rows].reset_index(drop=True)
    sheet.place = lambda n: place(rows[n])
    for name, values in listed.items():
        sheet.add(name, values)
    score = sheet.add("stimuli_rating", [score for scores in given for score in scores])
    if "scale" in listed or max(sizes, default=1) == 1:
        return score, "scale" if "scale" in listed else None
    sheet.notes.append(f"The pages have up to {max(sizes)} scales. Each is a task, numbered as on the page.")
    return score, sheet.add("scale", [str(n + 1) if size > 1 else "" for size in sizes for n in range(size)])


def _each(text: str, size: int) -> list[str]:
    return found if len(found := entries(text) or []) == size else [text] * size
