"""Rough measurements of a sound's three impairments, for simulated subjects to respond to.

They are quick, and owe nothing to the product's own measures, so that training on the demo is not circular.
"""

from typing import NamedTuple

import numpy as np

from anchors import stft

BAND_EDGES_HZ = (0, 200, 400, 700, 1100, 1600, 2300, 3500, 5500, 8000, 12_000)
FRAMES_A_PATCH = 8
LOUDNESS_EXPONENT = 0.4
MASKING = 0.05
TINY = 1e-20


class Impairments(NamedTuple):
    """Each as a share of the target's loudness: 0 is none."""

    distortion: float
    interference: float
    artifacts: float


class Ear:
    """Compares sounds with one item's sources, in patches of about an octave by 0.2 s."""

    def __init__(self, target: np.ndarray, interference: np.ndarray | None, rate: int) -> None:
        self._rate = rate
        hz = stft.frequencies_hz(rate)
        self._bands = np.searchsorted(hz, [edge for edge in BAND_EDGES_HZ if edge < hz[-1]])
        self._target = self._spectrogram(target)
        self._others = self._spectrogram(np.zeros_like(target) if interference is None else interference)
        self._target_power = self._products(self._target, self._target) + TINY
        self._others_power = self._products(self._others, self._others) + TINY

    def impairments(self, sound: np.ndarray) -> Impairments:
        """In each patch the error is lost target, then leaked sources; what is left is artifacts."""
        error = self._spectrogram(sound) - self._target
        change = self._products(error, self._target) / self._target_power
        lost = np.clip(-change, 0, 1) ** 2 * self._target_power
        leaked = self._products(error, self._others) ** 2 / self._others_power
        rest = np.maximum(self._products(error, error) - lost - leaked, 0)
        return Impairments(*map(self._audible_share, (lost, leaked, rest)))

    def _audible_share(self, power: np.ndarray) -> float:
        """The loudness of an error that the target partly masks, over the target's own."""
        masker = MASKING * self._target_power
        return max(_loudness(power + masker) - _loudness(masker), 0) / _loudness(self._target_power)

    def _spectrogram(self, sound: np.ndarray) -> np.ndarray:
        channels = sound.reshape(len(sound), -1).T
        return np.array([stft.coefficients(channel, self._rate) for channel in channels], dtype=np.complex64)

    def _products(self, first: np.ndarray, second: np.ndarray) -> np.ndarray:
        """The inner product of two spectrograms within each patch."""
        products = (first * second.conj()).real.sum(axis=0, dtype=float)
        in_bands = np.add.reduceat(products, self._bands, axis=1)
        return np.add.reduceat(in_bands, np.arange(0, len(in_bands), FRAMES_A_PATCH), axis=0)


def _loudness(power: np.ndarray) -> float:
    return float(np.sum(power**LOUDNESS_EXPONENT))
