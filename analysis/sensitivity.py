"""Whether the conclusions would be others if no subject were excluded."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from analysis.anova import Anova
from analysis.mixed import MixedModel
from analysis.paired import ALPHA
from analysis.wording import effect_name, listing, p_statement

MAX_NAMED = 4


def changed_pairs(kept: MixedModel, everybody: MixedModel) -> Iterator[str]:
    """A clause for each task's changes, to follow "With nobody excluded,"."""
    pairs = kept.pairs.merge(everybody.pairs, on=["task", "first", "second"], suffixes=("", "_all"))
    verdict, without = (
        pairs[f"significant{end}"] * np.sign(pairs[f"difference{end}"]) for end in ("", "_all")
    )
    changed = pairs[verdict != without]
    for task, part in changed.groupby("task", sort=False):
        clauses = []
        for row in part.itertuples():
            if row.significant_all:
                higher, lower = (row.first, row.second) if row.difference_all > 0 else (row.second, row.first)
                clauses.append(
                    f"{higher} would be significantly above {lower} ({p_statement(row.p_holm_all)})"
                )
            else:
                p = "" if pd.isna(row.p_holm_all) else f" ({p_statement(row.p_holm_all)})"
                clauses.append(f"{row.first} and {row.second} would not differ significantly{p}")
        more = len(clauses) - MAX_NAMED
        clauses = clauses if more < 2 else [*clauses[:MAX_NAMED], f"{more:,} more pairs would change"]
        yield f"in the {task} task {listing(clauses)}"


def changed_leaders(kept: pd.DataFrame, everybody: pd.DataFrame) -> Iterator[str]:
    """The same for the system with the highest mean. Both tables have the systems' means."""
    for task, part in everybody.groupby("task", sort=False):
        before = kept[kept["task"] == task]
        leaders = [
            set(each.loc[np.isclose(each["mean"], each["mean"].max()), "condition"])
            for each in (before, part)
        ]
        if len(before) and not leaders[0] & leaders[1]:
            yield f"{listing(sorted(leaders[1]))} would have the highest mean in the {task} task"


def changed_effects(kept: Anova, everybody: Anova) -> Iterator[str]:
    effects = kept.table.merge(everybody.table, on="effect", suffixes=("", "_all"))
    for row in effects.dropna(subset=["p_gg", "p_gg_all"]).itertuples():
        if (row.p_gg < ALPHA) != (row.p_gg_all < ALPHA):
            verb = "would be" if row.p_gg_all < ALPHA else "would not be"
            yield f"the ANOVA's {effect_name(row.effect)} {verb} significant ({p_statement(row.p_gg_all)})"
