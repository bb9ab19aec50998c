"""Tests on paired differences, one for each subject, and Holm's correction for a family of tests."""

import gc
from collections.abc import Iterator
from contextlib import contextmanager

import numpy as np
import pandas as pd
from scipy import special

from analysis.intervals import half_width

ALPHA = 0.05
MAX_EXACT_SUBJECTS = 50
# Means of equal scores can differ in the last bit; such values must tie.
DECIMALS = 9


def t_test(differences: np.ndarray) -> dict[str, float]:
    """Student's paired test, the mean difference with its interval, and Cohen's d_z.

    Differences that are all the same have no spread to test against, and give NaN.
    """
    subjects, mean = len(differences), differences.mean()
    varies = np.ptp(differences.round(DECIMALS)) > 0
    sd = differences.std(ddof=1) if varies else np.nan
    half = half_width(np.asarray(sd), np.asarray(subjects))
    t = mean / sd * np.sqrt(subjects)
    return {
        "difference": mean,
        "ci_low": mean - half,
        "ci_high": mean + half,
        "dz": mean / sd,
        "t": t,
        "df": subjects - 1,
        "p": 2 * special.stdtr(subjects - 1, -abs(t)),
    }


def signed_rank_test(differences: np.ndarray) -> dict[str, float]:
    """Wilcoxon's two-sided test with zeros dropped, and the rank-biserial correlation."""
    differences = differences.round(DECIMALS)
    differences = differences[differences != 0]
    if not len(differences):
        return {"wilcoxon_w": 0.0, "wilcoxon_p": 1.0, "rank_biserial": 0.0}
    _, which, ties = np.unique(np.abs(differences), return_inverse=True, return_counts=True)
    ranks = (ties.cumsum() - (ties - 1) / 2)[which]
    total, positive = ranks.sum(), ranks[differences > 0].sum()
    smaller = min(positive, total - positive)
    if len(ranks) <= MAX_EXACT_SUBJECTS:
        tail = _exact_tail(ranks, smaller)
    else:
        tail = special.ndtr((smaller - total / 2) / np.sqrt((ranks**2).sum() / 4))
    return {
        "wilcoxon_w": smaller,
        "wilcoxon_p": min(1.0, 2 * tail),
        "rank_biserial": 2 * positive / total - 1,
    }


def _exact_tail(ranks: np.ndarray, statistic: float) -> float:
    """The share of all sign patterns whose rank sum is at most `statistic`."""
    # Tied ranks can end in a half, so sums are counted in halves.
    chances = np.zeros(round(2 * statistic) + 1)
    chances[0] = 0.5 ** len(ranks)
    for halves in np.rint(2 * ranks).astype(int):
        chances[halves:] = chances[halves:] + chances[: max(len(chances) - halves, 0)]
    return chances.sum()


def holm(p: pd.Series) -> pd.Series:
    """Holm's step-down adjustment. A NaN stays NaN, and does not count towards the number of tests."""
    from statsmodels.stats.multitest import multipletests

    adjusted = p.to_numpy(float, copy=True)
    tested = ~np.isnan(adjusted)
    if tested.any():
        with _heap_set_aside():
            adjusted[tested] = multipletests(adjusted[tested], method="holm")[1]
    return pd.Series(adjusted, index=p.index, name=p.name)


@contextmanager
def _heap_set_aside() -> Iterator[None]:
    """statsmodels searches the whole heap for garbage in each correction, which is slower than the tests."""
    if gc.get_freeze_count():  # The program has set its heap aside for good.
        yield
        return
    gc.freeze()
    try:
        yield
    finally:
        gc.unfreeze()
