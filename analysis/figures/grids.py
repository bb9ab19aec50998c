"""Figures that are coloured tables: which systems differ, and each system's mean in each item."""

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.collections import QuadMesh
from matplotlib.colors import LinearSegmentedColormap, ListedColormap
from matplotlib.figure import Figure
from matplotlib.patches import Patch

from analysis.figures.style import (
    ACCENT,
    INK,
    RULE,
    WIDTH_INCHES,
    label,
    label_inches,
    new_figure,
    styled,
)
from analysis.ratings import hidden_rows
from analysis.results import Results
from analysis.wording import decimals

MAX_SIDE = 40
MAX_NUMBERED_CELLS = 150
CELL_INCHES = 0.115
NUMBERED_CELL_INCHES = 0.26
OUTCOMES = {"Row rated lower": "#ad6217", "No significant difference": RULE, "Row rated higher": ACCENT}


def can_draw_pairs(results: Results) -> bool:
    tested = results.model.pairs["p"].count()
    return bool(tested > 1 and results.systems.groupby("task").size().max() <= MAX_SIDE)


def can_draw_items(results: Results) -> bool:
    sizes = results.sounds[~hidden_rows(results.sounds)].groupby("task")[["item", "condition"]].nunique()
    return bool(sizes["item"].max() > 1 and sizes.max(axis=None) <= MAX_SIDE)


@styled()
def pairs_figure(results: Results, width_inches: float = WIDTH_INCHES) -> Figure:
    """The mixed model's comparisons."""
    pairs = results.model.pairs.dropna(subset="p")
    pairs = pairs.assign(outcome=pairs["significant"] * np.sign(pairs["difference"]))
    outcomes, differences = (
        {
            task: _antisymmetric(part, key, _ranked(results, task))
            for task, part in pairs.groupby("task", sort=False)
        }
        for key in ("outcome", "difference")
    )
    figure, axes, roomy = _grid_figure(list(outcomes.values()), width_inches, 0.2)
    for (task, outcome), panel in zip(outcomes.items(), axes, strict=True):
        _draw_grid(panel, outcome, ListedColormap(list(OUTCOMES.values())), (-1, 1), task)
        if roomy:
            _number(panel, differences[task], outcome != 0, f"+.{decimals(results.scales[task]) - 1}f")
    keys = [Patch(color=colour, label=name) for name, colour in reversed(OUTCOMES.items())]
    across = 3 if width_inches >= WIDTH_INCHES else 2
    figure.legend(handles=keys, loc="outside lower center", ncols=across, handlelength=1, columnspacing=1)
    return figure


@styled()
def items_figure(results: Results, width_inches: float = WIDTH_INCHES) -> Figure:
    sounds = results.sounds[~hidden_rows(results.sounds)]
    grids = {
        task: part.pivot(index="item", columns="condition", values="mean")[_ranked(results, task)]
        for task, part in sounds.groupby("task", sort=False)
    }
    figure, axes, roomy = _grid_figure(list(grids.values()), width_inches, 0.9)
    colours = LinearSegmentedColormap.from_list("scores", ["#eef3d9", "#8cc5b8", ACCENT, "#0a2f45"])
    meshes = []
    for (task, grid), panel in zip(grids.items(), axes, strict=True):
        low, high = scale = results.scales[task]
        meshes.append(_draw_grid(panel, grid, colours, scale, task))
        if roomy:
            _number(panel, grid, grid > low + 0.53 * (high - low), f".{decimals(scale) - 1}f")
    one_scale = len({results.scales[task] for task in grids}) == 1
    for mesh, beside in zip(meshes, [axes] if one_scale else [[panel] for panel in axes], strict=False):
        bar = figure.colorbar(mesh, ax=beside, label="Mean score", aspect=30, pad=0.02)
        bar.ax.spines["outline"].set_visible(False)
    return figure


def _ranked(results: Results, task: str) -> list[str]:
    means = results.model.means
    systems = means[(means["task"] == task) & ~hidden_rows(means)]
    return list(systems.sort_values("mean", ascending=False, kind="stable")["condition"])


def _antisymmetric(pairs: pd.DataFrame, key: str, names: list[str]) -> pd.DataFrame:
    upper = pairs.pivot(index="first", columns="second", values=key).astype(float)
    upper = upper.reindex(index=names, columns=names)
    return upper.fillna(-upper.T)


def _grid_figure(
    grids: list[pd.DataFrame], width_inches: float, margin_inches: float
) -> tuple[Figure, list[Axes], bool]:
    """A figure with room for each grid's cells and its names, and whether numbers fit into the cells."""
    rows, columns = np.max([grid.shape for grid in grids], axis=0)
    beside = max(label_inches(grid.index) for grid in grids)
    below = max(label_inches(grid.columns) for grid in grids)
    across = 2 if len(grids) > 1 and beside + columns * CELL_INCHES < width_inches / 2 - 0.4 else 1
    cell = ((width_inches - margin_inches) / across - beside) / columns
    upright = below + 0.1 > cell
    height = 1.0 + rows * (0.2 if rows <= 12 else CELL_INCHES + 0.02) + (below if upright else 0.1)
    figure, axes = new_figure(len(grids), columns=across, height_inches=height, width_inches=width_inches)
    for panel in axes:
        panel.tick_params(labelsize=8.5 if max(rows, columns) <= 14 else 7)
        panel.tick_params(axis="x", rotation=90 * upright)
        if cell < CELL_INCHES:
            # A name may be no taller than its column is wide.
            panel.tick_params(axis="x", labelsize=max(4, 62 * cell))
    return figure, axes, cell >= NUMBERED_CELL_INCHES and rows * columns <= MAX_NUMBERED_CELLS


def _draw_grid(
    panel: Axes,
    grid: pd.DataFrame,
    colours: ListedColormap | LinearSegmentedColormap,
    limits: tuple[float, float],
    task: str,
) -> QuadMesh:
    mesh = panel.pcolormesh(grid, cmap=colours, vmin=limits[0], vmax=limits[1], edgecolors="white", lw=0.6)
    panel.set_xticks(np.arange(grid.shape[1]) + 0.5, [label(name) for name in grid.columns])
    panel.set_yticks(np.arange(grid.shape[0]) + 0.5, [label(name) for name in grid.index])
    panel.tick_params(length=0)
    panel.set(title=label(task), ylim=(len(grid), 0), frame_on=False)
    return mesh


def _number(panel: Axes, values: pd.DataFrame, dark: pd.DataFrame, form: str) -> None:
    for row, column in np.argwhere(values.notna()):
        text = format(values.iat[row, column], form).replace("-", "−")
        text = text if text.strip("+−0.") else "0"
        colour = "white" if dark.iat[row, column] else INK
        panel.text(column + 0.5, row + 0.5, text, ha="center", va="center", size=7, c=colour, in_layout=False)
