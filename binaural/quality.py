"""Matching estimates to known sources, and how much separation improved them (Mouba, section 6.2)."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy.optimize import linear_sum_assignment

from binaural.cues import power
from binaural.errors import BinauralError
from binaural.separation import Separation
from binaural.signals import as_binaural, peak
from binaural.stft import BLOCK_SAMPLES


@dataclass(frozen=True)
class Improvement:
    """One target's energy ratios before and after separation, as `improvements` returns them.

    The ratios are in dB, over both ears. With no other sound in the mixture, they are infinite or NaN.

    Attributes
    ----------
    target : int
        The target's index among the targets that were given.
    estimate : int
        The index of its estimate in `Separation.estimates`.
    input_db : float
        The target over the rest of the mixture, which is both the SIR and the SNR before separation.
    sir_db : float
        The target over the rest of the mixture, after the estimate's mask is applied to each.
    snr_db : float
        The target over the difference between the estimate and the target.

    Examples
    --------
    >>> import binaural
    >>> ratios = binaural.Improvement(target=0, estimate=1, input_db=-3.0, sir_db=15.0, snr_db=9.0)
    >>> ratios.sir_gain_db, ratios.snr_gain_db
    (18.0, 12.0)
    """

    target: int
    estimate: int
    input_db: float
    sir_db: float
    snr_db: float

    @property
    def sir_gain_db(self) -> float:
        """How much separation raised the SIR, in dB."""
        return self.sir_db - self.input_db

    @property
    def snr_gain_db(self) -> float:
        """How much separation raised the SNR, in dB."""
        return self.snr_db - self.input_db


def match_estimates(targets: Sequence[ArrayLike], estimates: Sequence[ArrayLike]) -> tuple[int, ...]:
    """Pair each target with its own estimate, so that the sum of their correlations is greatest.

    Parameters
    ----------
    targets : sequence of arrays of shape (samples, 2)
        The true sources as they reach the two ears.
    estimates : sequence of arrays of shape (samples, 2)
        The separated sounds in any order: at least as many as the targets, and of the same length.

    Returns
    -------
    tuple of int
        For each target, the index of its estimate.

    Raises
    ------
    BinauralError
        If there are too few estimates, or the sounds are malformed or differ in length.

    Examples
    --------
    >>> import numpy as np
    >>> import binaural
    >>> one, other = np.random.default_rng(0).normal(size=(2, 1000, 2))
    >>> binaural.match_estimates([one, other], [other + 0.1 * one, one + 0.1 * other])
    (1, 0)
    """
    if len(estimates) < len(targets):
        raise BinauralError(
            f"There are {len(targets)} targets and only {len(estimates)} estimates. Separate more sources."
        )
    sounds = _same_length([*targets, *estimates])
    return tuple(estimate for _, estimate in _pairs(sounds[: len(targets)], sounds[len(targets) :]))


def improvements(
    separation: Separation, mixture: ArrayLike, targets: Sequence[ArrayLike]
) -> tuple[Improvement, ...]:
    """Measure how much a separation raised the SIR and the SNR of each known source.

    Parameters
    ----------
    separation : Separation
        The result of `separate`.
    mixture : array of shape (samples, 2)
        The mixture that was separated.
    targets : sequence of arrays of shape (samples, 2)
        The true sources as they are in the mixture, in any order.

    Returns
    -------
    tuple of Improvement
        The ratios in dB, in the order of the targets. If there are fewer estimates than targets, the
        targets that got no estimate are left out.

    Raises
    ------
    BinauralError
        If the sounds are malformed or differ in length.

    Examples
    --------
    >>> import numpy as np
    >>> import binaural
    >>> turns = np.repeat(np.eye(2), 8000, axis=1)  # Two noises that take turns.
    >>> one, other = turns * np.random.default_rng(0).normal(0, 0.1, 16_000)
    >>> images = [binaural.spatialise(one, 16_000, 30), binaural.spatialise(other, 16_000, -20)]
    >>> mixture = images[0] + images[1]
    >>> found = binaural.improvements(binaural.separate(mixture, 16_000), mixture, images)
    >>> [(ratios.target, ratios.estimate, ratios.sir_gain_db > 10) for ratios in found]
    [(0, 0, True), (1, 1, True)]
    """
    _, mixed, *images = _same_length([separation.estimates[0], mixture, *targets])
    pairs = _pairs(images, separation.estimates)
    stft, gain = separation.stft, 1 / (peak(mixed) or 1)
    energies = np.zeros((len(pairs), 4))
    for frames in stft.blocks(len(mixed)):
        spectra = stft.analyse(mixed, frames, gain)
        masks = separation.masks(spectra)
        for row, (target, estimate) in zip(energies, pairs, strict=True):
            wanted = stft.analyse(images[target], frames, gain)
            parts = [power(wanted).sum(axis=0), power(spectra - wanted).sum(axis=0)]
            row += [
                np.sum(part * share, dtype=float) for share in (1, masks[estimate] ** 2) for part in parts
            ]
    results = []
    for (target, estimate), (own, rest, kept, leaked) in zip(pairs, energies, strict=True):
        (signal, shared), (_, output) = _products([images[target], separation.estimates[estimate]])
        error = max(signal - 2 * shared + output, 0)
        results.append(Improvement(target, estimate, _db(own, rest), _db(kept, leaked), _db(signal, error)))
    return tuple(results)


def _same_length(sounds: Sequence[ArrayLike]) -> list[np.ndarray]:
    checked = [as_binaural(sound, "image") for sound in sounds]
    lengths = sorted({len(sound) for sound in checked})
    if len(lengths) > 1:
        raise BinauralError(
            f"The sounds have from {lengths[0]} to {lengths[-1]} samples. Give the images that were mixed."
        )
    return checked


def _pairs(targets: Sequence[np.ndarray], estimates: Sequence[np.ndarray]) -> list[tuple[int, int]]:
    if not targets:
        return []
    products = _products([*targets, *estimates])
    norms = np.sqrt(np.diag(products))
    norms[norms == 0] = 1
    correlations = (products / np.outer(norms, norms))[: len(targets), len(targets) :]
    rows, columns = linear_sum_assignment(correlations, maximize=True)
    return list(zip(rows.tolist(), columns.tolist(), strict=True))


def _products(sounds: Sequence[np.ndarray]) -> np.ndarray:
    """The inner product of every pair."""
    products = np.zeros((len(sounds), len(sounds)))
    for start in range(0, len(sounds[0]), BLOCK_SAMPLES):
        block = np.array([sound[start : start + BLOCK_SAMPLES].ravel() for sound in sounds], float)
        products += block @ block.T
    return products


def _db(wanted: float, unwanted: float) -> float:
    with np.errstate(divide="ignore", invalid="ignore"):
        return float(10 * np.log10(np.float64(wanted) / unwanted))
