"""`mushra import-webmushra`."""

from pathlib import Path

import click

from mushra_app.commands.options import progress_bar, warn_all


@click.command("import-webmushra")
@click.argument("config", type=click.Path(path_type=Path))
@click.option("--out", required=True, type=click.Path(path_type=Path), help="The new study folder.")
@click.option(
    "--root",
    type=click.Path(path_type=Path),
    help="webMUSHRA's web root, where the configuration's paths start. By default it is looked for above "
    "CONFIG.",
)
@click.option(
    "--practice",
    multiple=True,
    metavar="ID",
    help="Make the page with this id a practice trial, whose ratings are never analysed. May be repeated.",
)
@click.option("--skip-missing", is_flag=True, help="Leave out the pages whose sounds are not all there.")
def command(
    config: Path, out: Path, root: Path | None, practice: tuple[str, ...], skip_missing: bool
) -> None:
    """Turn a webMUSHRA configuration into a study folder."""
    from mushra_app.formats.webmushra.convert import import_config

    with progress_bar() as progress:
        imported = import_config(
            config, out, root=root, progress=progress, practice=practice, skip_missing=skip_missing
        )
    warn_all([*imported.notes, *(problem.message for problem in imported.check.warnings)])
    click.echo(f"Wrote {out} with {imported.items} item{'s' * (imported.items != 1)}.")
    imported.check.raise_errors()
    click.echo(f'Run it with: mushra serve "{out}"')
