"""Least-squares factors of the head model from measured responses."""

import numpy as np
from scipy import fft

from binaural.errors import BinauralError
from binaural.model import HEAD_RADIUS_M, SOUND_SPEED_M_S, HeadModel
from binaural.responses import SAME_DIRECTION_DEG, HeadResponses, lag_samples

THIRD_OCTAVES_HZ = 1000 * 2 ** (np.arange(-10, 14) / 3)
# Above this the far ear's notches make its phase jump by whole turns.
STEADY_PHASE_HZ = 5_000
# Small loudspeakers give so little bass that a measured level difference there can have either sign.
MIN_ALPHA_DB = 0.5
_RESOLUTION_HZ = 8


def fit_model(responses: HeadResponses) -> HeadModel:
    """Fit a head model to measured responses, by least squares in overlapping third octaves.

    Parameters
    ----------
    responses : HeadResponses
        Only the directions from -90 to 90 degrees are used. There must be three or more, with one at least
        30 degrees to the side.

    Returns
    -------
    HeadModel
        Alpha and beta at each third octave from 100 Hz to 20 kHz that lies below half the sample rate, with
        the responses' credit.

    Raises
    ------
    BinauralError
        If there are too few directions, or a sound on the left does not reach the left ear first and louder.

    Examples
    --------
    In these made-up responses, a source at 90 degrees is 12 dB louder and 0.5 ms earlier at the left ear.

    >>> import numpy as np
    >>> import binaural
    >>> impulses = np.zeros((3, 32, 2))
    >>> impulses[[0, 1, 2], [12, 8, 4], 0] = [0.5, 1, 2]  # The left ear's delays and gains.
    >>> impulses[:, :, 1] = impulses[::-1, :, 0]
    >>> responses = binaural.HeadResponses(np.array([-90, 0, 90]), impulses, 16_000)
    >>> model = binaural.fit_model(responses)
    >>> round(float(model.ild_db(90, 1000))), round(1000 * float(model.itd_s(90, 1000)), 2)
    (12, 0.5)
    """
    angles = np.radians(responses.azimuths_deg)
    frontal = np.cos(angles) >= -np.radians(SAME_DIRECTION_DEG)
    sines = np.sin(angles[frontal])
    if len(sines) < 3 or np.abs(sines).max() < 0.49:
        raise BinauralError(
            "Too few directions were measured to fit a model. "
            "It takes three or more from -90 to 90 degrees, with one at least 30 degrees to the side."
        )
    frequencies, ild_db, itd_s = _measured_cues(responses.impulses[frontal], responses.rate)
    centres = THIRD_OCTAVES_HZ[responses.rate / 2 > THIRD_OCTAVES_HZ]
    bands = np.clip(1 - 3 * np.abs(np.log2(frequencies / centres[:, None])), 0, None)
    bands /= bands.sum(axis=1, keepdims=True)
    alpha = bands @ ild_db @ sines / (sines @ sines)
    beta = bands @ itd_s @ sines / (sines @ sines) * SOUND_SPEED_M_S / HEAD_RADIUS_M
    if beta.min() <= 0 or np.median(alpha) <= 0:
        raise BinauralError(
            "In these responses a sound on the left does not reach the left ear first and louder. "
            "Check the order of the ears, that positive azimuth is left, and that the delays were kept."
        )
    return HeadModel(
        tuple(centres.round(1).tolist()),
        tuple(np.maximum(alpha, MIN_ALPHA_DB).round(3).tolist()),
        tuple(beta.round(4).tolist()),
        responses.credit,
    )


def _measured_cues(impulses: np.ndarray, rate: float) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """The frequencies, and the level and time differences as `(frequencies, directions)`."""
    size = 2 * max(impulses.shape[1], round(rate / _RESOLUTION_HZ / 2))
    left, right = fft.rfft(impulses, size, axis=1).T
    frequencies = fft.rfftfreq(size, 1 / rate)[:, None]
    tiny = 1e-9 * np.abs(left).max()
    ild_db = 20 * np.log10((np.abs(left) + tiny) / (np.abs(right) + tiny))
    cross = left * right.conj()
    # Each phase is taken on the turn nearest to the direction's overall delay.
    whitened = np.exp(1j * np.angle(cross)) * (frequencies <= STEADY_PHASE_HZ)
    lead_s = -np.array([lag_samples(column, size) for column in whitened.T]) / rate
    excess = np.angle(cross * np.exp(-2j * np.pi * frequencies * lead_s))
    return frequencies[1:, 0], ild_db[1:], lead_s + excess[1:] / (2 * np.pi * frequencies[1:])
