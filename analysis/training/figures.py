"""The figures of a training report."""

from collections.abc import Sequence

import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from analysis.figures.style import ACCENT, ALERT, INK, MUTED, PALETTE, RULE, label, new_figure, styled
from analysis.ratings import hidden_rows
from analysis.training.features import FAMILIES, NEW_RATIOS, OLD_RATIOS, OLD_SALIENCES, RATIO_LIMIT_DB
from analysis.training.quality import QualityResult
from analysis.training.tasks import TaskResult
from sepmetrics.mapping import QUALITY, SALIENCES, score_name

_CRITERIA = ("accuracy", "monotonicity", "consistency")


def _points(axes: Axes, sounds: pd.DataFrame, across: str, up: str) -> None:
    reference = sounds["condition"] == "reference"
    kinds = (
        ("Estimates", ~sounds["hidden"], ACCENT, "o"),
        ("Anchors", sounds["hidden"] & ~reference, ALERT, "^"),
        ("Hidden reference", reference, INK, "s"),
    )
    for name, rows, colour, marker in kinds:
        if rows.any():
            x, y = sounds.loc[rows, across], sounds.loc[rows, up]
            axes.scatter(x, y, s=16, color=colour, marker=marker, alpha=0.75, linewidths=0, label=name)


def _scatter(axes: Axes, sounds: pd.DataFrame, column: str) -> None:
    axes.plot([0, 100], [0, 100], color=RULE, zorder=0)
    _points(axes, sounds, column, "score")
    axes.set(xlim=(-3, 103), ylim=(-3, 103), ylabel="Mean rating")


@styled()
def predictions(result: TaskResult | QualityResult) -> Figure:
    """Mean ratings against the new mapping's scores for withheld items, and against the published scores."""
    score = QUALITY if isinstance(result, QualityResult) else label(score_name(result.dataset.task))
    verdict = result.verdict
    panels = [("predicted", "New mapping", f"{score}, item withheld", verdict.new)]
    if result.sounds["published"].notna().any():
        panels.append(("published", f"{verdict.rival.capitalize()} mapping", score, verdict.published))
    figure, axes = new_figure(len(panels), height_inches=3.2)
    for panel, (column, title, below, accuracy) in zip(axes, panels, strict=True):
        _scatter(panel, result.sounds, column)
        panel.set(title=title if pd.isna(accuracy) else f"{title}, r = {accuracy:.2f}", xlabel=below)
    figure.legend(*axes[0].get_legend_handles_labels(), loc="outside lower center", ncols=3)
    return figure


@styled()
def by_sigmoids(table: pd.DataFrame, panel_by: str) -> Figure:
    """The three criteria against the number of sigmoids, in a panel for each value of `panel_by`."""
    groups = list(table.groupby(panel_by, sort=False))
    figure, axes = new_figure(len(groups), columns=3, height_inches=2.2, sharey=True)
    for panel, (name, rows) in zip(axes, groups, strict=True):
        for criterion, colour, marker in zip(_CRITERIA, PALETTE, "os^", strict=False):
            panel.plot(
                rows["sigmoids"], rows[criterion], color=colour, marker=marker, label=criterion.capitalize()
            )
        title = ",\n".join(map(label, str(name).split(", ")))
        panel.set(title=title, xticks=rows["sigmoids"], xlabel="Sigmoids")
    figure.legend(*axes[0].get_legend_handles_labels(), loc="outside lower center", ncols=3)
    return figure


def decomposition_pairs(scores: pd.DataFrame) -> list[tuple[str, str]]:
    """The columns, new and old, that measure one distortion on each decomposition."""
    pairs = zip((*NEW_RATIOS[1:], *SALIENCES[1:]), (*OLD_RATIOS[1:], *OLD_SALIENCES[1:]), strict=True)
    numbers = scores.select_dtypes("number")
    return [pair for pair in pairs if set(pair) <= set(numbers) and len(numbers.dropna(subset=list(pair)))]


@styled()
def decompositions(scores: pd.DataFrame) -> Figure:
    """Figure 4 of Emiya et al. (2010): each feature on the old decomposition against that on the new."""
    pairs = decomposition_pairs(scores)
    table = scores[scores["condition"] != "reference"]
    figure, axes = new_figure(len(pairs), columns=3, height_inches=2.5)
    for panel, (new, old) in zip(axes, pairs, strict=True):
        values = table[[new, old]].clip(-RATIO_LIMIT_DB, RATIO_LIMIT_DB)
        _points(panel, values.assign(condition=table["condition"], hidden=hidden_rows(table)), new, old)
        limits = min(panel.get_xlim()[0], panel.get_ylim()[0]), max(panel.get_xlim()[1], panel.get_ylim()[1])
        panel.plot(limits, limits, color=RULE, zorder=0)
        title = f"{old} (dB)" if old in OLD_RATIOS else new
        panel.set(
            xlim=limits, ylim=limits, title=title, xlabel="New decomposition", ylabel="Old decomposition"
        )
    figure.legend(*axes[0].get_legend_handles_labels(), loc="outside lower center", ncols=2)
    return figure


@styled()
def feature_families(table: pd.DataFrame, results: Sequence[TaskResult]) -> Figure:
    """`compare_features` as in the papers: accuracy against the number of features, under its bound."""
    shown = [result for result in results if (table["task"] == result.dataset.task).any()]
    figure, axes = new_figure(len(shown), height_inches=2.6, sharey=True)
    for panel, result in zip(axes, shown, strict=True):
        rows = table[table["task"] == result.dataset.task]
        for family, colour, marker in zip(FAMILIES, PALETTE, "os^D", strict=False):
            line = rows[rows["family"] == family]
            if len(line):
                panel.plot(line["size"], line["accuracy"], color=colour, marker=marker, label=family)
        panel.axhline(result.accuracy("bound", against="ratings"), color=MUTED, linestyle=":", label="Bound")
        panel.set(title=label(result.dataset.task), xticks=[1, 2, 3, 4], xlabel="Features", ylabel="Accuracy")
    figure.legend(*axes[0].get_legend_handles_labels(), loc="outside lower center", ncols=3)
    return figure


@styled()
def strategies(subjects: pd.DataFrame) -> Figure:
    """Each subject's accuracy with a network of their own, against that with the collective one."""
    figure, [axes] = new_figure(height_inches=3.0)
    axes.scatter(subjects["collective"], subjects["individual"], s=18, color=ACCENT, linewidths=0)
    limits = min(axes.get_xlim()[0], axes.get_ylim()[0]), 1.02
    axes.plot(limits, limits, color=RULE, zorder=0)
    axes.set(xlim=limits, ylim=limits, aspect="equal", xlabel="Collective network", ylabel="Own network")
    return figure
