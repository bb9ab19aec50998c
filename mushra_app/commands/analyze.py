"""`mushra analyze`."""

import shutil
import textwrap
from pathlib import Path

import click

from mushra_app.commands.declared import flags_of
from mushra_app.commands.options import data_option, progress_bar, warn_all
from mushra_app.operations.reports.options import AnalysisOptions

MAX_LINE = 100


@click.command("analyze")
@click.argument("ratings", metavar="RATINGS|STUDY")
@click.option(
    "--out", required=True, type=click.Path(path_type=Path), metavar="DIR", help="The report's folder."
)
@flags_of(AnalysisOptions)
@data_option
def command(ratings: str, out: Path, data: Path, options: AnalysisOptions) -> None:
    """Screen the subjects, run the statistics and write a report.

    RATINGS is a file of ratings, and STUDY the name of a stored study. DIR gets report.html, every table as
    CSV and LaTeX, and every figure as SVG and PDF. The findings are printed.
    """
    from mushra_app.operations.reports.analyze import analyze

    with progress_bar() as progress:
        result = analyze(ratings, out, options, data_dir=data, progress=progress)
    warn_all(result.warnings)
    width = min(shutil.get_terminal_size((MAX_LINE, 0)).columns, MAX_LINE)
    for finding in result.findings:
        click.echo(textwrap.fill(finding, width, subsequent_indent="  ", break_on_hyphens=False))
    click.echo(f"Report: {result.report}")
