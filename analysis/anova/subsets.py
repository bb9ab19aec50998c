"""The ANOVA's tests where subjects rated different subsets of the items.

Each contrast of the other factors gets the intra-block model, subject + item, in which items are compared
only within subjects. Effects that involve the item test that model's items. The others test its subjects,
from which the items that each happened to rate have been taken out. Items that no chain of subjects links
fall into separate *islands*, and nothing is compared between islands.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import linalg
from scipy.sparse.csgraph import connected_components

from analysis.anova.sphericity import sphericity


@dataclass(frozen=True)
class Test:
    squares: float
    error: float
    """The sum of squares to test against."""
    df: tuple[int, int]
    epsilon: float
    """The factor by which unequal variances and correlations reduce both degrees of freedom."""
    error_df: float
    """The error's degrees of freedom before that reduction; under `df[1]` where the error is a mixture."""


class Subsets:
    """Who rated what. `rated` is shaped (subjects, items)."""

    def __init__(self, rated: np.ndarray) -> None:
        self.rated, self.sizes = rated, rated.sum(axis=1)
        self.weights = rated / self.sizes[:, None]
        information = np.diag(rated.sum(axis=0)) - rated.T @ self.weights
        self.inverse, self.rank = linalg.pinvh(information, atol=1e-8, return_rank=True)
        self.error_df = int(rated.sum()) - len(rated) - self.rank
        _, of_item = connected_components(information != 0)
        self.islands = of_item[rated.argmax(axis=1)]
        self.island_shares = np.bincount(of_item) / len(of_item)

    def split(self, contrasts: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """Split (subjects, items, contrasts) into the subjects' levels, the items' effects and the rest."""
        means = np.nanmean(contrasts, axis=1)
        centred = np.nan_to_num(contrasts - means[:, None])
        items = self.inverse @ centred.sum(axis=0)
        offsets = self.weights @ items
        return means - offsets, items, (centred - items + offsets[:, None]) * self.rated[..., None]

    def item_test(self, contrasts: np.ndarray) -> Test | None:
        """Whether the contrasts differ between items, with Greenhouse and Geisser's ε of the residuals."""
        if not (self.rank and self.error_df):
            return None
        _, items, residuals = self.split(contrasts)
        squares = (np.nansum(contrasts - np.nanmean(contrasts, axis=1, keepdims=True), axis=0) * items).sum()
        flat = residuals.reshape(len(residuals), -1)
        product = flat @ flat.T if len(flat) <= flat.shape[1] else flat.T @ flat
        q, error = contrasts.shape[2], float(product.trace())
        epsilon = min(1.0, error**2 / np.square(product).sum() / (q * self.rank)) if error else 1.0
        return Test(squares, error, (q * self.rank, q * self.error_df), epsilon, q * self.error_df)

    def subject_tests(self, contrasts: np.ndarray, groups: np.ndarray) -> tuple[Test | None, Test | None]:
        """Whether the contrasts average zero over the items, and whether they differ between groups."""
        levels, _, within = self.split(contrasts)
        between = self._orthonormal(self._centred(np.eye(groups.max() + 1)[groups]))
        df = len(levels) - len(self.island_shares) - between.shape[1]
        if df < 1:
            return None, None
        residuals = self._centred(levels) - between @ (between.T @ levels)
        q, error = levels.shape[1], float(np.square(residuals).sum())
        epsilon = sphericity(residuals, df).get("epsilon_gg", 1.0)
        noise = np.square(within).sum() / self.error_df if self.error_df else 0.0
        usual = (self._within_islands - self._noise_in(between)) / df

        def test(directions: np.ndarray) -> Test | None:
            size = directions.shape[1]
            if not size:
                return None
            # The items' effects are estimates, and their errors are shared by the subjects who rated them. So
            # a hypothesis may hold more noise than the residuals show; the excess is added, as in a quasi-F.
            excess = max(self._noise_in(directions) / size - usual, 0.0)
            if excess > 1e-9 and not self.error_df:
                return None
            parts = np.array([error / df, excess * noise])
            mixed_df = parts.sum() ** 2 / (parts**2 / [df, max(self.error_df, 1)]).sum() if error else df
            squares = float(np.square(directions.T @ levels).sum())
            return Test(squares, parts.sum() * df, (q * size, q * df), epsilon, q * min(mixed_df, df))

        mean = (self.island_shares / np.bincount(self.islands))[self.islands]
        return test(mean[:, None] / np.linalg.norm(mean)), test(between)

    def _centred(self, values: np.ndarray) -> np.ndarray:
        """Each subject's row, less the mean of their island."""
        totals = np.zeros((len(self.island_shares), values.shape[1]))
        np.add.at(totals, self.islands, values)
        return values - (totals / np.bincount(self.islands)[:, None])[self.islands]

    @staticmethod
    def _orthonormal(columns: np.ndarray) -> np.ndarray:
        vectors, lengths, _ = np.linalg.svd(columns, full_matrices=False)
        return vectors[:, lengths > 1e-8]

    def _noise_in(self, directions: np.ndarray) -> float:
        """The variance of the subjects' levels along orthonormal directions, for a residual variance of 1."""
        shared = self.weights.T @ directions
        return float((directions**2 / self.sizes[:, None]).sum() + (shared * (self.inverse @ shared)).sum())

    @cached_property
    def _within_islands(self) -> float:
        """The same, summed over all the directions that compare subjects of one island."""
        centred = self._centred(self.weights)
        own = (1 - 1 / np.bincount(self.islands)[self.islands]) / self.sizes
        return float(own.sum() + (centred * (centred @ self.inverse)).sum())
