"""Tables with a column of scores for each condition, each subject, or each item and condition."""

import re
from collections.abc import Mapping
from itertools import takewhile

import pandas as pd

from mushra_app import quoting
from mushra_app.errors import MushraError
from mushra_app.formats import cells, limits
from mushra_app.formats.categories import are_categories
from mushra_app.formats.name_patterns import FIELDS, cut, is_bare
from mushra_app.formats.naming import Naming
from mushra_app.formats.sheet import Sheet
from mushra_app.formats.wide import names

Labels = dict[str, dict[str, str]]
"""For each column of scores, what its header names, by role."""
_ONLY = "all"


def lengthen(sheet: Sheet, columns: Mapping[str, str], naming: Naming) -> dict[str, str]:
    """Give `sheet` a row for each rating, if it is wide, and return each role's column afterwards."""
    named = [sheet.require("--wide", header) for header in dict.fromkeys(naming.wide)]
    free = [header for header in sheet.table if header not in columns.values()]
    numeric = named or _holding_scores(sheet, free, naming)
    if naming.header_pattern or named:
        labels = _by_pattern(sheet, numeric, naming.header_pattern or "{condition}", chosen=bool(named))
    elif labels := _by_sight(sheet, columns, numeric):
        _note_reading(sheet, labels, free)
    else:
        return dict(columns)
    roles = {*next(iter(labels.values())), "score"}
    if twice := [role for role in naming.columns() if role in roles]:
        raise MushraError(
            f"{sheet.origin}: the {twice[0]} cannot come both from the headers and from --{twice[0]}-column. "
            "Leave one out."
        )
    kept = {role: header for role, header in columns.items() if role not in roles and header not in labels}
    _drop_summary_rows(sheet, [kept[role] for role in ("subject", "item", "condition") if role in kept], free)
    if "subject" not in {*roles, *kept} and {"item", "condition"} <= roles:
        kept["subject"] = sheet.add("subject", [f"row{row}" for row in sheet.table.index])
        sheet.notes.append(
            "Each row was taken for one subject. If a column names the subjects, give it with "
            "--subject-column."
        )
    if len(alone := [role for role in ("item", "condition") if role in kept]) == 1 and "subject" in roles:
        kept |= _split_sounds(sheet, kept[alone[0]])
    for role in ("item", "condition"):
        if role not in {*roles, *kept} and "subject" in {*roles, *kept}:
            kept[role] = sheet.add(role, _ONLY)
            sheet.notes.append(f"Nothing names the {role}, so all scores count as one, {_ONLY!r}.")
    return kept | _stack(sheet, labels)


def _holding_scores(sheet: Sheet, headers: list[str], naming: Naming) -> list[str]:
    """The columns of numbers, or else those of a scale's words, as a survey tool writes them."""
    # Mostly numbers, so that a slip in one cell is named with its row and does not hide the column.
    numeric = [header for header in headers if _share_of_numbers(sheet.table[header]) >= 0.5]
    worded = [header for header in headers if are_categories(sheet.table[header], naming.categories)]
    scores = [header for header in numeric if not names.is_description(header)]
    crossed = len(worded) > len(scores) and names.split_in_two(worded) and not names.split_in_two(scores)
    return worded if crossed or len(scores) < 2 <= len(worded) else numeric


def _share_of_numbers(column: pd.Series) -> float:
    filled = column[~cells.convert(column, cells.is_missing, bool)]
    return cells.convert(filled, lambda text: cells.number(text) is not None, bool).sum() / max(
        len(filled), 1
    )


def _by_pattern(sheet: Sheet, headers: list[str], pattern: str, *, chosen: bool) -> Labels:
    bare = is_bare(pattern)
    wanted = [
        header
        for header in headers
        if chosen or not (names.is_description(header) and (bare or names.is_summary(header)))
    ]
    labels = cut(wanted, pattern, "--header-pattern")
    if not labels or (chosen and len(labels) < len(headers)):
        raise MushraError(
            f"{sheet.origin}: the pattern {pattern!r} does not fit the columns of numbers, which are "
            f"{quoting.names(headers, 20) or 'none'}. Correct --header-pattern."
        )
    if not chosen:
        _note_reading(sheet, labels, headers)
    return labels


def _by_sight(sheet: Sheet, columns: Mapping[str, str], numeric: list[str]) -> Labels:
    """What the headers name, where that is plain. Empty if the table is not wide."""
    missing = {"subject", "item", "condition"} - set(columns)
    subjects = names.subjects_among(numeric, sure=missing == {"subject"})
    if subjects and "subject" in missing and len(missing) < 3:
        return {header: {"subject": header} for header in subjects}
    scores = [header for header in numeric if not names.is_description(header)]
    if len(scores) < 2:
        return {}
    if missing >= {"item", "condition"}:
        return _both_in_headers(sheet, scores, has_subject="subject" in columns)
    if len(missing) != 1 and missing:
        return {}
    keys = [columns[role] for role in FIELDS if role in columns]
    if missing in ({"item"}, {"condition"}):
        if sheet.table.duplicated(keys).mean() > 0.25:
            return {}  # A long table, whose other columns have names that we do not know.
        role = missing.pop()
        return {header: {role: header} for header in scores if not _describes_subject(sheet, columns, header)}
    role = "subject" if missing else "task"
    raise MushraError(
        f"{sheet.origin} has no column for the score, and {quoting.names(scores)} hold numbers. If each is "
        f"one {role}'s scores, give --header-pattern '{{{role}}}'. If one of them is the score, name it with "
        f"--score-column{' and the subjects with --subject-column' * bool(missing)}."
    )


