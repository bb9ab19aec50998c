"""Standard errors that treat both the subjects and the items as samples.

One subject's judgements resemble each other, and so do those of one item. The variance is clustered both
ways (Cameron, Gelbach and Miller, 2011), and is never less than that of either way alone. The degrees of
freedom are those of the fewer clusters. That errs on the safe side, and needs no model of the scores.
"""

import math

import numpy as np
import pandas as pd
from scipy import stats

CONFIDENCE = 0.95


def clustered_variance(influence: np.ndarray, judgements: pd.DataFrame) -> tuple[np.ndarray, int]:
    """The variances of some estimates, and their degrees of freedom.

    `influence` is `(judgements, estimates)`: how far each judgement moves each estimate. A lone subject or
    item is no sample, so the result then holds for that one only.
    """
    subject, item = (pd.factorize(judgements[key])[0] for key in ("subject", "item"))
    ways = [codes for codes in (subject, item) if codes.max() > 0] or [np.arange(len(judgements))]
    variances = [_one_way(influence, codes) for codes in ways]
    if len(ways) == 2:
        cells = pd.factorize(subject * (item.max() + 1) + item)[0]
        variances.append(sum(variances) - _one_way(influence, cells))
    return np.max(variances, axis=0), int(min(codes.max() for codes in ways))


def _one_way(influence: np.ndarray, codes: np.ndarray) -> np.ndarray:
    """A large cluster pulls the estimate towards itself, so its sum is raised by its share of the rows."""
    if codes.max() == 0:
        return np.full(influence.shape[1], np.nan)
    sums = np.stack([np.bincount(codes, column) for column in influence.T], axis=1)
    return (sums**2 / (1 - np.bincount(codes) / len(codes))[:, None]).sum(axis=0)


def clustered_mean(scores: pd.Series, judgements: pd.DataFrame) -> dict[str, float]:
    """The `mean` of signed scores, its `se`, `df` and interval, and the two-sided `p` of its being zero."""
    values, count = scores.to_numpy(float), len(scores)
    mean = float(values.mean())
    (variance,), df = clustered_variance((values - mean)[:, None] / count, judgements)
    # A unanimous panel has no variance, yet is no surer than so many tosses of a coin can be.
    step = float(np.abs(values[values != 0]).min(initial=1.0))
    se = math.sqrt(np.maximum(variance, step**2 * max(1, int(np.count_nonzero(values))) / count**2))
    half = se * stats.t.ppf((1 + CONFIDENCE) / 2, df) if df else math.nan
    p = 2 * stats.t.sf(abs(mean) / se, df) if df else math.nan
    return {"mean": mean, "se": se, "df": df, "ci_low": mean - half, "ci_high": mean + half, "p": p}


def as_share(signed: float) -> float:
    """A mean of -1 and 1 as the share of the 1s."""
    return float(np.clip((signed + 1) / 2, 0, 1))
