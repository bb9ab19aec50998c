"""The names of the scores table's columns."""

import math
from typing import Any

from mushra_app.operations.measures import DB, all_columns, main_columns
from mushra_app.operations.measures.bss import RATIOS
from mushra_app.operations.measures.peass import SALIENCES, SCORES
from mushra_app.operations.scoring.applicability import applicable

LEADING = ("item", "condition", *SCORES, *SALIENCES, *RATIOS)
"""Every table starts with these, measured or not."""
TRAILING = ("delay_samples", "mapping", "notes")


def defined(row: dict[str, Any]) -> dict[str, float]:
    """The main columns of a row, without those that are missing, NaN or do not apply."""
    row = applicable(row)
    numbers = {name: row.get(name) for name in main_columns()}
    return {name: v for name, v in numbers.items() if isinstance(v, float) and not math.isnan(v)}


def page_decimals(name: str) -> int:
    """Pages show decibels to a tenth."""
    column = all_columns()[name]
    return 1 if column.unit == DB else column.decimals
