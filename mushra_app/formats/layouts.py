"""Whose table this is, and which of its columns plays which role."""

from dataclasses import dataclass

from mushra_app import quoting
from mushra_app.errors import MushraError
from mushra_app.formats import limits
from mushra_app.formats.naming import ROLES, Naming
from mushra_app.formats.sheet import Sheet
from mushra_app.formats.webmushra.results import SESSION, name_sessions

OURS = "mushra-lab"
_REQUIRED = ("subject", "item", "condition", "score")
# For each format, the headers that a role may have, the likeliest first.
_HEADERS: dict[str, dict[str, tuple[str, ...]]] = {
    "webMUSHRA": {
        "subject": (SESSION,),
        "item": ("trial_id",),
        "condition": ("rating_stimulus",),
        "score": ("rating_score",),
    },
    "pymushra": {
        "subject": ("questionaire_uuid",),
        "item": ("wm_id",),
        "condition": ("responses_stimulus",),
        "score": ("responses_score",),
    },
    "SEBASS": {
        "subject": ("Listener",),
        "item": ("Trial",),
        "condition": ("Condition",),
        "score": ("Ratingscore",),
    },
    "table": {
        "subject": ("subject", "subject_id", "listener", "listener_id", "participant", "assessor", "rater"),
        "item": ("item", "song", "track", "excerpt", "trial"),
        "condition": ("condition", "system", "algorithm", "method", "stimulus"),
        "score": ("score", "rating", "rating_score", "grade"),
    },
}


@dataclass(frozen=True)
class Layout:
    format: str
    columns: dict[str, str]
    """The header of each role that the table has."""
    exported: bool
    """We wrote it, so its scale is known."""


def expected_headers(naming: Naming) -> list[str]:
    """Every name that marks a row as the header."""
    known = [name for roles in _HEADERS.values() for headers in roles.values() for name in headers]
    return [*known, *ROLES, *naming.columns().values(), *naming.wide]


def recognise(sheet: Sheet, naming: Naming) -> Layout:
    """Find each role's column, and even out in `sheet` what is peculiar to its format."""
    if naming.wide:
        _lengthen(sheet, [_named(sheet, "--wide", header) for header in dict.fromkeys(naming.wide)])
    name = _format_of(sheet)
    headers = {"task": ("task",), "repeat": ("repeat", "repetition"), **_HEADERS[name]}
    exported = all(sheet.find(mark) for mark in ("task", "item", "repeat", "finished", "simulated"))
    if name == "webMUSHRA" and exported:
        headers["item"] = ("item",)
    elif name == "webMUSHRA" and not naming.subject:
        name_sessions(sheet)
    elif name == "pymushra":
        _keep_mushra_pages(sheet)

    columns = {role: _named(sheet, f"--{role}-column", header) for role, header in naming.columns().items()}
    for role, candidates in headers.items():
        free = [header for header in candidates if sheet.find(header) not in columns.values()]
        if role not in columns and (found := sheet.find(*free)):
            columns[role] = found
            if name == "table" and found != sheet.find(role):
                sheet.notes.append(f"The column {found!r} was taken for the {role} (--{role}-column).")
    if missing := [role for role in _REQUIRED if role not in columns]:
        wide = " If each condition has its own column, name each with --wide." if "score" in missing else ""
        raise MushraError(
            f"{sheet.origin} has no column for the {', '.join(missing)}. Its columns are "
            f"{quoting.names(sheet.table.columns, 20)}. Name the "
            f"columns with {', '.join(f'--{role}-column' for role in missing)}.{wide}"
        )
    if len(set(columns.values())) < len(columns):
        raise MushraError(f"{sheet.origin}: one column is named for two roles. Give each role its own.")
    if name == "SEBASS":
        _separate_tests(sheet, columns["item"])
    return Layout(sheet.format or (OURS if exported and name == "table" else name), columns, exported)


def _format_of(sheet: Sheet) -> str:
    if all(role in sheet.table for role in _REQUIRED):
        return "table"
    for name, roles in _HEADERS.items():
        needed = _REQUIRED[1:] if name == "webMUSHRA" else _REQUIRED  # Its older files name no subject.
        if all(sheet.find(*roles[role]) for role in needed):
            return name
    return "table"


def _named(sheet: Sheet, option: str, header: str) -> str:
    if found := sheet.find(header):
        return found
    raise MushraError(
        f"{sheet.origin} has no column {header!r}. Give {option} one of "
        f"{quoting.names(sheet.table.columns, 20)}."
    )


def _lengthen(sheet: Sheet, conditions: list[str]) -> None:
    """From a column of scores for each condition to a row for each rating."""
    rows, place = sheet.table.index, sheet.place
    limits.require_at_most(limits.MAX_ROWS, len(rows) * len(conditions), "ratings", sheet.origin)
    rest = sheet.table.drop(columns=conditions).rename(columns={"condition": "condition_", "score": "score_"})
    sheet.table = (
        rest.loc[rows.repeat(len(conditions))]
        .reset_index(drop=True)
        .assign(condition=conditions * len(rows), score=sheet.table[conditions].to_numpy().ravel())
    )
    sheet.place = lambda n: f"{place(rows[n // len(conditions)])} under {conditions[n % len(conditions)]!r}"


def _keep_mushra_pages(sheet: Sheet) -> None:
    """pymushra puts the answers to every type of page in one table."""
    if column := sheet.find("wm_type"):
        other = sheet.table[column].str.casefold() != "mushra"
        if other.any():
            types = quoting.names(sheet.table.loc[other, column].unique())
            sheet.notes.append(f"{other.sum():,} row(s) from pages of the type {types} were left out.")
            sheet.table = sheet.table[~other]


def _separate_tests(sheet: Sheet, item: str) -> None:
    """SEBASS holds several tests, in which one item's name may stand for different sounds."""
    table, test = sheet.table, sheet.find("Testname")
    if test and table.groupby(item)[test].nunique().max() > 1:
        table[item] = table[test] + "-" + table[item]
        sheet.notes.append("Several tests share the names of items, so each item was named with its test.")
