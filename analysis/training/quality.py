"""Train the weights of the quality score."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd
from scipy.optimize import minimize

from analysis.errors import AnalysisError
from analysis.training.dataset import Dataset, join
from analysis.training.folds import Cells, Fold, Scheme
from analysis.training.metrics import Floats, by_sound
from analysis.training.studies import study_table
from analysis.training.verdict import Verdict, compare_with_published
from sepmetrics.quality.weights import FEATURES, RESEMBLANCE, WEIGHTED, QualityWeights, score, shipped_weights

SHRINKAGE = 0.1
"""The pull towards equal weights, which keeps a feature that one set of systems happens not to need."""
HIDDEN_WEIGHT = 0.1
"""Of a rating of an anchor or the reference. They are easy, and unlike the sounds that will be scored."""
ITEM_GROUPS = 40
"""These fits are quick, so up to this many items are withheld one at a time."""


@dataclass(frozen=True, eq=False)
class QualityResult:
    """The trained weights of the quality score and their cross-validation, as `train_quality` returns them.

    Attributes
    ----------
    dataset : analysis.training.dataset.Dataset
        The task's ratings, joined to the features of the rated sounds.
    weights : sepmetrics.mapping.QualityWeights
        Fitted on all the ratings.
    studies : pandas.DataFrame
        One row for each `study`: its `estimates`, and its `offset` and `scale` (rating = offset + scale x
        score). Then Pearson's r with the estimates' mean ratings with the `item_withheld`, with the whole
        `study_withheld`, and of the `rival`, which is the shipped weights. Each has a `*_within_item`, the
        mean Spearman correlation within an item. `bound` is the most that the listeners allow.
    sounds : pandas.DataFrame
        As `TaskResult.sounds`, with the shipped weights' score as `published`.
    verdict : analysis.training.verdict.Verdict
        Whether the new weights beat the shipped ones.

    Examples
    --------
    >>> import pandas as pd
    >>> from analysis import training
    >>> from sepmetrics.mapping import QUALITY_FEATURES
    >>> scores = pd.DataFrame({"item": list("xxxyyyzzz"), "condition": list("ABC") * 3})
    >>> fault = pd.Series([0.2, 0.3, 0.5, 0.1, 0.4, 0.5, 0.2, 0.4, 0.6])
    >>> scores = scores.assign(**dict.fromkeys(QUALITY_FEATURES, -fault))
    >>> ratings = scores.assign(task="overall", score=90 - 100 * fault)
    >>> ratings = ratings.merge(pd.DataFrame({"subject": ["s1", "s2", "s3"]}), how="cross")
    >>> training.train_quality(ratings, scores).studies["item_withheld"].round(1).tolist()
    [1.0]
    """

    dataset: Dataset
    weights: QualityWeights
    studies: pd.DataFrame
    sounds: pd.DataFrame
    verdict: Verdict


def train_quality(ratings: pd.DataFrame, scores: pd.DataFrame, task: str = "overall") -> QualityResult:
    """Fit and cross-validate the weights of the quality score.

    Each study has its own offset and scale and counts equally, so the fit maximises the studies' mean
    squared correlation.

    Parameters
    ----------
    ratings : pandas.DataFrame
        One row for each rating, with the columns `subject, task, item, condition, score`. Scores run from
        0 to 100. For several studies, use `pool_studies`.
    scores : pandas.DataFrame
        One row for each sound, with `item`, `condition` and the six `quality_*` columns of `mushra score`.
    task : str, default "overall"
        The task whose ratings are to be predicted.

    Returns
    -------
    QualityResult
        The weights, and how well they predict ratings that they were not fitted on.

    Raises
    ------
    AnalysisError
        If a table is malformed, or if there are fewer than 3 subjects, 3 items or 6 rated estimates.

    Examples
    --------
    >>> import pandas as pd
    >>> from analysis import training
    >>> from sepmetrics.mapping import QUALITY_FEATURES
    >>> scores = pd.DataFrame({"item": list("xxxyyyzzz"), "condition": list("ABC") * 3})
    >>> fault = pd.Series([0.2, 0.3, 0.5, 0.1, 0.4, 0.5, 0.2, 0.4, 0.6])
    >>> scores = scores.assign(**dict.fromkeys(QUALITY_FEATURES, -fault))
    >>> ratings = scores.assign(task="overall", score=90 - 100 * fault)
    >>> ratings = ratings.merge(pd.DataFrame({"subject": ["s1", "s2", "s3"]}), how="cross")
    >>> training.train_quality(ratings, scores).weights.shares
    (0.2, 0.2, 0.2, 0.2, 0.2)
    """
    dataset = join(ratings, scores, task, FEATURES)
    if shortfall := dataset.shortfall():
        raise AnalysisError(shortfall)
    if wrong := [name for name in FEATURES if not dataset.rows[name].between(-10, 1e-6).all()]:
        raise AnalysisError(
            f"{wrong[0]} must be 0 or a little below, but is not in the scores table. Correct it."
        )
    fits = _Fits(dataset)
    weights = QualityWeights(tuple(fits.shares(Fold()).round(4).tolist()))
    by_item, by_study = fits.held_out("item"), fits.held_out("study")
    assert by_item is not None
    shipped = dataset.per_rating(shipped_weights().predict(dataset.rows))
    return QualityResult(
        dataset=dataset,
        weights=weights,
        studies=study_table(dataset, weights.predict(dataset.rows), by_item, by_study, shipped),
        sounds=by_sound(dataset, by_item).assign(published=by_sound(dataset, shipped)["predicted"]),
        verdict=replace(compare_with_published(dataset, by_item, shipped), rival="shipped"),
    )


class _Fits:
    def __init__(self, dataset: Dataset) -> None:
        self._cells, self._study = Cells(dataset, ITEM_GROUPS), dataset.row_study
        self._faults = -dataset.rows[list(WEIGHTED)].to_numpy(dtype=float)
        self._resemblance = dataset.column(RESEMBLANCE)

    def held_out(self, scheme: Scheme) -> Floats | None:
        """Each rating's score, by weights fitted without it. No offset or scale is applied, as in use."""
        folds, predicted = self._cells.folds(scheme), np.zeros(len(self._cells.row))
        for fold in folds:
            tested = self._cells.test(fold)
            predicted[tested] = self._scores(self.shares(fold))[self._cells.row[tested]]
        return predicted[self._cells.of_rating] if folds else None

    def shares(self, fold: Fold) -> Floats:
        cells, count = self._cells, len(WEIGHTED)
        share = cells.training(fold) * np.where(cells.hidden, HIDDEN_WEIGHT, 1.0)
        weights, totals = (
            np.bincount(cells.row, share * x, len(self._study)) for x in (cells.count, cells.total)
        )
        means = totals / np.where(weights > 0, weights, 1)
        studies = [(self._study == each) & (weights > 0) for each in np.unique(self._study[weights > 0])]

        def loss(shares: Floats) -> float:
            scores = self._scores(shares)
            found = [_correlation(scores[own], means[own], weights[own]) for own in studies]
            return float(SHRINKAGE * np.mean((count * shares - 1) ** 2) - np.mean(found * np.abs(found)))

        total = {"type": "eq", "fun": lambda shares: shares.sum() - 1}
        start, bounds = np.full(count, 1 / count), [(0, 1)] * count
        found = minimize(loss, start, method="SLSQP", bounds=bounds, constraints=total, tol=1e-9)
        return np.maximum(found.x, 0)

    def _scores(self, shares: Floats) -> Floats:
        return score(self._faults, np.maximum(shares, 0), self._resemblance)


def _correlation(x: Floats, y: Floats, weights: Floats) -> float:
    x, y = (each - np.average(each, weights=weights) for each in (x, y))
    return float(weights @ (x * y) / np.sqrt((weights @ x**2) * (weights @ y**2) + 1e-9))
