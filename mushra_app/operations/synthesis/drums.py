"""A drum kit. A pattern is one row of sixteenths for each drum: `X` is a hit, `x` a soft one, `.` nothing."""

import numpy as np

from mushra_app.operations.synthesis.track import LENGTH, RATE, add_at, band_noise, faded, times

STRENGTHS = {"X": 1.0, "x": 0.45}


def drums(pattern: str, beat_s: float, rng: np.random.Generator) -> np.ndarray:
    """Play rows such as `kick:X...X... hat:x.x.x.x.`."""
    track = np.zeros(LENGTH)
    for row in pattern.split():
        drum, steps = row.split(":")
        for step, mark in enumerate(steps.replace("|", "")):
            if mark in STRENGTHS:
                hit = faded(KIT[drum](rng), 0.0007, 0.03) * STRENGTHS[mark] * rng.uniform(0.85, 1)
                add_at(track, step * beat_s / 4 + rng.uniform(0, 0.004), hit)
    return np.tanh(1.3 * track)


def _skin(age: np.ndarray, hz: float, bend: float, decay_s: float) -> np.ndarray:
    """A struck skin is stretched, so its pitch starts high and drops."""
    pitch = hz * (1 + bend * np.exp(-age / 0.025))
    return np.sin(2 * np.pi * np.cumsum(pitch) / RATE) * np.exp(-age / decay_s)


def _rattle(
    age: np.ndarray, low_hz: float, high_hz: float, decay_s: float, rng: np.random.Generator
) -> np.ndarray:
    return band_noise(len(age), low_hz, high_hz, rng) * np.exp(-age / decay_s)


def _kick(rng: np.random.Generator) -> np.ndarray:
    age = times(0.35)
    return 0.9 * _skin(age, 55, 1.8, 0.08) + 0.1 * _rattle(age, 1000, 4000, 0.006, rng)


def _snare(rng: np.random.Generator) -> np.ndarray:
    age = times(0.35)
    shell = 0.4 * _skin(age, 185, 0.25, 0.05) + 0.2 * _skin(age, 330, 0.2, 0.035)
    return shell + 0.26 * _rattle(age, 900, 7000, 0.07, rng)


def _tom(rng: np.random.Generator) -> np.ndarray:
    age = times(0.5)
    shell = 0.55 * _skin(age, 120, 0.4, 0.14) + 0.15 * _skin(age, 191, 0.4, 0.07)
    return shell + 0.07 * _rattle(age, 500, 4000, 0.02, rng)


def _hat(rng: np.random.Generator) -> np.ndarray:
    return 0.13 * _rattle(times(0.15), 7000, 12_000, 0.028, rng)


def _cymbal(rng: np.random.Generator) -> np.ndarray:
    age = times(0.9)
    modes = sum(np.sin(2 * np.pi * hz * age) for hz in (3130, 3890, 4720, 5410, 6270, 7930))
    return 0.008 * modes * np.exp(-age / 0.3) + 0.06 * _rattle(age, 5000, 11_000, 0.22, rng)


KIT = {"kick": _kick, "snare": _snare, "tom": _tom, "hat": _hat, "cymbal": _cymbal}
