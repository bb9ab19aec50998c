"""Projection on delayed copies of the sources (equations 6 to 8 and 17 to 19)."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import combinations_with_replacement

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from sepmetrics.bss import gram
from sepmetrics.bss.blocks import Filters, Matrix, correlations
from sepmetrics.bss.toeplitz import Solved, levinson
from sepmetrics.signals import Audio

LEAST_RIDGE = 1e-16


@dataclass(frozen=True)
class Solution:
    """The projection of every estimate on one group of references."""

    coefficients: Matrix
    """(reference channels, taps, estimate channels)."""
    energy: Matrix
    """Of each estimate's projection."""
    doubt: Matrix
    """About how far rounding may have moved `energy`."""


@dataclass(frozen=True)
class _System:
    """A group's normal equations, for those of its rows that are independent, each scaled to unit energy."""

    kept: list[int]
    scale: Matrix
    lags: Matrix
    products: Matrix


class FixedFit:
    """One pass over the audio gives the correlations from which any group's projection follows."""

    def __init__(self, references: Sequence[Audio], estimates: Sequence[Audio], taps: int) -> None:
        self._channels = references[0].shape[1]
        self._first_estimate = len(references) * self._channels
        gram.check_unknowns(self._first_estimate, taps)
        self._lags = correlations(references, estimates, taps)
        self._solutions: dict[tuple[int, ...], Solution] = {}

    def solve(self, group: tuple[int, ...]) -> Solution:
        self.solve_together([group])
        return self._solutions[group]

    def solve_together(self, groups: Sequence[tuple[int, ...]]) -> None:
        """Groups of one size go through the recursion side by side, which for small ones costs no more."""
        systems = {group: self._system(self._rows(group)) for group in groups if group not in self._solutions}
        for size in {len(system.kept) for system in systems.values()}:
            alike = {group: system for group, system in systems.items() if len(system.kept) == size}
            sides = np.array([s.lags for s in alike.values()]), np.array([s.products for s in alike.values()])
            found = levinson(*sides) if size else [None] * len(alike)
            for (group, system), quick in zip(alike.items(), found, strict=True):
                self._solutions[group] = self._solution(len(group) * self._channels, system, quick)

    def filters(self, group: tuple[int, ...], estimates: Sequence[int]) -> Filters:
        return Filters(self.coefficients(group, estimates))

    def coefficients(self, group: tuple[int, ...], estimates: Sequence[int]) -> Matrix:
        return self.solve(group).coefficients[:, :, self._rows(estimates)]

    def inner_product(self, reference: int, estimate: int) -> float:
        columns = self._first_estimate + self._rows([estimate])
        return float(self._lags[0, self._rows([reference]), columns].sum())

    def _rows(self, signals: Sequence[int]) -> np.ndarray:
        return (self._channels * np.array(signals, int)[:, None] + np.arange(self._channels)).ravel()

    def _system(self, rows: np.ndarray) -> _System:
        kept = gram.independent(self._lags[0][np.ix_(rows, rows)])
        rows = rows[kept]
        scale = self._lags[0, rows, rows] ** -0.5
        lags = self._lags[:, rows] * scale[:, None]
        return _System(kept, scale, lags[:, :, rows] * scale, lags[:, :, self._first_estimate :])

    def _solution(self, rows: int, system: _System, quick: Solved | None) -> Solution:
        taps, _, outputs = system.products.shape
        coefficients = np.zeros((rows, taps, outputs))
        if not system.kept:
            return Solution(coefficients, *np.zeros((2, outputs // self._channels)))
        if quick:
            # With the residual, the filters' error reaches the energy only as its square.
            solved, products, ridge = quick.filters, system.products + quick.residual, 0.0
        else:
            (solved, ridge), products = _by_cholesky(system.lags, system.products), system.products
        coefficients[system.kept] = solved.transpose(1, 0, 2) * system.scale[:, None, None]
        energy, size = (
            (solved * other).sum(axis=(0, 1)).reshape(-1, self._channels).sum(axis=1)
            for other in (products, solved)
        )
        return Solution(coefficients, energy, (ridge + 1e-14) * (size + energy))


def _by_cholesky(lags: Matrix, products: Matrix) -> tuple[Matrix, float]:
    """The filters, as (taps, rows, outputs), and the ridge that they took."""
    from scipy.linalg import lapack  # Slow to import, and seldom needed.

    taps, count, outputs = products.shape
    factor, ridge = gram.cholesky(lambda: _block_toeplitz(lags), LEAST_RIDGE)
    solved, _ = lapack.dpotrs(factor, products.transpose(1, 0, 2).reshape(-1, outputs), lower=True)
    return solved.reshape(count, taps, outputs).transpose(1, 0, 2), ridge


def _block_toeplitz(lags: Matrix) -> Matrix:
    """The upper triangle of the Gram matrix of the delayed rows, ordered by row and then by delay."""
    taps, count, _ = lags.shape
    matrix = np.zeros((count, taps, count, taps))
    for a, b in combinations_with_replacement(range(count), 2):
        both_sides = np.concatenate([lags[:0:-1, a, b], lags[:, b, a]])
        matrix[a, :, b] = sliding_window_view(both_sides, taps)[::-1]
    return matrix.reshape(count * taps, -1)
