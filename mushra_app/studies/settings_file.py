"""Reading and writing `study.yaml`, with errors that give the line and the nearest valid key."""

import difflib
import typing
from collections.abc import Iterable
from pathlib import Path
from typing import Any

import yaml
from pydantic import ValidationError
from pydantic_core import ErrorDetails

from mushra_app import limits
from mushra_app.errors import MushraError
from mushra_app.files.decoding import decode
from mushra_app.studies import wording
from mushra_app.studies.settings import FORMAT_VERSION, Section, Settings
from mushra_app.studies.tasks import TAGS, Group, Page
from mushra_app.studies.yaml_text import Document, Location, read_yaml

FILE_NAME = "study.yaml"


def settings_path(folder: Path) -> Path | None:
    """The folder's settings file, also when it was saved as `Study.yml` or `study.yaml.txt`."""
    names = (FILE_NAME, "study.yml", f"{FILE_NAME}.txt")
    found = sorted(path for path in folder.iterdir() if path.name.lower() in names)
    if len(found) > 1:
        raise MushraError(f"{folder}: it has both {found[0].name} and {found[1].name}. Keep one.")
    return found[0] if found else None


def read_settings_text(path: Path) -> tuple[str, bool]:
    """The file's text, and whether its code page had to be guessed."""
    if path.stat().st_size > limits.MAX_YAML_BYTES:
        raise MushraError(f"{path}: it is over the limit of {limits.MAX_YAML_BYTES:,} bytes. Shorten it.")
    try:
        with path.open("rb") as stream:
            text, guesses = decode(stream, str(path))
    except MushraError as error:
        raise MushraError(f"{path}: it is not readable text. Save it as plain text, in UTF-8.") from error
    return text, bool(guesses)


def parse_settings(text: str, source: str = FILE_NAME) -> Settings:
    """Validate the text of a settings file. The error lists every fault, a line each."""
    document = read_yaml(text, source)
    values = {} if document.value is None else _without_blanks(document.value)
    if not isinstance(values, dict):
        raise MushraError(f"{source}, line 1: expected lines like `title: My study`.")
    version = str(values.get("version", ""))
    if version.isdecimal() and float(version) > FORMAT_VERSION:
        raise MushraError(
            f"{source}: its format version {version} is newer than this program's ({FORMAT_VERSION}). "
            "Upgrade mushra-lab."
        )
    try:
        settings = Settings.model_validate(values)
    except ValidationError as error:
        # A list whose only entry is faulty is also reported as too short.
        faulty = {each["loc"][:end] for each in error.errors() for end in range(len(each["loc"]))}
        errors = [e for e in error.errors() if e["type"] != "too_short" or e["loc"] not in faulty]
        faults = [(_untagged(each["loc"]), _explain(each)) for each in errors]
        raise MushraError(_report(document, faults)) from error
    if faults := _wording_faults(settings):
        raise MushraError(_report(document, faults))
    return settings


def dump_settings(settings: Settings) -> str:
    """Every setting, defaults included, so that the file means the same to any later release."""
    return _dumped(settings.model_dump(mode="json", exclude_none=True))


def dump_briefly(settings: Settings) -> str:
    """For a person to read and edit: without the settings that have their default."""
    whole = settings.model_dump(mode="json", exclude_none=True)
    # Left out, `anchors` and `tasks` would follow the audio.
    values = {"version": whole["version"]} | settings.model_dump(mode="json", exclude_defaults=True)
    brief = _dumped(values | {key: values.get(key, whole[key]) for key in ("tasks", "anchors")})
    full = _dumped(whole)
    return brief if dump_settings(parse_settings(brief)) == full else full


def _dumped(values: dict[str, Any]) -> str:
    return yaml.dump(values, Dumper=_Dumper, sort_keys=False, allow_unicode=True, width=100)


class _Dumper(yaml.SafeDumper):
    def represent_str(self, data: str) -> yaml.ScalarNode:
        return self.represent_scalar("tag:yaml.org,2002:str", data, style="|" if "\n" in data else None)


_Dumper.add_representer(str, _Dumper.represent_str)


def _without_blanks(value: Any) -> Any:
    """A key with nothing after it keeps its default."""
    if isinstance(value, dict):
        return {key: _without_blanks(each) for key, each in value.items() if each is not None}
    if isinstance(value, list):
        return [_without_blanks(each) for each in value]
    return value


def _report(document: Document, faults: list[tuple[Location, str]]) -> str:
    lines = sorted((document.line_of(location), text) for location, text in faults)
    return "\n".join(f"{document.source}, line {line}: {text}." for line, text in lines)


def _untagged(location: Location) -> Location:
    """Without the marks by which pydantic says which of several forms a value was read as."""
    return tuple(part for part in location if part not in ("[key]", *TAGS))


def _explain(error: ErrorDetails) -> str:
    location = error["loc"]
    key = ".".join(part for part in _untagged(location) if isinstance(part, str))
    if error["type"] == "extra_forbidden":
        return _unknown_key(str(location[-1]), _keys_at(location[:-1]))
    if error["type"] == "missing":
        return f"`{key}` is missing"
    if error["type"] == "value_error":
        return (f"`{key}`: " if key else "") + str(error["ctx"]["error"])
    expected = {
        "tuple_type": "should be a list, such as [a, b]",
        "model_type": "should be indented `key: value` lines",
        "dict_type": "should be indented `key: value` lines",
        "string_type": "should be text; put it in quotes",
    }.get(error["type"]) or error["msg"].split(" ", 1)[1].replace(" after validation", "")
    given = f", not {error['input'][:60]!r}" if isinstance(error["input"], str) else ""
    return f"`{key}` {expected.split(', unable')[0]}{given}"


def _unknown_key(key: str, valid: Iterable[str]) -> str:
    nearest = difflib.get_close_matches(key.lower(), list(valid), n=1, cutoff=0)[0]
    return f"unknown key `{key}`. The nearest valid key is `{nearest}`"


def _keys_at(location: Location) -> Iterable[str]:
    """The keys of the section at `location`. A section stands in a field, a list or a dictionary."""
    section: type[Section] = Settings
    parts = iter(location)
    for part in parts:
        if part in ("[group]", "[page]"):
            section = Group if part == "[group]" else Page
        elif part in section.model_fields and section is not Group:
            pending: list[Any] = [section.model_fields[str(part)].annotation]
            if typing.get_origin(pending[0]) is dict:
                next(parts, None)
            while not (isinstance(pending[0], type) and issubclass(pending[0], Section)):
                pending = [*pending[1:], *typing.get_args(pending[0])]
            section = pending[0]
    return section.model_fields


def _wording_faults(settings: Settings) -> list[tuple[Location, str]]:
    english = wording.catalogue("en")
    faults: list[tuple[Location, str]] = [
        (("wording", key), _unknown_key(key, english)) for key in settings.wording if key not in english
    ]
    if settings.language.split("-")[0] not in wording.languages() and not settings.wording:
        known = ", ".join(wording.languages())
        text = f"there are no pages in {settings.language!r}. Choose from {known}, or give `wording`"
        faults.append((("language",), text))
    return faults
