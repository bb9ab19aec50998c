"""The ratings table that every function here takes, and its one check.

A table has the columns `subject, task, item, condition, score` and optionally `repeat` (0 marks a first
presentation). The hidden reference is the condition `reference`, anchors' names start with `anchor`, and
every other condition is a system. No function changes the table that it is given.
"""

from collections.abc import Iterable, Mapping

import numpy as np
import pandas as pd

from analysis.errors import AnalysisError

KEYS = ["subject", "task", "item", "condition"]
SOUND = ["task", "item", "condition"]
"""The columns that name one sound as it is rated in one task."""
REFERENCE = "reference"
TASKS = ("overall", "target", "interference", "artifacts")

Scale = tuple[float, float]
MUSHRA_SCALE: Scale = (0.0, 100.0)


def is_hidden(condition: str) -> bool:
    """Whether a condition is the hidden reference or an anchor, and so not a system."""
    return condition == REFERENCE or condition.startswith("anchor")


def hidden_rows(ratings: pd.DataFrame) -> pd.Series:
    conditions = ratings["condition"]
    return conditions.isin([name for name in conditions.unique() if is_hidden(name)])


def in_task_order(tasks: Iterable[str]) -> list[str]:
    """The distinct tasks: the papers' four in their order, then any others by name."""
    return sorted(set(tasks), key=lambda task: (TASKS.index(task) if task in TASKS else len(TASKS), task))


def sort_by_task(table: pd.DataFrame) -> pd.DataFrame:
    """The rows in the order of the tasks, and otherwise as they were."""
    places = {task: place for place, task in enumerate(in_task_order(table["task"].unique()))}
    return table.sort_values("task", key=lambda tasks: tasks.map(places), kind="stable", ignore_index=True)


def is_simulated(ratings: pd.DataFrame) -> bool:
    if "simulated" not in ratings:
        return False
    return any(str(mark).lower() in ("true", "1", "1.0") for mark in ratings["simulated"].unique())


def first_presentations(ratings: pd.DataFrame) -> pd.DataFrame:
    """Check a ratings table and return the key columns and scores of its first presentations."""
    missing = [name for name in (*KEYS, "score") if name not in ratings]
    if missing:
        raise AnalysisError(
            f"The ratings have no column {', '.join(missing)}. They need {', '.join(KEYS)} and score."
        )
    first = ratings[ratings["repeat"] == 0] if "repeat" in ratings else ratings
    first = first[[*KEYS, "score"]].reset_index(drop=True)
    if first[KEYS].isna().any(axis=None):
        raise AnalysisError("A rating has no subject, task, item or condition. Fill it in or remove the row.")
    scores = pd.to_numeric(first["score"], errors="coerce").astype(float)
    if not np.isfinite(scores).all():
        raise AnalysisError(f"{_name(first[~np.isfinite(scores)])} is not a number. Remove that row.")
    twice = first.duplicated(KEYS)
    if twice.any():
        raise AnalysisError(f"{_name(first[twice])} is there twice. Number repeats in a repeat column.")
    return first.astype(dict.fromkeys(KEYS, str)).assign(score=scores)


def in_points(scores: pd.Series, scale: Scale) -> pd.Series:
    """Scores mapped linearly from their scale onto 0 to 100."""
    low, high = scale
    if not low < high:
        raise AnalysisError(f"A scale cannot run from {low:g} to {high:g}. Give its lowest score first.")
    return (scores - low) * (100 / (high - low))


def on_one_scale(ratings: pd.DataFrame, scale: Scale, scales: Mapping[str, Scale]) -> pd.DataFrame:
    """The ratings, with those of the tasks that have another of the `scales` mapped linearly onto `scale`."""
    scores = ratings["score"]
    for task, own in scales.items():
        if own != scale:
            mapped = scale[0] + in_points(scores, own) * ((scale[1] - scale[0]) / 100)
            scores = scores.mask(ratings["task"] == task, mapped)
    return ratings.assign(score=scores)


def category_points(scores: pd.Series, scale: Scale) -> float:
    """The distance between the scale's categories, where it has few enough for rounding to matter, or 0."""
    span = scale[1] - scale[0]
    return 100 / span if 1 <= span <= 10 and (scores == scores.round()).all() else 0.0


def _name(rows: pd.DataFrame) -> str:
    subject, task, item, condition = rows[KEYS].iloc[0]
    return f"Subject {subject}'s score for {condition} (item {item}, task {task})"
