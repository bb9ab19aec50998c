"""The operation behind `mushra analyze`: from a ratings file or a stored study to a report folder."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from analysis.errors import AnalysisError
from analysis.ratings import is_hidden
from analysis.results import Results, analyze_ratings, check_size
from analysis.screening import Screening
from analysis.wording import count
from mushra_app.errors import MushraError
from mushra_app.formats.ratings import Ratings
from mushra_app.formats.source import load_ratings
from mushra_app.operations.reports import contents, further, methods
from mushra_app.operations.reports.findings import panel_findings, subject_sentences, system_findings
from mushra_app.operations.reports.options import AnalysisOptions
from mushra_app.operations.reports.page import FIGURE_KINDS, NARROW, figure_path, write_report
from mushra_app.operations.reports.parts import Finding, Section
from mushra_app.operations.reports.protocol import protocol_of
from mushra_app.operations.reports.screening import only_tasks, screen_as_asked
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
        ratings = only_tasks(ratings, options.tasks)
        scored = further.of_method(ratings, *further.SCORED)
        check_size(scored.table)
        progress(1, STEPS, "Screening subjects")
        screened = screen_as_asked(ratings, options)
        _require_subjects(screened, ratings)
        progress(2, STEPS, "Computing statistics")
        results = _statistics(scored, screened, options)
        sections = [
            each.section(further.of_method(ratings, each.method), screened)
            for each in further.applying_to(ratings)
            if each.section
        ]
    except AnalysisError as error:
        raise MushraError(f"{source}: {error}") from error
    progress(3, STEPS, "Writing the report")
    analyzed = _write(ratings, screened, results, sections, out, options)
    progress(STEPS, STEPS, "Done")
    return analyzed


def _table_names() -> list[str]:
    return [*contents.TABLE_NAMES, *(name for each in further.FURTHER for name in each.tables)]


def _check_destination(source: Path, out: Path) -> None:
    if out.exists() and not out.is_dir():
        raise MushraError(f"{out} is a file. Give a folder for the report.")
    written = (out / f"{name}.csv" for name in _table_names())
    if source.is_file() and any(path.is_file() and path.samefile(source) for path in written):
        raise MushraError(f"{source} would be overwritten by a table of the report. Give another folder.")


def _require_subjects(screened: Screening, ratings: Ratings) -> None:
    if screened.table["excluded"].all():
        remedy = "The scale looks reversed: try --reverse-scale." if ratings.looks_reversed else ""
        raise AnalysisError(
            f"No rating is left to analyse, with {len(screened.table)} of "
            f"{count(len(screened.table), 'subject')} excluded. "
            f"{remedy or 'Include some, or choose another screening.'}"
        )


def _statistics(scored: Ratings, screened: Screening, options: AnalysisOptions) -> Results | None:
    """None if every task that has ratings asks for choices and not scores."""
    if screened.keep(scored.table).empty:
        return None
    results = analyze_ratings(
        scored.table,
        screening=screened,
        scale=scored.scale,
        scales=scored.scales,
        between=options.between,
        within=options.within or None,
        systems_only=options.systems_only,
    )
    return replace(results, simulated=results.simulated or scored.simulated)


def _unanalysed(ratings: Ratings) -> list[str]:
    analysed = {*further.SCORED, *(each.method for each in further.FURTHER if each.section)}
    return [
        f"The {task} task has the method {method}, for which there is no analysis."
        for task, method in ratings.methods.items()
        if method not in analysed
    ]


def _write(
    ratings: Ratings,
    screened: Screening,
    results: Results | None,
    sections: Sequence[Section],
    out: Path,
    options: AnalysisOptions,
) -> Analyzed:
    protocol, simulated = protocol_of(ratings), results.simulated if results else ratings.simulated
    own = [finding for section in sections for finding in section.findings]
    if results:
        charts, tables = contents.charts(results), contents.tables(results)
        findings = [*system_findings(results, protocol), *own, *panel_findings(results, protocol)]
    else:
        charts, tables = [], [contents.screening_table(screened.table, "")]
        findings = [*own, Finding("Subjects", " ".join(subject_sentences(screened)))]
    charts += [chart for section in sections for chart in section.charts]
    tables += [table for section in sections for table in section.tables]
    credit = options.credit and f"Ratings: {options.credit.rstrip('.')}."
    if credit:
        charts = [replace(chart, caption=f"{chart.caption} {credit}") for chart in charts]
        tables = [replace(table, caption=f"{table.caption} {credit}") for table in tables]
    # Only first presentations are scored, but every presentation of a choice counts.
    scored = ratings.table["task"].map(ratings.methods).isin(further.SCORED)
    kept = screened.keep(ratings.table[~scored | (ratings.table["repeat"] == 0)])
    named = {
        name for key in ("condition", "versus") if key in kept for name in kept[key].dropna().unique() if name
    }
    notes = [*ratings.notes, *_unanalysed(ratings), *(results.notes if results else ())]
    report = write_report(
        out,
        "reports/analysis.html",
        title=options.title or ratings.title,
        simulated=simulated,
        tables=tables,
        charts=charts,
        results=results,
        screening=screened,
        sections=sections,
        sizes=[
            *(count(kept[key].nunique(), key) for key in ("subject", "task", "item")),
            count(sum(not is_hidden(name) for name in named), "system"),
            count(len(kept), "rating"),
        ],
        credit=credit,
        findings=findings,
        notes=notes,
        decisions=list(screened.table.loc[screened.table["reason"] != "", ["subject", "reason"]].to_numpy()),
        has_settings=protocol.settings is not None,
        methods=methods.paragraph(
            kept,
            screened,
            protocol,
            [
                *(methods.statistics(results) if results else ()),
                *(text for each in sections for text in each.methods),
            ],
            simulated=simulated,
            rules={each.method: each.rule_sentence for each in further.FURTHER},
        ),
    )
    _remove_stale(out, {chart.name for chart in charts}, {table.name for table in tables})
    return Analyzed(
        report,
        (*["These ratings are simulated."] * simulated, *(f"{each.topic}: {each.text}" for each in findings)),
        (
            *notes,
            *screened.notes,
            *(results.anova.notes if results else ()),
            *(note for section in sections for note in section.notes),
        ),
    )


def _remove_stale(out: Path, charts: set[str], tables: set[str]) -> None:
    """What an earlier run left in this folder would be taken for a result of these ratings."""
    for name in {*contents.CHART_NAMES, *(name for each in further.FURTHER for name in each.charts)} - charts:
        for kind in FIGURE_KINDS:
            for version in (name, name + NARROW):
                figure_path(out, version, kind).unlink(missing_ok=True)
    for name in set(_table_names()) - tables:
        # Only a table that has its LaTeX twin is known to be a report's, and not the user's own file.
        if (latex := out / "latex" / f"{name}.tex").exists():
            latex.unlink()
            (out / f"{name}.csv").unlink(missing_ok=True)
