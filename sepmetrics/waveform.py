"""Ratios that need only the target: plain, segmental and scale-invariant, in decibels over all channels.

Each is NaN for a silent target and infinite for an estimate with no error.
"""

import math

import numpy as np
from numpy.typing import ArrayLike

from sepmetrics.bss.blocks import rows, spans
from sepmetrics.bss.ratios import CEILING_DB, decibels
from sepmetrics.errors import MeasureError
from sepmetrics.signals import Audio, check_rate, check_signals, energy


def snr(target: ArrayLike, estimate: ArrayLike) -> float:
    """The target's energy over that of the estimate's difference from it.

    Parameters
    ----------
    target : array-like of shape (samples,) or (samples, channels)
        The true source. Integer PCM is scaled so that full scale is 1.
    estimate : array-like of the shape of `target`
        An estimate of the target.

    Returns
    -------
    float
        In dB, over all channels. It is NaN for a silent target and infinite for an estimate with no error.

    Examples
    --------
    >>> import numpy as np
    >>> import sepmetrics
    >>> target = np.sin(np.arange(8000) / 10)
    >>> round(sepmetrics.snr(target, 0.9 * target), 1)
    20.0
    """
    true, heard = _check(target, estimate)
    return _ratio(energy(true), _error(true, heard, 1.0))


def si_sdr(target: ArrayLike, estimate: ArrayLike) -> float:
    """The scale-invariant SDR: the SNR against the best-scaled target (Le Roux et al., 2019).

    One gain serves all channels, and means are not removed.

    Parameters
    ----------
    target : array-like of shape (samples,) or (samples, channels)
        The true source. Integer PCM is scaled so that full scale is 1.
    estimate : array-like of the shape of `target`
        An estimate of the target.

    Returns
    -------
    float
        In dB, over all channels. It is NaN if the target or the estimate is silent. A value above 200 dB is
        reported as infinite.

    Examples
    --------
    >>> import numpy as np
    >>> import sepmetrics
    >>> target = np.sin(np.arange(8000) / 10)
    >>> estimate = target + 0.1 * np.sin(np.arange(8000) / 3)
    >>> round(sepmetrics.si_sdr(target, estimate), 1), round(sepmetrics.si_sdr(target, estimate / 2), 1)
    (20.0, 20.0)
    """
    true, heard = _check(target, estimate)
    level = energy(true)
    if level == 0:
        return math.nan
    gain = float(np.einsum("ij,ij->", true, heard, dtype=np.float64)) / level
    value = float(decibels(gain**2 * level, _error(true, heard, gain)))
    return math.inf if value > CEILING_DB else value


def segmental_snr(
    target: ArrayLike,
    estimate: ArrayLike,
    rate: int,
    *,
    window_s: float = 0.03,
    limits_db: tuple[float, float] = (-10.0, 35.0),
) -> float:
    """The mean of the SNRs of abutting frames, each held within `limits_db`.

    Frames where the target is silent have no SNR and are left out. The last frame may be short.

    Parameters
    ----------
    target : array-like of shape (samples,) or (samples, channels)
        The true source. Integer PCM is scaled so that full scale is 1.
    estimate : array-like of the shape of `target`
        An estimate of the target.
    rate : int
        The sample rate, in Hz.
    window_s : float, default=0.03
        The length of a frame, in seconds.
    limits_db : tuple of (float, float), default=(-10.0, 35.0)
        The lowest and the highest SNR that a frame can count for, in dB.

    Returns
    -------
    float
        In dB, over all channels. It is NaN for a silent target.

    Examples
    --------
    >>> import numpy as np
    >>> import sepmetrics
    >>> target = np.sin(np.arange(8000) / 10)
    >>> round(sepmetrics.segmental_snr(target, 0.9 * target, 8000), 1)
    20.0
    >>> sepmetrics.segmental_snr(target, target, 8000)
    35.0
    """
    true, heard = _check(target, estimate)
    if not 1 <= window_s * check_rate(rate) < math.inf or not limits_db[0] < limits_db[1]:
        raise MeasureError("Give a `window_s` of at least one sample, and `limits_db` as (lowest, highest).")
    window = round(window_s * rate)
    frames = []
    for start, stop in spans(len(true), window * max(1, 2**16 // window)):
        wanted = rows([true], start, stop)
        level, error = (
            np.add.reduceat(np.einsum("ij,ij->j", part, part), np.arange(0, stop - start, window))
            for part in (wanted, rows([heard], start, stop) - wanted)
        )
        frames.append(decibels(level, error)[level > 0])
    values = np.concatenate(frames)
    return float(np.clip(values, *limits_db).mean()) if values.size else math.nan


def _check(target: ArrayLike, estimate: ArrayLike) -> tuple[Audio, Audio]:
    signals = check_signals(target, [], [estimate])
    return signals.target, signals.estimates[0]


def _error(true: Audio, heard: Audio, gain: float) -> float:
    blocks = (slice(*span) for span in spans(len(true)))
    return sum(energy(heard[block] - np.multiply(true[block], gain, dtype=np.float64)) for block in blocks)


def _ratio(level: float, error: float) -> float:
    return float(decibels(level, error)) if level > 0 else math.nan
