"""Measure loudness, and find the gain that gives a sound a wanted loudness.

Sounds are taken as heard on headphones: mono plays in both ears, so it is exactly as loud
as the same signal on two channels.
"""

import math
from dataclasses import dataclass
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike

from anchors import zwicker
from anchors.audio import as_channels
from anchors.errors import AnchorError
from anchors.third_octaves import band_levels_db

METHODS = ("iso532", "bs1770")
MIN_SECONDS = 0.4  # One gating block of BS.1770.
MIN_SONES = 0.05
MIN_LUFS = -70.0  # The absolute gate of BS.1770.
GAIN_TOLERANCE_DB = 0.001


@dataclass(frozen=True)
class Meter:
    """A loudness meter for sounds heard on headphones. A mono sound plays in both ears.

    Attributes
    ----------
    method : {"iso532", "bs1770"}, default "iso532"
        ISO 532 B (Zwicker), which measures in sones, or ITU-R BS.1770, which measures in LUFS.
    full_scale_db_spl : float, default 91
        The level at which a full-scale sine plays, from 40 to 140 dB SPL. Sones depend on it and LUFS do
        not. By default a sample value of 1 is one pascal, and ordinary recordings play at about 70 dB SPL.

    Examples
    --------
    >>> import numpy as np
    >>> import anchors
    >>> tone = 0.1 * np.sin(2 * np.pi * 1000 * np.arange(48_000) / 48_000)
    >>> meter = anchors.Meter("bs1770")
    >>> round(meter.loudness(tone, 48_000)), meter.unit
    (-20, 'LUFS')
    """

    method: Literal["iso532", "bs1770"] = "iso532"
    full_scale_db_spl: float = 91.0

    def __post_init__(self) -> None:
        if self.method not in METHODS:
            raise AnchorError(f"There is no loudness method {self.method!r}. Choose iso532 or bs1770.")
        if not 40 <= self.full_scale_db_spl <= 140:
            raise AnchorError(
                f"A full-scale sine at {self.full_scale_db_spl:g} dB SPL is no playback level. "
                "Give a level from 40 to 140."
            )

    @property
    def unit(self) -> str:
        """The unit in which this meter measures: "sones" or "LUFS"."""
        return "sones" if self.method == "iso532" else "LUFS"

    def loudness(self, samples: ArrayLike, rate: int) -> float:
        """Measure the loudness of a whole sound.

        Parameters
        ----------
        samples : array of shape (samples,) or (samples, channels)
            Mono or stereo floats with full scale at 1, at least 0.4 s long.
        rate : int
            The sample rate in Hz, from 8,000 to 384,000.

        Returns
        -------
        float
            The loudness in sones or LUFS, as `unit` says.

        Raises
        ------
        AnchorError
            If the sound is malformed, too short, too quiet to measure, or too loud for ISO 532.

        Examples
        --------
        >>> import numpy as np
        >>> import anchors
        >>> tone = 0.1 * np.sin(2 * np.pi * 1000 * np.arange(48_000) / 48_000)
        >>> round(anchors.Meter("iso532").loudness(tone, 48_000))
        9
        """
        audio = _measurable(samples, rate)
        if self.method == "bs1770":
            return _lufs(audio, rate)
        return zwicker.sones(self._levels_db_spl(audio, rate))

    def gain_to(self, samples: ArrayLike, rate: int, loudness: float) -> float:
        """Find the gain that gives a sound a wanted loudness.

        Parameters
        ----------
        samples : array of shape (samples,) or (samples, channels)
            Mono or stereo floats with full scale at 1, at least 0.4 s long.
        rate : int
            The sample rate in Hz, from 8,000 to 384,000.
        loudness : float
            The wanted loudness in sones or LUFS, as `unit` says.

        Returns
        -------
        float
            The factor by which to multiply the samples. The product may pass full scale.

        Raises
        ------
        AnchorError
            If the sound cannot be measured, or cannot reach that loudness.

        Examples
        --------
        >>> import numpy as np
        >>> import anchors
        >>> tone = 0.1 * np.sin(2 * np.pi * 1000 * np.arange(48_000) / 48_000)
        >>> round(anchors.Meter("bs1770").gain_to(tone, 48_000, -26), 2)
        0.5
        """
        lowest, highest = (MIN_SONES, math.inf) if self.method == "iso532" else (MIN_LUFS, 40.0)
        if not lowest <= loudness < highest:
            raise AnchorError(
                f"No sound can be set to {loudness:g} {self.unit}. Choose an ordinary loudness."
            )
        audio = _measurable(samples, rate)
        if self.method == "bs1770":
            return 10 ** (_gain_db_to_lufs(audio, rate, loudness) / 20)
        return 10 ** (_gain_db_to_sones(self._levels_db_spl(audio, rate), loudness) / 20)

    def _levels_db_spl(self, audio: np.ndarray, rate: int) -> np.ndarray:
        levels = band_levels_db(audio, rate) + self.full_scale_db_spl
        if levels.max() > zwicker.MAX_LEVEL_DB:
            raise AnchorError(
                f"The sound would play at {levels.max():.0f} dB SPL, and ISO 532 ends at "
                f"{zwicker.MAX_LEVEL_DB:.0f}. Scale it to within ±1, or state a lower playback level."
            )
        if zwicker.sones(levels) < MIN_SONES:
            raise _too_quiet(f"{MIN_SONES} sones with full scale at {self.full_scale_db_spl:g} dB SPL")
        return levels


