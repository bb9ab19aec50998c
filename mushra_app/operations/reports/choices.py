"""What the report's sections on preferences and on ABX share."""

from collections.abc import Sequence

import pandas as pd

from analysis.figures import style
from analysis.figures.choices import intervals
from analysis.wording import listing, p_value
from mushra_app.operations.reports.parts import Chart, Column

ALPHA = 0.05
MAX_SENTENCES = 6
"""Pairs that the findings name one by one."""
CLUSTERED = (
    "Standard errors were clustered by subject and by item, with the degrees of freedom of whichever were "
    "fewer, and p values were corrected for a task's pairs by Holm's method."
)
PAIR_COLUMNS = (Column("first", "First"), Column("second", "Second"))
P_HOLM = Column("p_holm", "p, Holm", p_value)


def chart(
    name: str, caption: str, table: pd.DataFrame, columns: tuple[str, str, str], axis: str, null: float
) -> Chart:
    wide, narrow = (
        intervals(table, columns, axis, null, each) for each in (style.WIDTH_INCHES, style.COLUMN_INCHES)
    )
    return Chart(name, caption, wide, narrow)


def in_percent(table: pd.DataFrame) -> pd.DataFrame:
    shares = {name: 100 * table[name] for name in ("share", "share_low", "share_high")}
    return table.assign(label=table["first"] + " – " + table["second"], **shares)


def scope(pairs: pd.DataFrame) -> list[str]:
    """What the findings cannot be carried over to."""
    lone = [noun for noun in ("subject", "item") if (pairs[f"{noun}s"] == 1).any()]
    return [f"Where a pair has one {listing(lone, joint='or')}, this holds for that one only."] * bool(lone)


def first_few(sentences: Sequence[str]) -> list[str]:
    more = len(sentences) - MAX_SENTENCES
    return [*sentences[:MAX_SENTENCES], *[f"The table has {more:,} more."] * (more > 0)]


def grouping(table: pd.DataFrame) -> str | None:
    return "task" if table["task"].nunique() > 1 else None
