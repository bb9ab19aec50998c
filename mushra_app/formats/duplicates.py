"""Rows in which a subject rates a sound that they had rated before."""

import pandas as pd

from mushra_app import quoting
from mushra_app.errors import MushraError
from mushra_app.formats.layouts import Layout
from mushra_app.formats.methods import SOUNDS, TWO_SOUNDS
from mushra_app.formats.naming import DUPLICATES, NAMES
from mushra_app.formats.sheet import Sheet


def settle_duplicates(sheet: Sheet, table: pd.DataFrame, layout: Layout, policy: str) -> pd.DataFrame:
    if policy not in DUPLICATES:
        raise MushraError(f"{policy!r} is no way to treat duplicates. Choose from {', '.join(DUPLICATES)}.")
    sound = [*NAMES, *(name for name in SOUNDS if name in layout.details)]
    key = [*sound, "repeat"]
    twice = table.duplicated(key)
    if "method" in layout.details and (judged := twice & table["method"].isin(TWO_SOUNDS)).any():
        # One pair is often judged many times. Only a trial's number can show a row to be a copy.
        if "trial" in table:
            twice &= ~judged | table.duplicated([*key, "trial"])
        elif policy in ("error", "repeat"):
            twice &= ~judged
            sheet.notes.append(
                f"{judged.sum():,} row(s) judge a pair that their subject had judged before. Each counts; to "
                "count only the first, give --duplicates first."
            )
    again = table.index[twice]
    if again.empty:
        return table
    if policy == "first":
        sheet.notes.append(f"Left out as duplicates: {sheet.places(again)}.")
        return table.drop(again)
    if policy == "repeat":
        sheet.notes.append(f"Counted as repeats: {sheet.places(again)}.")
        return table.assign(repeat=table.sort_values("repeat", kind="stable").groupby(sound).cumcount())
    if policy in ("item", "subject"):
        return _number_anew(sheet, table, table.groupby(key).cumcount().where(twice, 0), policy)
    row = table.loc[again[0]]
    first = (table[key] == row[key]).all(axis=1).idxmax()
    subject, task, item, condition = map(quoting.quoted, row[NAMES])
    raise sheet.error(
        again,
        f"this is a duplicate of {sheet.place(first)}: subject {subject} already rated {condition} of item "
        f"{item} in task {task}. Remove it, name the column that tells them apart with --task-column or "
        "--repeat-column, or use --duplicates repeat or --duplicates first. If two items or two subjects "
        "share a name, use --duplicates item or --duplicates subject.",
    )


def _number_anew(sheet: Sheet, table: pd.DataFrame, turn: pd.Series, role: str) -> pd.DataFrame:
    """The second rating of a sound goes to the subject or item `NAME-2`, the third to `NAME-3`."""
    renamed = table[role].mask(turn > 0, table[role] + "-" + (turn + 1).astype(str))
    if taken := sorted({*renamed[turn > 0]} & {*table[role]}):
        raise MushraError(f"{sheet.origin} has the {role} {quoting.names(taken)} already. Rename it.")
    order = " This is right only if every subject met them in the same order." * (role == "item")
    sheet.notes.append(
        f"Duplicates were counted as the {role}s {quoting.names(renamed[turn > 0].unique())}.{order}"
    )
    return table.assign(**{role: renamed})
