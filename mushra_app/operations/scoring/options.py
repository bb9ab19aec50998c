"""What to score and how."""

from dataclasses import dataclass
from pathlib import Path
from typing import Literal

from mushra_app.errors import MushraError
from sepmetrics.errors import MeasureError
from sepmetrics.mapping import Mapping, load_mapping
from sepmetrics.peass.settings import VERSION_2, Settings

MEASURES = ("peass", "bss", "frames", "bss_saliences")
"""`frames` is BSS Eval version 4; `bss_saliences` passes BSS Eval's terms through the auditory model."""


@dataclass(frozen=True)
class Recipe:
    """All that decides the measured values. The mapping is applied afterwards, so it is no part of this."""

    measures: tuple[str, ...]
    front_end: Settings
    cues: bool
    published_pass: bool
    align: bool


@dataclass(frozen=True)
class ScoringOptions:
    anchors: bool = False
    """Also score each item's anchors, given or generated."""
    reference: bool = False
    """Also score the hidden reference."""
    cues: bool = False
    front_end: Settings | None = None
    """By default the mapping's own."""
    mapping: Mapping | str | Path | Literal[False] | None = None
    """None for the published weights; False for the saliences without scores."""
    align: bool = False
    measures: tuple[str, ...] = ("peass", "bss")
    components: Path | None = None
    """A folder for the four PEASS signals of each condition."""
    museval: Path | None = None
    """A folder for museval's JSON, a file for each condition and track."""

    def resolve(self) -> tuple[Recipe, Mapping | None]:
        """Load the mapping, and add the measures that it and the outputs need."""
        if unknown := [name for name in self.measures if name not in MEASURES]:
            raise MushraError(f"There is no measure {unknown[0]!r}. Choose from {', '.join(MEASURES)}.")
        wanted = set(self.measures)
        if self.components or self.cues or self.mapping:
            wanted.add("peass")
        if self.museval:
            wanted.add("frames")
        mapping = load_mapping(self.mapping) if "peass" in wanted and self.mapping is not False else None
        front_end = self.front_end or (mapping.settings if mapping else VERSION_2)
        if mapping:
            try:
                mapping.check_front_end(front_end)
            except MeasureError as error:
                raise MushraError(f"{error} For the saliences alone, give `--mapping none`.") from error
            wanted |= {measure for name in mapping.features if (measure := _measure_of(name))}
        recipe = Recipe(
            measures=tuple(name for name in MEASURES if name in wanted),
            front_end=front_end,
            cues=self.cues or bool(mapping and mapping.needs_cues),
            published_pass=bool(mapping and mapping.needs_published_pass),
            align=self.align,
        )
        return recipe, mapping


def _measure_of(feature: str) -> str | None:
    if feature.startswith("bss_q_"):
        return "bss_saliences"
    if feature.endswith("_v4"):
        return "frames"
    return None if feature.startswith(("q_", "cue_", "peass_")) else "bss"
