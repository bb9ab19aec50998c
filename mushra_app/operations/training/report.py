"""The training report's page."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from analysis.screening import Screening
from analysis.training import figures
from analysis.wording import count, listing
from mushra_app.operations.reports.page import FIGURE_KINDS, figure_path, write_report
from mushra_app.operations.reports.parts import Chart
from mushra_app.operations.training.findings import Findings
from mushra_app.operations.training.tables import TABLE_NAMES, report_tables
from sepmetrics.mapping import SCORES, Mapping
from sepmetrics.peass.settings import VERSION_2

_CHART_NAMES = (*(f"predictions-{task}" for task in SCORES), "features", "strategies")


def _charts(findings: Findings) -> list[Chart]:
    charts = [
        Chart(
            f"predictions-{result.dataset.task}",
            f"Mean ratings of the task {result.dataset.task} against the scores. r is that of the estimates.",
            figures.predictions(result),
        )
        for result in findings.results
    ]
    if len(findings.features):
        caption = "Accuracy against single ratings of withheld items, by kind and number of features."
        charts.append(
            Chart("features", caption, figures.feature_families(findings.features, findings.results))
        )
    if findings.global_score and len(subjects := findings.global_score.subjects.dropna()):
        caption = (
            "Accuracy for each subject. One above the diagonal weighs the criteria in a way of their own."
        )
        charts.append(Chart("strategies", caption, figures.strategies(subjects)))
    return charts


def write_training_report(
    out: Path,
    mapping: Mapping,
    findings: Findings,
    screening: Screening,
    unjoined: dict[str, list[str]],
    notes: Sequence[str],
) -> Path:
    tables, charts = report_tables(findings), _charts(findings)
    if credit := mapping.training["credit"]:
        tables = [replace(table, caption=f"{table.caption} Ratings: {credit}.") for table in tables]
        charts = [replace(chart, caption=f"{chart.caption} Ratings: {credit}.") for chart in charts]
    # A part left by an earlier run in this folder would be taken for one of this run.
    for name in set(TABLE_NAMES) - {table.name for table in tables}:
        for path in (out / f"{name}.csv", out / "latex" / f"{name}.tex"):
            path.unlink(missing_ok=True)
    for name in set(_CHART_NAMES) - {chart.name for chart in charts}:
        for kind in FIGURE_KINDS:
            figure_path(out, name, kind).unlink(missing_ok=True)
    return write_report(
        out,
        "reports/training.html",
        title=mapping.training["title"],
        simulated=mapping.simulated,
        tables=tables,
        charts=charts,
        mapping=mapping,
        findings=findings,
        screening=screening,
        unjoined=unjoined,
        notes=notes,
        scores=SCORES,
        kept=[score for task, score in SCORES.items() if task not in mapping.networks],
        version_2=VERSION_2,
        count=count,
        listing=listing,
    )
