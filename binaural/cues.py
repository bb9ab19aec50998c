"""The direction of each bin of a binaural spectrum (Mouba, equations 9 to 14).

Directions are kept as sines of azimuth. Both cues are linear in the sine, so its errors are the same at
the side as ahead, and a bin that fits no direction lands beyond 1 instead of piling up at 90 degrees.
"""

from dataclasses import dataclass

import numpy as np

from binaural.model import HeadModel

TINY_POWER = np.float32(1e-18)
"""Added to powers to avoid dividing by zero. It is negligible in a signal scaled to a peak of 1."""


@dataclass(frozen=True, eq=False)
class CueScales:
    """At each bin, the level difference (nepers) and phase difference (radians) of a source at 90 degrees."""

    level: np.ndarray
    phase: np.ndarray

    @classmethod
    def of(cls, model: HeadModel, frequencies_hz: np.ndarray) -> "CueScales":
        level = model.ild_db(90, frequencies_hz) * np.log(10) / 20
        phase = 2 * np.pi * np.maximum(frequencies_hz, 1) * model.itd_s(90, frequencies_hz)
        return cls(level.astype(np.float32), phase.astype(np.float32))

    def reassigned(self, spectra: np.ndarray, slopes: np.ndarray) -> "CueScales":
        """The scales for the sound that is in each bin, which need not lie at its centre.

        A low note spreads over bins whose centres differ by a tenth of its frequency. With the centres'
        scales, the directions found in those bins would differ by as much. The real part of `offsets` is
        the sound's distance from the centre, in bins. The imaginary part is how fast the sound grows or
        fades, which matters because a delay between the ears then also changes their levels.
        """
        offsets = 1j * np.sum(slopes * spectra.conj(), axis=0) / (power(spectra).sum(axis=0) + TINY_POWER)
        change = offsets * np.gradient(self.level + 1j * self.phase)
        return CueScales(
            np.clip(self.level + change.real, self.level / 4, self.level * 4),
            np.clip(self.phase + change.imag, self.phase / 4, self.phase * 4),
        )

    def ratios(self, sines: np.ndarray) -> np.ndarray:
        """Left over right, `(directions, bins)`, for a source in each direction (equation 6)."""
        return np.exp(np.outer(sines, self.level + 1j * self.phase)).astype(np.complex64)


def power(spectra: np.ndarray) -> np.ndarray:
    return spectra.real**2 + spectra.imag**2


def level_sines(spectra: np.ndarray, scales: CueScales) -> np.ndarray:
    """Equation 11: the direction from the level cue, which is imprecise but never ambiguous."""
    left, right = power(spectra) + TINY_POWER
    return (np.log(left) - np.log(right)) / (2 * scales.level)


def joint_sines(spectra: np.ndarray, scales: CueScales, by_level: np.ndarray) -> np.ndarray:
    """Equations 12 to 14: the time cue, on the turn of the phase that is nearest to the level cue."""
    phase = np.angle(spectra[0] * spectra[1].conj())
    turns = np.rint((np.clip(by_level, -1, 1) * scales.phase - phase) / (2 * np.pi))
    return (phase + 2 * np.pi * turns) / scales.phase


def to_sines(azimuths_deg: np.ndarray) -> np.ndarray:
    return np.sin(np.radians(azimuths_deg))


def to_degrees(sines: np.ndarray) -> np.ndarray:
    return np.degrees(np.arcsin(np.clip(sines, -1, 1)))
