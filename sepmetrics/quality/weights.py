"""From the six features to the score."""

import json
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from sepmetrics.errors import MeasureError

QUALITY = "quality"
WEIGHTED = tuple(f"quality_{name}" for name in ("loudness", "intrusion", "timbre", "modulation", "structure"))
RESEMBLANCE = "quality_resemblance"
FEATURES = (*WEIGHTED, RESEMBLANCE)
"""Each is 0 for the target itself and falls as an estimate gets worse."""

VERSION = 1
"""Of the features and the curve below. Weights are refused by any other, for which they mean nothing."""
SHIPPED_FILE = Path(__file__).with_name("weights.json")

DISTANCE_SCALE, DISTANCE_POWER = 0.5, 1.5
"""Fixed, so that any weights put the unprocessed mixture near the bottom and good separators above 60."""
RELATED = 0.4
"""Below this correlation with the target, an estimate's score fades to 0 whatever the weights."""


def score(faults: NDArray[np.float64], shares: ArrayLike, resemblance: ArrayLike) -> NDArray[np.float64]:
    """`faults` has the weighted features, as positive numbers, along its last axis."""
    distance = np.maximum(faults, 0) @ np.asarray(shares)
    related = np.clip((1 + np.asarray(resemblance, dtype=float)) / RELATED, 0, 1)
    return 100 * np.exp(-((distance / DISTANCE_SCALE) ** DISTANCE_POWER)) * related**2 * (3 - 2 * related)


@dataclass(frozen=True)
class QualityWeights:
    """How much each feature counts in the quality score.

    Parameters
    ----------
    shares : tuple of float
        One for each of loudness, intrusion, timbre, modulation and structure. None is negative, and they
        add up to 1.

    Examples
    --------
    >>> from sepmetrics.mapping import QUALITY_FEATURES, QualityWeights
    >>> weights = QualityWeights((0.2,) * 5)
    >>> round(float(weights.predict(dict.fromkeys(QUALITY_FEATURES, -0.3))))
    63
    """

    shares: tuple[float, ...]

    def __post_init__(self) -> None:
        if len(self.shares) != len(WEIGHTED) or not all(share >= 0 for share in self.shares):
            raise MeasureError(f"the quality score needs {len(WEIGHTED)} weights, none of them negative")
        if abs(sum(self.shares) - 1) > 1e-3:
            raise MeasureError("the quality score's weights must add up to 1")

    def predict(self, features: Mapping[str, ArrayLike]) -> NDArray[np.float64]:
        """Score one sound, or many at once.

        Parameters
        ----------
        features : mapping of str to float or array-like of shape (sounds,)
            One value, or one column, for each of the six `quality_*` features. Other names are ignored.

        Returns
        -------
        ndarray of shape () or (sounds,)
            Scores from 0 to 100. A NaN feature gives a NaN score.
        """
        faults = -np.stack([np.asarray(features[name], dtype=float) for name in WEIGHTED], axis=-1)
        return score(faults, self.shares, features[RESEMBLANCE])


def to_json(weights: QualityWeights) -> dict[str, Any]:
    return {"version": VERSION, "weights": dict(zip(WEIGHTED, weights.shares, strict=True))}


def from_json(entry: Any) -> QualityWeights:
    if not isinstance(entry, dict) or not isinstance(named := entry.get("weights"), dict):
        raise MeasureError('"quality" must be an object with "version" and "weights"')
    if entry.get("version") != VERSION:
        raise MeasureError(
            f"its quality weights are for version {entry.get('version')} of the features, and this program "
            f"measures version {VERSION}"
        )
    if set(named) != set(WEIGHTED) or any(type(share) not in (int, float) for share in named.values()):
        raise MeasureError(f"the quality weights must be a number for each of {', '.join(WEIGHTED)}")
    return QualityWeights(tuple(float(named[name]) for name in WEIGHTED))


@cache
def shipped_weights() -> QualityWeights:
    """The file is a mapping.json as `mushra train` wrote it, with the weights' name, credit and figures."""
    return from_json(json.loads(SHIPPED_FILE.read_bytes())[QUALITY])
