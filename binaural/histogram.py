"""Histograms of the bins' directions (Mouba, section 3.1).

The paper adds each bin's power. Where sources overlap, that fills the space between them, so by default a
bin votes by its reliability: how far it looks like one source alone.
"""

from dataclasses import dataclass
from typing import Literal

import numpy as np
from scipy.ndimage import gaussian_filter1d, uniform_filter

from binaural.cues import CueScales, joint_sines, level_sines, power
from binaural.model import HeadModel
from binaural.signals import peak
from binaural.stft import Stft

Weighting = Literal["reliability", "power"]

STEP = 0.001
SINES = np.arange(-1200, 1201) * STEP
LOWEST_HZ, HIGHEST_HZ = 40, 10_000

MIN_AGREEMENT = 0.4
"""Mixtures made with the model score about 0.8, and those heard through a real head about 0.1."""
_SMOOTHING, _COARSE_SMOOTHING = 0.009, 0.025
_MEASURABLE_HZ, _UNAMBIGUOUS_HZ = 110, 550
_BANDS_PER_OCTAVE = 3
_NOISE_FLOOR = 1e-3
"""The size of a bin of white noise about 90 dB below the mixture's peak."""


@dataclass(frozen=True, eq=False)
class Histogram:
    """Three histograms over `SINES`, each with a sum of 1."""

    power: np.ndarray
    """The bins' power in each direction, which is the histogram of Mouba's paper."""
    raw: np.ndarray
    """The votes that locate the sources."""
    smoothed: np.ndarray
    smoothing: float
    """The deviation of the smoothing kernel, as a sine."""
    agreement: float
    """The share of steady bins whose level and time cues give one direction."""
    clarity: float
    """The share of the sound that lies in steady bins."""

    @property
    def sines(self) -> np.ndarray:
        return SINES


def build_histogram(mixture: np.ndarray, stft: Stft, model: HeadModel, weighting: Weighting) -> Histogram:
    band = slice(*np.searchsorted(stft.frequencies_hz, [LOWEST_HZ, min(HIGHEST_HZ, 0.47 * stft.rate)]))
    tally = _Tally(stft.frequencies_hz[band], model)
    gain = 1 / peak(mixture)
    # The cut at each end is a click in both ears at once, which would look like a source ahead.
    for frames in stft.blocks(len(mixture), inner=True):
        with_neighbours = range(frames.start - 1, frames.stop + 1)
        tally.add(*(part(mixture, with_neighbours, gain)[:, :, band] for part in (stft.analyse, stft.slopes)))
    agreement = tally.agreeing / tally.steady
    if weighting == "power":
        votes, smoothing = tally.power[None], _SMOOTHING
    elif agreement >= MIN_AGREEMENT:
        votes, smoothing = tally.fine, _SMOOTHING
    else:
        votes, smoothing = tally.coarse[None], _COARSE_SMOOTHING
    # Each third octave's votes for a direction count by their cube root, so that one loud band cannot decide
    # and a direction that many bands share comes out ahead.
    smoothed = np.cbrt(gaussian_filter1d(votes, smoothing / STEP, mode="constant")).sum(axis=0) ** 3
    raw, clarity = votes.sum(axis=0), float(tally.fine.sum() / tally.amplitude)
    return Histogram(_shares(tally.power), _shares(raw), _shares(smoothed), smoothing, agreement, clarity)


def _shares(counts: np.ndarray) -> np.ndarray:
    return counts / max(counts.sum(), np.finfo(float).tiny)


class _Tally:
    """Sums over the blocks of a mixture.

    `fine` holds the votes, by third octave, for a mixture that fits the model. `coarse` holds those for any
    other head: only the time cue at low frequencies is much the same from one head to the next.
    """

    def __init__(self, frequencies_hz: np.ndarray, model: HeadModel) -> None:
        self.frequencies_hz = frequencies_hz.astype(np.float32)
        self.scales = CueScales.of(model, frequencies_hz)
        self.bands = (_BANDS_PER_OCTAVE * np.log2(frequencies_hz / LOWEST_HZ)).astype(int)
        self.fine = np.zeros((self.bands[-1] + 1, len(SINES)))
        self.coarse = np.zeros(len(SINES))
        self.power = np.zeros(len(SINES))
        self.agreeing = 0.0
        self.steady = self.amplitude = np.finfo(float).tiny

    def add(self, spectra: np.ndarray, slopes: np.ndarray) -> None:
        """Count all frames but the first and the last, which are only neighbours."""
        scales = self.scales.reassigned(spectra, slopes)
        by_level = level_sines(spectra, scales)
        sines = joint_sines(spectra, scales, by_level)
        # A second source in a bin disturbs its level and its phase by similar amounts. So the disagreement
        # between the level cue and the time cue gives an estimate of the time cue's error.
        misfit = _around(((by_level - sines) * scales.level / scales.phase) ** 2)
        scatter = np.maximum(_around(sines**2) - _around(sines) ** 2, 0)
        powers = power(spectra[:, 1:-1]).sum(axis=0)
        amplitudes = np.maximum(np.sqrt(powers) - _NOISE_FLOOR, 0)
        places = np.rint((sines[1:-1] - SINES[0]) / STEP).astype(np.intp)
        on_scale = (places >= 0) & (places < len(SINES))
        places *= on_scale

        def count(into: np.ndarray, where: np.ndarray, weights: np.ndarray) -> None:
            into += np.bincount(where.ravel(), (weights * on_scale).ravel(), into.size).reshape(into.shape)

        # At high frequencies every phase maps to a narrow range of sines, so a small error can arise by
        # chance. The tolerance is therefore tighter there.
        tolerance = 0.07 / np.clip(self.scales.phase, 1, 3)
        count(self.power, places, powers)
        count(self.fine, places + self.bands * len(SINES), amplitudes * _trust(misfit + scatter, tolerance))
        alike = self._below(_UNAMBIGUOUS_HZ) / (1 + (_MEASURABLE_HZ / self.frequencies_hz) ** 8)
        count(self.coarse, places, amplitudes * _trust(scatter, 0.01) * alike)
        # Straight ahead every head gives the same cues, so bins there say little about the model.
        lateral = np.clip(sines[1:-1] ** 2, 1e-4, 0.04)
        steady = amplitudes * lateral * _trust(scatter, 0.005) * self._below(1500)
        self.steady += float(steady.sum())
        self.agreeing += float(steady[misfit < 4 * scatter + 0.002**2].sum())
        self.amplitude += float(amplitudes.sum())

    def _below(self, cutoff_hz: float) -> np.ndarray:
        """Low-pass weights for the bins.

        They never reach zero, so that a sound with no low frequencies is not judged by the noise there.
        """
        return 1 / (1 + (self.frequencies_hz / cutoff_hz) ** 12) + 1e-5


def _around(values: np.ndarray) -> np.ndarray:
    """The mean over each bin and its eight neighbours."""
    return uniform_filter(values, 3)[1:-1]


def _trust(squared_error: np.ndarray, tolerance: float | np.ndarray) -> np.ndarray:
    """1 for no error, a quarter at the tolerance, and falling with the error's fourth power."""
    return 1 / (1 + squared_error / tolerance**2) ** 2
