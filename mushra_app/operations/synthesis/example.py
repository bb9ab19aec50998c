"""Sources to try the workbench with."""

from pathlib import Path

import numpy as np

from mushra_app.operations.synthesis.pieces import BALLAD, play
from mushra_app.operations.synthesis.track import RATE
from mushra_app.studies.audio import write_audio


def write_sources(folder: Path) -> list[Path]:
    """The parts of the demo's ballad, in mono, as they stand from left to right."""
    rng, paths = np.random.default_rng(0), []
    for part in sorted((BALLAD.target, *BALLAD.others), key=lambda part: -part.azimuth_deg):
        paths.append(folder / f"{part.instrument.__name__}.wav")
        write_audio(paths[-1], play(BALLAD, part, rng), RATE, "PCM_24")
    return paths
