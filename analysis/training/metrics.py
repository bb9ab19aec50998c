"""Accuracy, monotonicity and consistency (section 5.1 of Emiya et al., 2010), and their bounds."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from analysis.training.dataset import ITEM_CONDITION, Dataset

Floats = NDArray[np.float64]


@dataclass(frozen=True)
class Agreement:
    """How well predictions follow the listeners. `rmse` is in points. What is undefined is NaN."""

    accuracy: float
    monotonicity: float
    consistency: float
    rmse: float


def pearson(x: Floats, y: Floats) -> float:
    if len(x) < 2 or np.ptp(x) == 0 or np.ptp(y) == 0:
        return float("nan")
    x, y = x - x.mean(), y - y.mean()
    return float(np.clip(x @ y / np.sqrt((x @ x) * (y @ y)), -1, 1))


def spearman(x: Floats, y: Floats) -> float:
    # Rounded, so that means which differ only by the order of their sums stay tied.
    return pearson(*(pd.Series(values).round(9).rank().to_numpy() for values in (x, y)))


def consistency(errors: Floats, spread: Floats) -> float:
    """The share of errors within twice the sound's standard deviation; sounds rated once have none."""
    known = ~np.isnan(spread)
    return float(np.mean(np.abs(errors[known]) <= 2 * spread[known] + 1e-9)) if known.any() else float("nan")


def by_sound(dataset: Dataset, predicted: Floats) -> pd.DataFrame:
    """For each sound: the mean rating, its spread and count, and the mean prediction."""
    table = dataset.ratings.assign(predicted=predicted, hidden=dataset.hidden)
    return table.groupby(ITEM_CONDITION, as_index=False).agg(
        score=("score", "mean"),
        spread=("score", "std"),
        count=("score", "size"),
        predicted=("predicted", "mean"),
        hidden=("hidden", "first"),
    )


def agreement(dataset: Dataset, predicted: Floats, *, means: bool = True, hidden: bool = False) -> Agreement:
    """Compare predictions, one for each rating, with mean or single ratings, of all sounds if `hidden`."""
    table = by_sound(dataset, predicted)
    if not means:
        table = table.iloc[dataset.sound].assign(score=dataset.ratings["score"].array, predicted=predicted)
    table = table[(hidden | ~table["hidden"]) & table["predicted"].notna()]
    x, y, spread = (table[name].to_numpy(dtype=float) for name in ("predicted", "score", "spread"))
    rmse = float(np.sqrt(np.mean((x - y) ** 2))) if len(x) else float("nan")
    return Agreement(pearson(x, y), spearman(x, y), consistency(x - y, spread), rmse)


def bound(dataset: Dataset, *, means: bool = True, hidden: bool = False) -> Agreement:
    """The most that a measure can reach, given that listeners disagree.

    Against single ratings it is the papers' bound, the agreement of each sound's mean rating. Against means
    it is the accuracy expected of the true means: the root of the share of variance that is not sampling
    error. Where everyone rated everything, a subject's offset moves all means alike and is not error.
    """
    scores = dataset.ratings["score"]
    if not means:
        mean = scores.groupby(dataset.sound).transform("mean").to_numpy()
        return agreement(dataset, mean, means=False, hidden=hidden)
    used = hidden | ~dataset.hidden
    scores, sound, subject = scores[used], dataset.sound[used], dataset.ratings["subject"][used]
    sounds = scores.groupby(sound)
    residuals = scores - sounds.transform("mean")
    freedom = len(scores) - sounds.ngroups
    if sounds.size().min() == subject.nunique():
        residuals -= residuals.groupby(subject).transform("mean")
        freedom -= subject.nunique() - 1
    nan, variance = float("nan"), sounds.mean().var()
    if freedom <= 0 or not variance > 0:
        return Agreement(nan, nan, nan, nan)
    noise = (residuals**2).sum() / freedom * (1 / sounds.size()).mean()
    return Agreement(float(np.sqrt(max(1 - noise / variance, 0))), nan, nan, float(np.sqrt(noise)))


def views() -> Iterator[tuple[dict[str, str], dict[str, bool]]]:
    """The four ways to judge predictions: their labels in tables, and their arguments."""
    for means in (True, False):
        for hidden in (False, True):
            labels = {"against": "means" if means else "ratings", "sounds": "all" if hidden else "estimates"}
            yield labels, {"means": means, "hidden": hidden}
