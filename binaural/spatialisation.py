"""Placing a mono source at an azimuth (Mouba, equations 5 to 8)."""

import numpy as np
from numpy.typing import ArrayLike
from scipy import fft, signal

from binaural.model import HeadModel, kemar
from binaural.responses import HeadResponses
from binaural.signals import as_mono, check_azimuth, check_rate

FILTER_S = 0.08
_BLOCK_SAMPLES = 1 << 19


def spatialise(
    source: ArrayLike, rate: float, azimuth_deg: float, *, head: HeadModel | HeadResponses | None = None
) -> np.ndarray:
    """Place a mono source at an azimuth, and give its image: the sound that reaches the two ears.

    Parameters
    ----------
    source : array of shape (samples,) or (samples, 1)
        The mono sound.
    rate : float
        Its sample rate in Hz, from 4,000 to 384,000.
    azimuth_deg : float
        In degrees, from -90 (right) to 90 (left). With measured responses, from -180 to 180.
    head : HeadModel or HeadResponses, optional
        A model, or measured responses at any sample rate. The default is `kemar()`.

    Returns
    -------
    numpy.ndarray of shape (samples, 2)
        The image as float32, the left ear first, in time with the source. Add images to make a mixture.

    Raises
    ------
    BinauralError
        If the source is malformed or not mono, or the rate or the azimuth is out of range.

    Examples
    --------
    >>> import numpy as np
    >>> import binaural
    >>> noise = np.random.default_rng(0).normal(0, 0.1, 16_000)
    >>> image = binaural.spatialise(noise, 16_000, 30)
    >>> image.shape, bool(image[:, 0].std() > image[:, 1].std())
    ((16000, 2), True)
    """
    samples = as_mono(source)
    check_rate(rate)
    if isinstance(head, HeadResponses):
        filters = _measured_filters(head, azimuth_deg, rate)
    else:
        filters = _model_filters(head or kemar(), azimuth_deg, rate)
    centre = len(filters) // 2
    image = np.zeros((len(samples) + len(filters), 2), np.float32)
    for start in range(0, len(samples), _BLOCK_SAMPLES):
        block = samples[start : start + _BLOCK_SAMPLES, None].astype(float)
        filtered = signal.oaconvolve(block, filters, axes=0)
        image[start : start + len(filtered)] += filtered
    return image[centre : centre + len(samples)]


def _model_filters(model: HeadModel, azimuth_deg: float, rate: float) -> np.ndarray:
    """Filters that split both differences between the ears, with the same total power at any azimuth."""
    check_azimuth(azimuth_deg)
    size = 2 * round(FILTER_S * rate / 2)
    frequencies = fft.rfftfreq(size, 1 / rate)
    ratio = 10 ** (model.ild_db(azimuth_deg, frequencies) / 20)
    half_lead = np.exp(1j * np.pi * frequencies * model.itd_s(azimuth_deg, frequencies))
    gain = np.sqrt(2 / (1 + ratio**2))
    return _centred_filters(np.column_stack([gain * ratio * half_lead, gain / half_lead]), size)


def _measured_filters(responses: HeadResponses, azimuth_deg: float, rate: float) -> np.ndarray:
    """The responses at the source's rate, resampled by cutting or extending their spectra."""
    duration_s = max(FILTER_S, 4 * responses.impulses.shape[1] / responses.rate)
    # Common rates have a whole, even number of samples in 80 ms, so both spectra get the same bins.
    duration_s = FILTER_S * np.ceil(duration_s / FILTER_S)
    spectra = responses.spectra(azimuth_deg, 2 * round(duration_s * responses.rate / 2))
    return _centred_filters(spectra, 2 * round(duration_s * rate / 2))


def _centred_filters(spectra: np.ndarray, size: int) -> np.ndarray:
    impulses = fft.fftshift(fft.irfft(spectra, size, axis=0), axes=0)
    return impulses * signal.windows.tukey(size, 0.5, sym=False)[:, None]
