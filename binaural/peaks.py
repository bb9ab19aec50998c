"""The peaks of a histogram, and which of them stand out enough to be sources (Mouba, section 3.1)."""

from dataclasses import dataclass

import numpy as np
from scipy.signal import find_peaks

from binaural.histogram import SINES, STEP

THRESHOLD_DB = -35.0
NEGLIGIBLE_DB = -70.0
RESOLUTION = 0.04
"""Directions whose sines are closer than this count as one. That is 2.3 degrees ahead, and 10 near 77."""


@dataclass(frozen=True)
class Peak:
    sine: float
    height_db: float
    """Relative to the highest point of the histogram."""
    prominence_db: float
    """The rise above the valley that leads to a higher peak."""

    @property
    def margin_db(self) -> float:
        """Positive for a source. The lower a peak is, the further it must rise above its surroundings."""
        depth_db = -self.height_db
        return self.prominence_db - (1 + 0.2 * depth_db + 0.5 * max(0, depth_db - 25))

    @property
    def is_ripple(self) -> bool:
        """Whether the peak is too faint even for a guess. A single source has such peaks on its flanks."""
        return self.height_db < -45 and self.prominence_db < 6

    def passes(self, threshold_db: float) -> bool:
        return self.height_db >= threshold_db and self.margin_db >= 0


def level_db(counts: np.ndarray) -> np.ndarray:
    """Relative to the highest point, and never below -120 dB."""
    return 10 * np.log10(counts / max(counts.max(), np.finfo(float).tiny) + 1e-12)


def histogram_peaks(counts: np.ndarray, smoothing: float) -> list[Peak]:
    """The local maxima, highest first. Smoothing can carry a source at the side just beyond 90 degrees."""
    levels = level_db(counts)
    spacing = max(RESOLUTION, 3 * smoothing) / STEP
    places, found = find_peaks(levels, height=NEGLIGIBLE_DB, prominence=0, distance=spacing)
    before, top, after = levels[places - 1], levels[places], levels[places + 1]
    vertices = 0.5 * (before - after) / np.minimum(before - 2 * top + after, -1e-12)
    sines = SINES[places] + STEP * vertices
    peaks: list[Peak] = []
    for index in np.argsort(-top, kind="stable"):
        sine = float(np.clip(sines[index], -1, 1))
        if abs(sines[index]) <= 1 + 6 * smoothing and all(abs(sine - p.sine) > RESOLUTION / 2 for p in peaks):
            peaks.append(Peak(sine, float(top[index]), float(found["prominences"][index])))
    return peaks
