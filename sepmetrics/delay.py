"""Finding and removing a constant delay of an estimate, such as a codec leaves."""

import numpy as np
from numpy.typing import ArrayLike

from sepmetrics.signals import Audio, check_audio, check_rate, check_signals, energy

MAX_DELAY_S = 1.0
NEAR_DELAY_S = 0.1
MAX_DELAY_SAMPLES = 4096
"""The first search reaches the larger of these two. Codecs delay by a count of samples: MP3 by 1105."""

FRAMES, FAR_FRAMES = 12, 4
"""Only the target's loudest frames are compared, so the cost does not grow with the length."""

PROMINENCE = 10.0
"""How many times the correlation's RMS a peak must be. Unrelated sounds reach about 5."""

ADVANTAGE = 2.0
"""How many times the correlation at no delay a peak must be, so that an echo is not taken for a delay."""

FAR_CORRELATION = 0.3
"""The plain correlation that a long delay must bring. Among so many lags, two clicks can meet by chance."""


def find_delay(target: ArrayLike, estimate: ArrayLike, rate: int) -> int:
    """Find an estimate's constant delay, such as a codec leaves.

    The cross-correlation is whitened (the phase transform), because that of a pitched sound has a peak every
    period. The search reaches 1 s either way, but no further than three quarters of the signal.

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
    rate = check_rate(rate)
    reach = min(max(MAX_DELAY_SAMPLES, round(NEAR_DELAY_S * rate)), len(true) // 4)
    if reach == 0:
        return 0
    near = _near_correlation(true, heard, reach)
    delay = _clear_peak(near)
    if not delay and near[reach] > PROMINENCE * _rms(near):
        return 0
    if delay and _plain_correlation(true, heard, delay) <= _plain_correlation(true, heard, 0):
        delay = 0  # The pulses of a resynthesised voice can meet the target's at any lag.
    # In music that repeats, a near peak may be the true delay less a beat.
    far = _clear_peak(_far_correlation(true, heard, min(round(MAX_DELAY_S * rate), 3 * len(true) // 4)))
    if abs(far) <= reach:
        return delay
    least = max(FAR_CORRELATION, _plain_correlation(true, heard, delay))
    return far if _plain_correlation(true, heard, far) > least else delay


def _near_correlation(true: Audio, heard: Audio, reach: int) -> np.ndarray:
    """At each lag from -`reach` to `reach`."""
    size = min(_fast_size(4 * reach), len(true))
    window = np.hanning(size + 1)[:-1]
    cross = np.zeros(size // 2 + 1, complex)
    for start in _loudest(true, size)[:FRAMES]:
        early, late = (np.fft.rfft(signal[start : start + size].T * window) for signal in (true, heard))
        cross += (early.conj() * late).sum(axis=0)
    return np.roll(_whitened(cross, size), reach)[: 2 * reach + 1]


def _far_correlation(true: Audio, heard: Audio, reach: int) -> np.ndarray:
    """The same, with each frame of the target held against all of the estimate that is within reach."""
    length = min(2 * reach, len(true))
    size = _fast_size(length + 2 * reach)
    cross = np.zeros(size // 2 + 1, complex)
    for start in _loudest(true, length)[:FAR_FRAMES]:
        first = max(start - reach, 0)
        early = np.fft.rfft(_faded(true[start : start + length], start - first), size)
        late = np.fft.rfft(_faded(heard[first : start + length + reach], 0), size)
        cross += (early.conj() * late).sum(axis=0)
    return np.roll(_whitened(cross, size), reach)[: 2 * reach + 1]


def _loudest(true: Audio, size: int) -> list[int]:
    # No frame passes the end, where the cut would be a click common to both signals.
    starts = [min(start, len(true) - size) for start in range(0, len(true), size)]
    step = (
        1 if len(starts) <= 4 * FRAMES else 7
    )  # A long signal's frames are ranked by a few of their samples.
    return sorted(starts, key=lambda start: -energy(true[start : start + size : step]))


def _faded(frame: Audio, lead: int) -> np.ndarray:
    """`(channels, samples)` after `lead` zeros, with a twentieth of each end faded."""
    ramp = np.sin(np.linspace(0, np.pi / 2, max(len(frame) // 20, 1))) ** 2
    rows = frame.T.astype(np.float64)
    rows[:, : len(ramp)] *= ramp
    rows[:, -len(ramp) :] *= ramp[::-1]
    return np.pad(rows, [(0, 0), (lead, 0)])


def _whitened(cross: np.ndarray, size: int) -> np.ndarray:
    magnitude = np.abs(cross)
    if not magnitude.any():
        return np.zeros(size)
    # The floor keeps bands that hold only rounding noise from having a say.
    return np.abs(np.fft.irfft(cross / (magnitude + 1e-7 * magnitude.max()), size))


def _clear_peak(correlation: np.ndarray) -> int:
    reach = len(correlation) // 2
    clear = correlation.max() > max(PROMINENCE * _rms(correlation), ADVANTAGE * correlation[reach])
    return int(correlation.argmax()) - reach if clear else 0


def _rms(values: np.ndarray) -> float:
    return float(np.sqrt(np.mean(values**2)))


def _plain_correlation(true: Audio, heard: Audio, delay: int) -> float:
    """Its size, from 0 to 1, once the delay is removed."""
    early, late = true[max(-delay, 0) : len(true) - max(delay, 0)], heard[max(delay, 0) :]
    late = late[: len(early)]
    product = float(np.einsum("ij,ij->", early, late, dtype=np.float64))
    return abs(product) / (float(np.sqrt(energy(early) * energy(late))) or 1.0)


def _fast_size(least: int) -> int:
    """The next length with no prime factor above 5."""
    odd = (3**threes * 5**fives for threes in range(10) for fives in range(7))
    return min(each << (-(-least // each) - 1).bit_length() for each in odd)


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
