"""Finding and removing a constant delay of an estimate, such as a codec leaves."""

import numpy as np
from numpy.typing import ArrayLike
from scipy import fft

from sepmetrics.bss.blocks import rows
from sepmetrics.bss.distortion import window_of
from sepmetrics.signals import Audio, check_audio, check_rate, check_signals, energy

MAX_DELAY_S = 0.1
MAX_DELAY_SAMPLES = 4096
"""Codecs delay by a count of samples (MP3 by 1105, AAC by up to 2112), so at low rates this is the reach."""

FRAMES = 12
"""Only the target's loudest frames are compared, so the cost does not grow with the length."""

PROMINENCE = 10.0
"""How many times the correlation's RMS a peak must be. Unrelated sounds reach about 5."""

ADVANTAGE = 2.0
"""How many times the correlation at no delay a peak must be, so that an echo is not taken for a delay."""


def find_delay(target: ArrayLike, estimate: ArrayLike, rate: int) -> int:
    """Find an estimate's constant delay, such as a codec leaves.

    The cross-correlation is whitened (the phase transform), because that of a pitched sound has a peak every
    period. The search reaches 0.1 s or 4096 samples either way, whichever is more, but no further than a
    quarter of the signal.

    Parameters
    ----------
    target : array-like of shape (samples,) or (samples, channels)
        The true source. Integer PCM is scaled so that full scale is 1.
    estimate : array-like of the shape of `target`
        An estimate of the target.
    rate : int
        The sample rate, in Hz.

    Returns
    -------
    int
        By how many samples the estimate is late (negative: early). It is 0 unless the evidence is clear.

    Examples
    --------
    >>> import numpy as np
    >>> import sepmetrics
    >>> target = np.random.default_rng(0).normal(0, 0.1, 16000)
    >>> sepmetrics.find_delay(target, np.roll(target, 25), 16000)
    25
    """
    signals = check_signals(target, [], [estimate])
    true, heard = signals.target, signals.estimates[0]
    reach = min(max(MAX_DELAY_SAMPLES, round(MAX_DELAY_S * check_rate(rate))), len(true) // 4)
    if reach == 0:
        return 0
    size = min(fft.next_fast_len(4 * reach, real=True), len(true))
    # No frame passes the end, where the cut would be a click common to both signals.
    starts = [min(start, len(true) - size) for start in range(0, len(true), size)]
    starts.sort(key=lambda start: -energy(true[start : start + size]))
    window = window_of("hann", size)
    cross = np.zeros(size // 2 + 1, complex)
    for start in starts[:FRAMES]:
        early, late = (fft.rfft(rows([signal], start, start + size) * window) for signal in (true, heard))
        cross += (early.conj() * late).sum(axis=0)
    magnitude = np.abs(cross)
    if not magnitude.any():
        return 0
    # The floor keeps bands that hold only rounding noise from having a say.
    correlation = np.abs(fft.irfft(cross / (magnitude + 1e-7 * magnitude.max()), size))
    near = np.roll(correlation, reach)[: 2 * reach + 1]
    clear = near.max() > max(PROMINENCE * np.sqrt(np.mean(near**2)), ADVANTAGE * near[reach])
    return int(near.argmax()) - reach if clear else 0


def remove_delay(estimate: ArrayLike, delay: int, length: int | None = None) -> Audio:
    """Move an estimate earlier by its delay, filling the gap with zeros.

    Parameters
    ----------
    estimate : array-like of shape (samples,) or (samples, channels)
        The delayed sound. Integer PCM is scaled so that full scale is 1.
    delay : int
        In samples, as `find_delay` gives it. A negative delay moves the sound later.
    length : int, optional
        The number of samples to cut or pad the result to. By default, the estimate's own.

    Returns
    -------
    ndarray of shape (length,) or (length, channels)
        A new array with as many dimensions as `estimate`. It is float32 if that was, and otherwise float64.

    Examples
    --------
    >>> import sepmetrics
    >>> sepmetrics.remove_delay([0.0, 0.0, 0.5, 0.25], 2).tolist()
    [0.5, 0.25, 0.0, 0.0]
    """
    audio = check_audio(estimate, "the estimate")
    moved = np.zeros((len(audio) if length is None else length, audio.shape[1]), audio.dtype)
    into = moved[max(-delay, 0) :]
    kept = audio[max(delay, 0) :][: len(into)]
    into[: len(kept)] = kept
    return moved[:, 0] if np.ndim(estimate) == 1 else moved
