"""The mixed model's means with their 95% intervals, one panel for each task."""

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from analysis.figures.style import ACCENT, INK, MUTED, WIDTH_INCHES, label, label_inches, new_figure, styled
from analysis.ratings import REFERENCE, Scale, hidden_rows, in_task_order
from analysis.results import Results

MAX_ROWS = 40
# More subjects than this would bury the means under their dots.
MAX_DOTTED_SUBJECTS = 60
ROW_INCHES = 0.21
COLUMN_ROW_INCHES = 0.155
MAX_HALF_WIDTH_LABEL_INCHES = 1.6


def anchors_figure(results: Results, width_inches: float = WIDTH_INCHES) -> Figure:
    """The papers' check of the hidden reference and the anchors (Emiya et al. 2010, figure 2)."""
    hidden = results.model.means[hidden_rows(results.model.means)]
    hidden = hidden.sort_values("condition", key=lambda name: name != REFERENCE, kind="stable")
    return _means_figure(results, hidden.groupby("task").head(MAX_ROWS), width_inches)


def systems_figure(results: Results, width_inches: float = WIDTH_INCHES) -> Figure:
    """The hidden reference, the systems from the highest mean down, and then the anchors."""
    means = results.model.means.sort_values("mean", ascending=False, kind="stable")
    place = hidden_rows(means) * np.where(means["condition"] == REFERENCE, -1, 1)
    means = means.assign(place=place)[means["task"].isin(results.systems["task"])]
    means = means.groupby(["task", "place"]).head(MAX_ROWS).sort_values("place", kind="stable")
    return _means_figure(results, means, width_inches)


def shows_subjects(results: Results) -> bool:
    return results.kept["subject"].nunique() <= MAX_DOTTED_SUBJECTS


@styled()
def _means_figure(results: Results, means: pd.DataFrame, width_inches: float) -> Figure:
    tasks = in_task_order(means["task"])
    rows = means.groupby("task").size().max()
    wide = width_inches >= WIDTH_INCHES
    across = 2 if wide and label_inches(means["condition"].unique()) < MAX_HALF_WIDTH_LABEL_INCHES else 1
    height = 0.95 + ROW_INCHES * max(rows, 3) if wide else 0.75 + COLUMN_ROW_INCHES * max(rows, 3)
    figure, axes = new_figure(len(tasks), columns=across, height_inches=height, width_inches=width_inches)
    own_means = results.kept.groupby(["task", "condition", "subject"])["score"].mean()
    items = results.kept.groupby("task")["item"].nunique()
    for task, panel in zip(tasks, axes, strict=True):
        part = means[means["task"] == task]
        if shows_subjects(results):
            _draw_subjects(panel, [own_means[task, name].to_numpy() for name in part["condition"]])
        places, hidden = np.arange(len(part)), hidden_rows(part).to_numpy()
        for chosen, marker, colour, face in ((~hidden, "o", ACCENT, ACCENT), (hidden, "s", INK, "white")):
            mean, half = part["mean"][chosen], (part["ci_high"] - part["mean"])[chosen]
            panel.errorbar(mean, places[chosen], xerr=half, fmt=marker, color=colour, mfc=face, capsize=2)
        for border in np.flatnonzero(np.diff(hidden)):
            panel.axhline(border + 0.5, color=MUTED, linewidth=0.5, linestyle=":")
        names = [label(name) for name in part["condition"]]
        if (part["items"] < items[task]).any():
            names = [f"{name} ({number})" for name, number in zip(names, part["items"], strict=True)]
        panel.set_yticks(places, names)
        panel.set(title=label(task), ylim=(len(part) - 0.4, -0.6))
        _score_axis(panel, results.scales[task])
    return figure


def _draw_subjects(panel: Axes, rows: list[np.ndarray]) -> None:
    heights = [place + np.linspace(-0.25, 0.25, len(row) + 2)[1:-1] for place, row in enumerate(rows)]
    panel.plot(
        np.concatenate(rows), np.concatenate(heights), "o", color=MUTED, alpha=0.3, markersize=2.4, mew=0
    )


def _score_axis(panel: Axes, scale: Scale) -> None:
    low, high = scale
    margin = 0.03 * (high - low)
    whole_steps = high - low in range(2, 11)
    panel.set_xticks(np.arange(low, high + 1) if whole_steps else np.linspace(low, high, 6))
    panel.set(xlim=(low - margin, high + margin), xlabel="Score")
    panel.grid(axis="x")
    panel.tick_params(axis="y", length=0)
    panel.spines["left"].set_visible(False)
