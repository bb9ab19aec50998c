"""How well two columns agree: their correlations and their scatter plot."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

from mushra_app.console.explore.comparison import RATED, Row, task_title
from mushra_app.console.explore.objective import RATIO_OF, SCORE_OF
from mushra_app.operations.explaining.axis import POINTS, Axis
from mushra_app.operations.measures import POINTS as POINTS_UNIT
from mushra_app.operations.measures import all_columns
from mushra_app.studies.settings import Task

MIN_POINTS = 3


@dataclass(frozen=True)
class Pairing:
    """The column `y` against the measure `x`, over the rows in which both are finite."""

    title: str
    x: str
    y: str
    rows: Sequence[Row]
    scale: tuple[float, float] = (0, 100)
    """The ends of `y`."""

    @cached_property
    def up(self) -> Axis:
        return POINTS if self.scale == (0, 100) else Axis.around(*self.scale, 4)

    @cached_property
    def points(self) -> list[tuple[Row, float, float]]:
        pairs = ((row, row.value(self.x), row.value(self.y)) for row in self.rows)
        return [
            (row, x, y) for row, x, y in pairs if x is not None and y is not None and math.isfinite(x + y)
        ]

    @property
    def task(self) -> str | None:
        return self.y.removeprefix(RATED) if self.y.startswith(RATED) else None

    @property
    def left_out(self) -> int:
        return len(self.rows) - len(self.points)

    @cached_property
    def axis(self) -> Axis:
        values = [x for _, x, _ in self.points]
        in_points = all_columns()[self.x].unit == POINTS_UNIT
        return Axis.around(min(values), max(values), 4) if values and not in_points else POINTS

    @cached_property
    def correlations(self) -> tuple[float, float] | None:
        """Pearson's and Spearman's; None with too few points, or if a column does not vary."""
        import pandas as pd

        pairs = pd.DataFrame([point[1:] for point in self.points], columns=["x", "y"])
        if len(pairs) < MIN_POINTS or pairs.nunique().min() < 2:
            return None
        ranks = pairs.rank()
        return float(pairs["x"].corr(pairs["y"])), float(ranks["x"].corr(ranks["y"]))


def plotted(
    tasks: Sequence[Task], rows: Sequence[Row], measures: Sequence[str], chosen: str
) -> list[Pairing]:
    """Each rated task against the `chosen` measure, or its own. With none rated, PEASS against BSS Eval."""
    if not measures:
        return []
    pairings = []
    for task in tasks:
        own = ("quality", "OPS") if SCORE_OF.get(task.name, "OPS") == "OPS" else (SCORE_OF[task.name],)
        wanted = (chosen, *own, RATIO_OF.get(task.name, "SDR"), measures[0])
        measure = next(name for name in wanted if name in measures)
        pairings.append(Pairing(task_title(task), measure, RATED + task.name, rows, task.score_range()))
    if not tasks:
        pairings = [Pairing(name.capitalize(), RATIO_OF[name], y, rows) for name, y in SCORE_OF.items()]
    return [pairing for pairing in pairings if pairing.points]


def every_pairing(tasks: Sequence[Task], rows: Sequence[Row], measures: Sequence[str]) -> list[list[Pairing]]:
    """For each task, with each measure."""
    return [[Pairing(task_title(task), name, RATED + task.name, rows) for name in measures] for task in tasks]
