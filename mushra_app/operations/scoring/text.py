"""The scores as a table to read in a terminal."""

import math
import re
from statistics import median
from typing import Any

from rich.cells import cell_len

from mushra_app.operations.scoring.columns import RATIOS, SALIENCES, SCORES
from mushra_app.operations.scoring.table import Scores, describe_sources

_DECIMALS = dict.fromkeys(SCORES, 1) | dict.fromkeys(SALIENCES, 3)


def readable(scores: Scores) -> str:
    """The main columns, each condition's medians if there are several items, and the notes."""
    rows, several = scores.rows, len({row["item"] for row in scores.rows}) > 1
    names = ["item", "condition"] if several else ["condition"]
    perceptual = SCORES if scores.sources else SALIENCES if "peass_SDR" in scores.columns else ()
    framed = [name for name in scores.columns if name.endswith("_v4")]
    numbers = [*perceptual, *(RATIOS if "SI_SDR" in scores.columns or not framed else framed)]
    marks = {note: f"[{n}]" for n, note in enumerate(dict.fromkeys(filter(None, map(_note, rows))), 1)}

    def cells(row: dict[str, Any]) -> list[str]:
        figures = [_figure(row[name], _DECIMALS.get(name, 2)) for name in numbers]
        return [*(row[name] for name in names), *figures, marks.get(_note(row), "")]

    body = [[*names, *numbers, ""], *map(cells, rows)]
    summary = [cells(row) for row in _medians(rows, numbers)] if several else []
    lines = _aligned(body + summary, len(names))
    if summary:
        lines.insert(len(body), "")
    legend = [f"Scores run from 0 to 100. Mapping: {describe_sources(scores.sources)}."] * bool(
        scores.sources
    )
    legend += ["Ratios are BSS Eval images, in dB."] * ("SI_SDR" in scores.columns or bool(framed))
    return "\n".join(
        [*lines, "", " ".join(legend), *(f"{mark} {note}" for note, mark in marks.items())]
    ).rstrip()


def _medians(rows: list[dict[str, Any]], numbers: list[str]) -> list[dict[str, Any]]:
    """For each condition, and each stem of a MUSDB tree, that has more than one row."""
    groups: dict[tuple[str, str], list[dict[str, Any]]] = {}
    for row in rows:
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
    return re.sub(r"\bpeass_\w+ is [^.]*\. ?", "", row.get("notes", "")).strip()


def _figure(value: float, decimals: int) -> str:
    return "-" if math.isnan(value) else f"{value:z.{decimals}f}"


def _aligned(table: list[list[str]], text_columns: int) -> list[str]:
    table = [["".join(c if c.isprintable() else "?" for c in cell) for cell in row] for row in table]
    widths = [max(map(cell_len, column)) for column in zip(*table, strict=True)]

    def padded(index: int, cell: str) -> str:
        space = " " * (widths[index] - cell_len(cell))
        return cell + space if index < text_columns else space + cell

    return ["  ".join(padded(index, cell) for index, cell in enumerate(row)).rstrip() for row in table]
