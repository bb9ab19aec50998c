"""The random terms of the model, and which of them a design can tell apart.

    score ~ condition + (1|subject) + (1|item) + (1|subject:condition) + (1|item:condition) + (1|subject:item)

Variances are kept in arrays in the order of `TERMS`.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

TERMS = ("subject", "item", "subject:condition", "item:condition", "subject:item", "residual")
SUBJECT, ITEM, SUBJECT_CONDITION, ITEM_CONDITION, SUBJECT_ITEM, RESIDUAL = range(len(TERMS))
# Of two terms that cannot be told apart, the earlier one here takes the variance of both. The interactions
# with the condition come first because they widen the intervals of differences.
PRECEDENCE = (RESIDUAL, ITEM_CONDITION, SUBJECT_CONDITION, SUBJECT, ITEM, SUBJECT_ITEM)
PROBES = 4


@dataclass(frozen=True)
class Codes:
    """Each rating's subject, item and condition, as whole numbers from 0 with no gap."""

    subject: np.ndarray
    item: np.ndarray
    condition: np.ndarray

    @cached_property
    def levels(self) -> tuple[np.ndarray, ...]:
        """Each rating's level of each term."""
        return (
            self.subject,
            self.item,
            cross(self.subject, self.condition),
            cross(self.item, self.condition),
            cross(self.subject, self.item),
            np.arange(len(self.subject)),
        )

    @cached_property
    def sizes(self) -> tuple[int, ...]:
        """Each term's number of levels."""
        return tuple(int(levels.max()) + 1 for levels in self.levels)

    @property
    def conditions(self) -> int:
        return int(self.condition.max()) + 1


def cross(one: np.ndarray, other: np.ndarray) -> np.ndarray:
    return np.unique(one.astype(np.int64) * (other.max() + 1) + other, return_inverse=True)[1]


def level_sums(values: np.ndarray, levels: np.ndarray) -> np.ndarray:
    """For each rating, the sum of the values that share its level."""
    return np.bincount(levels, values)[levels]


def level_means(values: np.ndarray, levels: np.ndarray) -> np.ndarray:
    return (np.bincount(levels, values) / np.bincount(levels))[levels]


def estimable(codes: Codes) -> np.ndarray:
    """A mask of the terms whose variance the design can estimate.

    With one item, for example, `subject:item` is the same as `subject`. A term is estimable if its pattern of
    covariance, once the conditions' means are removed, is no combination of the other terms' patterns. The
    patterns are compared by what they do to a few fixed, arbitrary vectors.
    """

    def centred(values: np.ndarray) -> np.ndarray:
        return values - level_means(values, codes.condition)

    probes = [centred(row) for row in np.random.default_rng(0).normal(size=(PROBES, len(codes.subject)))]
    found = np.zeros(len(TERMS), dtype=bool)
    basis: list[np.ndarray] = []
    for term in PRECEDENCE:
        if codes.conditions == 1 and term in (ITEM_CONDITION, SUBJECT_CONDITION):
            continue
        image = np.concatenate([centred(level_sums(probe, codes.levels[term])) for probe in probes])
        length = max(float(np.linalg.norm(image)), 1.0)
        for direction in basis:
            image = image - (direction @ image) * direction
        if np.linalg.norm(image) > 1e-7 * length:
            found[term] = True
            basis.append(image / np.linalg.norm(image))
    return found