def _both_in_headers(sheet: Sheet, scores: list[str], *, has_subject: bool) -> Labels:
    parts = names.split_in_two(scores)
    if parts is None:
        raise MushraError(
            f"{sheet.origin}: the headers {quoting.names(scores, 4)} can be cut in more than one way. Say "
            "what "
            "they name, as in --header-pattern '{task}_{item}_{condition}' or '{item}_{condition}'."
        )
    if parts:
        order = _order(sheet, parts, "headers", "--header-pattern '{}'")
        return {header: dict(zip(order, each, strict=True)) for header, each in parts.items()}
    if not has_subject:
        return {}
    # With one item, its name may stand in every header, and is then no evidence.
    alike = takewhile(lambda letters: len(set(letters)) == 1, zip(*scores, strict=False))
    shared = re.match(r".*[\W_]", "".join(letters[0] for letters in alike))
    own = [header[shared.end() if shared else 0 :] or header for header in scores]
    if abs(lean := names.leaning(own) or names.leaning(scores)) < 0.5:
        raise MushraError(
            f"{sheet.origin} has no column for the item or the condition, and {quoting.names(scores)} hold "
            "numbers. Say what these headers name, as in --header-pattern '{condition}' or "
            "'{item}_{condition}', or name the columns with --item-column, --condition-column and "
            "--score-column."
        )
    if shared and lean > 0 > names.leaning([shared[0]]):
        return {h: {"item": shared[0][:-1], "condition": name} for h, name in zip(scores, own, strict=True)}
    return {header: {"condition" if lean > 0 else "item": header} for header in scores}


def _order(sheet: Sheet, parts: Mapping[str, tuple[str, str]], what: str, remedy: str) -> tuple[str, str]:
    """Which of a name's two parts is the item, and which the condition."""
    first, second = names.sides(parts)
    lean = names.leaning(second) - names.leaning(first)
    if abs(lean) >= 0.5:
        return ("item", "condition") if lean > 0 else ("condition", "item")
    usual, other = names.pattern_of(parts, "item", "condition"), names.pattern_of(parts, "condition", "item")
    raise MushraError(
        f"{sheet.origin}: the {what} cross {quoting.names(first, 4)} with {quoting.names(second, 4)}, and "
        f"either could be the systems. If {first[0]!r} is an item, give {remedy.format(usual)}; if it is a "
        f"system, give {remedy.format(other)}."
    )


def _split_sounds(sheet: Sheet, header: str) -> dict[str, str]:
    """In a table with a column for each subject, one column may name both the item and the condition."""
    column = sheet.table[header]
    parts = names.split_in_two(list(column.unique()))
    if not parts or len(parts) < column.nunique():
        return {}
    order = _order(sheet, parts, f"names under {header!r}", "them two columns, in the order {}")
    sheet.notes.append(f"The names under {header!r} were cut into the {' and the '.join(order)}.")
    return {
        role: sheet.add(role, column.map(lambda name, n=n: parts[name][n])) for n, role in enumerate(order)
    }


def _describes_subject(sheet: Sheet, columns: Mapping[str, str], header: str) -> bool:
    """A column that differs between subjects and never within one, over three rows or more, is no rating."""
    by_subject = sheet.table.groupby(columns["subject"])[header]
    return (
        by_subject.size().max() > 2
        and by_subject.nunique().max() == 1 < sheet.table[header].nunique()
        and names.leaning([header]) <= 0
    )


def _note_reading(sheet: Sheet, labels: Labels, free: list[str]) -> None:
    found = pd.DataFrame(labels.values())
    named = "; ".join(f"the {role}s {quoting.names(found[role].unique(), 8)}" for role in found)
    others = [header for header in free if header not in labels and _share_of_numbers(sheet.table[header])]
    sheet.notes.append(
        f"{len(labels)} columns were read as scores, and their headers as {named} (--header-pattern)."
        + (f" Not read as scores: {quoting.names(others)} (--wide)." if others else "")
    )


def _drop_summary_rows(sheet: Sheet, naming_columns: list[str], free: list[str]) -> None:
    """People put a mean and a standard deviation under their table."""
    marks = [
        cells.convert(sheet.table[header], names.is_summary, bool) for header in naming_columns or free[:1]
    ]
    summary = pd.concat(marks, axis=1).any(axis=1)
    # Only at its foot, and not a Max alone, which is somebody's name.
    summary &= summary[::-1].cummin()[::-1]
    only_max = summary.sum() == 1 and "Max" in sheet.table[summary].to_numpy()
    if summary.any() and not summary.all() and not only_max:
        sheet.notes.append(
            f"Left out as a summary of the rows above: {sheet.places(summary.index[summary])}."
        )
        sheet.table = sheet.table[~summary]


def _stack(sheet: Sheet, labels: Labels) -> dict[str, str]:
    headers, rows, place = list(labels), sheet.table.index, sheet.place
    total = len(rows) * len(headers)
    limits.require_at_most(limits.MAX_ROWS, total, "ratings", sheet.origin)
    limits.require_at_most(
        limits.MAX_CELLS, total * (sheet.table.shape[1] - len(headers)), "cells", sheet.origin
    )
    scores = sheet.table[headers].to_numpy().ravel()
    sheet.table = sheet.table.drop(columns=headers).loc[rows.repeat(len(headers))].reset_index(drop=True)
    sheet.place = lambda n: f"{place(rows[n // len(headers)])} under {headers[n % len(headers)]!r}"
    added = {role: [each[role] for each in labels.values()] * len(rows) for role in labels[headers[0]]}
    return {role: sheet.add(role, values) for role, values in {**added, "score": scores}.items()}
