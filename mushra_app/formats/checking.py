"""From a sheet of text to a ratings table in which every row is one valid rating."""

from collections import defaultdict
from dataclasses import dataclass
from unicodedata import normalize

import pandas as pd

from mushra_app import quoting
from mushra_app.errors import MushraError
from mushra_app.formats import cells
from mushra_app.formats.categories import number_categories
from mushra_app.formats.duplicates import settle_duplicates
from mushra_app.formats.hidden import hidden_names
from mushra_app.formats.layouts import OURS, Layout
from mushra_app.formats.methods import ENDS, GRADES, SOUNDS, require_details
from mushra_app.formats.naming import NAMES, ROLES, Naming
from mushra_app.formats.preferences import number_winners
from mushra_app.formats.scale import Scale
from mushra_app.formats.selection import chosen, drop_marked_practice, leave_out
from mushra_app.formats.sheet import Sheet
from mushra_app.studies.settings import TASKS

FLAGS = ("finished", "simulated")
MEASURES = ("trial", "position", "plays", "trial_seconds")
FEATURE_MEASURES = ("listened_seconds", "server_seconds")
"""Numbers that belong to a rating, in the exports that have them."""
_NUMBERS = ("attention_checks", "attention_failed", "trial_seconds", *FEATURE_MEASURES)


@dataclass(frozen=True)
class Checked:
    table: pd.DataFrame
    """The ratings, still indexed by row number."""
    scale: Scale | None
    """If the scores were words, which show their scale."""
    excluded_items: tuple[str, ...]
    excluded_conditions: tuple[str, ...]


def ratings_table(sheet: Sheet, layout: Layout, naming: Naming) -> pd.DataFrame:
    """The ratings, still indexed by row number. What was left out or guessed goes to `sheet.notes`."""
    return check_ratings(sheet, layout, naming).table


def check_ratings(sheet: Sheet, layout: Layout, naming: Naming) -> Checked:
    # What is left out goes first, so that a fault in a practice page does not stop the rest.
    if not layout.exported:
        drop_marked_practice(sheet, layout.columns["subject"])
    items = sheet.table[layout.columns["item"]]
    if no_items := chosen(sheet, list(items.unique()), naming.exclude_items, "item"):
        leave_out(sheet, items.isin(no_items), no_items, "item")
    if "versus" in layout.details and _methods(sheet, layout) == {"pair"} and not naming.categories:
        number_winners(sheet, layout.columns["score"], layout.columns["condition"], layout.details["versus"])
    scale = number_categories(sheet, layout.columns["score"], naming.categories)
    scores = _drop_unscored(sheet, layout.columns["score"])
    renamed, no_conditions = _conditions(sheet, layout, naming)
    table = pd.DataFrame({role: _names(sheet, layout, role) for role in NAMES})
    table["score"] = scores
    table["repeat"] = _repeats(sheet, layout.columns.get("repeat"))
    for name, header in layout.details.items():
        table[name] = sheet.numbers(header) if name in (*GRADES, *ENDS) else sheet.table[header]
    for name in ("condition", *(name for name in SOUNDS if name in layout.details)):
        table[name] = cells.convert(table[name], lambda name: renamed.get(name, name))
    for role in NAMES:
        _note_near_twins(sheet, role, table[role])
    if "scale" in layout.details:
        several = table.groupby("task")["scale"].transform("nunique") > 1
        table["task"] = table["task"].mask(
            several & (table["scale"] != ""), table["task"] + "-" + table["scale"]
        )
    if "method" in layout.details:
        table["method"] = cells.convert(table["method"], str.casefold)
        require_details(sheet, table)
    for header in sheet.table:
        if header not in (*layout.columns.values(), *layout.details.values()):
            name = header.lower()
            name = name.removeprefix("questionaire_") if layout.format == "pymushra" else name
            is_other = name in FLAGS and not layout.exported and _flags(sheet, header).isna().any()
            while name in ROLES or name in table or (is_other and name in FLAGS):
                name += "_"
            table[name] = _further(sheet, header, name, layout)
    table = settle_duplicates(sheet, table, layout, naming.duplicates)
    table = table.astype({name: "str" for name in table if table[name].dtype == object})
    return Checked(table, scale, tuple(no_items), tuple(no_conditions))


