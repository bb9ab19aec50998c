"""`mushra check`"""

from pathlib import Path

import click

from mushra_app.commands.options import progress_bar


@click.command("check")
@click.argument("folder", type=click.Path(path_type=Path))
@click.option("--each", is_flag=True, help="List each warning by itself; otherwise those of a kind are one.")
def command(folder: Path, each: bool = False) -> None:
    """List every problem of a study folder.

    The status is 1 if there is an error. Warnings do not stop a study.
    """
    from mushra_app.studies.check import check_folder

    with progress_bar() as progress:
        result = check_folder(folder, progress=progress)
    for line in result.understood:
        click.echo(line, err=True)
    warnings = [problem for problem in result.problems if problem.severity == "warning"]
    for problem in (*result.errors, *(warnings if each else result.warnings)):
        click.echo(problem)
    if result.errors:
        raise click.ClickException(f"{folder}: {result.summary}.")
    click.echo(f"{folder} is ready: {result.summary}.")
