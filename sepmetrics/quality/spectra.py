"""Short-time power in auditory bands. Phase is dropped here, so nothing later depends on the waveform."""

from functools import lru_cache

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from sepmetrics.signals import Audio

Pattern = NDArray[np.floating]
"""A value in single precision for each channel, frame and band, in that order."""

LOWEST_HZ, HIGHEST_HZ = 50.0, 16_000.0
_EAR_Q, _CORNER_HZ = 9.265, 24.7 * 9.265
_BANDS_AT_ONCE = 16
_FRAMES_AT_ONCE = 32
"""Few enough that their spectra stay in the processor's cache."""


def excerpt(audio: Audio, start: int, stop: int, gain: float = 1.0) -> NDArray[np.float32]:
    """Samples `start` to `stop` as (channels, samples), times `gain`, with zeros beyond the sound's ends."""
    block = np.zeros((audio.shape[1], stop - start), np.float32)
    inside, first = audio[max(start, 0) : max(stop, 0)], max(-start, 0)
    for channel, into in zip(inside.T, block[:, first : first + len(inside)], strict=True):
        np.multiply(channel, gain, out=into, casting="same_kind")
    return block


def fast_length(least: int) -> int:
    """The first length from `least` on that has no prime factor above 5."""
    odd = (3**threes * 5**fives for threes in range(6) for fives in range(3))
    return min(each << max((-(-least // each) - 1).bit_length(), 1) for each in odd)


def spectrum(samples: NDArray[np.float32], size: int | None = None) -> NDArray[np.complexfloating]:
    # With the default scaling NumPy transforms in double precision, which takes up to four times as long.
    return np.fft.rfft(samples, size, norm="forward")


def ear_gain(hz: NDArray[np.float64]) -> NDArray[np.float64]:
    """The power gain of the outer and middle ear, as in ITU-R BS.1387 (PEAQ)."""
    khz = hz / 1000
    return 10 ** ((-2.184 * khz**-0.8 + 6.5 * np.exp(-0.6 * (khz - 3.3) ** 2) - 1e-3 * khz**3.6) / 10)


class Bands:
    """Triangular bands `step_erb` apart on Hann windows. Each gives the power heard in one ERB there."""

    def __init__(self, rate: int, window_s: float, hop_s: float, step_erb: float) -> None:
        self.frame, self.hop = round(window_s * rate), round(hop_s * rate)
        self._size = fast_length(self.frame)
        low, high = _EAR_Q * np.log1p(np.array([LOWEST_HZ, min(HIGHEST_HZ, rate / 2)]) / _CORNER_HZ)
        centres_hz = _CORNER_HZ * np.expm1(np.arange(low, high, step_erb) / _EAR_Q)
        self.count = len(centres_hz)
        window = np.hanning(self.frame + 2)[1:-1]
        self._window = window.astype(np.float32)
        erb_hz, bins_hz = (_CORNER_HZ + centres_hz) / _EAR_Q, np.fft.rfftfreq(self._size, 1 / rate)
        detuning = np.abs(bins_hz[:, None] - centres_hz)
        weights = np.maximum(1 - detuning / np.maximum(step_erb * erb_hz, 1 / window_s), 0)
        weights[:2] = 0  # A constant offset, which nobody hears, falls in these bins.
        weights *= ear_gain(centres_hz) * erb_hz / (weights.sum(axis=0) * bins_hz[1])
        weights *= 2 * self._size / (window @ window)
        # A band covers few bins, so the product is taken in pieces along the diagonal.
        self._pieces = []
        for first in range(0, self.count, _BANDS_AT_ONCE):
            bands = slice(first, first + _BANDS_AT_ONCE)
            used = np.flatnonzero(weights[:, bands].any(axis=1))
            bins = slice(used[0], used[-1] + 1)
            self._pieces.append((bins, bands, weights[bins, bands].astype(np.float32)))
        self._bins = bins.stop

    def frames_in(self, samples: int) -> int:
        return max((samples - self.frame) // self.hop + 1, 0)

    def span(self, first: int, stop: int) -> tuple[int, int]:
        """The samples that the frames from `first` to `stop` cover."""
        return first * self.hop, (stop - 1) * self.hop + self.frame

    def power(self, block: NDArray[np.float32]) -> Pattern:
        """The power in every whole frame of `block`, which is (channels, samples)."""
        frames = sliding_window_view(block, self.frame, axis=1)[:, :: self.hop]
        power = np.empty((*frames.shape[:2], self.count), np.float32)
        padded = np.zeros((_FRAMES_AT_ONCE, self._size), np.float32)
        for channel, into in zip(frames, power, strict=True):
            for first in range(0, len(channel), _FRAMES_AT_ONCE):
                some = channel[first : first + _FRAMES_AT_ONCE]
                np.multiply(some, self._window, out=padded[: len(some), : self.frame])
                parts = spectrum(padded[: len(some)]).view(np.float32)
                parts *= parts
                squares = parts[:, : 2 * self._bins : 2] + parts[:, 1 : 2 * self._bins : 2]
                for bins, bands, weights in self._pieces:
                    into[first : first + len(some), bands] = squares[:, bins] @ weights
        return power


bands_of = lru_cache(maxsize=16)(Bands)
