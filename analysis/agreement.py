"""How far subjects agree with one another, and with themselves in repeated trials.

Only the systems' sounds count. Nearly everyone agrees on the reference and the anchors, so including them
would overstate the agreement.
"""

import numpy as np
import pandas as pd

from analysis.ratings import KEYS, SOUND, first_presentations, hidden_rows, sort_by_task

MIN_CORRELATED = 3
COLUMNS = ["task", "sounds", "subjects", "alpha", "median_r", "icc_subjects", "icc_single", "icc_mean"]


def panel_agreement(ratings: pd.DataFrame) -> pd.DataFrame:
    """Measure how far the subjects agree on the systems' sounds in each task.

    Parameters
    ----------
    ratings : pandas.DataFrame
        One row for each rating, with the columns `subject, task, item, condition, score`. If there is a
        column `repeat`, only first presentations (0) are used.

    Returns
    -------
    pandas.DataFrame
        One row for each `task`, with its numbers of `sounds` and `subjects`, and these figures. Each is 1
        for perfect agreement, and NaN where it is undefined.

        - `alpha`: Krippendorff's alpha for interval data.
        - `median_r`: the median over subjects of Pearson's r with the mean of the other subjects.
        - `icc_single`, `icc_mean`: ICC(2,1) and ICC(2,k). They need a full table, so they use only the
          subjects who rated every sound, whose number is `icc_subjects`.

    Examples
    --------
    >>> import pandas as pd
    >>> import analysis
    >>> ratings = pd.DataFrame({"subject": ["s1", "s2", "s3"] * 2, "condition": list("AAABBB")})
    >>> ratings = ratings.assign(task="overall", item="song", score=[70, 80, 90, 40, 55, 55])
    >>> analysis.panel_agreement(ratings)[["task", "alpha", "icc_single", "icc_mean"]].round(2)
          task  alpha  icc_single  icc_mean
    0  overall   0.74        0.84      0.94
    """
    first = first_presentations(ratings)
    rows = []
    for task, part in first[~hidden_rows(first)].groupby("task"):
        sounds, subjects = part.groupby(SOUND).ngroups, part["subject"].nunique()
        whole = part[part.groupby("subject")["score"].transform("size") == sounds]
        full = whole.pivot(index=["item", "condition"], columns="subject", values="score").to_numpy()
        correlations = correlation_with_others(part, set(part["subject"].unique())).dropna()
        alpha = krippendorff_alpha(part)
        rows.append((task, sounds, subjects, alpha, correlations.median(), full.shape[1], *intraclass(full)))
    return sort_by_task(pd.DataFrame(rows, columns=COLUMNS))


def krippendorff_alpha(first: pd.DataFrame) -> float:
    """Alpha for interval data: one minus the variance within sounds over that of all pairable scores."""
    sounds = first.groupby(SOUND)["score"]
    pairable = sounds.transform("size") > 1
    variance = first["score"][pairable].var()
    return 1 - sounds.transform("var")[pairable].mean() / variance if variance > 0 else np.nan


def intraclass(scores: np.ndarray) -> tuple[float, float]:
    """Shrout and Fleiss's ICC(2,1) and ICC(2,k), absolute agreement, of a (sounds, subjects) table."""
    sounds, subjects = scores.shape
    if min(sounds, subjects) < 2:
        return np.nan, np.nan
    of_sound, of_subject = scores.mean(axis=1, keepdims=True), scores.mean(axis=0)
    between_sounds = subjects * of_sound.var(ddof=1)
    between_subjects = sounds * of_subject.var(ddof=1)
    residuals = scores - of_sound - of_subject + scores.mean()
    error = np.square(residuals).sum() / ((sounds - 1) * (subjects - 1))
    bias = (between_subjects - error) / sounds
    totals = (between_sounds + (subjects - 1) * error + subjects * bias, between_sounds + bias)
    single, mean = ((between_sounds - error) / total if total > 1e-12 else np.nan for total in totals)
    return single, mean


def correlation_with_others(first: pd.DataFrame, panel: set[str]) -> pd.Series:
    """Each subject's Pearson correlation with the mean of the rest of the `panel`."""
    systems = first[~hidden_rows(first)]
    member = systems["subject"].isin(panel)
    votes = systems.assign(total=systems["score"] * member, raters=member.astype(int))
    others = votes.groupby(SOUND)[["total", "raters"]].transform("sum") - votes[["total", "raters"]]
    mean = others["total"] / others["raters"].where(others["raters"] > 0)
    return _correlation(systems["subject"], systems["score"], mean)


def repeat_consistency(ratings: pd.DataFrame) -> pd.DataFrame:
    """By subject: the repeated scores' number, mean absolute change, and correlation with the first."""
    later = ratings[ratings["repeat"] != 0] if "repeat" in ratings else ratings.iloc[:0]
    later = later.loc[~hidden_rows(later), [*KEYS, "score"]].astype(
        {**dict.fromkeys(KEYS, str), "score": float}
    )
    pairs = later.merge(first_presentations(ratings), on=KEYS, suffixes=("", "_first"))
    change = (pairs["score"] - pairs["score_first"]).abs().groupby(pairs["subject"])
    return pd.DataFrame(
        {
            "repeats": change.size(),
            "repeat_change": change.mean(),
            "repeat_r": _correlation(pairs["subject"], pairs["score"], pairs["score_first"]),
        }
    )


def _correlation(subjects: pd.Series, one: pd.Series, other: pd.Series) -> pd.Series:
    """Pearson's r for each subject; NaN with too few pairs or no variation."""
    pairs = pd.DataFrame({"x": one, "y": other}).dropna()
    subjects = subjects[pairs.index]
    x, y = (pairs[name] - pairs[name].groupby(subjects).transform("mean") for name in "xy")
    sums = pd.DataFrame({"xy": x * y, "xx": x * x, "yy": y * y, "pairs": 1}).groupby(subjects).sum()
    defined = (sums["pairs"] >= MIN_CORRELATED) & (sums[["xx", "yy"]].min(axis=1) > 1e-12)
    return sums["xy"] / np.sqrt(sums["xx"] * sums["yy"]).where(defined)
