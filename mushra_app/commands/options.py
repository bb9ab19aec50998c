"""Options and terminal output that several commands share."""

import sys
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path

import click

from mushra_app.gathering import gather
from mushra_app.progress import Progress, silent

data_option = click.option(
    "--data",
    type=click.Path(file_okay=False, path_type=Path),
    envvar="MUSHRA_DATA",
    default="mushra-data",
    show_envvar=True,
    help="The data folder, which holds the database and the frozen studies.",
)

port_option = click.option(
    "--port", type=click.IntRange(0, 65535), help="By default 8000, or the next one that is free."
)


def warn(message: str) -> None:
    click.echo(f"Warning: {message}", err=True)


def warn_all(messages: Iterable[str]) -> None:
    """Those of one kind are gathered into one."""
    for message in gather(messages):
        warn(message)


@contextmanager
def progress_bar() -> Iterator[Progress]:
    """A bar on standard error that shows only in a terminal and leaves nothing behind."""
    if not sys.stderr.isatty():
        yield silent
        return
    from rich import progress
    from rich.console import Console

    console = Console(stderr=True)
    columns = (
        progress.TextColumn("{task.description}", markup=False),
        progress.BarColumn(),
        progress.MofNCompleteColumn(),
        progress.TimeRemainingColumn(),
    )
    with progress.Progress(*columns, console=console, transient=True) as bar:
        task = bar.add_task("", total=None)
        yield lambda done, total, label: bar.update(task, completed=done, total=total, description=label)
