"""The `mushra` command. Each subcommand is a module here with a click object named `command`."""

import io
import sys
from importlib import import_module
from typing import Any

import click

from mushra_app import __version__
from mushra_app.errors import USER_ERRORS, describe

# In the order of the work, which is the order of the help.
COMMANDS = (
    "demo",
    "init",
    "import-webmushra",
    "check",
    "anchors",
    "serve",
    "invite",
    "password",
    "export",
    "score",
    "analyze",
    "plan",
    "train",
    "binaural",
    "backup",
    "restore",
)


class _Commands(click.Group):
    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(COMMANDS)

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        if cmd_name not in COMMANDS:
            return None
        return import_module(f"{__name__}.{cmd_name.replace('-', '_')}").command

    def invoke(self, ctx: click.Context) -> Any:
        try:
            return super().invoke(ctx)
        except BrokenPipeError:
            raise  # click ends quietly when the reader of a pipe has had enough.
        except USER_ERRORS as error:
            raise click.ClickException(describe(error)) from error


@click.group(cls=_Commands, context_settings={"help_option_names": ["-h", "--help"], "show_default": True})
@click.version_option(__version__, prog_name="mushra-lab")
def main() -> None:
    """Listening tests and objective scores for audio source separation."""
    # A pipe on Windows has a code page, which cannot spell every file's name.
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")
