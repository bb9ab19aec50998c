"""The terms of an estimate as signals, to listen to or to measure (equations 4 and 9 to 12)."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from sepmetrics.bss.blocks import Matrix
from sepmetrics.bss.distortion import FIXED_FILTER, Distortion
from sepmetrics.bss.measures import check_noises
from sepmetrics.bss.projections import Projections
from sepmetrics.signals import check_signals


@dataclass(frozen=True)
class Decomposition:
    """The terms of an estimate: `target + interference + noise + artifacts` is the estimate.

    Each signal is float64, of shape (length + taps - 1,) or (length + taps - 1, channels) as the input was:
    it is longer than the input by the tail of the distortion's filters.

    Attributes
    ----------
    true_target, estimate : ndarray
        The inputs, padded with zeros.
    target : ndarray
        The true target with its allowed distortion.
    interference : ndarray
        What the other sources explain beyond that.
    noise : ndarray or None
        What the noises explain beyond the sources. None if no noises were given.
    artifacts : ndarray
        The rest of the estimate.
    length : int
        The number of samples in the input.

    Examples
    --------
    >>> import numpy as np
    >>> from sepmetrics import bss
    >>> voice, band, hiss = np.random.default_rng(0).normal(0, 0.1, (3, 16000))
    >>> estimate = voice + 0.1 * band + 0.01 * hiss
    >>> terms = bss.decompose(voice, [band], estimate)
    >>> terms.length, terms.target.shape, terms.noise
    (16000, (16511,), None)
    >>> np.allclose(terms.target + terms.interference + terms.artifacts, terms.estimate)
    True
    """

    true_target: Matrix
    estimate: Matrix
    target: Matrix
    interference: Matrix
    noise: Matrix | None
    artifacts: Matrix
    length: int

    @property
    def spatial(self) -> Matrix:
        """The allowed distortion, which counts as an error when the estimate is of an image."""
        return self.target - self.true_target


def decompose(
    target: ArrayLike,
    others: Iterable[ArrayLike],
    estimate: ArrayLike,
    *,
    noises: Iterable[ArrayLike] = (),
    distortion: Distortion = FIXED_FILTER,
) -> Decomposition:
    """Split an estimate into the terms of BSS Eval, by orthogonal projections.

    Parameters
    ----------
    target : array-like of shape (samples,) or (samples, channels)
        The true source. Integer PCM is scaled so that full scale is 1.
    others : iterable of array-like, each of the shape of `target`
        The sources that were mixed with the target. There may be none.
    estimate : array-like of the shape of `target`
        An estimate of the target.
    noises : iterable of array-like, default=()
        Known noise signals, each shaped like the sources. What they explain counts as noise, not as
        artifacts.
    distortion : Distortion, default=Distortion.fixed_filter(512)
        How each source may be changed and still be counted as that source.

    Returns
    -------
    Decomposition
        The terms as signals with the input's channels, `distortion.taps - 1` samples longer than it.

    Examples
    --------
    >>> import numpy as np
    >>> from sepmetrics import bss
    >>> voice, band, hiss = np.random.default_rng(0).normal(0, 0.1, (3, 16000))
    >>> gain = bss.Distortion.fixed_gain()
    >>> terms = bss.decompose(voice, [band], 0.5 * voice + 0.1 * band, distortion=gain)
    >>> [round(float(term.std()), 3) for term in (terms.target, terms.interference, terms.artifacts)]
    [0.05, 0.01, 0.0]
    """
    signals = check_signals(target, others, [estimate])
    checked_noises = check_noises(noises, signals.target, target)
    projections = Projections(
        [signals.target, *signals.others], signals.estimates, distortion, checked_noises
    )
    length, channels = signals.target.shape
    terms = np.empty((6 if checked_noises else 5, length + distortion.taps - 1, channels))
    start = 0
    for ((true, wanted, sources, explained, heard),) in projections.synthesiser([(0, 0)])(slice(None)):
        parts = (true, heard, wanted, sources - wanted, heard - explained, explained - sources)
        for term, part in zip(terms, parts, strict=False):
            term[start : start + part.shape[1]] = part.T
        start += true.shape[1]
    shaped = terms[:, :, 0] if np.ndim(target) == 1 else terms
    noise = shaped[5] if checked_noises else None
    return Decomposition(shaped[0], shaped[1], shaped[2], shaped[3], noise, shaped[4], length)
