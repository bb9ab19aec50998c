"""Fit the variances by restricted maximum likelihood, and give Satterthwaite's degrees of freedom.

As in R's lmerTest, the variances' own uncertainty comes from the observed second derivatives, and a variance
that is estimated at zero counts as known.
"""

from dataclasses import dataclass

import numpy as np
from scipy import linalg, sparse

from analysis.mixed.likelihood import Likelihood, Point
from analysis.mixed.terms import RESIDUAL, TERMS, Codes, estimable, level_means

# Scores are scaled to a variance of 1 about their conditions' means. These variances then stand for zero.
FLOORS = np.array([1e-9] * (len(TERMS) - 1) + [1e-6])
MAX_STEPS = 80
# The average information is cheap, but closes in slowly in small designs; later steps use the true curvature.
CHEAP_STEPS = 12
MAX_HALVINGS = 25
DEVIANCE_TOLERANCE = 1e-8
DIFFERENCE_STEP = 1e-5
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
    likelihood = Likelihood(codes, centred / spread)
    point = _maximise(likelihood, likelihood.at(_start(codes, centred / spread) * used), used)
    if point is None:
        return without_errors(least_squares_means(codes, scores), converged=False)
    free = used & (point.variances > FLOORS)
    curvature, slopes = _differentiate(likelihood, point, free)
    variances = np.where(free, point.variances, 0)
    uncertainty = 2 * linalg.pinvh(curvature * np.outer(variances, variances), rtol=1e-12)
    return Fit(
        means=plain + spread * point.means,
        variances=np.where(used, spread**2 * variances, np.nan),
        parts=spread**2 * slopes * variances[:, None, None],
        covariance=spread**2 * point.covariance,
        uncertainty=uncertainty,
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


def _maximise(likelihood: Likelihood, point: Point, used: np.ndarray) -> Point | None:
    """Newton's method, with the variances kept above their floors. None if it does not settle."""
    for number in range(MAX_STEPS):
        free = used & ((point.variances > FLOORS) | (point.gradient < 0))
        curvature = point.information
        if number >= CHEAP_STEPS:
            observed = _differentiate(likelihood, point, free)[0]
            if np.linalg.eigvalsh(observed[np.ix_(free, free)]).min() > 0:
                curvature = observed
        step = _bounded_step(point, curvature, free)
        gain = -point.gradient @ step
        if gain < DEVIANCE_TOLERANCE:
            return point
        better = _descend(likelihood, point, step, used)
        if better is None:
            # Rounding hides a small gain when the variances are far apart.
            return point if gain < 1e-3 else None
        point = better
    return None


def _bounded_step(point: Point, curvature: np.ndarray, free: np.ndarray) -> np.ndarray:
    """The step to the minimum of the quadratic approximation that leaves no variance under its floor."""
    from scipy.optimize import nnls

    # The ridge bounds the step along directions in which the scores show no variation at all.
    matrix = curvature[np.ix_(free, free)] + np.diag(1e-3 / (point.variances[free] + 1e-3) ** 2)
    units = np.sqrt(matrix.diagonal().clip(min=1e-12))
    values, vectors = np.linalg.eigh(matrix / np.outer(units, units))
    roots = np.sqrt(values.clip(min=1e-10))
    room = (point.variances - FLOORS)[free]
    root = roots[:, None] * vectors.T
    target = root @ (room * units) - vectors.T @ (point.gradient[free] / units) / roots
    step = np.zeros(len(free))
    step[free] = nnls(root, target, maxiter=100)[0] / units - room
    return step


def _descend(likelihood: Likelihood, point: Point, step: np.ndarray, used: np.ndarray) -> Point | None:
    # The likelihood is far from quadratic where the residual variance nears zero, so that is approached
    # slowly.
    length = min(1.0, 0.9 * point.variances[RESIDUAL] / max(-step[RESIDUAL], 1e-300))
    for _ in range(MAX_HALVINGS):
        variances = point.variances + length * step
        try:
            trial = likelihood.at(np.where(variances < 1.001 * FLOORS, FLOORS, variances) * used)
            if trial.deviance < point.deviance:
                return trial
        except np.linalg.LinAlgError:
            pass
        length /= 2
    return None


def _differentiate(likelihood: Likelihood, point: Point, free: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """By the free variances: the deviance's second derivatives, and the first of the means' covariance."""
    curvature = np.zeros((len(TERMS), len(TERMS)))
    slopes = np.zeros((len(TERMS), *point.covariance.shape))
    for term in np.flatnonzero(free):
        step = DIFFERENCE_STEP * (point.variances[term] + 0.01 * point.variances[RESIDUAL])
        moved = likelihood.at(point.variances + step * (np.arange(len(TERMS)) == term))
        curvature[term] = free * (moved.gradient - point.gradient) / step
        slopes[term] = (moved.covariance - point.covariance) / step
    return (curvature + curvature.T) / 2, slopes
