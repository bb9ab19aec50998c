"""What to score and how. Importing this is quick."""

from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Literal

from mushra_app.operations.measures import all_measures, default_measures
from mushra_app.operations.measures.allowed import FAMILIES, SHAPES
from mushra_app.options import option

if TYPE_CHECKING:
    from mushra_app.operations.scoring.recipe import Recipe
    from sepmetrics.mapping import Mapping
    from sepmetrics.peass.settings import Settings

MEASURES = tuple(all_measures())
MAPPINGS = {"published": "Published PEASS weights", "singing": "Trained on singing voice", "none": "None"}
FRONT_ENDS = {"v1": "PEASS 1.0", "v2": "PEASS 2.0"}
SOURCE_RATIOS = "Source ratios (BSS Eval 2006)"


@dataclass(frozen=True)
class ScoringOptions:
    anchors: bool = option(
        "--anchors", "Also score the anchors", "Also score the anchors, given or generated.", type=bool
    )
    reference: bool = option(
        "--reference", "Also score the hidden reference", "Also score the hidden reference.", type=bool
    )
    cues: bool = option(
        "--cues",
        "Add the cues",
        "Add the further features that training can use.",
        hint="Further features that training can use.",
        type=bool,
    )
    front_end: "Settings | str | None" = option(
        "--front-end",
        "Front end",
        "PEASS version; by default the mapping's.",
        hint="By default the mapping's.",
        choices=FRONT_ENDS,
    )
    mapping: "Mapping | str | Path | Literal[False] | None" = option(
        "--mapping",
        "Mapping",
        "From features to scores: published (the default), singing, a trained mapping.json, or none.",
        hint="From the measured features to the four scores.",
        offered=MAPPINGS,
        metavar="NAME|FILE",
    )
    """None for the published weights; False or "none" for the saliences without scores."""
    align: bool = option(
        "--align",
        "Remove each estimate's delay",
        "Remove an estimate's delay, such as a codec leaves.",
        hint="Such as a codec leaves.",
        type=bool,
    )
    measures: tuple[str, ...] = option(
        "--measures",
        "Measures",
        f"Any of {', '.join(MEASURES)}, with commas.",
        shape="commas",
        offered={name: measure.title for name, measure in all_measures().items()},
        default=default_measures(),
    )
    components: Path | None = option(
        "--components",
        "Also write the components",
        "Write each condition's four PEASS signals here.",
        hint="Four PEASS signals for each sound.",
        type=Path,
    )
    museval: Path | None = option(
        "--museval",
        "Also write museval's JSON",
        "Write one-second frames here, as museval's JSON.",
        hint="One-second frames.",
        type=Path,
    )
    distortion: str | None = option(
        "--distortion",
        "Allowed distortion",
        "Add the 2006 paper's source ratios, in which this distortion of the target is no error.",
        hint="Adds the source ratios, in which this is no error.",
        choices=FAMILIES,
        group=SOURCE_RATIOS,
    )
    taps: int | None = option(
        "--taps",
        "Filter length in samples",
        "The allowed filter's length in samples: 512 if it is fixed, and 64 if it varies.",
        hint="By default 512 if it is fixed, and 64 if it varies.",
        type=int,
        at_least=1,
        at_most=12_288,
        group=SOURCE_RATIOS,
    )
    kernel_ms: float | None = option(
        "--kernel-ms",
        "Kernel length in ms",
        "The length of the windows from which a varying distortion is built; by default 200.",
        hint="Of the windows from which a varying distortion is built. By default 200.",
        type=float,
        at_least=1,
        at_most=60_000,
        group=SOURCE_RATIOS,
    )
    kernel_shape: str | None = option(
        "--kernel-shape",
        "Kernel shape",
        "Rectangular kernels, the default, abut. The others overlap by half.",
        hint="Rectangular kernels, the default, abut. The others overlap by half.",
        choices=SHAPES,
        group=SOURCE_RATIOS,
    )
    noise: tuple[str, ...] = option(
        "--noise",
        "Sources that are noise",
        "A source that is noise, which adds SNR to the source ratios; once for each. "
        "Give its name or, with --target, its file.",
        hint="By name, such as hum for hum.wav. They add SNR. By default, a source named noise.",
        shape="repeated",
        metavar="NAME|FILE",
        group=SOURCE_RATIOS,
    )
    permute: bool = option(
        "--permute",
        "Find the best order of speakers",
        "Give each track's estimates to the speakers that they fit best.",
        hint="For each track and system, whatever the estimates are called.",
        type=bool,
    )
    reading: tuple[str, ...] = option(
        "--reading",
        "Reading of the folder",
        "Where several readings of a folder fit, the word that the message gives for the right one.",
        hint="Where several readings fit, the word that the message gives, such as the reference's name.",
        shape="repeated",
        metavar="WORD",
    )

    def __post_init__(self) -> None:
        object.__setattr__(self, "measures", tuple(name.lower() for name in self.measures))

    def resolve(self) -> "tuple[Recipe, Mapping | None]":
        """Load the mapping, and add the measures that it and the outputs need."""
        from mushra_app.operations.scoring.recipe import resolve

        return resolve(self)
