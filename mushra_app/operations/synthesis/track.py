"""The mono track on which an instrument plays, and the filters that shape its sounds."""

import numpy as np
from scipy import fft

RATE = 44_100
SECONDS = 5
LENGTH = RATE * SECONDS


def times(seconds: float) -> np.ndarray:
    return np.arange(round(seconds * RATE)) / RATE


def add_at(track: np.ndarray, start_s: float, sound: np.ndarray) -> None:
    room = track[round(start_s * RATE) :][: len(sound)]
    room += sound[: len(room)]


def faded(sound: np.ndarray, in_s: float, out_s: float) -> np.ndarray:
    """The sound with raised-cosine ends, so that it starts and stops without a click."""
    age = np.arange(len(sound)) / RATE
    ramp = np.minimum(np.minimum(age / in_s, age[::-1] / out_s), 1)
    return sound * np.sin(np.pi / 2 * ramp) ** 2


def band_noise(length: int, low_hz: float, high_hz: float, rng: np.random.Generator) -> np.ndarray:
    """Noise of unit power that falls by 12 dB an octave outside the band."""
    size = fft.next_fast_len(length, real=True)
    hz = fft.rfftfreq(size, 1 / RATE)
    shape = hz**2 / (hz**2 + low_hz**2) / (1 + (hz / high_hz) ** 2)
    noise = fft.irfft(fft.rfft(rng.standard_normal(size)) * shape, size)[:length]
    return noise / noise.std()


def in_a_room(track: np.ndarray, rng: np.random.Generator) -> np.ndarray:
    """Add a little reverberation, without which synthetic instruments sound like test signals."""
    age = times(0.7)
    response = band_noise(len(age), 200, 5000, rng) * 10 ** (-3 * age / 0.7) * (age > 0.015)
    response *= 0.22 / np.linalg.norm(response)
    response[0] = 1
    size = fft.next_fast_len(len(track) + len(response), real=True)
    return fft.irfft(fft.rfft(track, size) * fft.rfft(response, size), size)[: len(track)]
