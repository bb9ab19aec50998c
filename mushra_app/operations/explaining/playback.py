"""Sounds for the synchronous player, which keep their levels relative to each other and do not clip."""

import math
from collections.abc import Mapping
from pathlib import Path

import numpy as np

from mushra_app.studies.audio import write_audio

CEILING = 0.99


def write_playable(sounds: Mapping[str, np.ndarray], rate: int, folder: Path) -> float:
    """Write `<name>.wav` for each. Returns by how many dB all had to be lowered."""
    peak = max(float(np.abs(samples).max()) for samples in sounds.values())
    gain = CEILING / peak if peak > 1 else 1
    for name, samples in sounds.items():
        write_audio(folder / f"{name}.wav", gain * samples, rate, "PCM_24")
    return 20 * math.log10(1 / gain)
