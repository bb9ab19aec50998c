"""Means with 95% intervals. Each subject counts as one observation, however many ratings they gave.

These are quick, and take any table: an empty one gives empty results, and one subject gives NaN intervals.
"""

import numpy as np
import pandas as pd
from scipy import special

from analysis.ratings import SOUND, first_presentations, hidden_rows, sort_by_task

CONFIDENCE = 0.95


def half_width(sd: np.ndarray, subjects: np.ndarray) -> np.ndarray:
    """Half the width of Student's interval for a mean over subjects."""
    return special.stdtrit(subjects - 1.0, (1 + CONFIDENCE) / 2) * sd / np.sqrt(subjects)


def sound_means(ratings: pd.DataFrame) -> pd.DataFrame:
    """Average each sound's scores over the subjects, in each task.

    Parameters
    ----------
    ratings : pandas.DataFrame
        One row for each rating, with the columns `subject, task, item, condition, score`. If there is a
        column `repeat`, only first presentations (0) are used.

    Returns
    -------
    pandas.DataFrame
        One row for each `task`, `item` and `condition`, with the number of `subjects`, their `mean`,
        Student's 95% interval (`ci_low`, `ci_high`, `half_width`) and the standard deviation `sd`, all in
        units of score. With one subject, the interval and `sd` are NaN.

    Examples
    --------
    >>> import pandas as pd
    >>> import analysis
    >>> ratings = pd.DataFrame({"subject": ["s1", "s2", "s3"] * 2, "condition": list("AAABBB")})
    >>> ratings = ratings.assign(task="overall", item="song", score=[70, 80, 90, 40, 55, 55])
    >>> analysis.sound_means(ratings)[["item", "condition", "mean", "half_width"]].round(1)
       item condition  mean  half_width
    0  song         A  80.0        24.8
    1  song         B  50.0        21.5
    """
    return _over_subjects(first_presentations(ratings), SOUND)


def condition_means(ratings: pd.DataFrame) -> pd.DataFrame:
    """Average each condition's scores, first over each subject's items and then over the subjects.

    Parameters
    ----------
    ratings : pandas.DataFrame
        One row for each rating, with the columns `subject, task, item, condition, score`. If there is a
        column `repeat`, only first presentations (0) are used.

    Returns
    -------
    pandas.DataFrame
        One row for each `task` and `condition`, with the numbers of `items` and `subjects`, the `mean`,
        Student's 95% interval (`ci_low`, `ci_high`, `half_width`) and the standard deviation `sd` of the
        subjects' means, all in units of score. With one subject, the interval and `sd` are NaN.

    Examples
    --------
    >>> import pandas as pd
    >>> import analysis
    >>> ratings = pd.DataFrame({"subject": ["s1", "s2", "s3"] * 2, "condition": list("AAABBB")})
    >>> ratings = ratings.assign(task="overall", item="song", score=[70, 80, 90, 40, 55, 55])
    >>> analysis.condition_means(ratings)[["condition", "mean", "ci_low", "ci_high"]].round(1)
      condition  mean  ci_low  ci_high
    0         A  80.0    55.2    104.8
    1         B  50.0    28.5     71.5
    """
    first = first_presentations(ratings)
    keys = ["task", "condition"]
    table = _over_subjects(first.groupby([*keys, "subject"], as_index=False)["score"].mean(), keys)
    items = first.groupby(keys)["item"].nunique().rename("items")
    table.insert(2, "items", table.join(items, on=keys)["items"])
    return table


def interval_widths(sounds: pd.DataFrame) -> pd.DataFrame:
    """Summarise how wide the systems' 95% intervals are, as Table 2 of Emiya et al. (2010) does.

    Parameters
    ----------
    sounds : pandas.DataFrame
        The result of `sound_means`. The hidden reference, anchors and sounds with no interval are ignored.

    Returns
    -------
    pandas.DataFrame
        One row for each `task`, with the number of `sounds` and the `minimum`, `average` and `maximum` of
        their intervals' half-widths, in units of score.

    Examples
    --------
    >>> import pandas as pd
    >>> import analysis
    >>> ratings = pd.DataFrame({"subject": ["s1", "s2", "s3"] * 2, "condition": list("AAABBB")})
    >>> ratings = ratings.assign(task="overall", item="song", score=[70, 80, 90, 40, 55, 55])
    >>> analysis.interval_widths(analysis.sound_means(ratings)).round(1)
          task  sounds  minimum  average  maximum
    0  overall       2     21.5     23.2     24.8
    """
    systems = sounds[~hidden_rows(sounds)].dropna(subset="half_width")
    widths = systems.groupby("task", sort=False)["half_width"]
    return widths.agg(sounds="size", minimum="min", average="mean", maximum="max").reset_index()


def _over_subjects(scores: pd.DataFrame, keys: list[str]) -> pd.DataFrame:
    table = scores.groupby(keys)["score"].agg(subjects="size", mean="mean", sd="std").reset_index()
    sd = table.pop("sd")
    half = half_width(sd.to_numpy(), table["subjects"].to_numpy())
    mean = table["mean"]
    return sort_by_task(table.assign(ci_low=mean - half, ci_high=mean + half, half_width=half, sd=sd))
