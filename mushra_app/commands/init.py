"""`mushra init`"""

from pathlib import Path

import click

from mushra_app.studies.presets import PRESETS, preset_text


@click.command("init")
@click.argument("folder", type=click.Path(file_okay=False, path_type=Path))
@click.option(
    "--preset",
    type=click.Choice(list(PRESETS)),
    default="separation",
    help=" ".join(f"{name}: {preset.about}" for name, preset in PRESETS.items()),
)
@click.option(
    "--reading",
    multiple=True,
    metavar="WORD",
    help="Where several readings of the audio fit, the word that the message gives for the right one.",
)
def command(folder: Path, reading: tuple[str, ...] = (), preset: str = "separation") -> None:
    """Write a commented study.yaml into FOLDER.

    If the audio is there already, in a layout other than our own, the file says where it is.
    """
    from mushra_app.studies.starter import init_study

    said: list[str] = []
    path = init_study(folder, text=preset_text(preset), reading=reading, tell=said.append)
    for line in said:
        click.echo(line)
    click.echo(f"Wrote {path}. Edit it, {'' if said else 'add the audio, '}then run `mushra check`.")
