"""Pitched instruments. Each plays a line of music at a tempo and returns a mono track."""

from collections.abc import Callable

import numpy as np

from mushra_app.operations.synthesis.notation import read_line
from mushra_app.operations.synthesis.track import LENGTH, RATE, add_at, faded, times

Tone = Callable[[float, float, np.random.Generator], np.ndarray]


def guitar(line: str, beat_s: float, rng: np.random.Generator) -> np.ndarray:
    return _play(_steel_string, line, beat_s, rng, ring_s=0.35, strum_s=0.011)


def bass(line: str, beat_s: float, rng: np.random.Generator) -> np.ndarray:
    return _play(_bass_string, line, beat_s, rng, ring_s=0.02, strum_s=0)


def keys(line: str, beat_s: float, rng: np.random.Generator) -> np.ndarray:
    return _play(_electric_piano, line, beat_s, rng, ring_s=0.1, strum_s=0.003)


def _play(
    tone: Tone, line: str, beat_s: float, rng: np.random.Generator, *, ring_s: float, strum_s: float
) -> np.ndarray:
    """Play like a person: no two notes are quite as strong, or quite on time."""
    track = np.zeros(LENGTH)
    for note in read_line(line, beat_s):
        start_s = note.start_s + rng.uniform(0, 0.008)
        strength = rng.uniform(0.75, 1) / len(note.pitches_hz) ** 0.4
        for string, hz in enumerate(note.pitches_hz):
            sound = faded(tone(hz, note.length_s + ring_s, rng), 0.002, max(ring_s, 0.04))
            add_at(track, start_s + string * strum_s, strength * sound)
    return track


def _steel_string(hz: float, seconds: float, rng: np.random.Generator) -> np.ndarray:
    return _plucked(hz, seconds, rng, position=0.17, bright_hz=4500, decay_s=2.5)


def _bass_string(hz: float, seconds: float, rng: np.random.Generator) -> np.ndarray:
    string = _plucked(hz, seconds, rng, position=0.22, bright_hz=2200, decay_s=2.2)
    # A long string's loop hardly dulls it, so let the twang die away into a smoothed copy.
    smoothing = np.hanning(81)
    round_tone = np.convolve(string, smoothing / smoothing.sum(), "same")
    return round_tone + (string - round_tone) * np.exp(-times(seconds) / 0.18)


def _plucked(
    hz: float, seconds: float, rng: np.random.Generator, *, position: float, bright_hz: float, decay_s: float
) -> np.ndarray:
    """Karplus and Strong's string: a pluck goes round a delay line and is smoothed on every trip."""
    whole, fraction = divmod(RATE / hz - 0.5, 1)
    period = int(whole)
    loop = np.convolve([0.5, 0.5], [1 - fraction, fraction]) * 10 ** (-3 / (decay_s * hz))
    harmonic = np.arange(1, period // 2 + 1)
    strengths = np.sin(np.pi * position * harmonic) / harmonic / (1 + (harmonic * hz / bright_hz) ** 2)
    pluck = np.fft.irfft(np.append(0, strengths * np.exp(2j * np.pi * rng.random(len(harmonic)))), period)
    length = round(seconds * RATE)
    string = np.zeros(2 + length + period)
    string[2 : 2 + period] = pluck / pluck.std()
    for start in range(2 + period, 2 + length, period):
        string[start : start + period] = np.convolve(string[start - period - 2 : start], loop, "valid")
    return string[2 : 2 + length]


def _electric_piano(hz: float, seconds: float, rng: np.random.Generator) -> np.ndarray:
    """Frequency modulation: a body that mellows, and the brief ping of the tine."""
    age = times(seconds)
    phase = 2 * np.pi * hz * age
    body = np.sin(phase + rng.uniform(1.8, 2.4) * np.exp(-age / 0.6) * np.sin(phase))
    tine = np.sin(phase + 0.9 * np.exp(-age / 0.12) * np.sin(14 * phase))
    return (body + 0.35 * tine) * np.exp(-age / 0.9)
