"""Robust, regularised Mahalanobis distances for small panels.

Rousseeuw and van Zomeren ("Unmasking multivariate outliers and leverage points", 1990) measure distances
from the centre and covariance of the bulk of the data, so that outliers cannot hide one another. The bulk
is found here by concentration steps from the coordinate-wise median, and then grown by every subject who
fits it. Rows are subjects and columns are features; NaN marks a feature that a subject lacks, and that
subject's distance is then taken over the rest, with fewer degrees of freedom.
"""

from dataclasses import dataclass

import numpy as np
from scipy import special

QUANTILE = 0.975
# Subjects up to this quantile help to estimate the covariance. Trimming at the cut-off itself would
# shrink the estimate at each round and flag the tail of an honest panel.
ADMISSION_QUANTILE = 0.995
MAX_STEPS = 30


@dataclass(frozen=True)
class Features:
    values: np.ndarray
    floor: np.ndarray
    """Variance added for each subject and feature, so that small departures never count as deviant."""
    shared_floor: np.ndarray | float = 0.0
    """Likewise for each feature, the standard deviation of one departure that moves them all together."""

    @property
    def degrees(self) -> np.ndarray:
        return np.isfinite(self.values).sum(axis=1)


def chi_squared_quantile(degrees: np.ndarray, quantile: float = QUANTILE) -> np.ndarray:
    return special.chdtri(degrees, 1 - quantile)


def robust_distances(features: Features, panel: np.ndarray) -> np.ndarray:
    """Every subject's squared distance from the bulk of the `panel`, a mask of rows."""
    bulk = _concentrate(features, panel)
    admission = chi_squared_quantile(features.degrees, ADMISSION_QUANTILE)
    while True:
        centre, covariance = _estimate(features.values, bulk, panel)
        untrimmed = covariance * _consistency_factor(bulk.sum() / panel.sum(), len(centre))
        grown = bulk | (panel & (_distances(features, centre, untrimmed) <= admission))
        if np.array_equal(grown, bulk):
            return _distances(features, centre, covariance)
        bulk = grown


def _consistency_factor(share: float, degrees: int) -> float:
    """How much the covariance of a normal sample exceeds that of its most central `share`."""
    return share / special.chdtr(degrees + 2, special.chdtri(degrees, 1 - share))


def _concentrate(features: Features, panel: np.ndarray) -> np.ndarray:
    """The majority of the panel that lies closest together."""
    members = features.values[panel]
    centre = np.nanmedian(members, axis=0)
    spread = np.nanmedian(np.abs(members - centre), axis=0) / special.ndtri(0.75)
    covariance = np.diag(spread**2)
    bulk = np.zeros_like(panel)
    for _ in range(MAX_STEPS):
        relative = np.where(panel, _distances(features, centre, covariance) / features.degrees, np.inf)
        closest = panel & (relative <= np.sort(relative)[len(members) // 2])
        if np.array_equal(closest, bulk):
            break
        bulk = closest
        centre, covariance = _estimate(features.values, bulk, panel)
    return bulk


def _estimate(values: np.ndarray, bulk: np.ndarray, panel: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The bulk's mean and its covariance, shrunk towards the diagonal and widened for a small sample."""
    seen = np.isfinite(values)
    # A feature that few of the bulk have, such as the last task of a study in progress, is estimated from
    # the whole panel.
    thin = (seen & bulk[:, None]).sum(axis=0) < 3
    used = seen & np.where(thin, panel[:, None], bulk[:, None])
    counts = used.sum(axis=0)
    centre = np.where(used, values, 0).sum(axis=0) / counts
    # Student's t in place of the normal quantile: a new subject is compared with estimated moments.
    widening = special.stdtrit(counts - 1, QUANTILE) / special.ndtri(QUANTILE) * np.sqrt(1 + 1 / counts)
    residuals = np.where(used, values - centre, 0) * widening / np.sqrt(counts - 1)
    covariance = residuals.T @ residuals
    shrinkage = len(centre) / (len(centre) + bulk.sum())
    return centre, (1 - shrinkage) * covariance + shrinkage * np.diag(np.diag(covariance))


def _distances(features: Features, centre: np.ndarray, covariance: np.ndarray) -> np.ndarray:
    # A missing feature gets a zero residual and no covariance with the others, which marginalises it.
    seen = np.isfinite(features.values)
    residuals = np.where(seen, features.values - centre, 0)
    covariance = covariance + np.outer(features.shared_floor, features.shared_floor)
    matrices = covariance * (seen[:, :, None] & seen[:, None, :])
    diagonal = np.arange(len(centre))
    matrices[:, diagonal, diagonal] += np.where(seen, features.floor, 1)
    return (residuals * np.linalg.solve(matrices, residuals[..., None])[..., 0]).sum(axis=1)
