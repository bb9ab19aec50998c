"""An estimate's delay, found from its envelopes, which a vocoder keeps although it redraws the waveform."""

import numpy as np
from numpy.typing import NDArray

from sepmetrics.delay import find_delay
from sepmetrics.quality.spectra import bands_of, excerpt, fast_length, spectrum
from sepmetrics.signals import Audio

REACH_S = 1.0
"""The longest delay that is found, either way. In a sound of under 2 s it is half the sound."""
EXCERPT_S = 6
"""Only the target's loudest stretch is compared, so the cost does not grow with the length."""
WINDOW_S, HOP_S, STEP_ERB = 0.032, 0.008, 1.0
SURE_CORRELATION, ENVELOPE_PROMINENCE = 0.5, 3.5
"""Unrelated envelopes agree a little at some delay. A peak must be this high, or this many times the RMS."""
SHARED_REMOVED = 0.6
FAR_PENALTY = 0.1
"""The share by which a correlation at the full reach counts less, so that a loop is matched to itself."""
PROMINENCE = 10.0
"""How many times its RMS the waveforms' correlation must be to give the delay to the sample."""


class Aligner:
    """Finds the delays of estimates of one target. A `gain` scales its sound to a peak of about 1.

    `energy` is the target's, for each second and channel.
    """

    def __init__(self, target: Audio, rate: int, gain: float, energy: NDArray) -> None:
        self._target, self._rate = target, rate
        self._bands = bands_of(rate, WINDOW_S, HOP_S, STEP_ERB)
        self._reach = min(round(REACH_S * rate), len(target) // 2) // self._bands.hop
        first, stop, self._channel = _loudest(energy)
        self._start, self._stop = first * rate, min(stop * rate, len(target))
        self._samples = self._excerpt(target, self._start, self._stop, gain)
        self._changes = self._envelope_changes(self._samples)

    def delay(self, estimate: Audio, gain: float) -> int:
        """By how many samples `estimate` is late (negative: early)."""
        hop = self._bands.hop
        before = min(self._reach, self._start // hop)
        stop = min(self._stop + self._reach * hop, len(estimate))
        changes = self._envelope_changes(self._excerpt(estimate, self._start - before * hop, stop, gain))
        lags = np.arange(-self._reach, self._reach + 1)
        agreement = _correlation(self._changes, changes, lags + before)
        best = int(np.argmax(agreement * (1 - FAR_PENALTY * np.abs(lags) / self._reach)))
        rough = round((lags[best] + _vertex(agreement, best)) * hop)
        if (exact := self._to_the_sample(estimate, gain, rough)) is not None:
            return exact
        if agreement[best] > min(SURE_CORRELATION, ENVELOPE_PROMINENCE * np.sqrt(np.mean(agreement**2))):
            return rough
        # Under loud interference the envelopes say nothing, but the target's waveform is still there.
        found = find_delay(self._target, estimate, self._rate)
        return found if abs(found) <= self._reach * hop else 0

    def _excerpt(self, audio: Audio, start: int, stop: int, gain: float) -> NDArray[np.float32]:
        return excerpt(audio[:, self._channel, None], start, stop, gain)

    def _envelope_changes(self, samples: NDArray[np.float32]) -> NDArray[np.float32]:
        power = self._bands.power(samples)[0]
        envelopes = np.sqrt(np.sqrt(power + 1e-6 * power.mean()))
        changes = envelopes[2:] - envelopes[:-2]
        # Any two melodies rise and fall together at some delay, so what all bands share counts less.
        return changes - SHARED_REMOVED * changes.mean(axis=1, keepdims=True)

    def _to_the_sample(self, estimate: Audio, gain: float, rough: int) -> int | None:
        """The peak of the waveforms' whitened correlation within a hop of `rough`, if they have one."""
        moved = self._excerpt(estimate, self._start + rough, self._stop + rough, gain)
        hop, size = self._bands.hop, fast_length(8 * self._bands.hop)
        count = moved.size // size
        window = np.hanning(size).astype(np.float32)
        early, late = (
            spectrum(each[0, : count * size].reshape(count, size) * window) for each in (self._samples, moved)
        )
        cross = (early.conj() * late).sum(axis=0, dtype=complex)
        magnitude = np.abs(cross)
        if not magnitude.any():
            return None
        correlation = np.abs(np.fft.irfft(cross / (magnitude + 1e-7 * magnitude.max()), size))
        near = np.roll(correlation, hop)[: 2 * hop + 1]
        clear = near.max() > PROMINENCE * np.sqrt(np.mean(correlation**2))
        return rough + int(near.argmax()) - hop if clear else None


def _loudest(energy: NDArray) -> tuple[int, int, int]:
    """The seconds at which the loudest stretch starts and stops, and the loudest channel there."""
    count = min(EXCERPT_S, len(energy))
    first = int(np.argmax(np.convolve(np.sqrt(energy.sum(axis=1)), np.ones(count), "valid")))
    channel = int(energy[first : first + count].sum(axis=0).argmax())
    return first, first + count, channel


def _correlation(x: NDArray[np.float32], y: NDArray[np.float32], lags: NDArray[np.int64]) -> NDArray:
    """From -1 to 1 for each lag: how alike x[t] and y[t + lag] are, over the frames that both have."""
    size = fast_length(len(x) + len(y))
    early, late = (spectrum(each.T, size) for each in (x, y))
    products = size**2 * np.fft.irfft((early.conj() * late).sum(axis=0, dtype=complex), size)[lags]
    first, last = np.clip(-lags, 0, len(x)), np.clip(len(y) - lags, 0, len(x))
    x_sums, y_sums = (np.append(0, np.cumsum((each**2).sum(axis=1, dtype=float))) for each in (x, y))
    y_first, y_last = (np.clip(each + lags, 0, len(y)) for each in (first, last))
    scale = np.sqrt((x_sums[last] - x_sums[first]) * (y_sums[y_last] - y_sums[y_first]))
    # A lag at which the target's sound falls outside the estimate must not win on what little is left.
    kept = (x_sums[last] - x_sums[first]) / max(x_sums[-1], 1e-300)
    return products / (scale + 1e-6 * scale.max() + 1e-300) * np.minimum(4 * kept, 1)


def _vertex(values: NDArray, at: int) -> float:
    """How far from `at` the parabola through it and its neighbours peaks."""
    if not 0 < at < len(values) - 1:
        return 0.0
    left, middle, right = values[at - 1 : at + 2]
    bend = left - 2 * middle + right
    return float(np.clip((left - right) / (2 * bend), -0.5, 0.5)) if bend < 0 else 0.0
