"""The scores as a table to read in a terminal."""

import math
import re
from statistics import median
from typing import Any

from rich.cells import cell_len

from mushra_app.operations.measures import Measure, all_columns, all_measures
from mushra_app.operations.scoring.applicability import NO_OTHER_SOURCE, applicable, for_averages
from mushra_app.operations.scoring.columns import LEADING, RATIOS
from mushra_app.operations.scoring.summary import summarise
from mushra_app.operations.scoring.summary_text import legend as summary_legend
from mushra_app.operations.scoring.summary_text import summary_cells
from mushra_app.operations.scoring.table import Scores, describe_sources


def printed_columns(scores: Scores) -> list[str]:
    """The columns of figures that a short table shows, in the measures' order."""
    given = [
        column
        for measure in all_measures().values()
        for column in measure.columns
        if column.printed
        and column.name in scores.columns
        and (scores.sources if column.mapped else _was_measured(measure, scores))
    ]
    names = [column.name for column in given]
    shown = [column.name for column in given if column.stands_in_for not in names]
    # The ratios keep their place, measured or not, unless a further measure has figures to show.
    return list(dict.fromkeys([*shown, *RATIOS])) if set(shown) <= set(LEADING) else shown


def _was_measured(measure: Measure, scores: Scores) -> bool:
    """The leading columns say nothing about it, since every table has them."""
    return any(column.name in scores.columns and column.name not in LEADING for column in measure.columns)


def readable(scores: Scores) -> str:
    """The main columns, the notes and, if there are several items, their medians and the summary."""
    rows, several = list(map(applicable, scores.rows)), len({row["item"] for row in scores.rows}) > 1
    names = ["item", "condition"] if several else ["condition"]
    numbers, columns = printed_columns(scores), all_columns()
    marks = {note: f"[{n}]" for n, note in enumerate(dict.fromkeys(filter(None, map(_note, rows))), 1)}

    def cells(row: dict[str, Any]) -> list[str]:
        figures = [_figure(row[name], columns[name].decimals) for name in numbers]
        return [*(row[name] for name in names), *figures, marks.get(_note(row), "")]

    body = [[*names, *numbers, ""], *map(cells, rows)]
    summary = [cells(row) for row in _medians(rows, numbers)] if several else []
    lines = _aligned(body + summary, len(names))
    if summary:
        lines.insert(len(body), "")
    legend = [f"Scores run from 0 to 100. Mapping: {describe_sources(scores.sources)}."] * bool(
        scores.sources
    )
    measured = (measure for measure in all_measures().values() if _was_measured(measure, scores))
    legend += dict.fromkeys(measure.legend for measure in measured if measure.legend)
    lines += ["", " ".join(legend), *(f"{mark} {note}" for note, mark in marks.items())]
    return "\n".join([*lines, *(_summary_lines(scores) if several else ())]).rstrip()


def _summary_lines(scores: Scores) -> list[str]:
    summary = summarise(scores)
    if not summary.measures:
        return []
    cells = summary_cells(summary)
    table = _aligned(cells, cells[0].index("tracks"))
    return ["", *table, "", " ".join([summary_legend(summary), *summary.cautions()])]


def _medians(rows: list[dict[str, Any]], numbers: list[str]) -> list[dict[str, Any]]:
    """For each condition, and each stem of a MUSDB tree, that has more than one row."""
    groups: dict[tuple[str, str], list[dict[str, Any]]] = {}
    for row in map(for_averages, rows):
        stem = row["item"].rpartition("/")[2] if "/" in row["item"] else ""
        groups.setdefault((stem, row["condition"]), []).append(row)
    return [
        {"item": f"median of {len(group)} {stem}".rstrip(), "condition": condition}
        | {
            name: median([r[name] for r in group if not math.isnan(r[name])] or [math.nan])
            for name in numbers
        }
        for (stem, condition), group in sorted(groups.items())
        if len(group) > 1
    ]


def _note(row: dict[str, Any]) -> str:
    """Without the sentences about columns that are not shown here."""
    note = row.get("notes", "").replace(NO_OTHER_SOURCE, "With no other source, IPS does not apply.")
    return re.sub(r"\bpeass_\w+ is [^.]*\. ?", "", note).strip()


def _figure(value: float, decimals: int) -> str:
    return "-" if math.isnan(value) else f"{value:z.{decimals}f}"


def _aligned(table: list[list[str]], text_columns: int) -> list[str]:
    table = [["".join(c if c.isprintable() else "?" for c in cell) for cell in row] for row in table]
    widths = [max(map(cell_len, column)) for column in zip(*table, strict=True)]

    def padded(index: int, cell: str) -> str:
        space = " " * (widths[index] - cell_len(cell))
        return cell + space if index < text_columns else space + cell

    return ["  ".join(padded(index, cell) for index, cell in enumerate(row)).rstrip() for row in table]
