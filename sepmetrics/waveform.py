"""Ratios that need only the target: plain, segmental and scale-invariant, in decibels over all channels.

Each is NaN for a silent target and infinite for an estimate with no error.
"""

import math
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from sepmetrics.bss.blocks import Matrix, spans
from sepmetrics.bss.ratios import CEILING_DB, decibels
from sepmetrics.errors import MeasureError
from sepmetrics.signals import Audio, check_rate, check_signals

MDX_FLOOR = 1e-7
"""What the Music Demixing challenges add to both energies."""
_BLOCK = 2**13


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
    return whole_signal_ratios(true, [heard]).snr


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
    return whole_signal_ratios(true, [heard]).si_sdr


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
    level, error = frame_energies(true, heard, window)
    values = decibels(level, error)[level > 0]
    return float(np.clip(values, *limits_db).mean()) if values.size else math.nan


def _check(target: ArrayLike, estimate: ArrayLike) -> tuple[Audio, Audio]:
    signals = check_signals(target, [], [estimate])
    return signals.target, signals.estimates[0]


class WholeSignalRatios(NamedTuple):
    snr: float
    si_sdr: float
    mdx_sdr: float


def whole_signal_ratios(true: Audio, parts: Sequence[Audio]) -> WholeSignalRatios:
    """The ratios of the sum of `parts`, such as an estimate or a mixture's sources. All are checked audio."""
    level = error = shared = 0.0
    for wanted, heard in _blocks(true, parts):
        shared += float(wanted @ heard)
        heard -= wanted
        level, error = level + float(wanted @ wanted), error + float(heard @ heard)
    if level == 0:
        return WholeSignalRatios(math.nan, math.nan, math.nan)
    gain = shared / level
    scaled_error = error - (gain - 1) ** 2 * level
    if scaled_error < 1e-6 * error:  # The subtraction has left too few digits.
        scaled_error = sum(float(np.sum((b - gain * a) ** 2)) for a, b in _blocks(true, parts))
    scaled = float(decibels(gain**2 * level, scaled_error))
    return WholeSignalRatios(
        float(decibels(level, error)),
        math.inf if scaled > CEILING_DB else scaled,
        float(decibels(level + MDX_FLOOR, error + MDX_FLOOR)),
    )


def frame_energies(true: Audio, heard: Audio, window: int) -> Matrix:
    """Two rows: the energy of the target and of the error in abutting frames. The last may be short."""
    found = []
    for wanted, error in _blocks(true, [heard], window * max(1, _BLOCK // window)):
        error -= wanted
        starts = np.arange(0, len(wanted), window * true.shape[1])
        found.append([np.add.reduceat(np.square(part, out=part), starts) for part in (wanted, error)])
    return np.concatenate(found, axis=1)


def _blocks(true: Audio, parts: Sequence[Audio], step: int = _BLOCK) -> Iterator[tuple[Matrix, Matrix]]:
    """Flat copies in double precision of the target and of the sum of `parts`."""
    for start, stop in spans(len(true), step):
        total = parts[0][start:stop].astype(np.float64, order="C")
        for part in parts[1:]:
            total += part[start:stop]
        yield true[start:stop].astype(np.float64, order="C").ravel(), total.ravel()
