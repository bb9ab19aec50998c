"""`mushra export`"""

from pathlib import Path

import click

from mushra_app.commands.declared import flags_of
from mushra_app.commands.options import data_option, warn
from mushra_app.operations.export import ExportOptions, export


@click.command("export")
@click.argument("study")
@click.option(
    "--out",
    required=True,
    type=click.Path(dir_okay=False, path_type=Path),
    help="The file to write: .csv, .json, .xlsx, .mat, or .zip with the sounds as heard.",
)
@flags_of(ExportOptions)
@data_option
def command(study: str, out: Path, options: ExportOptions, data: Path) -> None:
    """Write the ratings of the stored STUDY to a file."""
    exported = export(study, out, options, data_dir=data)
    for note in exported.notes:
        warn(note)
    click.echo(f"Wrote {exported.ratings:,} ratings to {', '.join(map(str, exported.files))}.", err=True)
