"""Solving the normal equations of a filter, whose matrix is block Toeplitz, by Levinson's recursion.

The multichannel recursion (Whittle 1963) takes time in the square of the taps, and a Cholesky factor in
their cube. It is less robust, so its result is checked, and is refused unless it is as good.

`lags[d, a, b]` is the inner product of row a, delayed by d, with row b. Every row has unit energy.
"""

from typing import NamedTuple

import numpy as np

from sepmetrics.bss.blocks import Matrix

_MOST_INVERSE = 1e13
"""Of the trace of the matrix's inverse. Beyond it, rounding decides the filter in some band."""
_MOST_ERROR = 1e-8
"""Of a bound on the projection's error, as a share of its energy. The true error is some 1e8 times less."""


class Solved(NamedTuple):
    filters: Matrix
    """(taps, rows, outputs)."""
    residual: Matrix
    """The right-hand side minus the matrix times the filters."""


def levinson(lags: Matrix, products: Matrix) -> list[Solved | None]:
    """Solve the systems along the first axis. One that is too nearly singular gives None."""
    try:
        with np.errstate(all="raise", under="ignore"):
            found = _recursion(lags, products)
    except (np.linalg.LinAlgError, FloatingPointError):
        if len(lags) == 1:
            return [None]
        return [levinson(a[None], b[None])[0] for a, b in zip(lags, products, strict=True)]
    return list(map(_checked, lags, products, *found))


def _checked(lags: Matrix, products: Matrix, filters: Matrix, inverse_trace: float) -> Solved | None:
    residual = products - _times(lags, filters)
    error = inverse_trace * np.square(residual).sum(axis=(0, 1))
    close = np.all(error <= _MOST_ERROR * (filters * products).sum(axis=(0, 1)))
    return Solved(filters, residual) if close and inverse_trace < _MOST_INVERSE else None


def _recursion(lags: Matrix, products: Matrix) -> tuple[Matrix, Matrix]:
    """Also estimates, from above, the trace of each inverse. Vectors are rows, for BLAS's sake."""
    systems, taps, n, outputs = products.shape
    latest_first = np.ascontiguousarray(lags[:, ::-1].mT).reshape(systems, -1, n)
    # The forward predictor and the filters grow at their ends, and the backward predictor at its start.
    growing, backward = np.zeros((systems, n + outputs, taps * n)), np.zeros((systems, n, taps * n))
    growing[:, :n, :n] = backward[:, :, -n:] = np.eye(n)
    errors = np.stack([lags[:, 0], lags[:, 0]])
    growing[:, n:, :n] = products[:, 0].mT @ (inverses := np.linalg.inv(errors))[1]
    for k in range(1, taps):
        mismatch = growing[:, :, : k * n] @ latest_first[:, -(k + 1) * n : -n]
        reflection = mismatch[:, :n]
        forward_gain, backward_gain = reflection @ inverses[1], reflection.mT @ inverses[0]
        ahead, behind = growing[:, :n, : (k + 1) * n], backward[:, :, -(k + 1) * n :]
        change = forward_gain @ behind
        behind -= backward_gain @ ahead
        ahead -= change
        errors[0] -= forward_gain @ reflection.mT
        errors[1] -= backward_gain @ reflection
        inverses = np.linalg.inv(errors)
        growing[:, n:, : (k + 1) * n] += ((products[:, k].mT - mismatch[:, n:]) @ inverses[1]) @ behind
    whitened = np.linalg.solve(np.linalg.cholesky(errors), np.stack([growing[:, :n], backward]))
    return growing[:, n:].mT.reshape(products.shape), taps * np.square(whitened).sum(axis=(0, 2, 3))


def _times(lags: Matrix, filters: Matrix) -> Matrix:
    taps = len(lags)
    circle = np.concatenate([lags, np.zeros_like(lags[:1]), lags[:0:-1].transpose(0, 2, 1)])
    spectra = np.fft.rfft(circle, axis=0) @ np.fft.rfft(filters, 2 * taps, axis=0)
    return np.fft.irfft(spectra, axis=0)[:taps]
