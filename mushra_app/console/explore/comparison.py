"""Rows that put the listeners' means beside the objective scores."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field

from mushra_app.console.explore.objective import SCORE_OF, Objective
from mushra_app.jobs.explore.listeners import Listeners, Mean
from mushra_app.operations.measures import POINTS, Measure, all_measures, main_columns
from mushra_app.storage.models import Item
from mushra_app.studies.settings import REFERENCE, Task

RATED = "rated:"
"""Before a task's name, it names the column of the listeners' means."""


@dataclass(frozen=True)
class Row:
    """One sound, or one condition over its items; `item` is then the first of them."""

    item: Item
    condition: str
    means: dict[str, Mean]
    scores: dict[str, float]
    partial: dict[str, str] = field(default_factory=dict)
    """Such as `3 of 5`, for a mean score that lacks some items."""

    @property
    def hidden(self) -> bool:
        return self.condition == REFERENCE or self.condition.startswith("anchor")

    def value(self, column: str) -> float | None:
        if not column.startswith(RATED):
            return self.scores.get(column)
        mean = self.means.get(column.removeprefix(RATED))
        return mean.value if mean else None


def sound_rows(items: Iterable[Item], listeners: Listeners, objective: Objective) -> list[Row]:
    """Item by item, the systems first."""
    rows = [
        Row(
            item,
            name,
            listeners.means.get((item.name, name), {}),
            objective.values.get((item.name, name), {}),
        )
        for item in items
        for name in item.sounds
    ]
    return sorted(rows, key=lambda row: (row.item.id, row.hidden, row.condition))


def condition_rows(sounds: Sequence[Row], listeners: Listeners) -> list[Row]:
    groups: dict[str, list[Row]] = {}
    for row in sounds:
        groups.setdefault(row.condition, []).append(row)
    rows = []
    for condition, group in groups.items():
        scores, partial = {}, {}
        for name in main_columns():
            values = [row.scores[name] for row in group if name in row.scores]
            if values and not math.isnan(total := sum(values)):
                scores[name] = total / len(values)
                if len(values) < len(group):
                    partial[name] = f"{len(values)} of {len(group)}"
        rows.append(
            Row(group[0].item, condition, listeners.means.get((None, condition), {}), scores, partial)
        )
    return sorted(rows, key=lambda row: (row.hidden, row.condition))


def rated_tasks(tasks: Sequence[Task]) -> list[Task]:
    """The tasks as the analysis has them: each of a page's several scales is a task of its own."""
    rated = []
    for task in tasks:
        scales = task.scale_tasks.items()
        own = [Task.model_construct(name=name, method=task.method, scale=scale) for name, scale in scales]
        rated += own or [task]
    return rated


def task_title(task: Task) -> str:
    return task.name.capitalize() if task.name in SCORE_OF else task.title or task.name


def column_groups(tasks: Sequence[Task], rows: Sequence[Row]) -> list[tuple[str, dict[str, str]]]:
    """Headings, each over its columns' keys and labels. A column with no value is left out."""
    groups = [(task_title(task), {RATED + task.name: "Rated"}, SCORE_OF.get(task.name)) for task in tasks]
    paired = [(title, rated | ({score: score} if score else {})) for title, rated, score in groups]
    spare = [name for name in main_columns() if all(name not in columns for _, columns in paired)]
    every = [*paired, *(_measure_group(measure, spare) for measure in all_measures().values())]
    filled = [
        (title, {key: label for key, label in columns.items() if any(r.value(key) is not None for r in rows)})
        for title, columns in every
    ]
    return [(title, columns) for title, columns in filled if columns]


def _measure_group(measure: Measure, names: Sequence[str]) -> tuple[str, dict[str, str]]:
    """The heading has the columns' unit if they share one, unless it is the ratings' own scale."""
    columns = [column for column in measure.columns if column.name in names]
    units = {column.unit for column in columns}
    unit = units.pop() if len(units) == 1 else ""
    title = measure.title if unit in ("", POINTS) else f"{measure.title}, {unit}"
    return title, {column.name: column.name for column in columns}


def in_order(rows: Sequence[Row], order: str) -> list[Row]:
    """`order` is a column's key, after a minus for the highest first. Rows without the value come last."""
    column, falling = order.removeprefix("-"), order.startswith("-")
    if column in ("item", "condition"):
        name = (lambda row: row.item.name) if column == "item" else (lambda row: row.condition)
        return sorted(rows, key=lambda row: name(row).casefold(), reverse=falling)
    sign = -1 if falling else 1
    return sorted(rows, key=lambda row: (row.value(column) is None, sign * (row.value(column) or 0)))
