"""Medians and quartiles of ratings, with bootstrap intervals that resample whole subjects."""

from functools import lru_cache

import numpy as np
import pandas as pd

from analysis.intervals import CONFIDENCE

RESAMPLES = 2000
# Fewer subjects than this give too few distinct resamples for a 95% interval.
MIN_SUBJECTS = 5
MAX_BLOCK_VALUES = 2_000_000
# A resampled median is first looked for among the scores whose ranks are near the middle one. This is how
# near, in standard deviations of that median's rank when each subject's scores all lie together.
WINDOW_SDS = 3
COLUMNS = ["median", "q1", "q3", "median_ci_low", "median_ci_high"]


def medians(first: pd.DataFrame, keys: list[str]) -> pd.DataFrame:
    """The `keys` and `COLUMNS` of each group of first presentations, whatever the order of their rows."""
    subjects = pd.factorize(first["subject"], sort=True)[0]
    scores = first["score"].to_numpy()
    # Sorting by size puts groups with the same number of subjects together, so `_draws` is found cached.
    groups = sorted(first.groupby(keys).indices.items(), key=lambda group: len(group[1]))
    rows = [
        (*key, *np.percentile(scores[at], [50, 25, 75]), *median_interval(scores[at], subjects[at]))
        for key, at in groups
    ]
    return pd.DataFrame(rows, columns=[*keys, *COLUMNS])


def median_interval(scores: np.ndarray, subjects: np.ndarray) -> tuple[float, float]:
    """The percentile interval of the scores' median, when subjects are drawn with all their scores."""
    names, codes = np.unique(subjects, return_inverse=True)
    if len(names) < MIN_SUBJECTS:
        return np.nan, np.nan
    resampled = weighted_medians(scores, codes, _draws(len(names)))
    low, high = np.quantile(resampled, [(1 - CONFIDENCE) / 2, (1 + CONFIDENCE) / 2])
    return low, high


def weighted_medians(scores: np.ndarray, subjects: np.ndarray, draws: np.ndarray) -> np.ndarray:
    """The median for each row of `draws`, which says how often each subject's scores are counted."""
    order = np.argsort(scores, kind="stable")
    scores, subjects = scores[order], subjects[order]
    # A resampled median seldom lies far from the median, so the scores in the tails are only counted.
    reach = int(WINDOW_SDS * len(scores) / (2 * np.sqrt(draws.shape[1]))) + 1
    middle = len(scores) // 2
    found = _medians_within(scores, subjects, draws, slice(max(middle - reach, 0), middle + reach))
    missed = np.isnan(found)
    if missed.any():
        found[missed] = _medians_within(scores, subjects, draws[missed], slice(0, len(scores)))
    return found


def _medians_within(scores: np.ndarray, subjects: np.ndarray, draws: np.ndarray, window: slice) -> np.ndarray:
    """The weighted medians of sorted scores; NaN for those that lie outside the window."""
    before, total = (
        draws @ np.bincount(part, minlength=draws.shape[1]).astype(draws.dtype)
        for part in (subjects[: window.start], subjects)
    )
    ranks = np.stack([(total - 1) // 2, total // 2]) - before
    values = np.append(scores[window], np.nan)
    step = max(1, MAX_BLOCK_VALUES // len(values))
    found = []
    for start in range(0, len(draws), step):
        up_to = draws[start : start + step].take(subjects[window], axis=1).cumsum(axis=1)
        found.append(values[(up_to <= ranks[:, start : start + step, None]).sum(axis=2)].mean(axis=0))
    return np.where(ranks[0] < 0, np.nan, np.concatenate(found))


@lru_cache(maxsize=4)
def _draws(subjects: int) -> np.ndarray:
    """How often each subject is drawn in each resample, as (resamples, subjects).

    The draws are seeded, so that a report can be reproduced. Float32 holds counts exactly up to 16 million.
    """
    rng = np.random.default_rng(subjects)
    draws = [np.bincount(rng.integers(subjects, size=subjects), minlength=subjects) for _ in range(RESAMPLES)]
    return np.array(draws, dtype=np.float32)
