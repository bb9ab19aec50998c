"""The separation systems of the demo. All mask the mixture; they differ in what they know.

Three are oracles, which see the true sources. Three are blind, and see only the mixture.
"""

import numpy as np
from scipy.ndimage import median_filter

import binaural
from anchors import stft
from mushra_app.operations.synthesis.track import RATE

ESTIMATION_ERROR_DB = 28
DIFFUSE_SHARE = 1e-4
MEDIAN_SIZE = 17
TINY = 1e-20


def separate(
    images: list[np.ndarray], *, percussive: bool, rng: np.random.Generator
) -> dict[str, np.ndarray]:
    """Each system's estimate of the first of the stereo `images`, from their sum."""
    mixture = np.sum(images, axis=0)
    sources = np.array([[stft.coefficients(channel, RATE) for channel in image.T] for image in images])
    target, rest = _power(sources[0]), _power(sources[1:].sum(axis=0))
    masks = {
        "oracle-binary": target > rest,
        "oracle-noisy": _wiener(target * 10 ** (rng.normal(0, ESTIMATION_ERROR_DB, target.shape) / 10), rest),
        "median-filter": _median_mask(_power(sources.sum(axis=0)), percussive),
    }
    estimates = {name: stft.apply_mask(mixture, RATE, mask) for name, mask in masks.items()}
    estimates["oracle-wiener"] = np.column_stack(
        [stft.waveform(channel, RATE, len(mixture)) for channel in _stereo_wiener(sources)]
    )
    for mask in ("map", "ml"):
        found = binaural.separate(mixture, RATE, sources=len(images), mask=mask).estimates
        estimates[f"binaural-{mask}"] = found[binaural.match_estimates(images, found)[0]]
    return estimates


def _power(channels: np.ndarray) -> np.ndarray:
    return np.sum(channels.real**2 + channels.imag**2, axis=0)


def _stereo_wiener(sources: np.ndarray) -> np.ndarray:
    """A 2 x 2 mask in each bin, from every source's power there and its direction at that frequency.

    `sources` is `(sources, channels, frames, bins)`.
    """
    powers = np.array([_power(source) for source in sources])
    directions = np.einsum("sitf,sjtf->sijf", sources, sources.conj())
    directions /= powers.sum(axis=1)[:, None, None] + TINY
    directions += DIFFUSE_SHARE * np.eye(2)[:, :, None]
    (a, b), (c, d) = np.einsum("stf,sijf->ijtf", powers, directions)
    left, right = sources.sum(axis=0)
    whitened = np.array([d * left - b * right, a * right - c * left]) / ((a * d - b * c).real + TINY**2)
    return powers[0] * np.einsum("ijf,jtf->itf", directions[0], whitened)


def _wiener(target: np.ndarray, rest: np.ndarray) -> np.ndarray:
    return target / (target + rest + TINY)


def _median_mask(power: np.ndarray, percussive: bool) -> np.ndarray:
    """Notes are smooth along time and drums along frequency. This cannot tell one note from another."""
    harmonic = np.array([median_filter(row, MEDIAN_SIZE) for row in power.T]).T
    struck = np.array([median_filter(frame, MEDIAN_SIZE) for frame in power])
    return _wiener(struck, harmonic) if percussive else _wiener(harmonic, struck)
