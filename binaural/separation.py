"""Blind separation of a binaural mixture by spatial masks (Mouba, section 4)."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import get_args

import numpy as np
from numpy.typing import ArrayLike

from binaural.cues import CueScales
from binaural.errors import BinauralError
from binaural.localisation import Localisation, locate
from binaural.masks import FLOOR_DB, Likelihood, Mask, Masks
from binaural.model import HeadModel, kemar
from binaural.signals import as_binaural, check_choice, check_rate, peak
from binaural.stft import WINDOW_S, Stft


@dataclass(frozen=True, eq=False)
class Separation:
    """The separated sources of a mixture, as `separate` returns them.

    Attributes
    ----------
    estimates : tuple of numpy.ndarray of shape (samples, 2)
        Each source as it reaches the two ears, as float32, from the leftmost source to the rightmost.
    localisation : Localisation
        The sources' directions in the same order, and any warnings.
    masks : binaural.masks.Masks
        A function from spectra `(2, frames, bins)` to each source's share of them `(sources, frames, bins)`.
    stft : binaural.stft.Stft
        The short-time Fourier transform in which the masks were applied.

    Examples
    --------
    >>> import numpy as np
    >>> import binaural
    >>> turns = np.repeat(np.eye(2), 8000, axis=1)  # Two noises that take turns.
    >>> one, other = turns * np.random.default_rng(0).normal(0, 0.1, 16_000)
    >>> images = [binaural.spatialise(one, 16_000, 30), binaural.spatialise(other, 16_000, -20)]
    >>> mixture = images[0] + images[1]
    >>> separation = binaural.separate(mixture, 16_000, azimuths_deg=[-20, 30])
    >>> separation.localisation.azimuths_deg, binaural.match_estimates(images, separation.estimates)
    ((30.0, -20.0), (0, 1))
    """

    estimates: tuple[np.ndarray, ...]
    localisation: Localisation
    masks: Masks
    stft: Stft


def separate(
    mixture: ArrayLike,
    rate: float,
    *,
    sources: int | None = None,
    azimuths_deg: Sequence[float] | None = None,
    localisation: Localisation | None = None,
    mask: Mask = "map",
    likelihood: Likelihood = "cues",
    floor_db: float = FLOOR_DB,
    model: HeadModel | None = None,
) -> Separation:
    """Separate a binaural mixture, by sharing each time-frequency bin among the sources' directions.

    Parameters
    ----------
    mixture : array of shape (samples, 2)
        The sound at the two ears, the left one first, at least 0.2 s long.
    rate : float
        The sample rate in Hz, from 4,000 to 384,000.
    sources : int, optional
        The number of sources to find, from 1 to 8. By default they are counted.
    azimuths_deg : sequence of float, optional
        The sources' azimuths if they are known, in degrees from -90 (right) to 90 (left).
    localisation : Localisation, optional
        A result of `locate`, in place of `sources` and `azimuths_deg`. By default `locate` is run.
    mask : {"map", "ml"}, default "map"
        "map" shares each bin by the sources' posterior probabilities. "ml" gives it to the likeliest one.
    likelihood : {"cues", "azimuth"}, default "cues"
        "cues" weighs a bin's level and phase differences together. "azimuth" first turns them into one
        azimuth, which gives the masks of Mouba's paper.
    floor_db : float, default -40
        The least gain of any mask, in dB; below 0.
    model : HeadModel, optional
        The head that heard the mixture. The default is `kemar()`.

    Returns
    -------
    Separation
        An estimate of each source, shaped like the mixture, from left to right.

    Raises
    ------
    BinauralError
        If a setting is out of range, or the sources cannot be located (see `locate`).

    Examples
    --------
    >>> import numpy as np
    >>> import binaural
    >>> turns = np.repeat(np.eye(2), 8000, axis=1)  # Two noises that take turns.
    >>> one, other = turns * np.random.default_rng(0).normal(0, 0.1, 16_000)
    >>> images = [binaural.spatialise(one, 16_000, 30), binaural.spatialise(other, 16_000, -20)]
    >>> mixture = images[0] + images[1]
    >>> [estimate.shape for estimate in binaural.separate(mixture, 16_000).estimates]
    [(16000, 2), (16000, 2)]
    """
    check_choice("mask", mask, get_args(Mask))
    check_choice("likelihood", likelihood, get_args(Likelihood))
    if not floor_db < 0:
        raise BinauralError(f"The floor is {floor_db:g} dB. Give one below 0, such as {FLOOR_DB:g}.")
    samples = as_binaural(mixture)
    check_rate(rate)
    if localisation is None:
        localisation = locate(samples, rate, sources=sources, azimuths_deg=azimuths_deg, model=model)
    elif sources is not None or azimuths_deg is not None:
        raise BinauralError("A localisation already fixes the sources. Leave out their number and azimuths.")
    stft = Stft.lasting(WINDOW_S, rate)
    scales = CueScales.of(model or kemar(), stft.frequencies_hz)
    masks = Masks(localisation.gaussians, scales, mask, likelihood, floor_db)
    estimates = tuple(np.zeros(samples.shape, np.float32) for _ in localisation.sources)
    level = peak(samples) or 1
    for frames in stft.blocks(len(samples)):
        spectra = stft.analyse(samples, frames, 1 / level)
        for estimate, shares in zip(estimates, masks(spectra), strict=True):
            stft.add(estimate, shares * spectra, frames, level)
    return Separation(estimates, localisation, masks, stft)
