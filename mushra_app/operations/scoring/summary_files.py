"""Writing a summary: its table and, for several systems, the paired tests, a plot and a LaTeX table."""

import json
import math
from pathlib import Path

import pandas as pd
from matplotlib.figure import Figure

from analysis.figures import style
from mushra_app.atomic import whole_file, write_text
from mushra_app.formats.tables import write_table
from mushra_app.operations.reports.latex import to_latex
from mushra_app.operations.reports.parts import Column, Table
from mushra_app.operations.scoring.summary import Summary, statistic_of
from mushra_app.operations.scoring.summary_pairs import paired_tests
from mushra_app.operations.scoring.summary_text import HEADINGS, cell, legend, printed_measures

PLOTS = ("pdf", "svg")
MAX_PANELS = 12


def companions(path: Path) -> dict[str, Path]:
    """The files that go beside the summary `path`."""
    named = {kind: path.with_suffix(f".{kind}") for kind in ("tex", *PLOTS)}
    return {"pairs": path.with_stem(f"{path.stem}-pairs"), **named}


def write_summary(summary: Summary, path: Path) -> list[Path]:
    """Returns what was written. The tables have the format that `path` ends with."""
    _write(pd.DataFrame(summary.records()), path)
    if not summary.compares or not summary.measures:
        return [path]
    beside = companions(path)
    _write(paired_tests(summary), beside["pairs"])
    write_text(beside["tex"], _latex(summary))
    figure = _plot(summary)
    for kind in PLOTS:
        with whole_file(beside[kind]) as partial:
            partial.write_bytes(style.render(figure, kind))
    return [path, *beside.values()]


def _write(table: pd.DataFrame, path: Path) -> None:
    if path.suffix.lower() != ".json":
        write_table(table, path)
        return
    records = [
        {name: None if isinstance(v, float) and not math.isfinite(v) else v for name, v in record.items()}
        for record in table.to_dict("records")
    ]
    write_text(path, json.dumps(records, indent=2, allow_nan=False) + "\n")


def _latex(summary: Summary) -> str:
    measures = printed_measures(summary)
    frame = pd.DataFrame(
        {"stem": row.stem, "condition": row.condition, "tracks": len(row.tracks)}
        | {name: cell(row.averages[name], intervals=True).replace("-", "−") for name in measures}
        for row in summary.rows
    )
    columns = [Column("condition", "System"), Column("tracks", "Tracks", "d")]
    columns += [Column(name, HEADINGS[name], str) for name in measures]
    table = Table("summary", "", frame, columns, group="stem" if frame["stem"].any() else None)
    return to_latex(table, " ".join([legend(summary), *summary.cautions()[:1]]))


@style.styled()
def _plot(summary: Summary) -> Figure:
    """The leading measure: every track as a dot, and the average with its interval."""
    measure, stems = summary.measures[0], list(summary.by_stem().items())[-MAX_PANELS:]
    height_inches = 0.9 + 0.28 * min(60, max(len(rows) for _, rows in stems))
    figure, panels = style.new_figure(len(stems), columns=3, height_inches=height_inches, sharex=True)
    for axes, (stem, rows) in zip(panels, stems, strict=True):
        for place, row in enumerate(rows):
            average = row.averages[measure]
            tracks = list(filter(math.isfinite, average.by_track.values()))
            axes.plot(tracks, [place + 0.2] * len(tracks), ".", color=style.MUTED, alpha=0.45, markersize=3)
            axes.plot([average.low, average.high], [place, place], color=style.ACCENT)
            axes.plot(average.value, place, "o", color=style.ACCENT)
        axes.set_yticks(range(len(rows)), [style.label(row.condition) for row in rows])
        axes.set_ylim(len(rows) - 0.4, -0.6)
        axes.set_title(style.label(stem))
        axes.tick_params(labelbottom=True)
        axes.grid(axis="x")
    unit = "" if measure == "quality" else ", dB"
    label = f"{HEADINGS[measure]}{unit}: each track, and the {statistic_of(measure)} with its 95% interval"
    figure.supxlabel(label, fontsize="medium")
    return figure
