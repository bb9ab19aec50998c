"""Values that the scores table holds, but that must not be shown as findings."""

import math
from collections.abc import Mapping
from typing import Any

NO_OTHER_SOURCE = "With no other source that sounds, PEASS can find no interference."
"""PEASS's own note. It is in the tables of every release."""
DITHER_NOTE = "The target holds nothing but 16-bit dither, and is taken as silent."
INTERFERENCE_COLUMNS = ("IPS", "q_interference")


def applicable(row: Mapping[str, Any]) -> dict[str, Any]:
    """The row with NaN for what does not apply.

    With no other source, PEASS's weights still give an IPS, and lower it for any other fault.
    """
    if NO_OTHER_SOURCE not in str(row.get("notes", "")):
        return dict(row)
    return {name: math.nan if name in INTERFERENCE_COLUMNS else value for name, value in row.items()}


def for_averages(row: Mapping[str, Any]) -> dict[str, Any]:
    """Likewise, and all NaN for a target of mere dither, whose museval figures measure only that noise."""
    if DITHER_NOTE not in str(row.get("notes", "")):
        return applicable(row)
    return {name: math.nan if isinstance(value, float) else value for name, value in row.items()}
