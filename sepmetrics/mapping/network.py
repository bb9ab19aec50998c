"""The two networks of PEASS, as plain numbers."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike, NDArray

from sepmetrics.errors import MeasureError

LOG_LIMIT = 5.5
"""The bound of a log-mapped salience in PEASS 2.0."""

Output = Literal["sum", "sigmoid"]


def sigmoid(x: ArrayLike) -> NDArray[np.float64]:
    # Written with tanh, which cannot overflow: published output weights reach a million.
    return 0.5 + 0.5 * np.tanh(0.5 * np.asarray(x, dtype=np.float64))


def log_map(similarity: ArrayLike) -> NDArray[np.float64]:
    """Step M1 of Vincent (2012): ln((1 + q) / (1 - q)), from [-1, 1] to the whole line."""
    with np.errstate(divide="ignore"):
        return 2 * np.arctanh(np.clip(np.asarray(similarity, dtype=np.float64), -1, 1))


@dataclass(frozen=True)
class Input:
    """One feature as a network sees it: log-mapped if `log`, then held between `low` and `high`.

    Parameters
    ----------
    feature : str
        A column of the scores table, such as "q_overall" or "peass_SDR".
    log : bool, default=False
        Whether to map a similarity q, from -1 to 1, to ln((1 + q) / (1 - q)).
    low, high : float, default=-5.5 and 5.5
        The bounds, which apply after any log-mapping.

    Examples
    --------
    >>> from sepmetrics.mapping import Input
    >>> Input("q_overall", log=True)([0.0, 0.5, 1.0]).round(2).tolist()
    [0.0, 1.1, 5.5]
    """

    feature: str
    log: bool = False
    low: float = -LOG_LIMIT
    high: float = LOG_LIMIT

    def __call__(self, values: ArrayLike) -> NDArray[np.float64]:
        """Map and bound values of the feature.

        Parameters
        ----------
        values : float or array-like
            In the feature's own units.

        Returns
        -------
        ndarray of the shape of `values`
            From `low` to `high`. NaN stays NaN.
        """
        mapped = log_map(values) if self.log else np.asarray(values, dtype=np.float64)
        return np.clip(mapped, self.low, self.high)


@dataclass(frozen=True)
class Network:
    """One hidden layer of K sigmoids, h = sigmoid(W z + b), that turns features into one score.

    Parameters
    ----------
    inputs : tuple of Input
        The N features, which make z.
    weights : tuple of tuple of float, of shape (K, N)
        W: one row for each sigmoid.
    biases : tuple of float, of shape (K,)
        b: one for each sigmoid.
    output_weights : tuple of float, of shape (K,)
        v: the weight of each sigmoid in the output.
    output_bias : float, default=0.0
        a: added to the weighted sum.
    output : {"sigmoid", "sum"}, default="sigmoid"
        With "sigmoid" the score is 100 sigmoid(v'h + a), the two-layer network of Vincent (2012). With "sum"
        it is v'h + a, held from 0 to 100: equation 18 of Emiya et al. (2010), where a is 0.

    Examples
    --------
    >>> from sepmetrics.mapping import Input, Network
    >>> network = Network((Input("q_overall"),), ((4.0,),), (-2.0,), (100.0,), output="sum")
    >>> network.predict({"q_overall": [0.0, 0.5, 1.0]}).round().tolist()
    [12.0, 50.0, 88.0]
    """

    inputs: tuple[Input, ...]
    weights: tuple[tuple[float, ...], ...]
    biases: tuple[float, ...]
    output_weights: tuple[float, ...]
    output_bias: float = 0.0
    output: Output = "sigmoid"

    def __post_init__(self) -> None:
        if self.output not in ("sum", "sigmoid"):
            raise MeasureError(f'the output must be "sum" or "sigmoid", not {self.output!r}')
        if not self.inputs or not self.weights:
            raise MeasureError("a network needs at least one input and one sigmoid")
        if any(len(row) != len(self.inputs) for row in self.weights):
            raise MeasureError(f"each row of weights must have {len(self.inputs)} numbers, one an input")
        if not len(self.weights) == len(self.biases) == len(self.output_weights):
            raise MeasureError("weights, biases and output_weights must each have one entry a sigmoid")
        bounds = [bound for entry in self.inputs for bound in (entry.low, entry.high)]
        numbers = [*np.ravel(self.weights), *self.biases, *self.output_weights, self.output_bias, *bounds]
        if not np.isfinite(numbers).all():
            raise MeasureError("every weight and bound must be a finite number")
        if any(entry.low > entry.high for entry in self.inputs):
            raise MeasureError("an input's low bound is above its high bound")

    @property
    def features(self) -> tuple[str, ...]:
        """The names of the inputs' features, in order."""
        return tuple(entry.feature for entry in self.inputs)

    def predict(self, features: Mapping[str, ArrayLike]) -> NDArray[np.float64]:
        """Score one sound, or many at once.

        Parameters
        ----------
        features : mapping of str to float or array-like of shape (sounds,)
            One value, or one column, for each name in `self.features`. Other names are ignored.

        Returns
        -------
        ndarray of shape () or (sounds,)
            Scores from 0 to 100. A NaN feature gives a NaN score.
        """
        z = np.stack([entry(features[entry.feature]) for entry in self.inputs], axis=-1)
        hidden = sigmoid(z @ np.transpose(self.weights) + self.biases)
        total = hidden @ np.asarray(self.output_weights) + self.output_bias
        return 100 * sigmoid(total) if self.output == "sigmoid" else np.clip(total, 0, 100)
