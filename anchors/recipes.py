"""The anchor sounds.

Three are from section 2.2 of Emiya, Vincent, Harlander and Hohmann, "Subjective and objective quality
assessment of audio source separation" (INRIA report 7297, 2010). Two are ITU-R BS.1534's low-passes.
"""

from collections.abc import Iterator
from contextlib import contextmanager

import numpy as np
from numpy.typing import ArrayLike

from anchors import stft
from anchors.audio import as_channels
from anchors.errors import AnchorError
from anchors.loudness import Meter
from anchors.low_pass import low_pass
from anchors.names import LOW_PASS_EDGES_HZ, NAMES, why_impossible

DISTORTION_CUTOFF_HZ = 3500
DISTORTION_ZEROED = 0.20
ARTIFACTS_ZEROED = 0.99

DEFAULT_METER = Meter()


def make_anchor(
    name: str,
    target: ArrayLike,
    interference: ArrayLike | None,
    rate: int,
    *,
    meter: Meter = DEFAULT_METER,
    seed: int = 0,
) -> np.ndarray:
    """Make one anchor sound from an item's target.

    Parameters
    ----------
    name : str
        One of `NAMES`.

        - "anchor_distortion": the target with all above 3.5 kHz removed, and a random 20% of the remaining
          time-frequency coefficients.
        - "anchor_interference": the target plus the interference, made as loud as the target.
        - "anchor_artifacts": the target plus musical noise as loud as the target. The noise is a random 1%
          of the target's time-frequency coefficients.
        - "anchor_lp35", "anchor_lp70": the target low-passed at 3.5 or 7 kHz.
    target : array of shape (samples,) or (samples, channels)
        Mono or stereo floats with full scale at 1. The anchors that match loudness need at least 0.4 s.
    interference : array of shape (samples,) or (samples, channels), or None
        The sum of the other sources, as long as the target, and either mono or with the target's channels.
        Only "anchor_interference" uses it.
    rate : int
        The sample rate in Hz, from 8,000 to 384,000.
    meter : Meter, default ISO 532 B
        The meter by which the added sound is made as loud as the target.
    seed : int, default 0
        The seed of the random choices. The same seed gives the same anchor.

    Returns
    -------
    numpy.ndarray
        The anchor as float64, with the target's shape and in time with it. It may pass full scale: see
        `headroom_gain`.

    Raises
    ------
    AnchorError
        If the audio is malformed, silent or cannot be measured, or if `why_impossible` gives a reason.

    Examples
    --------
    The low-pass anchor keeps a tone at 1 kHz and removes one at 6 kHz.

    >>> import numpy as np
    >>> import anchors
    >>> low, high = 0.1 * np.sin(2 * np.pi * np.outer([1000, 6000], np.arange(16_000) / 16_000))
    >>> anchor = anchors.make_anchor("anchor_lp35", low + high, None, 16_000)
    >>> anchor.shape, np.allclose(anchor[100:-100], low[100:-100], atol=0.001)
    ((16000,), True)
    """
    audio = as_channels(target, rate, "The target")
    if reason := why_impossible(name, rate, has_interference=interference is not None):
        raise AnchorError(reason)
    if not audio.any():
        raise AnchorError("The target is silent, so it has no anchors. Use an excerpt in which it plays.")
    # Each anchor has its own random stream, so that it stays the same when another is added or left out.
    rng = np.random.default_rng([NAMES.index(name), int(seed < 0), abs(seed)])
    if name == "anchor_distortion":
        anchor = distorted_target(audio, rate, rng)
    elif name == "anchor_artifacts":
        anchor = _add_equally_loud(audio, artifact_signal(audio, rate, rng), "the artifacts", rate, meter)
    elif name == "anchor_interference" and interference is not None:
        others = _like_target(as_channels(interference, rate, "The interference"), audio)
        anchor = _add_equally_loud(audio, others, "the other sources", rate, meter)
    else:
        pass_hz, stop_hz = LOW_PASS_EDGES_HZ[name]
        anchor = low_pass(audio, rate, pass_hz=pass_hz, stop_hz=stop_hz)
    return anchor.reshape(np.shape(target))


def distorted_target(target: np.ndarray, rate: int, rng: np.random.Generator) -> np.ndarray:
    """Zero the coefficients above 3.5 kHz, and a random 20% of those that remain."""
    mask = np.zeros(stft.grid_shape(len(target), rate), dtype=bool)
    remaining = mask[:, : np.count_nonzero(stft.frequencies_hz(rate) <= DISTORTION_CUTOFF_HZ)]
    remaining[:] = _random_mask(remaining.shape, DISTORTION_ZEROED, rng)
    return stft.apply_mask(target, rate, mask)


def artifact_signal(target: np.ndarray, rate: int, rng: np.random.Generator) -> np.ndarray:
    """Zero a random 99% of the coefficients, which leaves musical noise."""
    mask = _random_mask(stft.grid_shape(len(target), rate), ARTIFACTS_ZEROED, rng)
    artifacts = stft.apply_mask(target, rate, mask)
    # One percent of a quiet target can be too quiet for the meter, so it is scaled to the target's energy.
    return artifacts * (np.linalg.norm(target) / (np.linalg.norm(artifacts) or 1))


def _random_mask(shape: tuple[int, ...], zeroed: float, rng: np.random.Generator) -> np.ndarray:
    """False in exactly the given share of its places."""
    mask = np.zeros(shape, dtype=bool)
    mask.flat[rng.choice(mask.size, round((1 - zeroed) * mask.size), replace=False, shuffle=False)] = True
    return mask


def _like_target(interference: np.ndarray, target: np.ndarray) -> np.ndarray:
    if len(interference) != len(target) or interference.shape[1] > target.shape[1]:
        raise AnchorError(
            f"The interference has shape {interference.shape} and the target {target.shape}. "
            "Give them the same length and channels."
        )
    return np.broadcast_to(interference, target.shape)


def _add_equally_loud(
    target: np.ndarray, added: np.ndarray, what: str, rate: int, meter: Meter
) -> np.ndarray:
    with _measuring("the target"):
        loudness = meter.loudness(target, rate)
    with _measuring(what):
        return target + meter.gain_to(added, rate, loudness) * added


@contextmanager
def _measuring(what: str) -> Iterator[None]:
    try:
        yield
    except AnchorError as error:
        raise AnchorError(f"Measuring {what}: {error}") from error
