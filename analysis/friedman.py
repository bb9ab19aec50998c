"""Friedman's test of whether a task's systems differ at all, by ranks within subjects."""

from collections.abc import Iterator

import numpy as np
import pandas as pd
from scipy import special

from analysis.anova.design import MIN_WHOLE_SHARE
from analysis.paired import DECIMALS, holm
from analysis.ratings import first_presentations, hidden_rows, sort_by_task
from analysis.wording import listing

COLUMNS = ["task", "items", "systems", "subjects", "chi2", "df", "p", "p_holm", "kendall_w"]


def friedman_tests(ratings: pd.DataFrame) -> pd.DataFrame:
    """Test by ranks whether the systems of each task differ at all.

    Items that have the same systems are tested together. A subject's score for a system is the mean over
    those of the items in which the subject rated every system. There is no test if such trials miss one of
    the items, or hold under half of the ratings.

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
        rows += [{"task": task, **row} for row in _test_task(part)]
    table = pd.DataFrame(rows, columns=COLUMNS).astype({"p": float})
    return sort_by_task(table.assign(p_holm=table.groupby("task")["p"].transform(holm)))


def _test_task(ratings: pd.DataFrame) -> Iterator[dict[str, object]]:
    subject, condition = (pd.factorize(ratings[key])[0] for key in ("subject", "condition"))
    item, names = pd.factorize(ratings["item"], sort=True)
    scores, trial = ratings["score"].to_numpy(), subject * len(names) + item
    present = np.zeros((len(names), condition.max() + 1), dtype=bool)
    present[item, condition] = True
    whole = np.bincount(trial)[trial] == present.sum(axis=1)[item]
    line_up = pd.factorize(pd.Series([row.tobytes() for row in present]))[0]
    for number in range(line_up.max() + 1):
        block, items = line_up[item] == number, names[line_up == number]
        used = block & whole
        if len(np.unique(item[used])) < len(items) or used.sum() < MIN_WHOLE_SHARE * block.sum():
            continue
        row, column = (np.unique(codes[used], return_inverse=True)[1] for codes in (subject, condition))
        cell = row * (column.max() + 1) + column
        means = (np.bincount(cell, scores[used]) / np.bincount(cell)).reshape(row.max() + 1, -1)
        if min(means.shape) > 1:
            name = "all" if len(items) == len(names) > 1 else listing(items, 4)
            yield {"items": name, **_friedman(means.round(DECIMALS))}


def _friedman(scores: np.ndarray) -> dict[str, float]:
    subjects, systems = scores.shape
    ranks = pd.DataFrame(scores).rank(axis=1).to_numpy() - (systems + 1) / 2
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
