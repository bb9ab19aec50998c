"""How to locate and to separate. Importing this is quick, so the command's help can show the defaults."""

from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    import binaural
    from binaural.histogram import Weighting
    from binaural.localisation import Method
    from binaural.masks import Likelihood, Mask
    from mushra_app.studies.audio import Sound


@dataclass(frozen=True)
class LocatingOptions:
    """How to find the sources: the arguments of `binaural.locate`, with the model as a file."""

    sources: int | None = None
    azimuths_deg: tuple[float, ...] | None = None
    method: "Method" = "thresholded"
    weighting: "Weighting" = "reliability"
    threshold_db: float = -35.0
    model: Path | None = None

    def run(self, mixture: "Sound", model: "binaural.HeadModel") -> "binaural.Localisation":
        import binaural

        return binaural.locate(mixture.samples, mixture.rate, **{**vars(self), "model": model})


@dataclass(frozen=True)
class MaskingOptions:
    """How to share the mixture out: the further arguments of `binaural.separate`."""

    mask: "Mask" = "map"
    likelihood: "Likelihood" = "cues"
    floor_db: float = -40.0
