"""The 28 third-octave levels, 25 Hz to 12.5 kHz, from which ISO 532 starts.

The standard filters the waveform and averages each band's power. By Parseval's theorem one spectrum,
weighted by the filters' power responses, gives the same averages at any sample rate.
"""

from functools import lru_cache

import numpy as np
from scipy import fft

CENTRES_HZ = 1000 * 10 ** (np.arange(-16, 12) / 10)
FILTER_ORDER = 3
FILTER_RATE_HZ = 48_000
POOLS_PER_OCTAVE = 192
FLOOR_DB = -300.0
RINGING_S = 0.1  # Padding, so that the end of the sound does not wrap round to its start.


def band_levels_db(audio: np.ndarray, rate: int) -> np.ndarray:
    """Each band's power, averaged over the channels, in dB relative to a full-scale sine."""
    length, channels = audio.shape
    size = fft.next_fast_len(length + round(RINGING_S * rate), real=True)
    starts, weights = _pooled_filters(size, rate)
    pooled = np.zeros(len(starts))
    for channel in audio.T:
        # The mean is removed: a DC offset is inaudible, but zero padding would turn it into an audible step.
        spectrum = fft.rfft(channel - channel.mean(), size)
        pooled += np.add.reduceat(spectrum.real**2 + spectrum.imag**2, starts)
    mean_square = 2 * (weights @ pooled) / (size * length * channels)
    return 10 * np.log10(2 * mean_square + 10 ** (FLOOR_DB / 10))


@lru_cache(maxsize=16)
def _pooled_filters(size: int, rate: int) -> tuple[np.ndarray, np.ndarray]:
    """The first bin of each pool of neighbouring bins, and every filter's response in each pool."""
    bins = size // 2 + 1
    steps = np.arange(0, np.log2(bins), 1 / POOLS_PER_OCTAVE)
    starts = np.unique((2**steps).astype(int))
    middles = (starts + np.append(starts[1:], bins) - 1) / 2
    return starts, _power_responses(middles * rate / size)


def _power_responses(hz: np.ndarray) -> np.ndarray:
    """Butterworth band-passes whose noise bandwidth is a third of an octave (ANSI S1.1-1986)."""

    def warp(frequency: np.ndarray) -> np.ndarray:
        return np.tan(np.pi * np.minimum(frequency / FILTER_RATE_HZ, 0.4999))

    width = (2 ** (1 / 6) - 2 ** (-1 / 6)) * np.sinc(1 / (2 * FILTER_ORDER))
    edge = width / 2 + np.hypot(width / 2, 1)
    low, high, at = warp(CENTRES_HZ[:, None] / edge), warp(CENTRES_HZ[:, None] * edge), warp(hz)
    detuning = (at**2 - low * high) / (at * (high - low))
    return 1 / (1 + detuning ** (2 * FILTER_ORDER))
