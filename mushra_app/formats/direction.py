"""Which end of a scale is the good one."""

from collections.abc import Mapping

import pandas as pd

from mushra_app import quoting
from mushra_app.errors import MushraError
from mushra_app.formats.hidden import ANCHOR
from mushra_app.formats.naming import Naming
from mushra_app.formats.scale import GRADED, Scale
from mushra_app.formats.sheet import Sheet
from mushra_app.studies.settings import REFERENCE, TASKS

_TURNABLE = (*GRADED, "pair")
# As shares of the scale: how low the hidden reference must lie, and how far under the other sounds.
_LOW_END, _CLEARLY = 0.3, 0.05


def turn_round(
    sheet: Sheet, table: pd.DataFrame, naming: Naming, methods: Mapping[str, str], scales: Mapping[str, Scale]
) -> tuple[str, ...]:
    """Mirror the scores of the tasks that the user named, in `table` itself, and return those tasks."""
    able = [task for task, method in methods.items() if method in _TURNABLE]
    if naming.reverse and not able:
        raise MushraError(
            f"{sheet.origin}: ABX and BS.1116 have no scale to turn. Leave out --reverse-scale."
        )
    if unknown := [task for task in naming.reverse_tasks if task not in able]:
        raise MushraError(
            f"{sheet.origin} has no task {unknown[0]!r} with a scale to turn. Give --reverse-task one of "
            f"{quoting.names(able) or 'none'}."
        )
    graded = [task for task in able if methods[task] in GRADED] or able
    tasks = list(dict.fromkeys(naming.reverse_tasks or (graded if naming.reverse else ())))
    for task in tasks:
        low, high = scales[task]
        rows = table["task"] == task
        table.loc[rows, "score"] = (low + high - table.loc[rows, "score"]).round(10)
        sheet.notes.append(
            f"The scale{_of(task, methods)} was turned round as asked: {low:g} counts as {high:g}, and "
            f"{high:g} as {low:g}."
        )
    return tuple(tasks)


def note_reversed(
    sheet: Sheet,
    table: pd.DataFrame,
    methods: Mapping[str, str],
    scales: Mapping[str, Scale],
    turned: tuple[str, ...],
) -> tuple[str, ...]:
    """The tasks whose hidden conditions lie at the wrong end of the scale."""
    means = table.groupby(["task", "condition"])["score"].mean()
    found = []
    for task in (task for task, method in methods.items() if method in GRADED):
        if evidence := _evidence(task, means[task], scales[task]):
            flag = "--reverse-scale" if len(methods) == 1 else f"--reverse-task {task}"
            remedy = (
                "It was turned round as asked, so check that it should be."
                if task in turned
                else f"Higher scores count as better here; if lower ones are, give {flag}."
            )
            sheet.notes.append(f"The scale{_of(task, methods)} looks reversed: {evidence}. {remedy}")
            found.append(task)
    return tuple(found)


def _evidence(task: str, means: pd.Series, scale: Scale) -> str | None:
    low, high = scale
    others = means.drop(REFERENCE, errors="ignore")
    if REFERENCE in means:
        own, rest = means[REFERENCE], others.mean()
        if own < low + _LOW_END * (high - low) and rest - own > _CLEARLY * (high - low):
            return f"the hidden reference averages {own:.3g}, and the other sounds {rest:.3g}"
        return None
    is_anchor = others.index.str.startswith(ANCHOR)
    anchors, systems = others[is_anchor], others[~is_anchor]
    # In the papers' other tasks, an anchor is meant to be good at what it does not impair.
    telling = task not in TASKS[1:] and len(anchors) and len(systems)
    if telling and anchors.min() > max(systems.max() + _CLEARLY * (high - low), (low + high) / 2):
        return f"the anchors average {anchors.mean():.3g}, above every system"
    return None


def _of(task: str, methods: Mapping[str, str]) -> str:
    return f" of the task {task!r}" if len(methods) > 1 else ""
