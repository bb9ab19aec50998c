"""Which of two conditions is preferred, and by how much."""

import numpy as np
import pandas as pd

from analysis.choices.clusters import as_share, clustered_mean
from analysis.choices.judgements import PAIR, by_pair
from analysis.paired import holm
from analysis.ratings import sort_by_task

COLUMNS = [
    *(*PAIR, "subjects", "items", "judgements", "for_first", "ties", "for_second"),
    *("share", "share_low", "share_high", "mean", "se", "df", "ci_low", "ci_high", "p"),
]


def preferences(ratings: pd.DataFrame) -> pd.DataFrame:
    """Estimate the preference within each pair of conditions, with subjects and items both as samples.

    Parameters
    ----------
    ratings : pandas.DataFrame
        A row for each judgement, with `subject, task, item, condition, versus, score`. The score is the
        preference for `condition` over `versus`: 1, -1 or 0 for a tie, or a grade such as -3 to 3.

    Returns
    -------
    pandas.DataFrame
        A row for each `task` and pair, with `first` before `second` in alphabetical order. It has the counts
        `subjects`, `items`, `judgements`, `for_first`, `ties` and `for_second`. `share` (0 to 1) is the part
        of the judgements for `first`, with a tie as a half, and `share_low` and `share_high` are its 95%
        interval. `mean` is the mean score for `first`, with `se`, `df`, `ci_low` and `ci_high`. `p` tests
        whether the mean is 0, and `p_holm` corrects it for the task's pairs.

    Examples
    --------
    >>> import pandas as pd
    >>> from analysis.choices import preferences
    >>> ratings = pd.DataFrame({"subject": range(20), "score": [1] * 17 + [-1] * 3})
    >>> ratings = ratings.assign(task="better", item="song", condition="new", versus="old")
    >>> preferences(ratings)[["first", "second", "share", "p"]].round(3)
      first second  share      p
    0   new    old   0.85  0.006
    """
    rows = []
    for names, pair in by_pair(ratings, signed=True).groupby(PAIR):
        sides = np.sign(pair["score"])
        share = clustered_mean(sides, pair)
        counts = [*(pair[key].nunique() for key in ("subject", "item")), len(pair)]
        counts += [int((sides == side).sum()) for side in (1, 0, -1)]
        shares = [as_share(share[key]) for key in ("mean", "ci_low", "ci_high")]
        rows.append([*names, *counts, *shares, *clustered_mean(pair["score"], pair).values()])
    table = pd.DataFrame(rows, columns=COLUMNS).astype({"p": float})
    return sort_by_task(table.assign(p_holm=table.groupby("task")["p"].transform(holm)))
