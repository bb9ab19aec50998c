"""Blank what PEASS does not define, and say why a value is NaN, infinite or not to be trusted."""

import math
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from sepmetrics.peass.decomposition import Decomposer, channel_peaks
from sepmetrics.peass.front_end import Measurement
from sepmetrics.peass.results import Saliences
from sepmetrics.peass.settings import Settings
from sepmetrics.signals import Audio

_HALF_A_16_BIT_STEP = 2.0**-16
_FAR_ABOVE_FULL_SCALE = 16.0
_FAR_QUIETER_DB = 40
_ERRORS = {"isr": "target distortion", "sir": "interference", "sar": "artifact"}


class Caveats:
    """What holds for one target and its other sources."""

    def __init__(self, decomposer: Decomposer, others: int, settings: Settings) -> None:
        self._rounds = settings.decomposition.round_to_16_bits
        self._least = _HALF_A_16_BIT_STEP if self._rounds else settings.auditory.threshold
        self._peaks = decomposer.target_peaks
        self._notes = []
        if silent := others + 1 - decomposer.sources:
            self._notes.append(f"Silent other sources are left out of PEASS ({silent} of {others}).")
        if decomposer.sources == 1:
            self._notes.append("With no other source that sounds, PEASS can find no interference.")
        if decomposer.unknowns >= decomposer.frame:
            self._notes.append(
                "So many sources and channels can explain any estimate, so PEASS will miss artifacts. "
                "Sum some of the other sources."
            )

    def review(
        self, estimate: Audio, measured: Measurement, peaks: NDArray | None = None
    ) -> tuple[Measurement, tuple[str, ...]]:
        """`peaks` are the estimate's, if they are known."""
        peaks = channel_peaks(estimate) if peaks is None else peaks
        # A silent test is assimilated into a scaled copy of every reference, which would score as perfect.
        for name, levels, ratios in (("target", self._peaks, "sdr isr sir"), ("estimate", peaks, "sir sar")):
            if levels.max() <= self._least:
                state = f"too quiet (its peak is {levels.max():.1g})" if levels.any() else "silent"
                note = f"The {name} is {state}, so its PEASS scores are undefined."
                return _blanked(measured, ratios.split()), (note,)
        notes = self._notes + self._level_notes(peaks)
        return measured, (*notes, *self._ratio_notes(measured.ratios._asdict()))

    def _ratio_notes(self, ratios: dict[str, float]) -> list[str]:
        where = " within 16 bits" if self._rounds else ""
        if ratios["sdr"] == math.inf:
            return [f"The estimate equals the target{where}, so the PEASS energy ratios are infinite."]
        return [
            f"peass_{name.upper()} is infinite: there is no {_ERRORS[name]}{where}."
            if value == math.inf
            else f"peass_{name.upper()} is {value}: nothing of the target is left{where}."
            for name, value in ratios.items()
            if not math.isfinite(value)
        ]

    def _level_notes(self, peaks: NDArray[np.float64]) -> list[str]:
        notes = []
        if (peak := max(self._peaks.max(), peaks.max())) > _FAR_ABOVE_FULL_SCALE:
            notes.append(f"The audio peaks at {peak:.3g}, but PEASS depends on the level. Full scale is 1.")
        for channel, (ours, theirs) in enumerate(zip(self._peaks, peaks, strict=True), start=1):
            where = f" in channel {channel}" if len(peaks) > 1 else ""
            if ours <= self._least < theirs:
                notes.append(
                    f"Only the estimate sounds{where}, so q_overall is 0: the lowest channel counts."
                )
            elif ours > self._least and theirs < ours * 10 ** (-_FAR_QUIETER_DB / 20):
                notes.append(
                    f"The estimate is over {_FAR_QUIETER_DB} dB below the target{where}. "
                    "PEASS overrates what is nearly silent."
                )
        return notes


def _blanked(measured: Measurement, ratios: list[str]) -> Measurement:
    undefined = [name for name, value in measured.ratios._asdict().items() if not math.isfinite(value)]
    return replace(
        measured,
        saliences=Saliences(math.nan, math.nan, math.nan, math.nan),
        ratios=measured.ratios._replace(**dict.fromkeys(ratios + undefined, math.nan)),
        cues=dict.fromkeys(measured.cues, math.nan),
    )
