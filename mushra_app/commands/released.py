"""Released functions around the commands' flags, which are kept for other programs to call."""

from collections.abc import Sequence
from dataclasses import fields
from importlib import import_module
from typing import Any

import click

from mushra_app.commands.declared import Command, add_flags, flags_of
from mushra_app.errors import MushraError
from mushra_app.formats.naming import Naming
from mushra_app.operations.reports.options import ScreeningOptions


class BadFlag(MushraError):
    def __init__(self, flag: str, message: str) -> None:
        super().__init__(message)
        self.flag = flag


def command_options(command: str) -> dict[str, click.Option]:
    """By their long flags."""
    return {each.opts[0]: each for each in _command(command).params if isinstance(each, click.Option)}


def parse_flags(command: str, flags: Sequence[str]) -> dict[str, Any]:
    """The keywords that the command would get. Those that name places on the server mean nothing."""
    words = ["--out=out.csv", *flags, "source"]
    try:
        # No help option, as click would keep this context's for the command line too.
        values = _command(command).make_context(command, words, help_option_names=[]).params
    except click.BadParameter as error:
        raise BadFlag(error.param.opts[0] if error.param else "", error.message) from error
    except click.UsageError as error:
        raise BadFlag(getattr(error, "option_name", ""), error.message) from error
    if "naming_subject" in values:
        values["naming"] = Naming(**{each.name: values.pop(f"naming_{each.name}") for each in fields(Naming)})
    return values


def pick(values: dict[str, Any], *names: str) -> dict[str, Any]:
    return {name: values[name] for name in names}


def ratings_options(command: Command) -> Command:
    """Add the flags of `Naming` to a command, which gets them all as one argument, `naming`."""
    return flags_of(Naming, "naming", "naming_")(command)


def screening_options(command: Command) -> Command:
    """Give a command the keywords `screening`, `exclude` (subjects with reasons) and `include`."""
    return add_flags(command, ScreeningOptions)


def _command(name: str) -> click.Command:
    return import_module(f"mushra_app.commands.{name}").command
