"""Gaussian mixtures over a histogram: EM, merging and MDL (Mouba, equations 15 to 21)."""

from dataclasses import dataclass
from itertools import combinations

import numpy as np
from scipy.special import logsumexp, softmax

MDL_SAMPLES = 1_000
"""Neighbouring bins are far from independent, so a histogram counts as this many samples at any length."""
_CONVERGED = 1e-4
_MAX_ITERATIONS = 100


@dataclass(frozen=True, eq=False)
class Gaussians:
    """A mixture over the sine of azimuth. The weights sum to 1."""

    weights: np.ndarray
    means: np.ndarray
    deviations: np.ndarray

    @classmethod
    def around(cls, means: np.ndarray, deviation: float) -> "Gaussians":
        return cls(np.full(len(means), 1 / len(means)), means, np.full(len(means), deviation))

    def __len__(self) -> int:
        return len(self.means)

    def log_likelihoods(self, sines: np.ndarray) -> np.ndarray:
        """Equation 16, as `(components, points)`."""
        deviations = self.deviations[:, None]
        distances = (sines - self.means[:, None]) / deviations
        return -0.5 * distances**2 - np.log(np.sqrt(2 * np.pi) * deviations)

    def log_densities(self, sines: np.ndarray) -> np.ndarray:
        """The terms of equation 15."""
        return np.log(self.weights)[:, None] + self.log_likelihoods(sines)

    def posteriors(self, sines: np.ndarray) -> np.ndarray:
        """Equation 21."""
        return softmax(self.log_densities(sines), axis=0)

    def modes(self, max_deviation: float) -> np.ndarray:
        """The means, heaviest first, leaving out broad components and those that lie under another."""
        own = self.log_densities(self.means).argmax(axis=0) == np.arange(len(self))
        own &= self.deviations <= max(max_deviation, self.deviations[own].min())
        return self.means[own][np.argsort(-self.weights[own])]


def expectation_maximisation(
    start: Gaussians,
    sines: np.ndarray,
    shares: np.ndarray,
    min_deviation: float | np.ndarray,
    *,
    fixed_means: bool = False,
) -> Gaussians:
    """Equations 18 to 20, repeated until the parameters settle."""
    fit = start
    for _ in range(_MAX_ITERATIONS):
        owned = fit.posteriors(sines) * shares
        # The small prior keeps a component in place if none of the histogram is assigned to it.
        weights = owned.sum(axis=1) + 1e-12
        means = fit.means if fixed_means else (owned @ sines + 1e-12 * fit.means) / weights
        variances = np.sum(owned * (sines - means[:, None]) ** 2, axis=1) / weights
        last, fit = fit, Gaussians(weights / weights.sum(), means, np.maximum(variances**0.5, min_deviation))
        if np.abs([fit.means - last.means, fit.deviations - last.deviations]).max() < _CONVERGED:
            break
    return fit


def description_length(fit: Gaussians, sines: np.ndarray, shares: np.ndarray) -> float:
    """Equation 17. Each component has three parameters, and the weights' sum is given."""
    log_likelihood = MDL_SAMPLES * shares @ logsumexp(fit.log_densities(sines), axis=0)
    return float(-log_likelihood + 0.5 * (3 * len(fit) - 1) * np.log(MDL_SAMPLES))


def merge_nearest(fit: Gaussians) -> Gaussians:
    """Join the two components whose union loses the least likelihood (Bouman's distance)."""

    def union(pair: list[int]) -> tuple[float, float, float]:
        weights, means = fit.weights[pair], fit.means[pair]
        mean = np.average(means, weights=weights)
        variance = np.average(fit.deviations[pair] ** 2 + (means - mean) ** 2, weights=weights)
        return weights.sum(), mean, np.sqrt(variance)

    def distance(pair: list[int]) -> float:
        return fit.weights[pair] @ np.log(union(pair)[2] / fit.deviations[pair])

    pair = min(map(list, combinations(range(len(fit)), 2)), key=distance)
    kept = np.delete([fit.weights, fit.means, fit.deviations], pair, axis=1)
    return Gaussians(*np.column_stack([kept, union(pair)]))


def shortest_description(
    start: Gaussians, sines: np.ndarray, shares: np.ndarray, min_deviation: float
) -> Gaussians:
    """Section 3.2.3: fit and merge down to one component, and keep the fit with the least MDL."""
    fits = [expectation_maximisation(start, sines, shares, min_deviation)]
    while len(fits[-1]) > 1:
        fits.append(expectation_maximisation(merge_nearest(fits[-1]), sines, shares, min_deviation))
    return min(fits, key=lambda fit: description_length(fit, sines, shares))
