"""`mushra anchors`: the anchor sounds of one target."""

from pathlib import Path

import click

from mushra_app.commands.declared import flags_of
from mushra_app.commands.options import warn
from mushra_app.operations.anchors import AnchorOptions, make_anchors

audio_file = click.Path(dir_okay=False, path_type=Path)


@click.command("anchors")
@click.argument("target", type=audio_file)
@click.argument("others", metavar="[OTHER]...", type=audio_file, nargs=-1)
@click.option(
    "--out",
    metavar="DIR",
    type=click.Path(file_okay=False, path_type=Path),
    required=True,
    help="The folder in which to write one WAV file for each anchor.",
)
@flags_of(AnchorOptions)
def command(target: Path, others: tuple[Path, ...], out: Path, options: AnchorOptions) -> None:
    """Write the anchor sounds of one target.

    OTHER are the other sources of the mixture; the interference anchor needs them.
    If an anchor would clip, all are lowered by one gain, which is reported.
    """
    written = make_anchors(target, others, out, options)
    for message in written.warnings:
        warn(message)
    for path in written.paths.values():
        click.echo(path)
