"""Zwicker's loudness of a steady sound in a free field: ISO 532 B, which is method 1 of ISO 532-1.

The tables are the standard's. The tests compare the result with mosqito's.
"""

import numpy as np

MAX_LEVEL_DB = 120.0

# The ear is less sensitive in the 11 bands up to 250 Hz. Each row of corrections applies while the
# corrected level is at most that row's entry in RANGE_TOPS_DB.
RANGE_TOPS_DB = np.array([45, 55, 65, 71, 80, 90, 100, np.inf])
LOW_BAND_CORRECTIONS_DB = np.array(
    [
        [-32, -24, -16, -10, -5, 0, -7, -3, 0, -2, 0],
        [-29, -22, -15, -10, -4, 0, -7, -2, 0, -2, 0],
        [-27, -19, -14, -9, -4, 0, -6, -2, 0, -2, 0],
        [-25, -17, -12, -9, -3, 0, -5, -2, 0, -2, 0],
        [-23, -16, -11, -7, -3, 0, -4, -1, 0, -1, 0],
        [-20, -14, -10, -6, -3, 0, -4, -1, 0, -1, 0],
        [-18, -12, -9, -6, -2, 0, -3, -1, 0, -1, 0],
        [-15, -10, -8, -4, -2, 0, -3, -1, 0, -1, 0],
    ]
)

# One row for each critical band: upper edge in Bark; then, in dB, the threshold in quiet,
# the loss through the outer ear, and the excess of a third octave over the critical band.
BAND_EDGES_BARK, THRESHOLDS_DB, EAR_LOSSES_DB, BANDWIDTH_EXCESSES_DB = np.array(
    [
        [0.9, 30, 0, -0.25],
        [1.8, 18, 0, -0.6],
        [2.8, 12, 0, -0.8],
        [3.5, 8, 0, -0.8],
        [4.4, 7, 0, -0.5],
        [5.4, 6, 0, 0],
        [6.6, 5, 0, 0.5],
        [7.9, 4, 0, 1.1],
        [9.2, 3, 0, 1.5],
        [10.6, 3, 0, 1.7],
        [12.3, 3, -0.5, 1.8],
        [13.8, 3, -1.6, 1.8],
        [15.2, 3, -3.2, 1.7],
        [16.7, 3, -5.4, 1.6],
        [18.1, 3, -5.6, 1.4],
        [19.3, 3, -4, 1.2],
        [20.6, 3, -1.5, 0.8],
        [21.8, 3, 2, 0.5],
        [22.7, 3, 5, 0],
        [23.6, 3, 12, -0.5],
    ]
).T
TOP_BARK = 24.0

# While the specific loudness is above a key, it falls by so many sone/Bark in each Bark:
# in the second critical band, the third, and so on; the last column holds from the ninth up.
UPPER_SLOPES = {
    21.5: (13, 8.2, 6.3, 5.5, 5.5, 5.5, 5.5, 5.5),
    18: (9, 7.5, 6, 5.1, 4.5, 4.5, 4.5, 4.5),
    15.1: (7.8, 6.7, 5.6, 4.9, 4.4, 3.9, 3.9, 3.9),
    11.5: (6.2, 5.4, 4.6, 4.0, 3.5, 3.2, 3.2, 3.2),
    9: (4.5, 3.8, 3.6, 3.2, 2.9, 2.7, 2.7, 2.7),
    6.1: (3.7, 3.0, 2.8, 2.35, 2.2, 2.2, 2.2, 2.2),
    4.4: (2.9, 2.3, 2.1, 1.9, 1.8, 1.7, 1.7, 1.7),
    3.1: (2.4, 1.7, 1.5, 1.35, 1.3, 1.3, 1.3, 1.3),
    2.13: (1.95, 1.45, 1.3, 1.15, 1.1, 1.1, 1.1, 1.1),
    1.36: (1.5, 1.2, 0.94, 0.86, 0.82, 0.82, 0.82, 0.82),
    0.82: (0.72, 0.67, 0.64, 0.63, 0.62, 0.62, 0.62, 0.62),
    0.42: (0.59, 0.53, 0.51, 0.50, 0.42, 0.42, 0.42, 0.42),
    0.30: (0.40, 0.33, 0.26, 0.24, 0.24, 0.22, 0.22, 0.22),
    0.22: (0.27, 0.21, 0.20, 0.18, 0.17, 0.17, 0.17, 0.17),
    0.15: (0.16, 0.15, 0.14, 0.12, 0.11, 0.11, 0.11, 0.11),
    0.10: (0.12, 0.11, 0.10, 0.08, 0.08, 0.08, 0.08, 0.08),
    0.035: (0.09, 0.08, 0.07, 0.06, 0.06, 0.06, 0.06, 0.05),
    0: (0.06, 0.05, 0.03, 0.02, 0.02, 0.02, 0.02, 0.02),
}


def sones(levels_db_spl: np.ndarray) -> float:
    """The total loudness of 28 third-octave levels."""
    return _area_with_upper_slopes(_core_loudness(_critical_band_levels(levels_db_spl)))


def _critical_band_levels(levels_db: np.ndarray) -> np.ndarray:
    """Up to 250 Hz a critical band is wider than a third octave: 11 bands are weighted and summed into 3."""
    candidates = levels_db[:11] + LOW_BAND_CORRECTIONS_DB
    rows = np.argmax(candidates <= RANGE_TOPS_DB[:, None], axis=0)
    intensities = 10 ** (candidates[rows, np.arange(11)] / 10)
    return np.concatenate([10 * np.log10(np.add.reduceat(intensities, [0, 6, 9])), levels_db[11:]])


def _core_loudness(levels_db: np.ndarray) -> np.ndarray:
    """Each critical band's specific loudness in sone/Bark, before any masking."""
    above_threshold_db = levels_db - EAR_LOSSES_DB - THRESHOLDS_DB
    excitation = 10 ** ((above_threshold_db - BANDWIDTH_EXCESSES_DB) / 10)
    core = 0.0635 * 10 ** (0.025 * THRESHOLDS_DB) * ((0.75 + 0.25 * excitation) ** 0.25 - 1)
    core[(above_threshold_db <= 0) | (core < 0)] = 0
    # The threshold varies steeply within the lowest band.
    core[0] *= min(1, 0.4 + 0.32 * core[0] ** 0.2)
    return core


def _area_with_upper_slopes(core: np.ndarray) -> float:
    """Integrate a pattern that rises at once to each band's core loudness and falls along the slopes."""
    area = bark = height = 0.0
    bands = zip([*core.tolist(), 0.0], [*BAND_EDGES_BARK.tolist(), TOP_BARK], strict=True)
    for band, (floor, edge) in enumerate(bands):
        for knee, slopes in UPPER_SLOPES.items():
            if height <= floor or bark >= edge:
                break
            if height > knee:
                slope = slopes[min(band, len(slopes)) - 1]
                width = min((height - max(knee, floor)) / slope, edge - bark)
                area += width * (height - slope * width / 2)
                height -= slope * width
                bark += width
        height = max(height, floor)
        area += height * (edge - bark)
        bark = edge
    return area
