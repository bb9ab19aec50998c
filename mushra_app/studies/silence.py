"""Telling silence, and mere dither, from a sound."""

from collections.abc import Iterable

import numpy as np

from mushra_app.studies.matching import energy, probe, ratio_db

SILENCE_RMS = 10 ** (-90 / 20)
"""Takes in 16-bit dither."""
_STEP = 2.0**-15
_DITHER_STEPS, _SHAPED_DITHER_STEPS = 4, 64


def is_silent(samples: np.ndarray) -> bool:
    """By energy about each channel's mean: anti-phase stereo is a sound, and a constant is not."""
    return bool(np.sqrt(np.var(samples, axis=0).mean()) < SILENCE_RMS)


def is_dither(samples: np.ndarray, beside: Iterable[np.ndarray] = ()) -> bool:
    """Whether a sound that is not all zeros holds no more than the noise of a 16-bit file.

    A float file may be at any scale, so it counts only if a sound `beside` it is 40 dB louder.
    """
    taken = probe(samples, centred=False)
    if np.abs(taken).max() > _SHAPED_DITHER_STEPS * _STEP:
        return False
    peak = max(float(samples.max()), -float(samples.min()))
    if not 0 < peak <= _SHAPED_DITHER_STEPS * _STEP:
        return False
    louder = (ratio_db(energy(probe(sound)), energy(taken)) > 40 for sound in beside)
    if (taken % _STEP).any() and not any(louder):
        return False
    if peak <= _DITHER_STEPS * _STEP:
        return True
    # Noise shaping makes dither larger, but puts it near half the rate, unlike any faint recording.
    start = samples[: 2**16]
    return float(np.vdot(start[1:], start[:-1])) < -0.3 * energy(start)
