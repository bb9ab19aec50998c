"""Accuracy, monotonicity and consistency (section 5.1 of Emiya et al., 2010), and their bounds."""

from collections.abc import Iterator, Sequence
from dataclasses import astuple, dataclass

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


def pearson_within(x: Floats, y: Floats, study: NDArray[np.int64]) -> float:
    """The studies' correlations, averaged by their sizes. One over all would reward knowing their offsets."""
    masks = [study == each for each in np.unique(study)]
    return _average([pearson(x[own], y[own]) for own in masks], [own.sum() for own in masks])


def _average(values: Sequence[float], sizes: Sequence[int]) -> float:
    known = [(value, size) for value, size in zip(values, sizes, strict=True) if not np.isnan(value)]
    if len(known) < 2:
        return known[0][0] if known else float("nan")
    return float(sum(value * size for value, size in known) / sum(size for _, size in known))


def _over_studies(dataset: Dataset, found: Sequence[Agreement], means: bool, hidden: bool) -> Agreement:
    kept = (part.sound[hidden | ~part.hidden] for _, part in dataset.parts)
    sizes = [len(np.unique(sounds) if means else sounds) for sounds in kept]
    return Agreement(*(_average(values, sizes) for values in zip(*map(astuple, found), strict=True)))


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


def sound_studies(dataset: Dataset) -> NDArray[np.int64]:
    """The study of each row of `by_sound`."""
    return dataset.study[np.unique(dataset.sound, return_index=True)[1]]


def within_items(dataset: Dataset, predicted: Floats) -> float:
    """Spearman's correlation with the mean ratings of one item's estimates, averaged over the items."""
    table = by_sound(dataset, predicted).dropna(subset="predicted")
    items = [item for _, item in table[~table["hidden"]].groupby("item") if item["score"].nunique() > 1]
    # An item whose estimates all get one score is not ranked at all, and counts as 0.
    found = [
        np.nan_to_num(spearman(item["predicted"].to_numpy(), item["score"].to_numpy())) for item in items
    ]
    return float(np.mean(found)) if found else float("nan")


def agreement(dataset: Dataset, predicted: Floats, *, means: bool = True, hidden: bool = False) -> Agreement:
    """Compare predictions, one for each rating, with mean or single ratings, of all sounds if `hidden`."""
    if len(dataset.studies) > 1:
        found = [agreement(part, predicted[own], means=means, hidden=hidden) for own, part in dataset.parts]
        return _over_studies(dataset, found, means, hidden)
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
    if len(dataset.studies) > 1:
        found = [bound(part, means=means, hidden=hidden) for _, part in dataset.parts]
        return _over_studies(dataset, found, means, hidden)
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
