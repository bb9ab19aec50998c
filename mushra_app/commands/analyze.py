"""`mushra analyze`."""

import shutil
import textwrap
from pathlib import Path
from typing import Any

import click

from mushra_app.commands.options import data_option, progress_bar, warn
from mushra_app.commands.ratings_options import ratings_options
from mushra_app.commands.screening_options import screening_options

MAX_LINE = 100


@click.command("analyze")
@click.argument("ratings", metavar="RATINGS|STUDY")
@click.option(
    "--out", required=True, type=click.Path(path_type=Path), metavar="DIR", help="The report's folder."
)
@screening_options
@click.option("--between", metavar="COLUMN", help="A column that sorts subjects into groups, for the ANOVA.")
@click.option(
    "--within",
    type=click.Choice(["task", "item", "condition"]),
    multiple=True,
    help="A within-subject factor of the ANOVA. May be repeated. By default: task, item, and condition if "
    "every trial has the same conditions.",
)
@click.option("--systems-only", is_flag=True, help="Leave the reference and the anchors out of the ANOVA.")
@click.option(
    "--task", "tasks", metavar="TASK", multiple=True, help="Analyse only this task. May be repeated."
)
@click.option("--title", help="The report's title, in place of the study's or the file's.")
@click.option("--credit", help="Whose ratings these are; shown under the title and in every caption.")
@data_option
@ratings_options
def command(ratings: str, out: Path, data: Path, within: tuple[str, ...], **options: Any) -> None:
    """Screen the subjects, run the statistics and write a report.

    RATINGS is a file of ratings, and STUDY the name of a stored study. DIR gets report.html, every table as
    CSV and LaTeX, and every figure as SVG and PDF. The findings are printed.
    """
    from mushra_app.operations.reports.analyze import analyze

    with progress_bar() as progress:
        result = analyze(ratings, out, data_dir=data, within=within or None, progress=progress, **options)
    for warning in result.warnings:
        warn(warning)
    width = min(shutil.get_terminal_size((MAX_LINE, 0)).columns, MAX_LINE)
    for finding in result.findings:
        click.echo(textwrap.fill(finding, width, subsequent_indent="  ", break_on_hyphens=False))
    click.echo(f"Report: {result.report}")
