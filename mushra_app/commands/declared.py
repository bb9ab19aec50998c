"""The flags of an options object."""

from collections.abc import Callable
from functools import partial, wraps
from pathlib import Path
from typing import Any

import click

from mushra_app.options import BadOption, Option, build, declared

Command = Callable[..., Any]


def flags_of(kind: type, argument: str = "options", prefix: str = "") -> Callable[[Command], Command]:
    """Give a command a flag for each option of `kind`. It gets the object as the keyword `argument`."""

    def decorate(command: Command) -> Command:
        @wraps(command)
        def with_object(*args: Any, **given: Any) -> Any:
            values = {key: given.pop(key) for key, _ in declared(kind, prefix)}
            return command(*args, **{argument: build(kind, values, prefix)}, **given)

        return add_flags(with_object, kind, prefix)

    return decorate


def add_flags(command: Command, kind: type, prefix: str = "") -> Command:
    for key, option in reversed(list(declared(kind, prefix))):
        command = click.option(option.flag, key, help=option.help, metavar=option.metavar, **_how(option))(
            command
        )
    return command


def _how(option: Option) -> dict[str, Any]:
    if option.type is bool:
        return {"is_flag": True}
    if option.shape == "pairs":
        return {"multiple": True, "callback": partial(_read, option)}
    if option.shape == "commas":
        default = ",".join(map(str, option.default)) or None
        return {"type": _List(), "default": default, "callback": partial(_read, option)}
    several = {"multiple": option.shape == "repeated", "nargs": 2 if option.shape == "two" else 1}
    return {"type": _type(option), "default": option.default, **several}


def _type(option: Option) -> Any:
    if option.choices:
        return click.Choice(list(option.choices))
    if option.type is Path:
        return click.Path(file_okay=False, path_type=Path)
    if option.at_least is None and option.at_most is None:
        return option.type
    bounded: Any = click.IntRange if option.type is int else click.FloatRange
    return bounded(option.at_least, option.at_most)


class _List(click.types.StringParamType):
    name = "list"


def _read(option: Option, _context: click.Context, _parameter: click.Parameter, given: Any) -> Any:
    try:
        return None if given is None else option.read([given] if isinstance(given, str) else given)
    except BadOption as error:
        raise click.BadParameter(error.cause) from error
