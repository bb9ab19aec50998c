"""Projection on windowed, delayed copies of the sources (equations 20 to 25).

Only kernels that overlap have products with one another, so the Gram matrix is block-banded. It is never
formed whole: each kernel's unknowns are eliminated as soon as the kernel has ended.
"""

from collections.abc import Iterator, Sequence

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from sepmetrics.bss import gram
from sepmetrics.bss.blocks import Matrix, rows
from sepmetrics.bss.distortion import Kernel
from sepmetrics.errors import MeasureError
from sepmetrics.signals import Audio

RIDGE = 1e-13
"""A kernel over a silence or over the signal's edge has fewer samples than unknowns, so one is needed."""

DESIGN_VALUES = 2**21
MAX_STORED_BYTES = 1.5e9


class VaryingFilters:
    """A filter for each kernel, from every input row to every output row."""

    def __init__(self, coefficients: Matrix, taps: int, kernel: Kernel) -> None:
        """`coefficients` is (kernels, input rows x taps, output rows)."""
        self._coefficients, self._taps, self._kernel = coefficients, taps, kernel

    def apply(self, signals: Sequence[Audio], start: int, stop: int) -> Matrix:
        """Samples `start` to `stop` of the outputs."""
        pieces = self._kernel.pieces()
        output = np.empty((self._coefficients.shape[2], stop - start))
        for hop in range(start // self._kernel.hop, -(-stop // self._kernel.hop)):
            weights = self._coefficients[hop : hop + len(pieces)].reshape(-1, len(output))
            for first, last, design in _designs(signals, self._taps, pieces, hop, start, stop):
                output[:, first - start : last - start] = weights.T @ design
        return output


class VaryingFit:
    def __init__(
        self, references: Sequence[Audio], estimates: Sequence[Audio], taps: int, kernel: Kernel
    ) -> None:
        self._references, self._estimates, self._taps, self._kernel = references, estimates, taps, kernel
        length, channels = references[0].shape
        overlap = kernel.length // kernel.hop
        gram.check_unknowns(len(references) * channels, taps * overlap)
        self._hops = -(-(length + taps - 1) // kernel.hop)
        unknowns = len(references) * channels * taps
        stored = 8 * self._hops * unknowns * ((overlap - 1) * unknowns + 2 * len(estimates) * channels)
        if stored > MAX_STORED_BYTES:
            raise MeasureError(
                f"This time-varying filter would take {stored / 1e9:.1f} GB to fit. "
                "Allow fewer taps, lengthen the hop, or use rectangular kernels that do not overlap."
            )

    def filters(self, group: tuple[int, ...], estimates: Sequence[int]) -> VaryingFilters:
        references = [self._references[index] for index in group]
        steps = list(self._eliminate(references, [self._estimates[index] for index in estimates]))
        unknowns, outputs = len(steps[0]), len(estimates) * references[0].shape[1]
        later = self._kernel.length // self._kernel.hop - 1
        coefficients = np.zeros((len(steps) + later, unknowns, outputs))
        for index, step in reversed(list(enumerate(steps))):
            known = coefficients[index + 1 : index + 1 + later].reshape(-1, outputs)
            coefficients[index] = step[:, -outputs:] - step[:, :-outputs] @ known
        return VaryingFilters(coefficients, self._taps, self._kernel)

    def _eliminate(self, references: list[Audio], estimates: list[Audio]) -> Iterator[Matrix]:
        """Yield each kernel's equations, solved for its own unknowns: [later kernels | estimates]."""
        length, channels = references[0].shape
        pieces = self._kernel.pieces()
        own = len(references) * channels * self._taps
        live = own * len(pieces)
        system, energies = np.zeros((live, live + len(estimates) * channels)), np.zeros(live)
        for hop in range(self._hops + len(pieces) - 1):
            for first, last, design in _designs(references, self._taps, pieces, hop, 0, length + self._taps):
                products = design @ design.T
                energies += products.diagonal()
                system[:, :live] += products
                system[:, live:] += design @ rows(estimates, first, last).T
            step, update = _pivot(system[:own], energies[:own])
            yield step
            rest = system[own:, own:] - update[: live - own]
            system = np.zeros_like(system)
            system[: live - own, : live - own] = rest[:, : live - own]
            system[: live - own, live:] = rest[:, live - own :]
            energies = np.concatenate([energies[own:], np.zeros(own)])


def _pivot(equations: Matrix, energies: Matrix) -> tuple[Matrix, Matrix]:
    """Solve for the leading unknowns. Also return what eliminating them takes from the other equations."""
    from scipy.linalg import solve_triangular  # Slow to import, and the usual ratios do without.

    own = len(equations)
    scale = np.divide(1, np.sqrt(energies), out=np.zeros(own), where=energies > 0)[:, None]
    factor, _ = gram.cholesky(lambda: scale * equations[:, :own] * scale.T, RIDGE)
    half = solve_triangular(factor, scale * equations[:, own:], lower=True, check_finite=False)
    return scale * solve_triangular(factor, half, lower=True, trans="T", check_finite=False), half.T @ half


def _designs(
    signals: Sequence[Audio], taps: int, pieces: Matrix, hop: int, start: int, stop: int
) -> Iterator[tuple[int, int, Matrix]]:
    """The signals, delayed and then windowed, a row each, over the part of one hop from `start` to `stop`."""
    origin = hop * pieces.shape[1]
    start, stop = max(start, origin), min(stop, origin + pieces.shape[1])
    step = max(256, DESIGN_VALUES // (len(pieces) * len(signals) * signals[0].shape[1] * taps))
    for first in range(start, stop, step):
        last = min(first + step, stop)
        delayed = sliding_window_view(rows(signals, first - taps + 1, last), last - first, axis=1)
        windowed = pieces[:, None, None, first - origin : last - origin] * delayed
        yield first, last, windowed.reshape(-1, last - first)
