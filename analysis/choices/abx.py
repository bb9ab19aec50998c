"""Whether two conditions can be told apart. A subject who cannot is right half of the time."""

import math

import numpy as np
import pandas as pd
from scipy import optimize, stats
from scipy.special import ndtr

from analysis.choices.clusters import as_share, clustered_mean
from analysis.choices.judgements import PAIR, by_pair
from analysis.errors import AnalysisError
from analysis.paired import holm
from analysis.ratings import sort_by_task


def abx_subjects(ratings: pd.DataFrame) -> pd.DataFrame:
    """Test each subject on each pair of conditions, exactly.

    Parameters
    ----------
    ratings : pandas.DataFrame
        A row for each trial, with `subject, task, item, condition, versus, score`. The score is 1 for a right
        answer and 0 for a wrong one.

    Returns
    -------
    pandas.DataFrame
        A row for each `task`, pair (`first`, `second`) and `subject`, with the `trials`, how many were
        `correct`, their `share` (0 to 1) and its `d_prime`. `p` is the binomial chance of guessing so many or
        more, and `p_holm` corrects it for the pair's subjects.

    Examples
    --------
    >>> import pandas as pd
    >>> from analysis.choices import abx_subjects
    >>> ratings = pd.DataFrame({"score": [1] * 12 + [0] * 4})
    >>> ratings = ratings.assign(subject="s1", task="abx", item="song", condition="mp3", versus="reference")
    >>> abx_subjects(ratings)[["correct", "trials", "p", "d_prime"]].round(3)
       correct  trials      p  d_prime
    0       12      16  0.038     1.79
    """
    counts = _trials(ratings).groupby([*PAIR, "subject"])["score"].agg(trials="size", correct="sum")
    table = counts.reset_index().astype({"correct": int})
    table["share"] = table["correct"] / table["trials"]
    table["d_prime"] = list(map(d_prime, table["share"], table["trials"]))
    table["p"] = stats.binom.sf(table["correct"] - 1, table["trials"], 0.5)
    return sort_by_task(table.assign(p_holm=table.groupby(PAIR)["p"].transform(holm)))


def abx_panel(ratings: pd.DataFrame) -> pd.DataFrame:
    """Test the whole panel on each pair of conditions.

    Parameters
    ----------
    ratings : pandas.DataFrame
        As `abx_subjects` takes them.

    Returns
    -------
    pandas.DataFrame
        A row for each `task` and pair (`first`, `second`), with the counts `subjects`, `items`, `trials` and
        `correct`. `share` and `d_prime` have 95% intervals (`_low`, `_high`) that treat subjects and items
        as samples. `p` is the one-sided test of the share against a half, on the same terms. `p_anyone` is
        the exact binomial test of all trials together: it says only whether somebody heard a difference in
        some item. `p_holm` and `p_anyone_holm` correct them for the task's pairs.

    Examples
    --------
    >>> import pandas as pd
    >>> from analysis.choices import abx_panel
    >>> ratings = pd.DataFrame({"subject": list("ab") * 10, "score": [1, 1, 1, 0] * 5})
    >>> ratings = ratings.assign(task="abx", item="song", condition="mp3", versus="reference")
    >>> abx_panel(ratings)[["share", "p", "p_anyone"]].round(2)
       share     p  p_anyone
    0   0.75  0.25      0.02
    """
    ends = {"": "mean", "_low": "ci_low", "_high": "ci_high"}
    rows = []
    for names, pair in _trials(ratings).groupby(PAIR):
        found, trials, correct = (
            clustered_mean(2 * pair["score"] - 1, pair),
            len(pair),
            int(pair["score"].sum()),
        )
        shares = [as_share(found[key]) for key in ends.values()]
        p = found["p"] / 2 if found["mean"] > 0 else 1 - found["p"] / 2
        exact = stats.binom.sf(correct - 1, trials, 0.5)
        counts = [pair["subject"].nunique(), pair["item"].nunique(), trials, correct]
        rows.append([*names, *counts, *shares, *(d_prime(each, trials) for each in shares), p, exact])
    columns = [*PAIR, "subjects", "items", "trials", "correct"]
    columns += [*(name + end for name in ("share", "d_prime") for end in ends), "p", "p_anyone"]
    table = pd.DataFrame(rows, columns=columns).astype({"p": float, "p_anyone": float})
    corrected = {f"{name}_holm": table.groupby("task")[name].transform(holm) for name in ("p", "p_anyone")}
    return sort_by_task(table.assign(**corrected))


def d_prime(share: float, trials: int) -> float:
    """The sensitivity of an unbiased observer who weighs A, B and X independently (Macmillan and Creelman).

    It is 0 at or under chance. A perfect score counts as half an error, since its d' would be infinite.
    """
    if math.isnan(share):
        return math.nan
    if (share := min(share, 1 - 0.5 / trials)) <= 0.5:
        return 0.0

    def excess(d: float) -> float:
        return ndtr(d / math.sqrt(2)) * ndtr(d / 2) + ndtr(-d / math.sqrt(2)) * ndtr(-d / 2) - share

    return float(optimize.brentq(excess, 0, 20))


def _trials(ratings: pd.DataFrame) -> pd.DataFrame:
    table = by_pair(ratings, signed=False)
    if not np.isin(table["score"], (0, 1)).all():
        raise AnalysisError("An ABX score is neither 1 (right) nor 0 (wrong). Check the score column.")
    return table