def _measurable(samples: ArrayLike, rate: int) -> np.ndarray:
    audio = as_channels(samples, rate)
    if len(audio) < MIN_SECONDS * rate:
        raise AnchorError(
            f"The sound lasts {1000 * len(audio) // rate} ms, too short to measure its loudness. "
            f"Use at least {1000 * MIN_SECONDS:.0f} ms."
        )
    if not audio.any():
        raise AnchorError("The sound is silent, so it has no loudness. Use an excerpt in which it plays.")
    return audio


def _too_quiet(limit: str) -> AnchorError:
    return AnchorError(
        f"The sound is too quiet to measure its loudness (under {limit}). "
        "Raise its level, or use an excerpt in which it plays."
    )


def _gain_db_to_sones(levels_db: np.ndarray, wanted: float) -> float:
    """Bisect. A gain shifts all the levels alike, so the audio is analysed only once."""
    low, high = -levels_db.max() - 20, zwicker.MAX_LEVEL_DB - levels_db.max()
    if zwicker.sones(levels_db + high) < wanted:
        raise AnchorError(
            f"The sound does not reach {wanted:g} sones below {zwicker.MAX_LEVEL_DB:.0f} dB SPL, "
            "where ISO 532 ends. Choose a lower loudness."
        )
    while high - low > GAIN_TOLERANCE_DB:
        middle = (low + high) / 2
        low, high = (middle, high) if zwicker.sones(levels_db + middle) < wanted else (low, middle)
    # The standard's bass corrections are steps. If one spans the wanted loudness, take its nearer side,
    # far enough from the edge that rounding the samples cannot tip the result over.
    sides = (low - GAIN_TOLERANCE_DB, high + GAIN_TOLERANCE_DB)
    return float(min(sides, key=lambda gain_db: abs(zwicker.sones(levels_db + gain_db) - wanted)))


def _lufs(audio: np.ndarray, rate: int) -> float:
    import pyloudnorm

    # DeMan's design is the one that gives the recommendation's own coefficients at 48 kHz.
    meter = pyloudnorm.Meter(rate, filter_class="DeMan")
    both_ears = audio * math.sqrt(2) if audio.shape[1] == 1 else audio
    lufs = float(meter.integrated_loudness(both_ears))
    if not lufs > MIN_LUFS:
        raise _too_quiet(f"{MIN_LUFS:.0f} LUFS")
    return lufs


def _gain_db_to_lufs(audio: np.ndarray, rate: int, wanted: float) -> float:
    """Measure and correct until the loudness is right.

    A gain of 1 dB adds 1 LUFS, unless it moves blocks across the absolute gate, so one step may not do.
    """
    gain_db = 0.0
    for _ in range(8):
        error_db = wanted - _lufs(audio * 10 ** (gain_db / 20), rate)
        gain_db += error_db
        if abs(error_db) < GAIN_TOLERANCE_DB:
            break
    return gain_db
