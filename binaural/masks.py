"""The share of each bin that goes to each source (Mouba, equations 22 and 23)."""

from dataclasses import dataclass
from functools import cached_property
from typing import Literal

import numpy as np

from binaural.cues import TINY_POWER, CueScales, joint_sines, level_sines, power
from binaural.gaussians import Gaussians
from binaural.histogram import SINES, STEP

Mask = Literal["map", "ml"]
Likelihood = Literal["cues", "azimuth"]

FLOOR_DB = -40.0
_DIFFUSE_SHARE = np.float32(1e-5)


@dataclass(frozen=True, eq=False)
class Masks:
    """Called with a mixture's spectra `(2, frames, bins)`, gives the masks `(sources, frames, bins)`."""

    gaussians: Gaussians
    scales: CueScales
    kind: Mask
    likelihood: Likelihood
    floor_db: float

    def __call__(self, spectra: np.ndarray) -> np.ndarray:
        likelihoods = self._of_cues(spectra) if self.likelihood == "cues" else self._of_azimuth(spectra)
        if self.kind == "map":
            masks = likelihoods * self._priors[:, None, None]
            masks /= masks.sum(axis=0)
        else:
            masks = likelihoods.argmax(axis=0) == np.arange(len(likelihoods))[:, None, None]
        return np.maximum(masks, np.float32(10 ** (self.floor_db / 20)))

    def _of_azimuth(self, spectra: np.ndarray) -> np.ndarray:
        """The likelihood of Mouba's paper: each source's Gaussian at the bin's joint azimuth."""
        sines = joint_sines(spectra, self.scales, level_sines(spectra, self.scales))
        places = np.rint((np.clip(sines, -1, 1) - SINES[0]) / STEP).astype(np.intp)
        return self._gaussian_table[:, places]

    def _of_cues(self, spectra: np.ndarray) -> np.ndarray:
        """The complex angular Gaussian of each source, which weighs level and phase together.

        It falls with the square of the power that is left when the ears are combined to cancel the source.
        No phase is unwrapped, so a disturbed level cue cannot throw a bin across to another source.
        """
        ratios = self._ratios[:, None]
        left_over = power(spectra[0] - ratios * spectra[1]) / (1 + power(ratios))
        return 1 / (left_over / (power(spectra).sum(axis=0) + TINY_POWER) + _DIFFUSE_SHARE) ** 2

    @cached_property
    def _priors(self) -> np.ndarray:
        return self.gaussians.weights.astype(np.float32)

    @cached_property
    def _ratios(self) -> np.ndarray:
        return self.scales.ratios(self.gaussians.means)

    @cached_property
    def _gaussian_table(self) -> np.ndarray:
        means = self.gaussians.means
        logs = self.gaussians.log_likelihoods(np.clip(SINES, means.min(), means.max()))
        return np.exp(logs - logs.max(axis=0)).astype(np.float32)
