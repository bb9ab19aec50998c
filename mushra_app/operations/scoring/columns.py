"""The names of the scores table's columns."""

import math
from typing import Any

SCORES = ("OPS", "TPS", "IPS", "APS")
SALIENCES = ("q_overall", "q_target", "q_interference", "q_artifacts")
RATIOS = ("SDR", "ISR", "SIR", "SAR")
LEADING = ("item", "condition", *SCORES, *SALIENCES, *RATIOS)
"""Every table starts with these, measured or not."""
TRAILING = ("delay_samples", "mapping", "notes")


def defined(row: dict[str, Any]) -> dict[str, float]:
    """The four scores and four ratios of a row, without those that are missing or NaN."""
    numbers = {name: row.get(name) for name in (*SCORES, *RATIOS)}
    return {name: v for name, v in numbers.items() if isinstance(v, float) and not math.isnan(v)}
