"""Find the variances at which the restricted likelihood is greatest, none of them negative."""

from dataclasses import dataclass

import numpy as np

from analysis.mixed.likelihood import Likelihood, Point
from analysis.mixed.terms import RESIDUAL, TERMS

# Scores are scaled to a variance of 1 about their conditions' means. These variances then stand for zero.
TERM_FLOOR = 1e-9
RESIDUAL_FLOOR = 1e-6
# Near that floor, rounding spoils the derivatives. A residual that is found to be zero is held here instead.
ZERO_RESIDUAL = 1e-4
CHEAP_STEPS = 12
MAX_STEPS = 80
MAX_HALVINGS = 25
DEVIANCE_TOLERANCE = 1e-7
DIFFERENCE_STEP = 1e-5
# The gradient's rounding error grows as 1 / residual², and a difference's step must be about its square root.
ROUNDING_STEP = 3e-8


@dataclass(frozen=True)
class Maximum:
    point: Point
    variances: np.ndarray
    """Those of `point`, with zero for each that is at its floor."""
    curvature: np.ndarray
    """The deviance's second derivatives by the variances that are not zero."""
    slopes: np.ndarray
    """The first derivatives of the means' covariance by the same."""


def maximise(likelihood: Likelihood, start: np.ndarray, used: np.ndarray) -> Maximum | None:
    """`used` masks the terms that have a variance. None if the search does not settle."""
    for floor in (RESIDUAL_FLOOR, ZERO_RESIDUAL):
        ascent = _Ascent(likelihood, used, np.append(np.full(RESIDUAL, TERM_FLOOR), floor))
        found = ascent.settle(ascent.approach(likelihood.at(start * used)))
        if found and found.variances[RESIDUAL] > 10 * RESIDUAL_FLOOR:
            break
    return found


@dataclass(frozen=True)
class _Ascent:
    likelihood: Likelihood
    used: np.ndarray
    floors: np.ndarray

    def approach(self, point: Point) -> Point:
        """Steps by the average information, which is cheap, but closes in slowly in small designs."""
        for _ in range(CHEAP_STEPS):
            # The ridge bounds the step along directions in which the scores show no variation at all.
            ridge = np.diag(1e-3 / (point.variances + 1e-3) ** 2)
            step = self._bounded_step(point, point.information + ridge)
            gain = -point.gradient @ step
            if gain < DEVIANCE_TOLERANCE / 10 or (better := self._descend(point, step)) is None:
                break
            point = better
        return point

    def settle(self, point: Point) -> Maximum | None:
        """Newton's method, with the observed second derivatives."""
        for _ in range(MAX_STEPS):
            curvature, slopes = self._differentiate(point)
            # With negative eigenvalues reflected, a step leads downhill and away from a saddle.
            values, vectors = np.linalg.eigh(curvature)
            step = self._bounded_step(point, vectors * np.abs(values) @ vectors.T)
            gain = -point.gradient @ step
            if gain < DEVIANCE_TOLERANCE or (better := self._descend(point, step)) is None:
                variances = np.where(point.variances > self.floors, point.variances, 0)
                # Rounding hides a small gain when the variances are far apart.
                return Maximum(point, variances, curvature, slopes) if gain < 1e-3 else None
            point = better
        return None

    def _free(self, point: Point) -> np.ndarray:
        return self.used & ((point.variances > self.floors) | (point.gradient < 0))

    def _bounded_step(self, point: Point, curvature: np.ndarray) -> np.ndarray:
        """The step to the minimum of the quadratic approximation that leaves no variance under its floor."""
        from scipy.optimize import nnls

        free, step = self._free(point), np.zeros(len(TERMS))
        if not free.any():
            return step
        matrix = curvature[np.ix_(free, free)]
        units = np.sqrt(matrix.diagonal().clip(min=1e-12))
        values, vectors = np.linalg.eigh(matrix / np.outer(units, units))
        roots = np.sqrt(values.clip(min=1e-10))
        room = (point.variances - self.floors)[free]
        root = roots[:, None] * vectors.T
        target = root @ (room * units) - vectors.T @ (point.gradient[free] / units) / roots
        step[free] = nnls(root, target, maxiter=100)[0] / units - room
        return step

    def _descend(self, point: Point, step: np.ndarray) -> Point | None:
        # The likelihood is far from quadratic where the residual variance nears zero, so that is approached
        # slowly.
        length = min(1.0, 0.9 * point.variances[RESIDUAL] / max(-step[RESIDUAL], 1e-300))
        for _ in range(MAX_HALVINGS):
            variances = point.variances + length * step
            variances = np.where(variances < 1.001 * self.floors, self.floors, variances)
            try:
                trial = self.likelihood.at(variances * self.used)
                if trial.deviance < point.deviance:
                    return trial
            except np.linalg.LinAlgError:
                pass
            length /= 2
        return None

    def _differentiate(self, point: Point) -> tuple[np.ndarray, np.ndarray]:
        """The `curvature` and the `slopes` of a `Maximum`, by the variances that are free to move."""
        free, residual = self._free(point), point.variances[RESIDUAL]
        curvature = np.zeros((len(TERMS), len(TERMS)))
        slopes = np.zeros((len(TERMS), *point.covariance.shape))
        for term in np.flatnonzero(free):
            step = max(DIFFERENCE_STEP, ROUNDING_STEP / residual) * (point.variances[term] + 0.01 * residual)
            moved = self.likelihood.at(point.variances + step * (np.arange(len(TERMS)) == term))
            curvature[term] = free * (moved.gradient - point.gradient) / step
            slopes[term] = (moved.covariance - point.covariance) / step
        return (curvature + curvature.T) / 2, slopes
