"""From studies, or ratings files and scores tables, to a mapping and its report."""

import json
from collections.abc import Sequence
from contextlib import ExitStack
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import pandas as pd

from analysis import training
from analysis.errors import AnalysisError
from analysis.ratings import in_task_order
from analysis.training.dataset import ITEM_CONDITION, join, unjoined
from analysis.training.search import Search
from analysis.wording import listing
from mushra_app import __version__
from mushra_app.atomic import write_text
from mushra_app.errors import MushraError
from mushra_app.formats.tables import write_table
from mushra_app.operations.training.features import StudySounds
from mushra_app.operations.training.findings import Findings, find
from mushra_app.operations.training.options import TrainingOptions
from mushra_app.operations.training.report import Exclusions, write_training_report
from mushra_app.operations.training.studies import Study, features_of, load_studies, pooled, shared_names
from mushra_app.operations.training.tables import is_table
from mushra_app.operations.training.tasks import cautions, trainable
from mushra_app.options import changed
from mushra_app.progress import Progress, silent
from sepmetrics.mapping import NAMES, QUALITY, QUALITY_FEATURES, SALIENCES, SCORES, dumps
from sepmetrics.peass.settings import Settings


@dataclass(frozen=True)
class Trained:
    mapping: Path
    report: Path
    verdicts: tuple[str, ...]
    """For each task, whether the new mapping beats the published one."""
    warnings: tuple[str, ...]
    """What was assumed or left out. The report says the same."""


def train(
    source: str | Path | Sequence[str | Path],
    out: Path,
    options: TrainingOptions | None = None,
    *,
    data_dir: Path,
    scores: Path | Sequence[Path] | None = None,
    cache: Path | None = None,
    jobs: int | None = None,
    progress: Progress = silent,
    **changes: Any,
) -> Trained:
    """Write mapping.json and report.html into the folder `out`.

    `source` is a stored study, a study folder with a ratings.csv, a .zip export, or a ratings file that goes
    with `scores`; or several of them, with no `scores` or one for each. Features are kept in `cache`, by
    default a hidden folder in `out`. `changes` replace fields of `options`.
    """
    options = changed(options or TrainingOptions(), changes)
    settings = options.settings()
    sources = [source] if isinstance(source, str | Path) else list(source)
    tables = [Path(scores)] if isinstance(scores, str | Path) else list(scores or ())
    _check_destination(out, *map(Path, sources), *tables)
    try:
        studies = load_studies(sources, tables, options, data_dir)
        with ExitStack() as stack:
            for study in studies:
                if folder := stack.enter_context(study.ratings.study_folder()):
                    own = (cache or out / ".cache") / (study.key if len(studies) > 1 else "")
                    study.sounds = StudySounds(folder, own, jobs, progress, align=options.align)
            findings, features, left_out, notes = _find(studies, options, jobs, progress)
    except AnalysisError as error:
        given = listing([str(each) for each in sources]) + (
            f" with {listing(list(map(str, tables)))}" * bool(tables)
        )
        raise MushraError(f"{given}: {error}") from error
    trained: list[training.TaskResult | training.QualityResult] = [
        *findings.results,
        *filter(None, [findings.quality]),
    ]
    about = {
        "title": studies[0].ratings.title if len(studies) == 1 else " + ".join(s.name for s in studies),
        "credit": (options.credit or "").rstrip("."),
        "program": f"mushra-lab {__version__}",
        "screening": options.screening,
        "subjects": len({name for result in trained for name in result.dataset.ratings["subject"]}),
        "search": {result.dataset.task: _described(result.search) for result in findings.results},
    } | ({"align": True} if options.align else {})
    # A mapping must not pass for one that ships with the program.
    name = "+".join(study.name for study in studies)
    mapping = training.build_mapping(
        options.name or (f"{name}-retrained" if name in NAMES else name),
        findings.results,
        settings=settings,
        simulated=any(study.ratings.simulated for study in studies),
        training=about,
        quality=findings.quality,
    )
    excluded = {
        f"{study.name}/{subject}" if len(studies) > 1 else subject: reason
        for study in studies
        for subject, reason in study.excluded.items()
    }
    report = write_training_report(out, mapping, findings, Exclusions(excluded), left_out, notes)
    write_table(features, out / "features.csv")
    if findings.front_end:
        write_text(
            out / "best-front-end.json", json.dumps(findings.front_end.settings.to_dict(), indent=1) + "\n"
        )
    write_text(out / "mapping.json", dumps(mapping))
    return Trained(out / "mapping.json", report, _verdicts(findings, mapping.simulated), tuple(notes))


