"""Holding a mixture against its stems: its gain, and whether it holds more than they do."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from mushra_app.studies.audio import LOSSY_SUFFIXES
from mushra_app.studies.likeness import delay_fault
from mushra_app.studies.matching import energy, match_db, probe, ratio_db, regress
from sepmetrics.delay import find_delay, remove_delay

GAIN_TOLERANCE = 0.1
"""The least share by which two gains must differ. Real sources correlate enough to move one by 0.05."""
EXACT_GAIN_TOLERANCE = 0.005
"""Takes its place where the stems leave nothing of the mixture."""
STANDARD_ERRORS = 4.0
REST_DB, LOSSY_REST_DB = -18.0, -10.0
"""A rest that is this loud, beside the mixture, is a source. Coding noise stays below."""
FAINT_REST_DB = -45.0
"""Down to here a rest is a source if it stands clear of the stems in places, as coding noise never does."""
_BLOCKS = 16
_SUM_FRAMES = 2**16


@dataclass(frozen=True)
class MixtureReading:
    gain: float = 1.0
    """Of the mixture, beside its stems."""
    rest: np.ndarray | None = None
    """What it holds beyond them, at their level."""
    warnings: tuple[str, ...] = ()


def read_mixture(
    path: Path, mixture: np.ndarray, stems: Mapping[Path, np.ndarray], rate: int
) -> MixtureReading:
    """The stems are audible, of the mixture's shape, and none is a sum of others."""
    probes = [probe(stem) for stem in stems.values()]
    delay = 0
    if match_db(probe(mixture), np.sum(probes, axis=0)) < -REST_DB:
        loudest = list(stems.values())[int(np.argmax([energy(each) for each in probes]))]
        delay = find_delay(loudest, mixture, rate)
    if not delay:
        return _compare(path, mixture, stems)
    moved = remove_delay(mixture, delay)
    gap = slice(-delay, None) if delay > 0 else slice(-delay)
    moved[gap] = np.sum([stem[gap] for stem in stems.values()], axis=0)
    reading = _compare(path, moved, stems)
    late = delay_fault(path, delay, rate, "and was aligned with its stems to be compared with them")
    return replace(reading, warnings=(late, *reading.warnings))


def _compare(path: Path, mixture: np.ndarray, stems: Mapping[Path, np.ndarray]) -> MixtureReading:
    # A mixture that was clipped is the sum of its stems everywhere else.
    unclipped = np.abs(np.abs(probe(mixture, centred=False)) - 0.9995) > 0.0005
    heard, *probes = (probe(sound) * unclipped for sound in (mixture, *stems.values()))
    total = np.sum(probes, axis=0)
    if not all(each.any() for each in (heard, total, *probes)):
        return MixtureReading()
    (gain,), (spread,), left = _fit(heard, [total])
    gains, spreads, unexplained = _fit(heard, probes)
    faint = ratio_db(energy(unexplained), energy(heard)) > -0.5
    if faint and abs(gain) < 0.3 and 1 - gain > STANDARD_ERRORS * spread:
        return MixtureReading(warnings=(f"{path}: its stems are not found in it. Check that it is theirs.",))
    exact = ratio_db(energy(left), energy(heard)) < -40
    tolerance = max(EXACT_GAIN_TOLERANCE if exact else GAIN_TOLERANCE, STANDARD_ERRORS * spread)
    warnings: tuple[str, ...] = ()
    if (np.abs(gains - gain) > np.maximum(GAIN_TOLERANCE * abs(gain), STANDARD_ERRORS * spreads)).any():
        warnings = (_unequal_warning(path, dict(zip(stems, gains, strict=True))),)
        gain, left = 1.0, unexplained
    elif abs(gain - 1) > tolerance and abs(gain) > STANDARD_ERRORS * spread:
        warnings = (_gain_warning(path, gain),)
        gains = np.ones(len(stems))
    else:
        gain, gains, left = 1.0, np.ones(len(stems)), heard - total
    sounds, weights = [mixture, *stems.values()], [1 / gain, *-gains]
    level_db = ratio_db(energy(left), energy(heard))
    lossy = any(each.suffix.lower() in LOSSY_SUFFIXES for each in (path, *stems))
    loud = level_db > (LOSSY_REST_DB if lossy else REST_DB)
    is_source = loud or (level_db > FAINT_REST_DB and _stands_clear(sounds, weights))
    return MixtureReading(float(gain), weighted_sum(sounds, weights) if is_source else None, warnings)


def _unequal_warning(path: Path, gains: dict[Path, float]) -> str:
    listed = ", ".join(f"'{stem.stem}' times {gain:.2f}" for stem, gain in gains.items())
    return (
        f"{path}: it holds its stems at unequal gains ({listed}), and they are taken as they are. "
        "Save each stem at its level in the mixture, or SDR counts the difference as an error."
    )


def _gain_warning(path: Path, gain: float) -> str:
    sign = "inverted, and " if gain < 0 else ""
    return (
        f"{path}: it is {sign}at a gain of {20 * np.log10(abs(gain)):.1f} dB against "
        "its stems, and was brought to their level. An estimate at the mixture's level loses SDR by that."
    )


def weighted_sum(sounds: Sequence[np.ndarray], weights: Sequence[float]) -> np.ndarray:
    """Summed in double precision a block at a time, and float32 if all the sounds are."""
    total = np.empty(sounds[0].shape, np.result_type(*sounds))
    for start in range(0, len(total), _SUM_FRAMES):
        block = slice(start, start + _SUM_FRAMES)
        total[block] = sum(np.float64(w) * sound[block] for sound, w in zip(sounds, weights, strict=True))
    return total


def _fit(sound: np.ndarray, sources: list[np.ndarray]) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """`regress`, with each gain's standard error, from how much stretches of the sound disagree on it."""
    gains, left = regress(sound, sources)
    rows = np.stack([source.ravel() for source in sources])
    starts = np.linspace(0, rows.shape[1], _BLOCKS, endpoint=False).astype(int)
    pulls = np.linalg.pinv(rows @ rows.T) @ np.add.reduceat(rows * left.ravel(), starts, axis=1)
    return gains, np.linalg.norm(pulls, axis=1), left


def _stands_clear(sounds: list[np.ndarray], weights: list[float]) -> bool:
    """Whether a fifth of the rest's energy is at times and frequencies where it is 6 dB above the stems."""
    size = min(2048, len(sounds[0]))
    at = np.linspace(0, len(sounds[0]) - size, 64).astype(int)[:, None] + np.arange(size)
    frames = [w * sound.reshape(len(sound), -1)[at] for sound, w in zip(sounds, weights, strict=True)]
    rest, stems = (
        np.abs(np.fft.rfft(each * np.hanning(size)[:, None], axis=1)) ** 2
        for each in (np.sum(frames, axis=0), np.sum(frames[1:], axis=0))
    )
    return bool(rest[rest > 4 * stems].sum() > 0.2 * rest.sum())
