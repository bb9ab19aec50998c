"""The training report's page."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path

from analysis.screening import Screening
from analysis.training import figures
from analysis.wording import count, listing
from mushra_app.operations.reports.page import FIGURE_KINDS, figure_path, write_report
from mushra_app.operations.reports.parts import Chart
from mushra_app.operations.training.findings import Findings
from mushra_app.operations.training.tables import is_table, part_name, report_tables
from sepmetrics.mapping import QUALITY, SCORES, Mapping
from sepmetrics.peass.settings import VERSION_2

_CHART_NAMES = (
    *(f"predictions-{task}" for task in (*SCORES, QUALITY)),
    *("features", "strategies", "sigmoids", "global-sigmoids", "decompositions"),
)


@dataclass(frozen=True)
class Exclusions:
    """What the report needs of the screening of several studies: the reason for each subject left out."""

    excluded: dict[str, str]


def _charts(findings: Findings) -> list[Chart]:
    charts = [
        Chart(
            part_name("predictions", score),
            f"Mean ratings of the task {result.dataset.task} against the scores. r is that of the estimates.",
            figures.predictions(result),
        )
        for score, result in findings.scores().items()
    ]
    if len(findings.features):
        caption = "Accuracy against single ratings of withheld items, by kind and number of features."
        charts.append(
            Chart("features", caption, figures.feature_families(findings.features, findings.results))
        )
    if len(findings.sigmoids):
        caption = "Agreement with single ratings of withheld items, by the number of sigmoids."
        charts.append(Chart("sigmoids", caption, figures.by_sigmoids(findings.sigmoids, "task")))
    if figures.decomposition_pairs(findings.decompositions):
        caption = "Each sound's features on BSS Eval's decomposition and on PEASS's, held within ±40 dB."
        charts.append(Chart("decompositions", caption, figures.decompositions(findings.decompositions)))
    if findings.global_score:
        caption = "The overall rating of withheld items from specific ratings, by the number of sigmoids."
        drawn = figures.by_sigmoids(findings.global_score.sigmoids, "inputs")
        charts.append(Chart("global-sigmoids", caption, drawn))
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
    screening: Screening | Exclusions,
    unjoined: dict[str, list[str]],
    notes: Sequence[str],
) -> Path:
    tables, charts = report_tables(findings), _charts(findings)
    if credit := mapping.training["credit"]:
        tables = [replace(table, caption=f"{table.caption} Ratings: {credit}.") for table in tables]
        charts = [replace(chart, caption=f"{chart.caption} Ratings: {credit}.") for chart in charts]
    # A part left by an earlier run in this folder would be taken for one of this run.
    for name in set(filter(is_table, (path.stem for path in out.glob("*.csv")))) - {
        table.name for table in tables
    }:
        for path in (out / f"{name}.csv", out / "latex" / f"{name}.tex"):
            path.unlink(missing_ok=True)
    own = (path.stem for path in out.glob("figures/predictions-*_score.*"))
    for name in {*_CHART_NAMES, *own} - {chart.name for chart in charts}:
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
        excluded=screening.excluded,
        unjoined=unjoined,
        notes=notes,
        part_name=part_name,
        kept=[score for task, score in SCORES.items() if task not in mapping.networks],
        version_2=VERSION_2,
        count=count,
        listing=listing,
    )
