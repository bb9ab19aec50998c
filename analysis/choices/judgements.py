"""The table of judgements that every function here takes, and its one check."""

import numpy as np
import pandas as pd

from analysis.errors import AnalysisError

KEYS = ["subject", "task", "item", "condition", "versus"]
PAIR = ["task", "first", "second"]


def by_pair(ratings: pd.DataFrame, *, signed: bool) -> pd.DataFrame:
    """Every presentation, with its two conditions as `first` and `second` in alphabetical order.

    A `signed` score then speaks for `first`. A condition that met itself says nothing, and is left out.
    """
    if missing := [name for name in (*KEYS, "score") if name not in ratings]:
        raise AnalysisError(
            f"The judgements have no column {', '.join(missing)}. They need {', '.join(KEYS)} and score."
        )
    scores = pd.to_numeric(ratings["score"], errors="coerce").astype(float)
    if ratings[KEYS].isna().any(axis=None) or not np.isfinite(scores).all():
        raise AnalysisError(
            f"A judgement lacks its {', '.join(KEYS)} or score. Fill it in or remove the row."
        )
    table = ratings[KEYS].astype(str)
    turned = table["condition"] > table["versus"]
    table = table.assign(
        first=table["condition"].mask(turned, table["versus"]),
        second=table["versus"].mask(turned, table["condition"]),
        score=scores.mask(turned & signed, -scores),
    )
    return table[table["first"] != table["second"]].reset_index(drop=True)