def _methods(sheet: Sheet, layout: Layout) -> set[str]:
    header = layout.details.get("method")
    return set(map(str.casefold, sheet.table[header].unique())) if header else {"mushra"}


def _conditions(sheet: Sheet, layout: Layout, naming: Naming) -> tuple[dict[str, str], list[str]]:
    """The new names of the hidden conditions, and the conditions that were left out by either name."""
    headers = [
        layout.columns["condition"],
        *(layout.details[name] for name in SOUNDS if name in layout.details),
    ]
    names = list(dict.fromkeys(name for header in headers for name in sheet.table[header].unique() if name))
    has_mushra = "mushra" in _methods(sheet, layout)
    renamed = hidden_names(sheet, names, naming, guess=layout.format != OURS, expect_reference=has_mushra)
    asked = chosen(sheet, dict.fromkeys([*names, *renamed.values()]), naming.exclude_conditions, "condition")
    if left_out := [name for name in names if name in asked or renamed.get(name) in asked]:
        leave_out(sheet, sheet.table[headers].isin(left_out).any(axis=1), left_out, "condition")
    return renamed, left_out


def _drop_unscored(sheet: Sheet, column: str) -> pd.Series:
    scores = sheet.numbers(column)
    empty = scores.isna()
    if empty.all():
        raise MushraError(f"{sheet.origin} holds no ratings. It needs at least one row with a score.")
    if empty.any():
        sheet.notes.append(f"Left out for having no score: {sheet.places(scores.index[empty])}.")
        sheet.table = sheet.table[~empty]
    return scores[~empty]


def _names(sheet: Sheet, layout: Layout, role: str) -> pd.Series:
    if role not in layout.columns:
        return pd.Series(TASKS[0], index=sheet.table.index, dtype=object)
    column = sheet.table[layout.columns[role]]
    if len(empty := column.index[column == ""]):
        raise sheet.error(empty, f"there is a score but no {role}. Fill it in, or remove the row.")
    if role == "task" and not layout.exported:
        column = cells.convert(column, lambda name: name.lower() if name.lower() in TASKS else name)
    return column


def _note_near_twins(sheet: Sheet, role: str, column: pd.Series) -> None:
    spellings = defaultdict(list)
    for name in column.unique():
        spellings[" ".join(normalize("NFKC", name).casefold().split()).rstrip(".,;")].append(name)
    if alike := [name for group in spellings.values() if len(group) > 1 for name in group]:
        how = "differ only in case, spacing or a final stop"
        sheet.notes.append(f"The {role}s {quoting.names(alike)} {how}, and were kept apart.")


def _repeats(sheet: Sheet, column: str | None) -> pd.Series:
    if column is None:
        return pd.Series(0, index=sheet.table.index)
    flags = cells.convert(sheet.table[column], cells.truth)
    repeats = flags.astype(float) if flags.notna().all() else sheet.numbers(column).fillna(0)
    bad = repeats.index[~repeats.between(0, 1e9) | (repeats != repeats.round())]
    if len(bad):
        raise sheet.error(bad, f"the {column} is not a count. Write 0 for a first presentation, then 1, 2.")
    if first := int(repeats.min()):
        sheet.notes.append(f"The column {column!r} starts at {first}, taken for the first presentation.")
    return repeats.astype(int) - first


def _flags(sheet: Sheet, header: str) -> pd.Series:
    """True, False or None. Left empty, a subject has finished and is not simulated."""
    blank = header.lower() == "finished"
    return cells.convert(sheet.table[header], lambda text: cells.truth(text) if text else blank)


def _further(sheet: Sheet, header: str, name: str, layout: Layout) -> pd.Series:
    column = sheet.table[header]
    if name in FLAGS:
        flags = _flags(sheet, header)
        if len(bad := flags.index[flags.isna()]):
            raise sheet.error(bad, f"{header} is {quoting.quoted(column[bad[0]])}. Write true or false.")
        return flags.astype(bool)
    if name == "ended_early" and layout.exported and (flags := _flags(sheet, header)).notna().all():
        return flags.astype(bool)
    is_known = name in MEASURES and layout.exported
    if is_known or (name in _NUMBERS and None not in map(cells.number, column.unique())):
        values = sheet.numbers(header)
        return values.astype(int) if not name.endswith("_seconds") and (values % 1 == 0).all() else values
    return column
