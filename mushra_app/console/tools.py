"""The forms that start jobs. Every option of an operation has a field, made from its declaration."""

from collections.abc import Collection
from dataclasses import dataclass, field

from mushra_app.formats.naming import READING
from mushra_app.operations.anchors import AnchorOptions
from mushra_app.operations.reports.options import AnalysisOptions
from mushra_app.operations.scoring.options import ScoringOptions
from mushra_app.operations.training.options import SEARCH, TrainingOptions
from mushra_app.options import MORE, Option, declared


@dataclass(frozen=True)
class Field:
    name: str
    """The name of its `option` or, with a `kind`, of an argument or an upload of the job."""
    label: str
    help: str = ""
    kind: str = ""
    """select or check; or for an upload file, files or folder."""
    choices: dict[str, str] = field(default_factory=dict)
    required: bool = False
    option: Option | None = None


@dataclass(frozen=True)
class Tool:
    kind: str
    """Of its job, and the name of its command."""
    title: str
    about: str
    button: str
    main: tuple[Field, ...] = ()
    folded: dict[str, tuple[Field, ...]] = field(default_factory=dict)
    ticked: tuple[str, ...] = ()
    options: type | None = None
    """The class of its operation's options."""

    @property
    def fields(self) -> list[Field]:
        return [*self.main, *(each for group in self.folded.values() for each in group)]


def _fields(kind: type) -> dict[str, Field]:
    return {each.name: Field(each.name, each.label, each.hint, option=each) for _, each in declared(kind)}


def _folded(
    kind: type, uploads: dict[str, tuple[Field, ...]] | None = None, without: Collection[str] = ()
) -> dict[str, tuple[Field, ...]]:
    """The options under their headings, then the `uploads`. `without` names fields or headings."""
    groups: dict[str, tuple[Field, ...]] = {MORE: ()}
    for name, each in _fields(kind).items():
        if each.option and name not in without and each.option.group not in without:
            groups[each.option.group] = (*groups.get(each.option.group, ()), each)
    return {heading: (*group, *(uploads or {}).get(heading, ())) for heading, group in groups.items()}


_MAPPING = _fields(ScoringOptions)["mapping"]
_MAPPING_FILE = Field(
    "mapping_file", "Or a mapping's file", "A mapping.json from a retraining elsewhere.", "file"
)
_MIXTURE = Field("mixture", "Mixture", "In place of the other sources.", "file")
_MEASURING = _folded(ScoringOptions, {MORE: (_MAPPING_FILE,)}, ["mapping"])
_FRONT_END_FILE = Field(
    "front_end_file", "Or a front end's file", "The best-front-end.json of a search.", "file"
)
_FORMATS = {
    "csv": "CSV",
    "xlsx": "Excel",
    "json": "JSON",
    "mat": "MATLAB",
    "zip": "Zip, with the sounds as heard",
    "csv-webmushra": "CSV in webMUSHRA's columns",
}
_RATINGS = Field(
    "ratings",
    "Ratings",
    "CSV, Excel, JSON, MATLAB, a zip export, or a zip of BeaqleJS's results.",
    "file",
    required=True,
)
_TARGET = Field("target", "Target", "The clean source.", "file", required=True)
_OTHERS = Field("others", "Other sources", "The rest of the mixture.", "files")
_SCORES = Field("scores", "Scores table", "The features, or measures of your own to choose from.", "file")

STUDY_TOOLS = {
    "export": Tool(
        "export",
        "Export",
        "Every rating, with the subjects' answers.",
        "Export",
        (Field("format", "Format", kind="select", choices=_FORMATS),),
    ),
    "score": Tool(
        "score",
        "Objective scores",
        "PEASS and BSS Eval, of the sounds as they were heard.",
        "Score",
        (_MAPPING,),
        _MEASURING,
        options=ScoringOptions,
        ticked=("anchors", "reference"),
    ),
    "analyze": Tool(
        "analyze",
        "Analysis",
        "Screening, means, intervals and ANOVA, as a report with figures.",
        "Analyse",
        folded=_folded(AnalysisOptions, without=[READING]),
        options=AnalysisOptions,
    ),
    "train": Tool(
        "train",
        "Retraining",
        "Fit the four perceptual scores to these ratings, and see whether that beats the published ones.",
        "Retrain",
        folded=_folded(TrainingOptions, {MORE: (_SCORES,), SEARCH: (_FRONT_END_FILE,)}, [READING]),
        options=TrainingOptions,
    ),
    "anchors": Tool("anchors", "Anchors", "Every item's anchors, as subjects hear them.", "Pack the anchors"),
}

FILE_TOOLS = {
    "analyze": Tool(
        "analyze",
        "Analyse a ratings file",
        "The full report, from an export, webMUSHRA's results or a table of your own.",
        "Analyse",
        (_RATINGS,),
        _folded(AnalysisOptions),
        options=AnalysisOptions,
    ),
    "train": Tool(
        "train",
        "Retrain on a ratings file",
        "Fit the perceptual scores to ratings with a scores table, or to a zip export with its sounds.",
        "Retrain",
        (_RATINGS, _SCORES),
        _folded(TrainingOptions, {SEARCH: (_FRONT_END_FILE,)}),
        options=TrainingOptions,
    ),
    "score-files": Tool(
        "score",
        "Score some sounds",
        "PEASS and BSS Eval for estimates of one target.",
        "Score",
        (_TARGET, _OTHERS, Field("estimates", "Estimates", kind="files", required=True), _MAPPING),
        _folded(ScoringOptions, {MORE: (_MIXTURE, _MAPPING_FILE)}, ["mapping"]),
        options=ScoringOptions,
    ),
    "score-folder": Tool(
        "score",
        "Score a folder",
        "PEASS and BSS Eval for a study folder, or for a MUSDB-style tree of stems.",
        "Score",
        (
            Field("folder", "Study folder, or tree of stems", kind="folder", required=True),
            Field("estimates", "One system's tree of estimates", "Only with a tree of stems.", "folder"),
            _MAPPING,
        ),
        _MEASURING,
        options=ScoringOptions,
    ),
    "anchors": Tool(
        "anchors",
        "Make anchors",
        "The anchor sounds of one target, as WAV files.",
        "Make anchors",
        (_TARGET, _OTHERS),
        _folded(AnchorOptions),
        options=AnchorOptions,
    ),
    "backup": Tool(
        "backup",
        "Back up",
        "Every study, its sounds and its ratings in one zip, while subjects go on rating.",
        "Make a backup",
    ),
    "restore": Tool(
        "restore",
        "Restore a backup",
        "Bring every study back, with its links and ratings, on a server that has no study yet.",
        "Restore",
        (Field("backup", "Backup", "The zip, or the folder that it unpacks to.", "folder", required=True),),
    ),
}
