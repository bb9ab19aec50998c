"""Locating the sources of a mixture in a file."""

from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

import binaural
from mushra_app.errors import MushraError
from mushra_app.operations.spatial.errors import naming_file_in_errors
from mushra_app.operations.spatial.heads import load_model
from mushra_app.operations.spatial.options import LocatingOptions
from mushra_app.studies.audio import Sound, read_audio
from mushra_app.studies.silence import SILENCE_RMS

PLOT_SUFFIXES = (".png", ".svg", ".pdf")


@dataclass(frozen=True)
class Located:
    localisation: binaural.Localisation
    warnings: tuple[str, ...]

    def as_json(self) -> dict[str, Any]:
        sources = [
            {
                "azimuth": round(source.azimuth_deg, 2) + 0,
                "spread": round(source.spread_deg, 2),
                "weight": round(source.weight, 4),
            }
            for source in self.localisation.sources
        ]
        return {"version": 1, "sources": sources, "warnings": list(self.warnings)}


def locate_file(mixture: Path, search: LocatingOptions | None = None, *, plot: Path | None = None) -> Located:
    """Find the sources, from left to right, and draw the histograms to `plot` if it is given."""
    if plot and plot.suffix.lower() not in PLOT_SUFFIXES:
        raise MushraError(f"{plot}: a plot's name must end in one of {', '.join(PLOT_SUFFIXES)}.")
    search = search or LocatingOptions()
    model = load_model(search.model)
    located = locate_sound(mixture, read_mixture(mixture), search, model)
    if plot:
        from mushra_app.operations.spatial.plots import histogram_figure, save_figure

        save_figure(histogram_figure(located.localisation), plot)
    return located


def locate_sound(path: Path, mixture: Sound, search: LocatingOptions, model: binaural.HeadModel) -> Located:
    with naming_file_in_errors(path):
        localisation = search.run(mixture, model)
    return Located(localisation, tuple(f"{path}: {warning}" for warning in localisation.warnings))


def read_mixture(path: Path) -> Sound:
    """As float32, which halves the memory of a long one. Dither alone counts as silence."""
    samples, rate = read_audio(path)
    samples = samples.astype(np.float32)
    if max(channel.std() for channel in np.atleast_2d(samples.T)) < SILENCE_RMS:
        raise MushraError(f"{path}: it is silent. Give a file with sound in it.")
    return Sound(samples, rate)
