"""Which ratings a fold trains on. Any design works: a fold is a mask over the ratings that exist."""

from collections.abc import Sequence
from typing import Literal, NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from analysis.training.dataset import MATERIAL, Dataset
from analysis.training.kernel import Floats

Scheme = Literal["item", "subject", "both", "study"]
SCHEMES: tuple[Scheme, ...] = ("item", "subject", "both")
"""Pooled studies are also withheld one by one."""

# A fold withholds one item or subject at a time, up to the numbers that the papers had. A larger study's
# items and subjects are dealt into this many groups, and a fold withholds one group.
ITEM_GROUPS = 10
SUBJECT_GROUPS = 20


class Fold(NamedTuple):
    """The groups of items, groups of subjects and studies whose ratings are withheld."""

    items: frozenset[int] = frozenset()
    subjects: frozenset[int] = frozenset()
    studies: frozenset[int] = frozenset()


def _deal(names: pd.Series, groups: int) -> NDArray[np.int64]:
    return pd.factorize(names, sort=True)[0] % groups


class Cells:
    """The ratings pooled by row and group of subjects, which is all that least squares needs of them."""

    def __init__(self, dataset: Dataset, item_groups: int = ITEM_GROUPS) -> None:
        ratings = dataset.ratings
        keys = ratings["row"].to_numpy() * SUBJECT_GROUPS + _deal(ratings["subject"], SUBJECT_GROUPS)
        unique, first, self.of_rating = np.unique(keys, return_index=True, return_inverse=True)
        self.row, self.subject = np.divmod(unique, SUBJECT_GROUPS)
        self._material = pd.factorize(ratings[MATERIAL if MATERIAL in ratings else "item"], sort=True)[0][
            first
        ]
        self.item, self.study = self._material % item_groups, dataset.study[first]
        self.count = np.bincount(self.of_rating).astype(float)
        self.total = np.bincount(self.of_rating, ratings["score"].to_numpy())
        self.hidden = dataset.hidden[first]
        self.reference = (ratings["condition"] == "reference").to_numpy()[first]
        self._sound = dataset.sound[first]
        self._rows = len(dataset.rows)

    def training(self, fold: Fold) -> NDArray[np.bool_]:
        kept = ~np.isin(self.item, list(fold.items)) & ~np.isin(self.subject, list(fold.subjects))
        if not fold.studies:
            return kept
        return kept & ~np.isin(self._material, self._material[np.isin(self.study, list(fold.studies))])

    def test(self, fold: Fold) -> NDArray[np.bool_]:
        """The ratings of the withheld items by the withheld subjects; by all, where none is withheld."""
        if fold.studies:
            return np.isin(self.study, list(fold.studies))
        items = np.isin(self.item, list(fold.items)) | (not fold.items)
        return items & (np.isin(self.subject, list(fold.subjects)) | (not fold.subjects))

    def folds(self, scheme: Scheme) -> list[Fold]:
        """The folds that have something to test."""
        if scheme == "study":
            folds_by_study = [Fold(studies=frozenset([study])) for study in np.unique(self.study).tolist()]
            # Each fold needs two items to choose a candidate on.
            enough = all(len(np.unique(self.item[self.training(fold)])) > 1 for fold in folds_by_study)
            return folds_by_study if enough else []
        pairs = sorted(set(zip(self.item.tolist(), self.subject.tolist(), strict=True)))
        folds = (
            Fold(frozenset([] if scheme == "subject" else [i]), frozenset([] if scheme == "item" else [s]))
            for i, s in pairs
        )
        return list(dict.fromkeys(folds))

    def weights(self, fold: Fold) -> Floats:
        """How much each cell's ratings count in training: the hidden references together count as one."""
        used = self.training(fold)
        references = max(len(np.unique(self._sound[used & self.reference])), 1)
        return np.where(used, np.where(self.reference, 1 / references, 1.0), 0.0)

    def targets(self, folds: Sequence[Fold]) -> tuple[Floats, Floats]:
        """Each fold's mean rating and weight for every row."""
        shares = [self.weights(fold) for fold in folds]
        weights = np.array([np.bincount(self.row, share * self.count, self._rows) for share in shares], float)
        totals = np.array([np.bincount(self.row, share * self.total, self._rows) for share in shares])
        return totals / np.where(weights > 0, weights, 1), weights
