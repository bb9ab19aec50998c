"""From a run's options to what is measured."""

from dataclasses import dataclass, field
from typing import TYPE_CHECKING

from mushra_app.errors import MushraError
from mushra_app.operations.measures import (
    all_columns,
    all_measures,
    measure_named,
    measure_of,
    plugin_problems,
)
from mushra_app.operations.measures.allowed import Allowed
from sepmetrics.errors import MeasureError
from sepmetrics.mapping import Mapping, load_mapping
from sepmetrics.peass.settings import PRESETS, VERSION_2, Settings

if TYPE_CHECKING:
    from mushra_app.operations.scoring.options import ScoringOptions


@dataclass(frozen=True)
class Recipe:
    """All that decides the measured values. The mapping is applied afterwards, so it is no part of this."""

    measures: tuple[str, ...]
    front_end: Settings
    cues: bool
    published_pass: bool
    align: bool
    allowed: Allowed = field(default_factory=Allowed)
    frame_filters: bool = True
    """If not, the measure `frames` gives only SDR, which costs next to nothing."""


def resolve(options: "ScoringOptions", *, stems: bool = False) -> tuple[Recipe, Mapping | None]:
    """Load the mapping, and add the measures that it and the outputs need. `stems` is for a tree of them."""
    wanted = {measure_named(name).name for name in options.measures}
    source = False if options.mapping == "none" else options.mapping
    if options.components or options.cues or source:
        wanted.add("peass")
    if options.museval:
        wanted.add("frames")
    distortion = options.distortion, options.taps, options.kernel_ms, options.kernel_shape
    if options.noise or any(choice is not None for choice in distortion):
        wanted.add("sources")
    mapping = load_mapping(source) if "peass" in wanted and source is not False else None
    front_end = _front_end(options.front_end) or (mapping.settings if mapping else VERSION_2)
    if mapping:
        try:
            mapping.check_front_end(front_end)
        except MeasureError as error:
            raise MushraError(f"{error} For the saliences alone, give `--mapping none`.") from error
        wanted |= _measures_for(mapping)
    only_sdr = stems and "bss" in wanted and "frames" not in wanted
    wanted |= {"frames"} if only_sdr else set()
    recipe = Recipe(
        measures=tuple(name for name in all_measures() if name in wanted),
        front_end=front_end,
        cues=options.cues or bool(mapping and mapping.needs_cues),
        published_pass=bool(mapping and mapping.needs_published_pass),
        align=options.align,
        allowed=Allowed.chosen(*distortion),
        frame_filters=not only_sdr,
    )
    return recipe, mapping


def _front_end(given: Settings | str | None) -> Settings | None:
    if not isinstance(given, str):
        return given
    if given not in PRESETS:
        raise MushraError(f"There is no front end {given!r}. Choose from {', '.join(PRESETS)}.")
    return PRESETS[given]


def _measures_for(mapping: Mapping) -> set[str]:
    names = set()
    for feature in mapping.features:
        if feature == "delay_samples":  # Every run gives it.
            continue
        measure = measure_of(feature)
        if measure is None or all_columns()[feature].mapped:
            cause = "no installed measure gives" if measure is None else "is itself the result of a mapping"
            remedy = "Install the plug-in that gives it, train" if measure is None else "Train"
            refusal = (
                f"The mapping '{mapping.name}' needs the column {feature}, which {cause}. "
                f"{remedy} on other features, or apply the mapping from Python with `Mapping.apply`."
            )
            raise MushraError("\n".join([refusal, *plugin_problems()]))
        names.add(measure_named(measure.name).name)
    return names
