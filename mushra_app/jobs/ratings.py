"""Jobs on ratings: a stored study's, or an uploaded file's. Each imports only its own operation."""

from dataclasses import fields
from pathlib import Path
from typing import Any

from analysis.wording import count
from mushra_app.commands.flags import parse_flags, pick
from mushra_app.files.names import file_name
from mushra_app.jobs.archives import pack
from mushra_app.jobs.run import Outcome, Run
from mushra_app.storage.database import open_store
from mushra_app.storage.snapshot import load_study
from mushra_app.storage.studies import get_study

_WHOSE = ("naming", "screening", "exclude", "include")


def export(run: Run) -> Outcome:
    from mushra_app.formats.export import export_study

    study = load_study(run.data_dir, str(run.study))
    suffix, _, style = run.arguments["format"].partition("-")
    name = f"{file_name(study.name)}-{style or 'ratings'}.{suffix}"
    run.progress(0, 0, "Writing the ratings")
    exported = export_study(study, run.out / name, style=style or None)
    summary = f"{count(exported.ratings, 'rating')} by {count(exported.subjects, 'subject')}."
    return Outcome([summary], exported.notes, files=[name])


def analyze(run: Run) -> Outcome:
    from mushra_app.operations.reports.analyze import analyze

    given, source = parse_flags("analyze", run.arguments.get("flags", [])), _source(run)
    options = pick(given, *_WHOSE, "between", "tasks", "systems_only", "title", "credit")
    within = given["within"] or None
    result = analyze(source, run.out, data_dir=run.data_dir, within=within, progress=run.progress, **options)
    files = [result.report.name, _everything(run, "analysis.zip")]
    return Outcome(result.findings, result.warnings, files=files, data=_subjects(run, source, given))


def train(run: Run) -> Outcome:
    from mushra_app.operations.training.operation import train
    from mushra_app.operations.training.options import TrainingOptions

    given, source = parse_flags("train", run.arguments.get("flags", [])), _source(run)
    _confine(source)
    given["front_end"] = next(map(str, run.files("front_end_file")), given["front_end"])
    chosen = {
        each.name: given[each.name] for each in fields(TrainingOptions) if given.get(each.name) is not None
    }
    result = train(
        source,
        run.out,
        TrainingOptions(**chosen),
        data_dir=run.data_dir,
        scores=next(iter(run.files("scores")), None),
        cache=run.cache,
        jobs=run.cores,
        progress=run.progress,
        **pick(given, *_WHOSE),
    )
    files = [result.report.name, result.mapping.name, _everything(run, "training.zip")]
    return Outcome(result.verdicts, result.warnings, files=files, data=_subjects(run, source, given))


def intervals(run: Run) -> Outcome:
    from mushra_app.operations.precision import measure_widths

    with open_store(run.data_dir):
        return Outcome(data={"widths": measure_widths(get_study(str(run.study)))})


def _source(run: Run) -> str | Path:
    return run.study or run.files("ratings")[0]


def _confine(source: str | Path) -> None:
    """Training reads the sounds of an uploaded export, whose settings must not name the server's files."""
    from mushra_app.formats.archive import unpacked
    from mushra_app.studies.folder import open_study

    if isinstance(source, Path) and source.suffix.lower() == ".zip":
        with unpacked(source) as folder:
            if folder:
                open_study(folder, confined=True)


def _everything(run: Run, name: str) -> str:
    return pack(list(run.out.rglob("*")), run.out, run.out / name)


def _subjects(run: Run, source: str | Path, given: dict[str, Any]) -> dict[str, Any]:
    """An uploaded file may be an export, and erasing one of its subjects must then reach these results."""
    from mushra_app.formats.source import load_ratings

    if run.study:
        return {}
    return {"subjects": sorted(load_ratings(source, run.data_dir, given["naming"]).table["subject"].unique())}
