"""The covariance of one subject's ratings, for many subjects at once.

The terms that involve the subject tie together only that subject's ratings, so their covariance is a matrix
of blocks, W = I + Z Γ Z', in units of the residual variance. Subjects who rated the same sounds have the same
block, which is factorised once. The model treats subjects and items alike, so the two may change places: here
the *owner* of a block is either, and a *cell* is a condition together with a level of the other.
"""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

MAX_BATCH_VALUES = 2_000_000


@dataclass(frozen=True)
class Batch:
    """Blocks that each belong to the same number of owners, padded with zeros to one size."""

    rows: np.ndarray
    """Shaped (blocks, ratings, owners): indices of ratings. Padding is one past the last rating."""
    cells: np.ndarray
    """Shaped (blocks, ratings)."""
    z: np.ndarray
    """Shaped (blocks, ratings, effects): whether an effect is part of a rating."""
    terms: np.ndarray
    """Each effect's term: 0 is the owner, 1 the owner's condition, 2 the owner's trial."""


def batches(owner: np.ndarray, cell: np.ndarray, condition: np.ndarray, other: np.ndarray) -> list[Batch]:
    """Sort the ratings into blocks. Each argument has a code for each rating."""
    order = np.lexsort((cell, owner))
    alike = defaultdict(list)
    for rows in np.split(order, np.cumsum(np.bincount(owner))[:-1]):
        alike[cell[rows].tobytes()].append(rows)
    by_owners = defaultdict(list)
    for members in sorted(alike.values(), key=lambda members: -len(members[0])):
        by_owners[len(members)].append(np.column_stack(members))
    return [_pad(run, cell, condition, other) for blocks in by_owners.values() for run in _runs(blocks)]


def _runs(blocks: list[np.ndarray]) -> Iterator[list[np.ndarray]]:
    """Split blocks, which come largest first, so that a batch stays small."""
    start = 0
    while start < len(blocks):
        length = max(1, MAX_BATCH_VALUES // len(blocks[start]) ** 2)
        yield blocks[start : start + length]
        start += length


def _pad(blocks: list[np.ndarray], cell: np.ndarray, condition: np.ndarray, other: np.ndarray) -> Batch:
    rows = np.full((len(blocks), *blocks[0].shape), len(cell))
    cells = np.zeros(rows.shape[:2], dtype=np.int64)
    effects = np.full((3, *cells.shape), -1)
    for number, block in enumerate(blocks):
        size, first = len(block), block[:, 0]
        rows[number, :size], cells[number, :size], effects[0, number, :size] = block, cell[first], 0
        for term, codes in ((1, condition), (2, other)):
            effects[term, number, :size] = np.unique(codes[first], return_inverse=True)[1]
    counts = effects.max(axis=(1, 2)) + 1
    z = np.concatenate([effects[term, ..., None] == np.arange(counts[term]) for term in range(3)], axis=2)
    return Batch(rows, cells, z, np.repeat(np.arange(3), counts))


class Blocks:
    """W at given ratios of the three terms' variances to the residual's. Its inverse is I − H'H."""

    def __init__(self, layout: list[Batch], ratios: np.ndarray) -> None:
        self.parts: list[tuple[Batch, np.ndarray]] = []
        self.log_determinant = 0.0
        for batch in layout:
            scaled = batch.z * np.sqrt(ratios)[batch.terms]
            root = np.linalg.cholesky(scaled.mT @ scaled + np.eye(len(batch.terms)))
            self.log_determinant += 2 * batch.rows.shape[2] * np.log(root.diagonal(0, 1, 2)).sum()
            self.parts.append((batch, np.linalg.inv(root) @ scaled.mT))

    def solve(self, values: np.ndarray) -> np.ndarray:
        """W⁻¹ times `values`, which are shaped (ratings, vectors)."""
        padded = np.vstack([values, np.zeros(values.shape[1])])
        for batch, h in self.parts:
            own = padded[batch.rows].reshape(*batch.cells.shape, -1)
            padded[batch.rows] = (own - h.mT @ (h @ own)).reshape(*batch.rows.shape, -1)
        return padded[:-1]

    def cell_information(self, counts: np.ndarray) -> np.ndarray:
        """W⁻¹, summed over the ratings of each two cells. `counts` are the cells' numbers of ratings."""
        information = np.diag(counts.astype(float))
        for batch, h in self.parts:
            places = batch.cells[:, :, None] * len(counts) + batch.cells[:, None, :]
            np.add.at(information.reshape(-1), places.ravel(), ((-batch.rows.shape[2] * h.mT) @ h).ravel())
        return information

    def traces(self, cell_covariance: np.ndarray) -> np.ndarray:
        """tr(Z'PZ) of each of the three terms, given the covariance of the errors of the cells' estimates."""
        traces = np.zeros(3)
        for batch, h in self.parts:
            z = batch.z.astype(float)
            solved = z - h.mT @ (h @ z)
            covariance = cell_covariance[batch.cells[:, :, None], batch.cells[:, None, :]]
            of_effect = (solved * (z - covariance @ solved)).sum(axis=(0, 1))
            traces += batch.rows.shape[2] * np.bincount(batch.terms, of_effect)
        return traces
