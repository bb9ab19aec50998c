"""Declaring an operation's options once, for the command line, the console's forms and stored jobs.

An options object is a frozen dataclass. A field made by `option` gets a flag and a form control, and is
stored with a job. A field that is itself such a dataclass, made by `nested`, brings its own.
"""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, fields, replace
from pathlib import Path
from typing import Any, Literal, TypeVar

from mushra_app.errors import MushraError

Options = TypeVar("Options")
MORE = "More options"


@dataclass(frozen=True)
class Option:
    flag: str
    label: str
    """In a form."""
    help: str
    """For the command."""
    type: type = str
    """Of one value: str, int, float, bool, or Path for a folder on the server, which no form may name."""
    shape: Literal["one", "two", "repeated", "commas", "pairs"] = "one"
    """`pairs` repeats NAME[=TEXT] and gives a dict. The others but `one` give a tuple."""
    hint: str = ""
    """Under the form's control."""
    metavar: str | None = None
    choices: Mapping[str, str] = field(default_factory=dict)
    """The only values, each with its label in a form."""
    offered: Mapping[str, str] = field(default_factory=dict)
    """The only values in a form, where the command takes others too, such as a file's path."""
    at_least: float | None = None
    at_most: float | None = None
    group: str = MORE
    """The heading under which a form folds it away."""
    default: Any = None

    @property
    def name(self) -> str:
        """Of its control in a form."""
        return self.flag.removeprefix("--")

    def read(self, texts: Sequence[str]) -> Any:
        """The field's value from what was typed: a text for each time that the flag would be given."""
        if self.type is bool:
            return True
        if self.shape == "pairs":
            pairs = (text.partition("=") for text in texts)
            return {name.strip(): text.strip() for name, _, text in pairs}
        if self.shape == "commas":
            texts = list(dict.fromkeys(filter(None, map(str.strip, ",".join(texts).split(",")))))
        elif self.shape == "two" and len(texts := " ".join(texts).split()) != 2:
            raise BadOption(self, "give two numbers, such as 1 5.")
        values = tuple(map(self._read_one, texts))
        return values[-1] if self.shape == "one" else values

    def _read_one(self, text: str) -> Any:
        if self.choices and text not in self.choices:
            raise BadOption(self, f"{text[:40]!r} is not one of {', '.join(self.choices)}.")
        if self.type not in (int, float):
            return self.type(text)
        try:
            number = self.type(text)
        except ValueError:
            number = math.nan
        if isinstance(number, float) and not math.isfinite(number):
            raise BadOption(
                self, f"{text[:40]!r} is not a valid {'integer' if self.type is int else 'number'}."
            )
        low, high = self.at_least, self.at_most
        if (low is not None and number < low) or (high is not None and number > high):
            ends = (f"from {low:g}" if low is not None else "", "up" if high is None else f"up to {high:g}")
            raise BadOption(self, f"{number} is not in the range {' '.join(ends).strip()}.")
        return number


class BadOption(MushraError):
    def __init__(self, option: Option, cause: str) -> None:
        super().__init__(f"{option.label}: {cause}")
        self.option, self.cause = option, cause


def option(flag: str, label: str, help: str, **details: Any) -> Any:
    """A dataclass field. `details` are those of `Option`; without a `default` it is empty."""
    shape = details.get("shape", "one")
    empty = () if shape in ("repeated", "commas") else False if details.get("type") is bool else None
    details.setdefault("default", empty)
    declared = {"option": Option(flag, label, help, **details)}
    if shape == "pairs":
        return field(default_factory=dict, metadata=declared)
    return field(default=declared["option"].default, metadata=declared)


def nested(kind: type) -> Any:
    """A dataclass field that holds another options object."""
    return field(default_factory=kind, metadata={"nested": kind})


def declared(kind: Any, prefix: str = "") -> Iterator[tuple[str, Option]]:
    """Each option with its key: the field's name or, in a nested object, such as `naming_sheet`."""
    for each in sorted(fields(kind), key=lambda each: each.kw_only is True):  # What is inherited comes last.
        if "option" in each.metadata:
            yield prefix + each.name, each.metadata["option"]
        elif "nested" in each.metadata:
            yield from declared(each.metadata["nested"], f"{prefix}{each.name}_")


def folders(kind: Any) -> list[str]:
    """The keys of the options that name a folder to write into."""
    return [key for key, each in declared(kind) if each.type is Path]


def build(kind: type[Options], values: Mapping[str, Any], prefix: str = "") -> Options:
    """From values by key. One that is missing, None or empty keeps the default."""
    given = {}
    for each in fields(kind):  # type: ignore[arg-type]
        if "nested" in each.metadata:
            given[each.name] = build(each.metadata["nested"], values, f"{prefix}{each.name}_")
        elif "option" in each.metadata and (value := values.get(prefix + each.name)) not in (
            None,
            (),
            [],
            {},
        ):
            given[each.name] = tuple(value) if isinstance(value, list) else value
    return kind(**given)


def changed(options: Options, changes: Mapping[str, Any]) -> Options:
    """For an operation that also takes its options as keywords. None changes nothing."""
    given = {name: value for name, value in changes.items() if value is not None}
    return replace(options, **given)  # type: ignore[type-var]


def from_texts(kind: type[Options], texts: Mapping[str, Sequence[str]]) -> Options:
    """From what was typed for each option, by its `name`."""
    typed = ((key, each) for key, each in declared(kind) if each.name in texts and each.type is not Path)
    return build(kind, {key: each.read(texts[each.name]) for key, each in typed})


def to_stored(options: Any, prefix: str = "") -> dict[str, Any]:
    """Plain values by key, as JSON holds them. Folders are left out: a job chooses its own."""
    stored: dict[str, Any] = {}
    for each in fields(options):
        value = getattr(options, each.name)
        if "nested" in each.metadata:
            stored |= to_stored(value, f"{prefix}{each.name}_")
        elif "option" in each.metadata and each.metadata["option"].type is not Path:
            stored[prefix + each.name] = list(value) if isinstance(value, tuple) else value
    return stored


def from_stored(kind: type[Options], stored: Mapping[str, Any]) -> Options:
    known = {key for key, each in declared(kind) if each.type is not Path}
    if unknown := [key for key, value in stored.items() if key not in known and value]:
        raise MushraError(f"This version has no option {unknown[0]!r}. Upgrade mushra-lab.")
    return build(kind, {key: stored[key] for key in known & stored.keys()})
