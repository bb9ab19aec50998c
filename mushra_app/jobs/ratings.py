"""Jobs on ratings: a stored study's, or an uploaded file's. Each imports only its own operation."""

from dataclasses import replace
from pathlib import Path
from typing import Any

from analysis.wording import count
from mushra_app.files.names import file_name
from mushra_app.formats.naming import Naming
from mushra_app.jobs.archives import pack
from mushra_app.jobs.options import options_of
from mushra_app.jobs.run import Outcome, Run
from mushra_app.operations.export import ExportOptions
from mushra_app.operations.export import export as export_ratings
from mushra_app.operations.reports.options import AnalysisOptions
from mushra_app.operations.training.options import TrainingOptions
from mushra_app.storage.database import open_store
from mushra_app.storage.studies import get_study


def export(run: Run) -> Outcome:
    """`format` is the file's ending, and may go on with a dash and a style."""
    suffix, _, style = run.arguments["format"].partition("-")
    name = f"{file_name(str(run.study))}-{style or 'ratings'}.{suffix}"
    run.progress(0, 0, "Writing the ratings")
    exported = export_ratings(
        str(run.study), run.out / name, ExportOptions(style or None), data_dir=run.data_dir
    )
    summary = f"{count(exported.ratings, 'rating')} by {count(exported.subjects, 'subject')}."
    return Outcome([summary], exported.notes, files=[file.name for file in exported.files])


def analyze(run: Run) -> Outcome:
    from mushra_app.operations.reports.analyze import analyze

    options, source = options_of(AnalysisOptions, run.arguments), _source(run)
    result = analyze(source, run.out, options, data_dir=run.data_dir, progress=run.progress)
    files = [result.report.name, _everything(run, "analysis.zip")]
    return Outcome(result.findings, result.warnings, files=files, data=_subjects(run, source, options.naming))


def train(run: Run) -> Outcome:
    from mushra_app.operations.training.operation import train

    options, source = options_of(TrainingOptions, run.arguments), _source(run)
    _confine(source)
    if uploaded := run.files("front_end_file"):
        options = replace(options, front_end=str(uploaded[0]))
    result = train(
        source,
        run.out,
        options,
        data_dir=run.data_dir,
        scores=next(iter(run.files("scores")), None),
        cache=run.cache,
        jobs=run.cores,
        progress=run.progress,
    )
    files = [result.report.name, result.mapping.name, _everything(run, "training.zip")]
    return Outcome(result.verdicts, result.warnings, files=files, data=_subjects(run, source, options.naming))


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


def _subjects(run: Run, source: str | Path, naming: Naming) -> dict[str, Any]:
    """An uploaded file may be an export, and erasing one of its subjects must then reach these results."""
    from mushra_app.formats.source import load_ratings

    if run.study:
        return {}
    return {"subjects": sorted(load_ratings(source, run.data_dir, naming).table["subject"].unique())}
