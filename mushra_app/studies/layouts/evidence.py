"""Asking a few of the signals, where the names allow two readings. An unreadable file is no evidence."""

from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import TypeVar

import numpy as np

from mushra_app.errors import MushraError
from mushra_app.studies.audio import fit_length, read_audio, read_header, resample
from mushra_app.studies.matching import energy, probe, regress
from sepmetrics.delay import find_delay

Sampled = TypeVar("Sampled")
RESEMBLANCE = 0.35
"""A correlation, which an estimate at an SI-SDR of -8.5 dB has with its target."""
SAME_LENGTH_S = 0.2
SAME_LENGTH_SHARE = 0.01


def some(values: Sequence[Sampled], most: int) -> Sequence[Sampled]:
    """Spread evenly."""
    return values[:: max(1, len(values) // most)][:most]


def lengths_differ(paths: Iterable[Path]) -> bool:
    try:
        lengths = [read_header(path).length_s for path in paths]
    except MushraError:
        return False
    return max(lengths) - min(lengths) > max(SAME_LENGTH_S, SAME_LENGTH_SHARE * max(lengths))


def leaks(estimate: Path, known: Sequence[Path], suspects: Sequence[Path]) -> list[float]:
    """How each suspect correlates with what the `known` sources leave unexplained in the estimate.

    A sound that was never in the system's input gives about 0.
    """
    if (probes := _probes(estimate, [*known, *suspects])) is None:
        return []
    heard, *sources = probes
    explaining = [each for each in sources[: len(known)] if each.any()]

    def left(sound: np.ndarray) -> np.ndarray:
        rest = regress(sound, explaining)[1] if explaining else sound
        return rest if energy(rest) > 1e-8 * energy(sound) else 0 * rest

    rest = left(heard)
    return [_correlation(rest, left(suspect)) for suspect in sources[len(known) :]]


def resembles(sound: Path, reference: Path) -> bool:
    """As an estimate does, and another source does not."""
    return any(abs(each) > RESEMBLANCE for each in leaks(sound, [], [reference]))


def gains(sound: Path, parts: Sequence[Path]) -> tuple[list[float], float] | None:
    """Each part's gain within the sound, and the share of its energy that is left. Silent parts get 1."""
    if (probes := _probes(sound, parts)) is None or not probes[0].any():
        return None
    heard, *sources = probes
    audible = [energy(each) > 1e-5 * energy(heard) for each in sources]
    if not any(audible):
        return None
    found, rest = regress(heard, [each for each, kept in zip(sources, audible, strict=True) if kept])
    values = iter(found)
    return [float(next(values)) if kept else 1.0 for kept in audible], energy(rest) / energy(heard)


def _probes(first: Path, others: Sequence[Path]) -> list[np.ndarray] | None:
    """Of one channel, at the first sound's rate and length, and with its delay against the next removed."""
    try:
        sound = read_audio(first, narrow=True)
        heard, delay = _mono(sound.samples), 0
        probes: list[np.ndarray] = []
        for path in others:
            source = read_audio(path, narrow=True)
            fitted = fit_length(resample(_mono(source.samples), source.rate, sound.rate), len(heard))
            delay = delay if probes else find_delay(fitted, heard, sound.rate)
            probes.append(probe(fitted))
    except MushraError:
        return None
    return [probe(heard, delay), *probes]


def _mono(samples: np.ndarray) -> np.ndarray:
    return samples if samples.ndim == 1 else samples.mean(axis=1)


def _correlation(one: np.ndarray, other: np.ndarray) -> float:
    scale = np.sqrt(energy(one) * energy(other))
    return float(np.vdot(one, other) / scale) if scale else 0.0
