"""Friedman's test of whether a task's systems differ at all, by ranks within subjects."""

import numpy as np
import pandas as pd
from scipy import special

from analysis.paired import DECIMALS, holm
from analysis.ratings import first_presentations, hidden_rows, sort_by_task
from analysis.wording import listing

COLUMNS = ["task", "items", "systems", "subjects", "chi2", "df", "p", "p_holm", "kendall_w"]


def friedman_tests(ratings: pd.DataFrame) -> pd.DataFrame:
    """Test by ranks whether the systems of each task differ at all.

    Items that have the same systems are tested together. A subject's score for a system is the mean over
    those of the items in which the subject rated every system.

    Parameters
    ----------
    ratings : pandas.DataFrame
        One row for each rating, with the columns `subject, task, item, condition, score`. If there is a
        column `repeat`, only first presentations (0) are used.

    Returns
    -------
    pandas.DataFrame
        One row for each task and set of items that has at least two systems and two subjects.

        - `task`, `items`: `items` is text, either "all" or the items' names.
        - `systems`, `subjects`: how many of each were tested.
        - `chi2`, `df`, `p`: Friedman's test, corrected for ties.
        - `p_holm`: `p` after Holm's correction within the task.
        - `kendall_w`: how alike the subjects' rankings are, from 0 to 1.

    Examples
    --------
    >>> import pandas as pd
    >>> import analysis
    >>> ratings = pd.DataFrame({"subject": ["s1", "s2", "s3"] * 2, "condition": list("AAABBB")})
    >>> ratings = ratings.assign(task="overall", item="song", score=[70, 80, 90, 40, 55, 55])
    >>> analysis.friedman_tests(ratings)[["task", "chi2", "df", "p", "kendall_w"]].round(3)
          task  chi2  df      p  kendall_w
    0  overall   3.0   1  0.083        1.0
    """
    first = first_presentations(ratings)
    rows = []
    for task, part in first[~hidden_rows(first)].groupby("task"):
        line_ups = part.groupby("item")["condition"].unique().map(frozenset)
        numbers = pd.Series(line_ups.factorize()[0], index=line_ups.index)
        for _, block in part.groupby(part["item"].map(numbers)):
            trials = block.pivot(index=["subject", "item"], columns="condition", values="score").dropna()
            means = trials.groupby("subject").mean().round(DECIMALS)
            if min(means.shape) < 2:
                continue
            items = trials.index.unique("item").sort_values()
            name = "all" if len(items) == len(line_ups) > 1 else listing(items, 4)
            rows.append({"task": task, "items": name, **_friedman(means)})
    table = pd.DataFrame(rows, columns=COLUMNS).astype({"p": float})
    return sort_by_task(table.assign(p_holm=table.groupby("task")["p"].transform(holm)))


def _friedman(scores: pd.DataFrame) -> dict[str, float]:
    subjects, systems = scores.shape
    ranks = scores.rank(axis=1).to_numpy() - (systems + 1) / 2
    # Dividing by the ranks' own sum of squares corrects for ties.
    squares = np.square(ranks).sum()
    chi2 = (systems - 1) * np.square(ranks.sum(axis=0)).sum() / squares if squares else 0.0
    return {
        "systems": systems,
        "subjects": subjects,
        "chi2": chi2,
        "df": systems - 1,
        "p": special.chdtrc(systems - 1, chi2),
        "kendall_w": chi2 / (subjects * (systems - 1)),
    }
