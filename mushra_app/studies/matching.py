"""Comparing sounds cheaply, through a probe of each: the same few frames, spread over its whole length.

A sum of sounds is the same sum of their probes, and a probe's energies and correlations estimate the sound's,
so a whole song costs no more than a clip.
"""

from collections.abc import Mapping, Sequence
from functools import lru_cache
from pathlib import Path

import numpy as np

from mushra_app.errors import MushraError
from mushra_app.studies.audio import channel_count, fit_length, read_audio, resample
from sepmetrics.delay import find_delay

PROBE_FRAMES = 2**16
CLEAR_MATCH_DB = 3.0
"""By how much the best candidate's SI-SDR must beat the next, for `closest` to name it."""
LEAST_MATCH_DB = -3.0


def probe(samples: np.ndarray, delay: int = 0, *, centred: bool = True) -> np.ndarray:
    """`(frames, channels)` in double precision, with `delay` removed, and the mean too if `centred`."""
    at = _frames(len(samples)) + delay
    taken = samples.reshape(len(samples), -1).take(at, axis=0, mode="clip").astype(np.float64)
    if centred:
        taken -= np.ones(len(taken)) @ taken / len(taken)  # `mean` is slow along this axis.
    if delay:
        taken[(at < 0) | (at >= len(samples))] = 0
    return taken


@lru_cache(maxsize=4)
def _frames(length: int) -> np.ndarray:
    """At random within even steps, because a fixed step would fold one tone onto another."""
    if length <= PROBE_FRAMES:
        return np.arange(length)
    edges = np.linspace(0, length, PROBE_FRAMES + 1).astype(int)
    return np.random.default_rng(0).integers(edges[:-1], edges[1:])


def energy(sound: np.ndarray) -> float:
    return float(np.vdot(sound, sound))


def ratio_db(upper: float, lower: float) -> float:
    """Of two energies. It stays finite, within 200 dB either way."""
    floor = 1e-20 * max(upper, lower, 1e-200)
    return float(10 * np.log10(max(upper, floor) / max(lower, floor)))


def match_db(sound: np.ndarray, model: np.ndarray) -> float:
    """The SI-SDR of one probe as an estimate of another."""
    if not model.any() or not sound.any():
        return -200.0
    fitted = model * (np.vdot(sound, model) / energy(model))
    return ratio_db(energy(fitted), energy(sound - fitted))


def regress(sound: np.ndarray, sources: Sequence[np.ndarray]) -> tuple[np.ndarray, np.ndarray]:
    """The gains with which the sources' sum comes nearest to the sound, and what is left of the sound."""
    rows = np.stack([source.ravel() for source in sources])
    norms = np.linalg.norm(rows, axis=1)
    rows /= norms[:, None]
    gains = np.linalg.lstsq(rows @ rows.T, rows @ sound.ravel(), rcond=1e-12)[0]
    return gains / norms, sound - (gains @ rows).reshape(sound.shape)


def closest(estimate: Path, candidates: Mapping[str, Sequence[Path]]) -> str | None:
    """Which candidate, each a sum of files, the estimate is of. None if that is unclear, or unreadable."""
    try:
        sound = read_audio(estimate, narrow=True)
        heard = _mono(sound.samples)
        probes, delay = {}, 0
        for path in dict.fromkeys(path for paths in candidates.values() for path in paths):
            source = read_audio(path, narrow=True)
            fitted = fit_length(resample(_mono(source.samples), source.rate, sound.rate), len(heard))
            probes[path] = probe(fitted)
            delay = delay or find_delay(fitted, heard, sound.rate)
    except MushraError:
        return None
    models = {name: np.sum([probes[path] for path in paths], axis=0) for name, paths in candidates.items()}
    heard_probes = [probe(heard, each) for each in {0, delay}]
    matches = {name: max(match_db(each, model) for each in heard_probes) for name, model in models.items()}
    best = max(matches, key=matches.__getitem__)
    rival = max((match for name, match in matches.items() if name != best), default=-200.0)
    return best if matches[best] >= max(LEAST_MATCH_DB, rival + CLEAR_MATCH_DB) else None


def _mono(samples: np.ndarray) -> np.ndarray:
    channels = channel_count(samples)
    return samples.reshape(len(samples), -1) @ np.full(channels, 1 / channels, samples.dtype)
