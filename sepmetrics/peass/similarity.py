"""The PEMO-Q similarity between an estimate's representation and each reference: steps S1 to S4."""

from collections.abc import Iterable

import numpy as np
from numpy.typing import NDArray

from sepmetrics.errors import MeasureError
from sepmetrics.peass.compiling import kernel
from sepmetrics.peass.results import FrameSimilarity, Representations, Saliences
from sepmetrics.peass.settings import VERSION_2, SimilaritySettings

_FLAT_VARIANCE = 1e-12
"""In squared model units. Silence gives a flat representation, which has no correlation of its own."""


def saliences(
    representations: Representations, settings: SimilaritySettings = VERSION_2.similarity
) -> Saliences:
    """How alike an estimate and each of its four references sound: the third stage of PEASS.

    Parameters
    ----------
    representations : Representations
        The auditory model's outputs for one estimate, from `represent`.
    settings : SimilaritySettings, default=VERSION_2.similarity
        How the representations are compared.

    Returns
    -------
    Saliences
        Four similarities from -1 to 1, where 1 means that the error cannot be heard. Unlike
        `perceptual_scores`, this does not turn those of a silent target or estimate into NaN.

    Examples
    --------
    An estimate whose only error is interference:

    >>> import numpy as np
    >>> from sepmetrics import peass
    >>> voice, band = np.random.default_rng(0).normal(0, 0.1, (2, 16000))
    >>> silence = np.zeros(16000)
    >>> heard = peass.represent(peass.Components(voice, silence, 0.5 * band, silence, 16000))
    >>> result = peass.saliences(heard)
    >>> result.interference < 0.99, round(result.artifacts, 2)
    (True, 1.0)
    """
    return frame_similarity(representations, settings).saliences(settings.percentile)


def frame_similarity(
    representations: Representations, settings: SimilaritySettings = VERSION_2.similarity
) -> FrameSimilarity:
    """The correlation and weight of each whole frame, from which the saliences are taken.

    Frames abut and last `settings.correlation_s`. A frame longer than the signal is the signal.

    Parameters
    ----------
    representations : Representations
        The auditory model's outputs for one estimate, from `represent`.
    settings : SimilaritySettings, default=VERSION_2.similarity
        How the representations are compared.

    Returns
    -------
    FrameSimilarity
        Correlations and weights, each of shape (4, channels, frames).

    Examples
    --------
    >>> import numpy as np
    >>> from sepmetrics import peass
    >>> voice, band = np.random.default_rng(0).normal(0, 0.1, (2, 16000))
    >>> silence = np.zeros(16000)
    >>> heard = peass.represent(peass.Components(voice, silence, 0.5 * band, silence, 16000))
    >>> peass.frame_similarity(heard, peass.SimilaritySettings(correlation_s=0.25)).correlations.shape
    (4, 1, 4)
    """
    return joint_similarity([representations], settings)


def joint_similarity(parts: Iterable[Representations], settings: SimilaritySettings) -> FrameSimilarity:
    """As `frame_similarity`, for representations whose modulation channels come in parts."""
    if not isinstance(settings, SimilaritySettings):
        raise MeasureError(f"The settings are {settings!r}. Give SimilaritySettings(...).")
    moments, powers = [], np.zeros(())
    for part in parts:
        time, bands = part.test.shape[1], part.test.shape[3]
        frame = _samples(settings.correlation_s, part.rate, time)
        window = _samples(settings.amplitude_s, part.rate, 2 * time)
        sums, power = _sums(part, settings.assimilation, frame)
        moments.append(sums / (frame * bands))
        powers = powers + power / bands
        del part  # Free it before the next one is made.
    modulations = sum(part.shape[3] for part in moments)
    return FrameSimilarity(
        _correlations(np.concatenate(moments, 3)), _weights(powers / modulations, frame, window)
    )


def _samples(duration_s: float | None, rate: int, most: int) -> int:
    return most if duration_s is None else min(most, max(1, round(duration_s * rate)))


def _sums(part: Representations, assimilation: float, frame: int) -> tuple[NDArray, NDArray]:
    channels, time, modulations, _ = part.test.shape
    if any(reference.shape != part.test.shape for reference in part.references):
        raise MeasureError("The representations differ in shape. Give those of one estimate.")
    sums = np.zeros((4, channels, time // frame, modulations, 5))
    powers = np.zeros((4, channels, time // frame * frame))
    for index, channel in np.ndindex(4, channels):
        pair = (np.ascontiguousarray(x[channel], np.float32) for x in (part.test, part.references[index]))
        _assimilate_and_sum(*pair, assimilation, frame, sums[index, channel], powers[index, channel])
    return sums, powers


@kernel
def _assimilate_and_sum(
    test: NDArray, reference: NDArray, assimilation: float, frame: int, sums: NDArray, powers: NDArray
) -> None:
    """Step S1, and the sums of x, r, x x, r r and x r that the later steps need."""
    for t in range(len(powers)):
        for modulation in range(test.shape[1]):
            sum_x = sum_r = sum_xx = sum_rr = sum_xr = 0.0
            for band in range(test.shape[2]):
                x, r = np.float64(test[t, modulation, band]), np.float64(reference[t, modulation, band])
                x += assimilation * (abs(x) < abs(r)) * (r - x)
                sum_x, sum_r = sum_x + x, sum_r + r
                sum_xx, sum_rr, sum_xr = sum_xx + x * x, sum_rr + r * r, sum_xr + x * r
            for index, value in enumerate((sum_x, sum_r, sum_xx, sum_rr, sum_xr)):
                sums[t // frame, modulation, index] += value
            powers[t] += sum_xx


def _correlations(moments: NDArray) -> NDArray:
    """Step S2. Two flat frames are alike; a flat frame and any other are unrelated."""
    x, r, xx, rr, xr = np.moveaxis(moments, -1, 0)
    variances = np.array([xx - x * x, rr - r * r])
    flat = variances <= _FLAT_VARIANCE
    pearson = (xr - x * r) / np.sqrt(np.maximum(variances, _FLAT_VARIANCE).prod(axis=0))
    pearson = np.where(flat.any(axis=0), flat.all(axis=0), np.clip(pearson, -1, 1))
    return np.average(pearson, axis=-1, weights=np.maximum(variances[0], _FLAT_VARIANCE))


def _weights(powers: NDArray, frame: int, window: int) -> NDArray:
    """Step S3: the test's mean square around each frame's middle."""
    time = powers.shape[-1]
    starts = np.arange(0, time, frame) + (frame - window) // 2
    starts, stops = np.clip([starts, starts + window], 0, time)
    running = np.pad(np.cumsum(powers, axis=-1), [(0, 0), (0, 0), (1, 0)])
    return (running[..., stops] - running[..., starts]) / (stops - starts)
