"""Fit one candidate, on many folds at once or on all the ratings."""

import numpy as np

from analysis.training.dataset import Dataset
from analysis.training.features import network_input
from analysis.training.kernel import Floats, fit_folds
from analysis.training.search import NETWORKS, Candidate, Search
from analysis.training.studies import first_lines, study_lines
from sepmetrics.mapping import Input, Network

STEPS = 100
TOLERANCE = 1e-5
"""A fit ends when a step lowers its loss by less than this share."""
ROUNDS = 3
"""With several studies, how often the network and then each study's offset and scale are fitted."""


class Fitter:
    """Fits candidates to one data set. Targets are from 0 to 100; targets and weights are (folds, rows)."""

    def __init__(self, dataset: Dataset, search: Search) -> None:
        self._search, self._study = search, dataset.row_study
        self._inputs: dict[tuple[str, bool], tuple[Input, Floats]] = {}
        for name in search.columns:
            values = dataset.column(name)
            for log in (False, True):
                entry = network_input(name, values, log=log)
                self._inputs[name, log] = entry, entry(values)

    def predict(self, candidate: Candidate, targets: Floats, weights: Floats) -> Floats:
        """Each fold's scores for every row, on the scale of that row's study if the fold trained on it."""
        return np.clip(100 * self._fit(candidate, targets, weights)[1], 0, 100)

    def network(self, candidate: Candidate, targets: Floats, weights: Floats) -> Network:
        """The network of the first fold."""
        output, log = NETWORKS[candidate.network]
        theta = self._fit(candidate, targets, weights)[0][0]
        units = theta[:-1].reshape(candidate.sigmoids, -1)
        return Network(
            inputs=tuple(self._inputs[name, log][0] for name in candidate.features),
            weights=tuple(map(tuple, units[:, :-2].tolist())),
            biases=tuple(units[:, -2].tolist()),
            output_weights=tuple((units[:, -1] * (100 if output == "sum" else 1)).tolist()),
            output_bias=float(theta[-1]),
            output=output,
        )

    def _fit(self, candidate: Candidate, targets: Floats, weights: Floats) -> tuple[Floats, Floats]:
        output, log = NETWORKS[candidate.network]
        squash, inputs, k = output == "sigmoid", len(candidate.features), candidate.sigmoids
        z = np.array([self._inputs[name, log][1] for name in candidate.features])
        # Output weights are never negative. The score can still fall with an unconstrained input, because
        # that input's own weight may be negative.
        bounded = np.array([*candidate.rising, False, True] * k + [False])
        # Biases, and weights that feed a sigmoid output, need larger values, so they get less decay.
        decay = np.array(([1.0] * inputs + [1 / 16, 1 / 16 if squash else 1.0]) * k + [0.0])
        starts = seeded_starts(candidate, squash, self._search.starts, self._search.seed)
        ridge = candidate.penalty * decay
        how, y = (squash, starts, bounded, ridge, STEPS, TOLERANCE), targets / 100
        if not self._study.any():
            return fit_folds(z, y, weights, *how)
        offset, scale = first_lines(z, y, weights, self._study)
        for _ in range(ROUNDS):
            theta, outputs = fit_folds(z, (y - offset) / scale, weights * scale**2, *how)
            offset, scale = study_lines(outputs, y, weights, self._study)
        return theta, offset + scale * outputs


def seeded_starts(candidate: Candidate, squash: bool, count: int, seed: int) -> Floats:
    """Starting points for standardised inputs. They depend on no rating, so they leak none across folds."""
    inputs, k = len(candidate.features), candidate.sigmoids
    random = np.random.default_rng([seed, inputs, k])
    weights = random.normal(0.5, 1.0, (count, k, inputs)) / np.sqrt(inputs)
    weights = np.where(candidate.rising, np.abs(weights), weights)
    biases = random.normal(0.0, 1.0, (count, k, 1))
    span = 6.0 if squash else 1.0
    units = np.concatenate([weights, biases, np.full((count, k, 1), span / k)], axis=2)
    return np.hstack([units.reshape(count, -1), np.full((count, 1), -span / 2 if squash else 0.0)])
