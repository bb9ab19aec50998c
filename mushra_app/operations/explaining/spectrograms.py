"""Bare spectrograms on one colour scale. The page adds their axes."""

import math
from collections.abc import Mapping
from pathlib import Path

import numpy as np
from matplotlib.image import imsave

RANGE_DB = 70
WINDOW_S = 0.046
COLUMNS, ROWS = 900, 160
LOWEST_HZ, HIGHEST_HZ = 50, 16_000
_COLOURS = "magma"


def write_spectrograms(sounds: Mapping[str, np.ndarray], rate: int, folder: Path) -> list[tuple[float, str]]:
    """Write `<name>.png` for each, and `scale.png`. Returns the frequencies' heights, in percent."""
    edges_hz = np.geomspace(LOWEST_HZ, min(HIGHEST_HZ, rate / 2), ROWS + 1)
    powers = {name: spectrogram(samples, rate, edges_hz) for name, samples in sounds.items()}
    top = max(each.max() for each in powers.values()) or 1
    for name, each in powers.items():
        levels_db = 10 * np.log10(each / top + 1e-12)
        imsave(folder / f"{name}.png", levels_db, vmin=-RANGE_DB, vmax=0, cmap=_COLOURS, origin="lower")
    imsave(folder / "scale.png", np.arange(256)[None], cmap=_COLOURS)
    span = math.log(edges_hz[-1] / LOWEST_HZ)
    ticks = {100: "100 Hz", 1_000: "1 kHz", 8_000: "8 kHz"}
    return [(100 * math.log(hz / LOWEST_HZ) / span, text) for hz, text in ticks.items() if hz < edges_hz[-1]]


def spectrogram(samples: np.ndarray, rate: int, edges_hz: np.ndarray) -> np.ndarray:
    """The power of all channels as `(rows, COLUMNS)`: each cell's greatest, to miss no click."""
    size = 2 ** round(math.log2(WINDOW_S * rate))
    frames_a_column = math.ceil(len(samples) / COLUMNS / (size / 2))
    count = COLUMNS * frames_a_column
    starts = ((np.arange(count) + 0.5) * len(samples) / count).astype(int).reshape(COLUMNS, -1)
    padded = np.pad(samples.reshape(len(samples), -1), ((size // 2, size // 2), (0, 0)))
    frames = np.lib.stride_tricks.sliding_window_view(padded, size, axis=0)
    window = np.hanning(size)
    # Twice the length smooths the lowest octaves, where rows are closer than bins.
    powers = np.array(
        [
            (np.abs(np.fft.rfft(frames[each] * window, 2 * size)) ** 2).sum(axis=1).max(axis=0)
            for each in starts
        ]
    )
    bins = np.rint(edges_hz * 2 * size / rate).astype(int)
    return np.maximum.reduceat(powers[:, : bins[-1] + 1], bins[:-1], axis=1).T
