"""Cross-validation in which every fold chooses its own candidate, from its training ratings alone.

A fold chooses by a second cross-validation, by item, within its training items. Two things keep that quick
without letting a withheld rating in. The inner fit without items i and j serves both the fold that tests i
and the one that tests j. And the inner fits of a fold that withholds a subject leave out that subject's whole
half of the panel, so that ten folds share them; they are still judged on all of the fold's training ratings.
"""

from collections.abc import Callable, Iterable, Sequence
from concurrent.futures import ThreadPoolExecutor
from typing import TypeVar

import numpy as np
from joblib import cpu_count

from analysis.training.dataset import Dataset
from analysis.training.fitting import Fitter
from analysis.training.folds import SUBJECT_GROUPS, Cells, Fold, Scheme
from analysis.training.kernel import Floats
from analysis.training.metrics import pearson_within
from analysis.training.search import Candidate, Search
from sepmetrics.mapping import Network

T = TypeVar("T")

NEAR_ENOUGH = 1.02
"""The smallest candidate whose squared error is within this factor of the least is chosen."""


class Validation:
    """One search on one data set. `among` narrows it to some candidates, and reuses the fits made so far."""

    def __init__(self, dataset: Dataset, search: Search, *, jobs: int | None = None) -> None:
        self.dataset = dataset
        self.candidates = search.candidates(dataset.task)
        self._cells = Cells(dataset)
        self._fitter = Fitter(dataset, search)
        self._jobs = jobs or cpu_count()
        self._inner: dict[Fold, Floats] = {}

    def honest(
        self, scheme: Scheme, among: Callable[[Candidate], bool] | None = None
    ) -> tuple[Floats, list[Candidate]]:
        """Each rating's prediction by a network fitted and chosen without it, and each fold's choice."""
        folds = self._cells.folds(scheme)
        choices = self._choose(folds, among)

        def held_out(candidate: Candidate) -> Floats:
            own = [fold for fold, choice in zip(folds, choices, strict=True) if choice == candidate]
            return self._held_out(own)(candidate)

        predicted = np.sum(self._map(held_out, dict.fromkeys(choices)), axis=0)
        return predicted[self._cells.of_rating], choices

    def can_withhold(self, scheme: Scheme) -> bool:
        return bool(self._cells.folds(scheme))

    def optimistic(self, scheme: Scheme) -> tuple[Floats, Candidate]:
        """As in the papers, the predictions of the candidate that is most accurate on the test folds."""
        predictions = self._map(self._held_out(self._cells.folds(scheme)), self.candidates)
        real = ~self.dataset.hidden
        cells, scores = self._cells.of_rating[real], self.dataset.ratings["score"].to_numpy()[real]
        accuracy = [
            pearson_within(predicted[cells], scores, self.dataset.study[real]) for predicted in predictions
        ]
        best = int(np.argmax(np.nan_to_num(accuracy, nan=-2)))
        return predictions[best][self._cells.of_rating], self.candidates[best]

    def final(self) -> tuple[Network, Candidate]:
        """What the same procedure chooses and fits when nothing is withheld."""
        [choice] = self._choose([Fold()], None)
        return self._fitter.network(choice, *self._cells.targets([Fold()])), choice

    def _map(self, work: Callable[[Candidate], T], candidates: Iterable[Candidate]) -> list[T]:
        pool = ThreadPoolExecutor(self._jobs)
        try:
            return list(pool.map(work, candidates))
        finally:
            pool.shutdown(cancel_futures=True)

    def _held_out(self, folds: Sequence[Fold]) -> Callable[[Candidate], Floats]:
        """A function giving a candidate's prediction for the cells that `folds` test, and 0 for the rest."""
        targets = self._cells.targets(folds)
        fold, cell = np.nonzero([self._cells.test(fold) for fold in folds])

        def predict(candidate: Candidate) -> Floats:
            predicted = np.zeros(len(self._cells.row))
            predicted[cell] = self._fitter.predict(candidate, *targets)[fold, self._cells.row[cell]]
            return predicted

        return predict

    def _inner_folds(self, fold: Fold) -> dict[int, Fold]:
        half = frozenset(g for s in fold.subjects for g in range(s % 2, SUBJECT_GROUPS, 2))
        items = np.unique(self._cells.item[self._cells.training(fold)]).tolist()
        return {item: Fold(fold.items | {item}, half, fold.studies) for item in items}

    def _fit_inner(self, folds: Iterable[Fold]) -> None:
        """Keep every candidate's scores for the rows of the withheld items, as (candidates, rows)."""
        new = [fold for fold in dict.fromkeys(folds) if fold not in self._inner]
        if not new:
            return
        targets = self._cells.targets(new)
        rows = [self._withheld_rows(fold) for fold in new]
        sizes = [len(own) for own in rows]
        kept = np.repeat(np.arange(len(new)), sizes), np.concatenate(rows)
        scores = self._map(lambda candidate: self._fitter.predict(candidate, *targets)[kept], self.candidates)
        self._inner.update(zip(new, np.split(np.array(scores), np.cumsum(sizes)[:-1], axis=1), strict=True))

    def _withheld_rows(self, fold: Fold) -> np.ndarray:
        return np.unique(self._cells.row[np.isin(self._cells.item, list(fold.items))])

    def _choose(self, folds: Sequence[Fold], among: Callable[[Candidate], bool] | None) -> list[Candidate]:
        allowed = [i for i, candidate in enumerate(self.candidates) if among is None or among(candidate)]
        if len(allowed) == 1:
            return [self.candidates[allowed[0]]] * len(folds)
        inner = [self._inner_folds(fold) for fold in folds]
        self._fit_inner(fold for by_item in inner for fold in by_item.values())
        rows = {fold: self._withheld_rows(fold) for fold in self._inner}
        choices = []
        for by_item, means, weights in zip(inner, *self._cells.targets(folds), strict=True):
            # A row of the outer fold's test item has weight 0 here.
            errors = np.zeros(len(allowed))
            for fold in by_item.values():
                errors += (self._inner[fold][allowed] - means[rows[fold]]) ** 2 @ weights[rows[fold]]
            choices.append(self.candidates[allowed[int(np.argmax(errors <= NEAR_ENOUGH * errors.min()))]])
        return choices
