"""All the choices of one run of the binaural workbench, as plain values that a job can store."""

from dataclasses import dataclass, field

from werkzeug.datastructures import MultiDict

from mushra_app.operations.spatial.options import LocatingOptions, MaskingOptions


@dataclass(frozen=True)
class Setup:
    step: str = "mix"
    azimuths_deg: list[float] = field(default_factory=list)
    """Of the sources, in their order; none for an uploaded mixture."""
    sources: int | None = None
    method: str = LocatingOptions.method
    weighting: str = LocatingOptions.weighting
    threshold_db: float = LocatingOptions.threshold_db
    mask: str = MaskingOptions.mask
    likelihood: str = MaskingOptions.likelihood
    floor_db: float = MaskingOptions.floor_db
    directions: str = "found"
    typed_deg: list[float] = field(default_factory=list)
    sound_format: str = "wav"
    plot_format: str = "png"

    @property
    def given_deg(self) -> tuple[float, ...] | None:
        """The directions that the separation is told."""
        given = {"placed": self.azimuths_deg, "typed": self.typed_deg}.get(self.directions)
        return tuple(given) if given and self.step == "separate" else None

    def as_form(self) -> MultiDict[str, str]:
        form = MultiDict(
            {name: value for name, value in vars(self).items() if isinstance(value, str) and name != "step"}
        )
        form.update({name: f"{getattr(self, name):g}" for name in ("threshold_db", "floor_db")})
        form.update(
            {"sources": str(self.sources or ""), "typed": ", ".join(f"{a:g}" for a in self.typed_deg)}
        )
        form.setlist("azimuth", [f"{azimuth:g}" for azimuth in self.azimuths_deg])
        return form
