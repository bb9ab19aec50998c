"""The quality score, from 0 to 100. Audio is `(samples,)` or `(samples, channels)`, at any level."""

import math
from collections.abc import Iterable
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING

from numpy.typing import ArrayLike

from sepmetrics.errors import MeasureError
from sepmetrics.quality.comparison import compare, peak
from sepmetrics.quality.weights import FEATURES, QUALITY, RELATED, RESEMBLANCE, shipped_weights
from sepmetrics.signals import check_rate, check_signals

if TYPE_CHECKING:
    from sepmetrics.mapping import Mapping

LOWEST_RATE_HZ, HIGHEST_RATE_HZ = 8000, 384_000
SHORTEST_S = 0.5


@dataclass(frozen=True)
class QualityScores:
    """One estimate's quality score, and what it was made from.

    Attributes
    ----------
    quality : float
        From 0 to 100, where the target itself scores 100. It is NaN if the target is silent.
    features : dict of str to float
        The six `quality_*` columns of the scores table. Each is 0 for the target itself, and lower for a
        worse estimate.
    delay : int
        By how many samples the estimate was found to be late (negative: early). That was removed.
    notes : tuple of str
        Why the score is NaN or near 0.

    Examples
    --------
    >>> import numpy as np
    >>> import sepmetrics
    >>> voice = np.random.default_rng(0).normal(0, 0.1, 16000)
    >>> (late,) = sepmetrics.quality_scores(voice, [], [np.roll(voice, 300)], 16000)
    >>> round(late.quality), late.delay, list(late.as_dict())[:2]
    (100, 300, ['quality', 'quality_loudness'])
    """

    quality: float
    features: dict[str, float] = field(hash=False)
    delay: int
    notes: tuple[str, ...]

    def as_dict(self) -> dict[str, float]:
        """The score and its features, as a row of the scores table.

        Returns
        -------
        dict of str to float
            "quality", followed by `features`.
        """
        return {QUALITY: self.quality} | self.features


def quality_scores(
    target: ArrayLike,
    others: Iterable[ArrayLike],
    estimates: Iterable[ArrayLike],
    rate: float,
    *,
    mapping: "Mapping | str | Path | None" = None,
) -> list[QualityScores]:
    """Predict listeners' overall rating of each estimate of a target.

    Gain, polarity, a delay of up to 1 s and phase do not count, so vocoders and codecs are scored fairly.

    Parameters
    ----------
    target : array-like of shape (samples,) or (samples, channels)
        The true source, at least 0.5 s long.
    others : iterable of array-like, each of the shape of `target`
        The sources that were mixed with the target. There may be none; how much of them is left is then
        estimated, so compare only scores that were all made with them or all without.
    estimates : iterable of array-like, each of the shape of `target`
        Estimates of the target. Those given in one call share the work on the target.
    rate : float
        The sample rate: a whole number of Hz from 8000 to 384000.
    mapping : Mapping, str or Path, optional
        A mapping with quality weights of its own, as `mushra train` writes. By default, and for a mapping
        that has none, the shipped weights.

    Returns
    -------
    list of QualityScores
        One for each estimate, in order.

    Raises
    ------
    MeasureError
        If the signals differ in shape, are too short or are not finite, if the rate is out of range, or if
        the mapping cannot be read.

    Examples
    --------
    >>> import numpy as np
    >>> import sepmetrics
    >>> voice, band = np.random.default_rng(0).normal(0, 0.1, (2, 16000))
    >>> inverted, mixture = sepmetrics.quality_scores(voice, [band], [-voice / 2, voice + band], 16000)
    >>> round(inverted.quality), mixture.quality < 70
    (100, True)
    """
    weights = shipped_weights()
    if mapping is not None:
        from sepmetrics.mapping import load_mapping

        weights = load_mapping(mapping).quality or weights
    signals = check_signals(target, others, estimates)
    hz = check_rate(rate, LOWEST_RATE_HZ, HIGHEST_RATE_HZ)
    if len(signals.target) < int(SHORTEST_S * hz):
        raise MeasureError(f"The sounds last {len(signals.target) / hz:.3g} s. Give at least {SHORTEST_S} s.")
    compared = compare(signals.target, signals.others, signals.estimates, hz)
    if not compared:
        note = "quality is undefined: the target is silent."
        return [
            QualityScores(math.nan, dict.fromkeys(FEATURES, math.nan), 0, (note,)) for _ in signals.estimates
        ]
    return [
        QualityScores(float(weights.predict(features)), features, delay, _notes(features, peak(estimate)))
        for (features, delay), estimate in zip(compared, signals.estimates, strict=True)
    ]


def _notes(features: dict[str, float], highest: float) -> tuple[str, ...]:
    if not highest:
        return ("quality is 0: the estimate is silent.",)
    if 1 + features[RESEMBLANCE] < RELATED / 3:
        return ("quality is near 0: the estimate hardly follows the target. Is it the right source?",)
    return ()
