"""`mushra train`."""

from pathlib import Path
from typing import Any

import click

from mushra_app.commands.declared import flags_of
from mushra_app.commands.options import data_option, progress_bar, warn_all
from mushra_app.operations.training.options import TrainingOptions


@click.command("train")
@click.argument("source", metavar="RATINGS|STUDY...", nargs=-1, required=True)
@click.option(
    "--out", required=True, type=click.Path(path_type=Path), metavar="DIR", help="The results' folder."
)
@click.option(
    "--scores",
    type=click.Path(path_type=Path),
    metavar="FILE",
    multiple=True,
    help="A scores table: the features, or outside measures. With several studies, give one for each.",
)
@flags_of(TrainingOptions)
@click.option(
    "--jobs", "-j", type=click.IntRange(0, 256), help="Cores to use; by default all, and up to 4 for audio."
)
@click.option(
    "--cache",
    type=click.Path(file_okay=False, path_type=Path),
    help="Keep features here; by default hidden in DIR.",
)
@data_option
def command(source: tuple[str, ...], out: Path, data: Path, options: TrainingOptions, **how: Any) -> None:
    """Train the quality score and PEASS's scores on listeners' ratings.

    \b
      mushra train my-study --out trained
      mushra train one-study another-study --align --out trained
      mushra train ratings.csv --scores scores.csv --out trained
      mushra score new-audio --out scores.csv --mapping trained/mapping.json

    STUDY is a stored study's name, its .zip export, or a study folder that holds a ratings.csv. Several
    studies each get their own offset and scale. DIR gets mapping.json and report.html. Whether the new
    mapping beats the published one is printed. A list is separated by commas; each fold chooses from it
    without the ratings that test the choice.
    """
    from mushra_app.operations.training.operation import train

    with progress_bar() as progress:
        result = train(source, out, options, data_dir=data, progress=progress, **how)
    warn_all(result.warnings)
    for verdict in result.verdicts:
        click.echo(verdict)
    click.echo(f"Mapping: {result.mapping}\nReport: {result.report}")
