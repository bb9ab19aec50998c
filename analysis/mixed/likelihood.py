"""The restricted likelihood of the model, with its derivatives.

The owners' effects are absorbed block by block (see `blocks`). That leaves Henderson's mixed-model equations
for the cells, the other factor and the conditions' means, which are solved as one dense system. P is the
usual projection, V⁻¹ − V⁻¹X(X'V⁻¹X)⁻¹X'V⁻¹, where V is the covariance of the scores.
"""

from dataclasses import dataclass

import numpy as np
from scipy import sparse
from scipy.linalg import lapack

from analysis.mixed import terms
from analysis.mixed.blocks import Blocks, batches
from analysis.mixed.terms import RESIDUAL, Codes, level_sums


@dataclass(frozen=True)
class Point:
    """The likelihood at one set of variances."""

    variances: np.ndarray
    deviance: float
    """Minus twice the restricted log likelihood, without its constant."""
    gradient: np.ndarray
    information: np.ndarray
    """The average of the observed and the expected second derivatives."""
    means: np.ndarray
    covariance: np.ndarray
    """Of the conditions' `means`."""


def cell_count(codes: Codes) -> int:
    """The size of the dense system, which decides the time and the memory."""
    return min(codes.sizes[terms.ITEM_CONDITION], codes.sizes[terms.SUBJECT_CONDITION])


class Likelihood:
    def __init__(self, codes: Codes, scores: np.ndarray) -> None:
        self.codes, self.scores = codes, scores
        sides = [[terms.SUBJECT, terms.SUBJECT_CONDITION], [terms.ITEM, terms.ITEM_CONDITION]]
        absorbed, self.dense = sorted(sides, key=lambda side: -codes.sizes[side[1]])
        self.absorbed = [*absorbed, terms.SUBJECT_ITEM]
        other, self.cell = (codes.levels[term] for term in self.dense)
        self.layout = batches(codes.levels[absorbed[0]], self.cell, codes.condition, other)
        _, example, self.counts = np.unique(self.cell, return_index=True, return_counts=True)
        sizes = [*(codes.sizes[term] for term in self.dense), codes.conditions]
        self.kinds = np.repeat(np.arange(3), sizes)
        """Of each unknown: 0 is the other factor's effect, 1 a cell's effect, 2 a condition's mean."""
        unknowns = np.column_stack([other, self.cell, codes.condition])[example] + np.cumsum([0, *sizes[:2]])
        self.to_cells = sparse.csr_array(
            (np.ones(unknowns.size), unknowns.ravel(), 3 * np.arange(len(example) + 1))
        )
        self.from_cells = self.to_cells.T.tocsr()

    def at(self, variances: np.ndarray) -> Point:
        """Raises `LinAlgError` where the variances are too far apart for the arithmetic."""
        residual, fixed = variances[RESIDUAL], self.kinds == 2
        ratios = variances / residual
        blocks = Blocks(self.layout, ratios[self.absorbed])
        inverse, log_determinant, dense_traces = self._invert(blocks, ratios[self.dense])
        covariance = residual * inverse[np.ix_(fixed, fixed)]

        def project(values: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
            """P times the values in units of the residual variance, and the unknowns' estimates."""
            totals = np.column_stack([np.bincount(self.cell, column) for column in blocks.solve(values).T])
            estimates = inverse @ (self.from_cells @ totals)
            return blocks.solve(values - (self.to_cells @ estimates)[self.cell]), estimates

        projected, estimates = (each[:, 0] for each in project(self.scores[:, None]))
        working = np.column_stack([level_sums(projected, levels) for levels in self.codes.levels])
        degrees = len(self.scores) - self.codes.conditions
        traces = np.zeros(len(variances))
        traces[self.dense] = dense_traces
        traces[self.absorbed] = blocks.traces(self.to_cells @ (self.to_cells @ inverse).T)
        traces[RESIDUAL] = degrees - ratios @ traces
        log_determinant += blocks.log_determinant + degrees * np.log(residual)
        return Point(
            variances,
            deviance=log_determinant + self.scores @ projected / residual,
            gradient=traces / residual - projected @ working / residual**2,
            information=working.T @ project(working)[0] / residual**3,
            means=estimates[fixed],
            covariance=covariance,
        )

    def _invert(self, blocks: Blocks, ratios: np.ndarray) -> tuple[np.ndarray, float, np.ndarray]:
        """The inverse of the equations' matrix, its log determinant, and tr(Z'PZ) of the two dense terms.

        Effects are scaled by their standard deviations, so that a variance may be zero.
        """
        scale = np.sqrt(np.append(ratios, 1))[self.kinds]
        information = self.from_cells @ (self.from_cells @ blocks.cell_information(self.counts)).T
        information *= scale
        information *= scale[:, None]
        matrix = information.copy(order="F")
        matrix[np.diag_indices_from(matrix)] += self.kinds < 2
        root, failed = lapack.dpotrf(matrix, lower=True, overwrite_a=True)
        if failed:
            raise np.linalg.LinAlgError("The mixed-model equations are singular.")
        log_determinant = 2 * np.log(root.diagonal()).sum()
        inverse = lapack.dpotri(root, lower=True, overwrite_c=True)[0].T
        inverse += np.triu(inverse, 1).T
        traces = np.bincount(self.kinds, np.einsum("ij,ij->i", inverse, information))[:2]
        inverse *= scale
        inverse *= scale[:, None]
        return inverse, log_determinant, traces / np.where(ratios > 0, ratios, 1)
