"""The studies of one training run: each is read, screened and measured by itself, then pooled."""

import hashlib
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import zip_longest
from pathlib import Path

import pandas as pd

from analysis.errors import AnalysisError
from analysis.training.dataset import ITEM_CONDITION, MATERIAL, STUDY
from analysis.training.studies import pool_studies, same_material
from analysis.wording import listing
from mushra_app.errors import MushraError
from mushra_app.formats.naming import Naming
from mushra_app.formats.ratings import Ratings, read_ratings
from mushra_app.formats.source import load_ratings
from mushra_app.operations.reports.screening import screen_as_asked
from mushra_app.operations.training.features import StudySounds, combine, read_scores
from mushra_app.operations.training.options import TrainingOptions
from mushra_app.operations.training.tasks import check_wanted, graded, named_tasks
from sepmetrics.mapping import QUALITY, SALIENCES

MAX_STUDIES = 20


@dataclass(eq=False)
class Study:
    name: str
    """No other study of the run has it."""
    ratings: Ratings
    table: pd.DataFrame
    """The ratings to train on: screened, from 0 to 100, and under the names of the tasks that they train."""
    excluded: dict[str, str]
    scores: Path | None
    notes: list[str]
    sounds: StudySounds | None = None

    @property
    def key(self) -> str:
        """Its name, as the name of a folder."""
        return hashlib.sha256(self.name.encode(errors="replace")).hexdigest()[:12]

    def all_notes(self, *, named: bool) -> list[str]:
        own = [f"{self.name}: {note}" if named else note for note in self.notes]
        return [*own, *(self.sounds.notes if self.sounds else ())]


def load_studies(
    sources: Sequence[str | Path], scores: Sequence[Path], options: TrainingOptions, data_dir: Path
) -> list[Study]:
    if not 1 <= len(sources) <= MAX_STUDIES:
        raise MushraError(f"Give 1 to {MAX_STUDIES} studies, not {len(sources)}.")
    if len(scores) not in (0, len(sources)):
        raise MushraError(
            f"Give --scores once for each of the {len(sources)} studies, in their order, or not at all."
        )
    loaded = [_load(source, data_dir, options.naming) for source in sources]
    for later, ratings in enumerate(loaded):
        if any(ratings.table.equals(earlier.table) for earlier in loaded[:later]):
            raise MushraError(f"{sources[later]} holds the same ratings as an earlier study. Give each once.")
    check_wanted({task for ratings in loaded for task in ratings.methods}, options.tasks)
    names, studies = _names(sources, loaded), []
    for name, ratings, table in zip_longest(names, loaded, scores):
        own = options if len(sources) == 1 else _options_of(name, names, options)
        try:
            studies.append(_screened(name, ratings, table, own))
        except AnalysisError as error:
            raise AnalysisError(f"In {name}: {error}" if len(sources) > 1 else str(error)) from error
    return studies


def features_of(study: Study, wanted: Sequence[str], options: TrainingOptions) -> pd.DataFrame:
    """The study's scores table: as given if that has all the features, and otherwise measured."""
    settings, sounds, only_quality = options.settings(), study.sounds, options.only == QUALITY
    if options.search_front_end and not sounds:
        raise AnalysisError("--search-front-end measures the audio again. Give a study, not a ratings file.")
    given = None
    if study.scores:
        given, notes = read_scores(study.scores, wanted, settings)
        study.notes += notes
        if sounds is None or all(name in given for name in (*wanted, *(() if only_quality else SALIENCES))):
            if options.align:
                study.notes.append(
                    f"--align does not change {study.scores.name}. Write it with `mushra score --align`."
                )
            return given
    if sounds is None:
        raise AnalysisError(
            f"The ratings of {study.name} come without audio. Add --scores with the table of "
            "`mushra score FOLDER --anchors --cues`, or give a study folder that holds them as ratings.csv."
        )
    if only_quality:
        measured = sounds.quality_features()
    else:
        measured = sounds.features(settings, wanted, old_saliences=options.compare == "all")
    return measured if given is None else combine(measured, given)


def pooled(
    studies: Sequence[Study], scores: Sequence[pd.DataFrame], options: TrainingOptions
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """All the ratings, and all of `scores`, which has a table for each study."""
    same = list(options.same_items.items())
    if len(studies) > 1:
        return pool_studies({s.name: (s.table, own) for s, own in zip(studies, scores, strict=True)}, same)
    table = studies[0].table
    return table.assign(**{STUDY: "", MATERIAL: same_material(table["item"], same)} if same else {}), scores[
        0
    ]


def shared_names(studies: Sequence[Study], options: TrainingOptions) -> Iterator[str]:
    """A recording that two studies share would be trained on when the one study is withheld."""
    names = Counter(item for study in studies for item in study.table["item"].unique())
    if (twice := [name for name, count in names.items() if count > 1]) and not options.same_items:
        yield (
            f"Several studies have an item {listing(twice)}, and these are taken for different recordings. "
            "If they are the same, add --same-item STUDY/ITEM=STUDY/ITEM, or the figures are too high."
        )


def _load(source: str | Path, data_dir: Path, naming: Naming | None) -> Ratings:
    folder = Path(source)
    if not (folder / "ratings.csv").is_file():
        return load_ratings(source, data_dir, naming)
    name = folder.resolve().name
    return replace(read_ratings(folder / "ratings.csv", naming), name=name, title=name, folder=folder)


def _names(sources: Sequence[str | Path], loaded: Sequence[Ratings]) -> list[str]:
    """Files of one name, such as two ratings.csv, go by their folders; failing that, they are numbered."""
    names = [ratings.name for ratings in loaded]
    names = [
        Path(source).resolve().parent.name if names.count(name) > 1 else name
        for name, source in zip(names, sources, strict=True)
    ]
    return names if len(set(names)) == len(names) else [f"{name}-{n}" for n, name in enumerate(names, 1)]


def _options_of(name: str, names: Sequence[str], options: TrainingOptions) -> TrainingOptions:
    """Subjects of different studies may share a name, so those to exclude or include are STUDY/SUBJECT."""
    prefix = f"{name}/"
    for subject in (*options.exclude, *options.include):
        if not subject.startswith(tuple(f"{each}/" for each in names)):
            raise MushraError(
                f"With several studies, name a subject with its study, as in {prefix}{subject}."
            )
    return replace(
        options,
        exclude={s.removeprefix(prefix): why for s, why in options.exclude.items() if s.startswith(prefix)},
        include=tuple(s.removeprefix(prefix) for s in options.include if s.startswith(prefix)),
    )


def _screened(name: str, ratings: Ratings, scores: Path | None, options: TrainingOptions) -> Study:
    # Screened on all its tasks, so that the same subjects are left out as by `mushra analyze`.
    kept, method_notes = graded(ratings)
    screened = screen_as_asked(ratings, options)
    rated = screened.keep(kept.percent())
    if rated.empty:
        raise AnalysisError("Screening left no subject. Try --screening none.")
    table, tasks, task_notes = named_tasks(
        rated[["subject", "task", *ITEM_CONDITION, "score"]], options.tasks
    )
    if not tasks:
        raise AnalysisError(f"None of {listing(list(options.tasks))} is among {listing(list(kept.methods))}.")
    notes = [*ratings.notes, *method_notes, *screened.notes, *task_notes]
    return Study(name, ratings, table, dict(screened.excluded), scores, notes)
