"""The operation behind `mushra analyze`: from a ratings file or a stored study to a report folder."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from analysis.errors import AnalysisError
from analysis.results import Results, analyze_ratings, check_size
from analysis.wording import count, listing
from mushra_app.errors import MushraError
from mushra_app.formats.ratings import Ratings
from mushra_app.formats.source import load_ratings
from mushra_app.operations.reports import contents
from mushra_app.operations.reports.findings import findings
from mushra_app.operations.reports.methods import methods_paragraph
from mushra_app.operations.reports.options import AnalysisOptions
from mushra_app.operations.reports.page import FIGURE_KINDS, figure_path, write_report
from mushra_app.operations.reports.screening import screen_as_asked
from mushra_app.options import changed
from mushra_app.progress import Progress, silent

STEPS = 4


@dataclass(frozen=True)
class Analyzed:
    report: Path
    findings: tuple[str, ...]
    warnings: tuple[str, ...]
    """What was assumed or left out. The report says the same."""


def analyze(
    source: str | Path,
    out: Path,
    options: AnalysisOptions | None = None,
    *,
    data_dir: Path,
    progress: Progress = silent,
    **changes: Any,
) -> Analyzed:
    """Write the report of a ratings file, or of a study in `data_dir`, into the folder `out`.

    `changes` replace fields of `options`.
    """
    options = changed(options or AnalysisOptions(), changes)
    _check_destination(Path(source), out)
    progress(0, STEPS, "Reading ratings")
    ratings = load_ratings(source, data_dir, options.naming)
    try:
        ratings = _only_tasks(ratings, options.tasks)
        check_size(ratings.table)
        progress(1, STEPS, "Screening subjects")
        screened = screen_as_asked(ratings, options)
        progress(2, STEPS, "Computing statistics")
        results = analyze_ratings(
            ratings.table,
            screening=screened,
            scale=ratings.scale,
            between=options.between,
            within=options.within or None,
            systems_only=options.systems_only,
        )
    except AnalysisError as error:
        raise MushraError(f"{source}: {error}") from error
    results = replace(results, simulated=results.simulated or ratings.simulated)
    progress(3, STEPS, "Writing the report")
    report = _write(results, out, options.title or ratings.title, ratings.notes, options.credit)
    progress(STEPS, STEPS, "Done")
    marks = ["These ratings are simulated."] * results.simulated
    return Analyzed(
        report,
        (*marks, *(f"{finding.topic}: {finding.text}" for finding in findings(results))),
        (*ratings.notes, *screened.notes, *results.notes, *results.anova.notes),
    )


def _check_destination(source: Path, out: Path) -> None:
    if out.exists() and not out.is_dir():
        raise MushraError(f"{out} is a file. Give a folder for the report.")
    written = (out / f"{name}.csv" for name in contents.TABLE_NAMES)
    if source.is_file() and any(path.is_file() and path.samefile(source) for path in written):
        raise MushraError(f"{source} would be overwritten by a table of the report. Give another folder.")


def _only_tasks(ratings: Ratings, tasks: Sequence[str]) -> Ratings:
    if not tasks:
        return ratings
    rated = sorted(ratings.table["task"].unique())
    unknown = sorted(set(tasks) - set(rated))
    if unknown:
        raise AnalysisError(f"There is no task {listing(unknown)}. The tasks are {listing(rated)}.")
    return replace(ratings, table=ratings.table[ratings.table["task"].isin(tasks)])


def _write(results: Results, out: Path, title: str, notes: Sequence[str], credit: str | None) -> Path:
    charts, tables = contents.charts(results), contents.tables(results)
    if credit:
        credit = f"Ratings: {credit.rstrip('.')}."
        charts = [replace(chart, caption=f"{chart.caption} {credit}") for chart in charts]
        tables = [replace(table, caption=f"{table.caption} {credit}") for table in tables]
    kept = results.kept
    sizes = [count(kept[key].nunique(), key) for key in ("subject", "task", "item")]
    report = write_report(
        out,
        "reports/analysis.html",
        title=title,
        simulated=results.simulated,
        tables=tables,
        charts=charts,
        results=results,
        sizes=[*sizes, count(results.systems["condition"].nunique(), "system"), count(len(kept), "rating")],
        credit=credit,
        findings=findings(results),
        notes=[*notes, *results.notes],
        decisions=list(
            results.subjects.loc[results.subjects["reason"] != "", ["subject", "reason"]].to_numpy()
        ),
        methods=methods_paragraph(results),
    )
    # A figure from an earlier run in this folder would be taken for one of these ratings.
    for name in set(contents.CHART_NAMES) - {chart.name for chart in charts}:
        for kind in FIGURE_KINDS:
            figure_path(out, name, kind).unlink(missing_ok=True)
    return report
