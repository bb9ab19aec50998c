"""Whose table this is, and which of its columns plays which role."""

from dataclasses import dataclass, field

from mushra_app import quoting
from mushra_app.errors import MushraError
from mushra_app.formats import qualtrics
from mushra_app.formats.joint_names import hint_at_pattern, split_names
from mushra_app.formats.methods import GRADES, add_difference_grades, find_details
from mushra_app.formats.naming import METHODS, ROLES, Naming
from mushra_app.formats.sheet import Sheet
from mushra_app.formats.webmushra import answers
from mushra_app.formats.wide.columns import lengthen
from mushra_app.formats.wide.lists import spread_lists

OURS = "mushra-lab"
_REQUIRED = ("subject", "item", "condition", "score")
# For each format, the headers that a role may have, the likeliest first.
_HEADERS: dict[str, dict[str, tuple[str, ...]]] = {
    "SEBASS": {
        "subject": ("Listener",),
        "item": ("Trial",),
        "condition": ("Condition",),
        "score": ("Ratingscore",),
    },
    "table": {
        "subject": (
            *("subject", "subject_id", "listener", "listener_id", "participant", "assessor", "rater"),
            *("participant_id", "rater_id", "assessor_id", "user", "user_id", "worker_id", "session_uuid"),
            *("subjects", "subject_ids", "listeners", "listener_ids", "participants", "participant_ids"),
            *("raters", "rater_ids"),
        ),
        "item": (
            *("item", "song", "track", "excerpt", "trial", "item_id", "trial_id", "signal", "utterance"),
            *("sentence", "sample", "clip"),
        ),
        "condition": (
            *("condition", "system", "algorithm", "method", "stimulus", "condition_id", "system_id"),
            *("model", "codec"),
        ),
        "score": ("score", "rating", "rating_score", "grade", "scores", "ratings", "grades"),
    },
}


@dataclass(frozen=True)
class Layout:
    format: str
    columns: dict[str, str]
    """The header of each role that the table has."""
    exported: bool
    """We wrote it, so its scale is known."""
    details: dict[str, str] = field(default_factory=dict)
    """The header of `method`, if it is known, and of the columns that go with it, such as `versus`."""


def expected_headers(naming: Naming) -> list[str]:
    """Every name that marks a row as the header."""
    known = [name for roles in _HEADERS.values() for headers in roles.values() for name in headers]
    return [*known, *answers.HEADERS, *ROLES, *naming.columns().values(), *naming.wide]


def recognise(sheet: Sheet, naming: Naming) -> Layout:
    """Find each role's column, and even out in `sheet` what is peculiar to its format."""
    if naming.method not in (None, *METHODS):
        raise MushraError(f"There is no method {naming.method!r}. Choose from {', '.join(METHODS)}.")
    responses = qualtrics.even_out(sheet)
    exported = all(sheet.find(mark) for mark in ("task", "item", "repeat", "finished", "simulated"))
    columns = {role: sheet.require(f"--{role}-column", header) for role, header in naming.columns().items()}
    if len(set(columns.values())) < len(columns):
        raise MushraError(f"{sheet.origin}: one column is named for two roles. Give each role its own.")
    if responses:
        columns.setdefault("subject", responses)
    is_wide = bool(naming.wide or naming.header_pattern)
    is_plain = is_wide or all(role in sheet.table for role in _REQUIRED)
    if not is_plain and (name := answers.writer_of(sheet)):
        found, details = answers.even_out(sheet, name, naming, exported=exported)
        columns = (
            found
            | {role: sheet.find(role) or "" for role in ("task", "repeat") if sheet.find(role)}
            | columns
        )
        if naming.sound_column or naming.sound_pattern:
            columns = split_names(sheet, columns, naming)
        elif not exported:
            hint_at_pattern(sheet, columns)
        return Layout(name, columns, exported, details)

    is_sebass = not is_plain and all(sheet.find(*headers) for headers in _HEADERS["SEBASS"].values())
    name = "SEBASS" if is_sebass else "table"
    headers = {"task": ("task",), "repeat": ("repeat", "repetition"), **_HEADERS[name]}
    if not sheet.find("score") and "score" not in columns and all(map(sheet.find, GRADES)):
        columns["score"] = add_difference_grades(sheet, *(sheet.require("", grade) for grade in GRADES))
    guessed: dict[str, str] = {}
    for role, candidates in headers.items():
        taken = [*columns.values(), *guessed.values(), *map(sheet.find, naming.wide)]
        free = [header for header in candidates if sheet.find(header) not in taken]
        if role not in columns and (header := sheet.find(*free)):
            guessed[role] = header
    columns |= guessed
    if naming.sound_column:  # It may be what a wide table's rows are named by.
        columns = split_names(sheet, columns, naming)
    if is_wide or "score" not in columns:
        columns = lengthen(sheet, columns, naming)
    elif not exported:
        columns = spread_lists(sheet, columns)
    if naming.sound_pattern and not naming.sound_column:
        columns = split_names(sheet, columns, naming)
    elif not exported:
        hint_at_pattern(sheet, columns)
    sheet.notes += [
        f"The column {header!r} was taken for the {role} (--{role}-column)."
        for role, header in guessed.items()
        if name == "table" and columns.get(role) == header != sheet.find(role)
    ]
    _require_roles(sheet, columns)
    if is_sebass:
        _separate_tests(sheet, columns["item"])
    details = find_details(sheet, columns, naming)
    return Layout(
        sheet.format or (OURS if exported and name == "table" else name), columns, exported, details
    )


def _require_roles(sheet: Sheet, columns: dict[str, str]) -> None:
    if missing := [role for role in _REQUIRED if role not in columns]:
        wide = (
            " If several columns hold scores, name each with --wide, or say what their headers name with "
            "--header-pattern."
        )
        joint = " If one column names both item and condition, give --sound-column and --sound-pattern."
        joint *= not {"item", "condition"}.isdisjoint(missing)
        raise MushraError(
            f"{sheet.origin} has no column for the {', '.join(missing)}. Its columns are "
            f"{quoting.names(sheet.table.columns, 20)}. Name the columns with "
            f"{', '.join(f'--{role}-column' for role in missing)}.{joint}{wide * ('score' in missing)}"
        )


def _separate_tests(sheet: Sheet, item: str) -> None:
    """SEBASS holds several tests, in which one item's name may stand for different sounds."""
    table, test = sheet.table, sheet.find("Testname")
    if test and table.groupby(item)[test].nunique().max() > 1:
        table[item] = table[test] + "-" + table[item]
        sheet.notes.append("Several tests share the names of items, so each item was named with its test.")
