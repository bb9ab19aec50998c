"""From a study, or a ratings file and a scores table, to a mapping and its report."""

import json
from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import pandas as pd

from analysis import training
from analysis.errors import AnalysisError
from analysis.training.dataset import ITEM_CONDITION, join, unjoined
from analysis.training.search import Search
from analysis.wording import listing
from mushra_app import __version__
from mushra_app.atomic import write_text
from mushra_app.errors import MushraError
from mushra_app.formats.naming import Naming
from mushra_app.formats.ratings import Ratings, read_ratings
from mushra_app.formats.source import load_ratings
from mushra_app.formats.tables import write_table
from mushra_app.operations.reports.screening import screen_as_asked
from mushra_app.operations.training.features import StudySounds, combine, read_scores
from mushra_app.operations.training.findings import find
from mushra_app.operations.training.options import TrainingOptions
from mushra_app.operations.training.report import write_training_report
from mushra_app.operations.training.tables import TABLE_NAMES
from mushra_app.operations.training.tasks import cautions, named_tasks, trainable
from mushra_app.options import changed
from mushra_app.progress import Progress, silent
from sepmetrics.mapping import NAMES, SALIENCES, SCORES, dumps


@dataclass(frozen=True)
class Trained:
    mapping: Path
    report: Path
    verdicts: tuple[str, ...]
    """For each task, whether the new mapping beats the published one."""
    warnings: tuple[str, ...]
    """What was assumed or left out. The report says the same."""


def train(
    source: str | Path,
    out: Path,
    options: TrainingOptions | None = None,
    *,
    data_dir: Path,
    scores: Path | None = None,
    cache: Path | None = None,
    jobs: int | None = None,
    progress: Progress = silent,
    **changes: Any,
) -> Trained:
    """Write mapping.json and report.html into the folder `out`.

    `source` is a stored study, a study folder with a ratings.csv, a .zip export, or a ratings file that goes
    with `scores`. Features are kept in `cache`, by default a hidden folder in `out`. `changes` replace
    fields of `options`.
    """
    options = changed(options or TrainingOptions(), changes)
    settings = options.settings()
    _check_destination(out, Path(source), scores)
    ratings = _load(source, data_dir, options.naming)
    try:
        screened = screen_as_asked(ratings, options)
        table, tasks, notes = named_tasks(screened.keep(ratings.percent()), options.tasks)
        notes = [*ratings.notes, *screened.notes, *notes]
        # Before any audio is measured, so that too little data is refused at once.
        rated = table[ITEM_CONDITION].drop_duplicates()
        tasks = trainable([join(table, rated, task, ()) for task in tasks], notes, len(screened.excluded))
        searches = {task: options.search(task) for task in tasks}
        for task, search in searches.items():
            search.candidates(task)
        wanted = list(dict.fromkeys(name for search in searches.values() for name in search.columns))
        with ratings.study_folder() as folder:
            sounds = StudySounds(folder, cache or out / ".cache", jobs, progress) if folder else None
            features = _features(sounds, scores, wanted, options, notes)
            datasets = [join(table, features, task, search.columns) for task, search in searches.items()]
            left_out = unjoined(table[table["task"].isin(tasks)], features, wanted)
            lost = [f"{why}: {listing(names)}." for why, names in left_out.items()]
            try:
                searches = {task: searches[task] for task in trainable(datasets, notes)}
            except AnalysisError as error:
                raise AnalysisError(
                    " ".join([str(error), *lost, *(sounds.notes[:3] if sounds else ())])
                ) from None
            findings = find(table, features, searches, compare=options.compare, jobs=jobs, progress=progress)
            if options.search_front_end and sounds:
                search = replace(next(iter(searches.values())), features=SALIENCES)
                findings.front_end = training.search_front_end(
                    table, sounds.measure, list(searches), search, jobs=jobs
                )
    except AnalysisError as error:
        raise MushraError(f"{source}{f' with {scores}' if scores else ''}: {error}") from error
    notes += [*(sounds.notes if sounds else ()), *lost, *findings.notes, *cautions(findings.results)]
    notes = list(dict.fromkeys(notes))
    about = {
        "title": ratings.title,
        "credit": (options.credit or "").rstrip("."),
        "program": f"mushra-lab {__version__}",
        "screening": options.screening,
        "subjects": len({name for result in findings.results for name in result.dataset.ratings["subject"]}),
        "search": {task: _described(search) for task, search in searches.items()},
    }
    # A mapping must not pass for one that ships with the program.
    name = options.name or (f"{ratings.name}-retrained" if ratings.name in NAMES else ratings.name)
    mapping = training.build_mapping(
        name, findings.results, settings=settings, simulated=ratings.simulated, training=about
    )
    report = write_training_report(out, mapping, findings, screened, left_out, notes)
    write_table(features, out / "features.csv")
    if findings.front_end:
        write_text(
            out / "best-front-end.json", json.dumps(findings.front_end.settings.to_dict(), indent=1) + "\n"
        )
    write_text(out / "mapping.json", dumps(mapping))
    mark = ", simulated ratings" if mapping.simulated else ""
    verdicts = (
        f"{SCORES[r.dataset.task]} ({r.dataset.task}{mark}): {r.verdict.sentence}" for r in findings.results
    )
    return Trained(out / "mapping.json", report, tuple(verdicts), tuple(notes))


def _check_destination(out: Path, *inputs: Path | None) -> None:
    if out.exists() and not out.is_dir():
        raise MushraError(f"{out} is a file. Give a folder for the mapping and its report.")
    written = [out / f"{name}.csv" for name in (*TABLE_NAMES, "features")]
    for source in inputs:
        if source and source.is_file() and any(path.is_file() and path.samefile(source) for path in written):
            raise MushraError(f"{source} would be overwritten by a table of the report. Give another folder.")


def _load(source: str | Path, data_dir: Path, naming: Naming | None) -> Ratings:
    folder = Path(source)
    if not (folder / "ratings.csv").is_file():
        return load_ratings(source, data_dir, naming)
    name = folder.resolve().name
    return replace(read_ratings(folder / "ratings.csv", naming), name=name, title=name, folder=folder)


def _features(
    sounds: StudySounds | None,
    scores: Path | None,
    wanted: Sequence[str],
    options: TrainingOptions,
    notes: list[str],
) -> pd.DataFrame:
    settings, old_saliences = options.settings(), options.compare == "all"
    if options.search_front_end and not sounds:
        raise AnalysisError("--search-front-end measures the audio again. Give a study, not a ratings file.")
    if scores is None:
        if sounds is None:
            raise AnalysisError(
                "These ratings come without audio. Add --scores with the table of "
                "`mushra score FOLDER --anchors`, or give a study folder that holds them as ratings.csv."
            )
        return sounds.features(settings, wanted, old_saliences=old_saliences)
    given, read_notes = read_scores(scores, wanted, settings)
    notes += read_notes
    if sounds is None or all(name in given for name in (*wanted, *SALIENCES)):
        return given
    return combine(sounds.features(settings, wanted, old_saliences=old_saliences), given)


def _described(search: Search) -> dict[str, object]:
    return {
        name: list(value) if isinstance(value, tuple) else value
        for name, value in vars(search).items()
        if value != ()
    }