def _find(
    studies: Sequence[Study], options: TrainingOptions, jobs: int | None, progress: Progress
) -> tuple[Findings, pd.DataFrame, dict[str, list[str]], list[str]]:
    """The findings, the features behind them, the sounds that were left out, and the notes."""
    notes: list[str] = []
    # Before any audio is measured, so that too little data is refused at once.
    table, rated = pooled(
        studies, [study.table[ITEM_CONDITION].drop_duplicates() for study in studies], options
    )
    tasks = in_task_order(table["task"].unique())
    if options.only == QUALITY:
        if "overall" not in tasks:
            raise AnalysisError(
                f"The quality score learns from the task overall, and the tasks are {listing(tasks)}. "
                "Say which stands for it, as in --task NAME=overall."
            )
        tasks = ["overall"]
    excluded = sum(len(study.excluded) for study in studies)
    tasks = trainable([join(table, rated, task, ()) for task in tasks], notes, excluded)
    searches = {task: options.search(task) for task in tasks if options.only != QUALITY}
    for task, search in searches.items():
        search.candidates(task)
    wanted = _columns(searches) or list(QUALITY_FEATURES)
    own = [features_of(study, wanted, options) for study in studies]
    features = pooled(studies, own, options)[1]
    available = set.intersection(*(set(each.dropna(axis="columns", how="all")) for each in own))
    searches = {task: options.search(task, available) for task in searches}
    if lacking := [name for name in wanted if name not in _columns(searches) and searches]:
        notes.append(
            f"The search goes without {listing(lacking)}, which the scores table lacks. For the best "
            "mapping, give the study's audio, or the table of `mushra score FOLDER --anchors --cues`."
        )
    wanted = _columns(searches) or wanted
    datasets = [join(table, features, task, searches[task].columns if searches else wanted) for task in tasks]
    left_out = unjoined(table[table["task"].isin(tasks)], features, wanted)
    lost = [f"{why}: {listing(names)}." for why, names in left_out.items()]
    try:
        tasks = trainable(datasets, notes)
    except AnalysisError as error:
        heard = [note for study in studies if study.sounds for note in study.sounds.notes]
        raise AnalysisError(" ".join([str(error), *lost, *heard[:3]])) from None
    searches = {task: search for task, search in searches.items() if task in tasks}
    quality = options.only != "networks" and "overall" in tasks and set(QUALITY_FEATURES) <= set(features)
    how: dict[str, Any] = {"compare": options.compare, "jobs": jobs, "progress": progress}
    findings = find(table, features, searches, quality=quality, sigmoids=options.sigmoids, **how)
    if options.search_front_end and (papers := [task for task in searches if task in SCORES]):

        def measure(settings: Settings) -> pd.DataFrame:
            return pooled(studies, [s.sounds.measure(settings) for s in studies if s.sounds], options)[1]

        search = replace(replace(options, papers=True, cues=False).search(papers[0]), features=SALIENCES)
        findings.front_end = training.search_front_end(table, measure, papers, search, jobs=jobs)
    notes = [
        *(note for study in studies for note in study.all_notes(named=len(studies) > 1)),
        *shared_names(studies, options),
        *notes,
        *lost,
        *findings.notes,
        *cautions(findings.results, findings.quality),
    ]
    if options.align and searches:
        notes.append("The networks were trained on aligned sounds, so add --align when you score with them.")
    return findings, features, left_out, list(dict.fromkeys(notes))


def _columns(searches: dict[str, Search]) -> list[str]:
    return list(dict.fromkeys(name for search in searches.values() for name in search.columns))


def _verdicts(findings: Findings, simulated: bool) -> tuple[str, ...]:
    mark, lines = ", simulated ratings" if simulated else "", []
    for score, result in findings.scores().items():
        line = f"{score} ({result.dataset.task}{mark}): {result.verdict.sentence}"
        whole = result.studies.dropna(subset="study_withheld")
        if len(whole):
            figures = (f"{row.study_withheld:.2f} on {row.study}" for row in whole.itertuples())
            line += f" With the whole study withheld, r = {', '.join(figures)}."
        lines.append(line)
    return tuple(lines)


def _check_destination(out: Path, *inputs: Path) -> None:
    if out.exists() and not out.is_dir():
        raise MushraError(f"{out} is a file. Give a folder for the mapping and its report.")
    written = [path for path in out.glob("*.csv") if path.stem == "features" or is_table(path.stem)]
    for source in inputs:
        if source.is_file() and any(path.is_file() and path.samefile(source) for path in written):
            raise MushraError(f"{source} would be overwritten by a table of the report. Give another folder.")


def _described(search: Search) -> dict[str, object]:
    return {
        name: list(value) if isinstance(value, tuple) else value
        for name, value in vars(search).items()
        if value != ()
    }
