"""Factoring Gram matrices that may be singular."""

from collections.abc import Callable

import numpy as np

from sepmetrics.bss.blocks import Matrix
from sepmetrics.errors import MeasureError

MAX_UNKNOWNS = 12_288
"""Channels times taps in one projection: 12 stereo sources at 512 taps, whose Gram matrix is 1.2 GB."""

DEPENDENT = 1e-13
"""A channel is a mix of others if they leave no more than this share of its energy unexplained."""


def check_unknowns(channels: int, unknowns_each: int) -> None:
    if channels * unknowns_each > MAX_UNKNOWNS:
        raise MeasureError(
            f"BSS Eval would fit {channels * unknowns_each} coefficients to the sources' {channels} "
            f"channels, and its limit is {MAX_UNKNOWNS}. Add some sources together, or allow fewer taps."
        )


def independent(gram: Matrix) -> list[int]:
    """The rows that are neither silent nor a mix of earlier rows, as panned and repeated channels are."""
    left = gram.copy()
    kept = []
    for row in range(len(gram)):
        if left[row, row] > DEPENDENT * gram[row, row]:
            kept.append(row)
            left -= np.outer(left[row] / left[row, row], left[row])
    return kept


def cholesky(build: Callable[[], Matrix], ridge: float) -> tuple[Matrix, float]:
    """The lower factor of a symmetric matrix scaled to unit energies, and the ridge that it took.

    Rounding leaves a singular matrix slightly indefinite. The least ridge that mends this changes the
    solution only in directions that add nothing to the projection. The matrix can be large, so it is
    factored in place and built anew for each try. Only its upper triangle is read.
    """
    from scipy.linalg import lapack  # Slow to import, and seldom needed.

    while ridge < 1:
        matrix = build()
        matrix.flat[:: len(matrix) + 1] += ridge
        factor, failed = lapack.dpotrf(matrix.T, lower=True, overwrite_a=True, clean=False)
        if not failed:
            return factor, ridge
        del matrix, factor
        ridge *= 10
    raise MeasureError("The sources' correlations overflow. Scale the audio so that full scale is 1.")
