"""Fit the variances by restricted maximum likelihood, and give Satterthwaite's degrees of freedom.

As in R's lmerTest, the variances' own uncertainty comes from the observed second derivatives, and a variance
that is estimated at zero counts as known.
"""

from dataclasses import dataclass

import numpy as np
from scipy import linalg, sparse

from analysis.mixed.likelihood import Likelihood
from analysis.mixed.maximising import maximise
from analysis.mixed.terms import RESIDUAL, TERMS, Codes, estimable, level_means

RIDGE = 1e-3


@dataclass(frozen=True)
class Fit:
    means: np.ndarray
    """Of the conditions."""
    variances: np.ndarray
    """NaN for a term that the design cannot estimate."""
    parts: np.ndarray
    """Shaped (terms, conditions, conditions): what each term adds to the covariance of the means."""
    covariance: np.ndarray
    uncertainty: np.ndarray
    """The covariance of the logarithms of the variances."""
    converged: bool = True

    def errors(self, first: np.ndarray, second: np.ndarray | None = None) -> tuple[np.ndarray, ...]:
        """Standard errors, degrees of freedom and each term's share of the squared error.

        They are those of the means `first`, or of their differences from the means `second`. All are NaN
        where the scores have no variation from which to estimate them.
        """

        def of(matrix: np.ndarray) -> np.ndarray:
            own = matrix[..., first, first]
            return (
                own if second is None else own + matrix[..., second, second] - 2 * matrix[..., first, second]
            )

        variance, parts = of(self.covariance), of(self.parts)
        known = parts.sum(axis=0) > 0.5 * np.abs(variance)
        shares = parts / np.where(known, variance, np.nan)
        spread = np.einsum("in,ij,jn->n", shares, self.uncertainty, shares)
        known &= spread > 0
        return np.sqrt(np.where(known, variance, np.nan)), 2 / np.where(known, spread, np.nan), shares


def fit(codes: Codes, scores: np.ndarray) -> Fit:
    plain = np.bincount(codes.condition, scores) / np.bincount(codes.condition)
    centred = scores - plain[codes.condition]
    spread = float(np.sqrt(np.mean(centred**2)))
    if spread <= 1e-12 * np.abs(scores).max():
        return without_errors(plain)
    used = estimable(codes)
    found = maximise(Likelihood(codes, centred / spread), _start(codes, centred / spread), used)
    if found is None:
        return without_errors(least_squares_means(codes, scores), converged=False)
    variances = found.variances
    return Fit(
        means=plain + spread * found.point.means,
        variances=np.where(used, spread**2 * variances, np.nan),
        parts=spread**2 * found.slopes * variances[:, None, None],
        covariance=spread**2 * found.point.covariance,
        uncertainty=2 * linalg.pinvh(found.curvature * np.outer(variances, variances), rtol=1e-12),
    )


def without_errors(means: np.ndarray, *, converged: bool = True) -> Fit:
    terms, nothing = len(TERMS), np.broadcast_to(0.0, (len(TERMS), len(means), len(means)))
    return Fit(means, np.full(terms, np.nan), nothing, nothing[0], np.zeros((terms, terms)), converged)


def least_squares_means(codes: Codes, scores: np.ndarray) -> np.ndarray:
    """The conditions' means with the subjects' and items' effects taken out, where there is no REML fit.

    The slight ridge leaves to the conditions what the design cannot tell from them.
    """
    from scipy.sparse.linalg import spsolve

    rows, ones = np.arange(len(scores)), np.ones(len(scores))
    factors = (codes.condition, codes.subject, codes.item)
    design = sparse.hstack([sparse.csr_array((ones, (rows, levels))) for levels in factors])
    ridge = RIDGE * (np.arange(design.shape[1]) >= codes.conditions)
    normal = sparse.csc_array(design.T @ design + sparse.diags(ridge))
    return spsolve(normal, design.T @ scores)[: codes.conditions]


def _start(codes: Codes, scores: np.ndarray) -> np.ndarray:
    """Rough variances, from taking out each term's means in turn."""
    squares = []
    for levels in codes.levels:
        means = level_means(scores, levels)
        squares.append(np.mean(means**2))
        scores = scores - means
    shares = np.array(codes.sizes) / len(scores)
    noise = max(squares[RESIDUAL] / max(1 - shares[2:RESIDUAL].sum(), 0.25), 0.1)
    return np.append((squares - noise * shares)[:RESIDUAL].clip(min=0.01), noise)
