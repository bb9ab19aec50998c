"""Estimates with their intervals, a row each, for preferences and ABX."""

import pandas as pd
from matplotlib.figure import Figure

from analysis.figures import style

MAX_ROWS = 40
MAX_PANELS = 8


@style.styled()
def intervals(
    table: pd.DataFrame, columns: tuple[str, str, str], axis: str, null: float, width_inches: float
) -> Figure:
    """`table` has `task`, `label` and the `columns`: the estimate and its two ends. A line marks `null`."""
    tasks = [(task, rows.head(MAX_ROWS)) for task, rows in table.groupby("task", sort=False)][:MAX_PANELS]
    height_inches = 0.9 + 0.22 * max(len(rows) for _, rows in tasks)
    figure, panels = style.new_figure(
        len(tasks), columns=1, height_inches=height_inches, width_inches=width_inches
    )
    for axes, (task, rows) in zip(panels, tasks, strict=True):
        value, low, high = (rows[column] for column in columns)
        axes.axvline(null, color=style.MUTED, linewidth=0.8, linestyle="--")
        axes.hlines(range(len(rows)), low, high, color=style.ACCENT)
        axes.plot(value, range(len(rows)), "o", color=style.ACCENT)
        axes.set_yticks(range(len(rows)), [style.label(name) for name in rows["label"]])
        axes.set(ylim=(len(rows) - 0.5, -0.5), xlabel=axis, title=style.label(task) if tasks[1:] else "")
        axes.grid(axis="x")
    return figure
