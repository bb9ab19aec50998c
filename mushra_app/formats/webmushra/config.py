"""Reading a webMUSHRA configuration, whose own YAML parser allows more than the standard does."""

import json
import re
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from mushra_app import limits
from mushra_app.errors import MushraError
from mushra_app.formats.webmushra.broken import without_broken_pages
from mushra_app.quoting import names
from mushra_app.studies.settings_file import read_settings_text
from mushra_app.studies.yaml_text import read_yaml

Page = dict[str, Any]
_ENTRY = re.compile(r"(?P<lead> *(?:- +)*)(?P<key>[^\s#\"'\[{-][^:]*):(?:\s+(?P<value>.*))?")
_TEXT_KEYS = ("content", "popupContent", "name", "label", "testname")
_QUOTED = re.compile(r"""("(?:[^"\\]|\\.)*"|'(?:[^']|'')*')[ \t]*(#[^\n]*)?(?=\n|\Z)""", re.DOTALL)
_BLOCK = re.compile(r"[|>][-+\d]*\s*(#.*)?")
_ANCHOR = re.compile(r"[&*][\w-]+\s*(#.*)?|&[\w-]+\s.*")
# A "#" inside a tag, as in style="color: #c00", is no comment.
_COMMENT = re.compile(r"(<[^<>]*>)|(?:^|\s)#.*")


@dataclass(frozen=True)
class Group:
    """A list of pages and of further lists."""

    random: bool
    entries: list["Entry"]


Entry = Page | Group


@dataclass(frozen=True)
class Config:
    values: dict[str, Any]
    pages: list[Page]
    """In the order written, out of their nested lists."""
    notes: list[str]
    nested: Group | None = None

    @property
    def outline(self) -> Group:
        """The same pages in their nested lists."""
        return self.nested or Group(False, list(self.pages))


def read_config(path: Path) -> Config:
    if not path.is_file():
        raise MushraError(f"{path} is not a file. Give one of the .yaml files in webMUSHRA's configs folder.")
    text, guessed = read_settings_text(path)
    text = re.sub(r"\r\n?", "\n", text)
    notes = ["The file is not UTF-8, so its encoding was guessed. Check the accents."] if guessed else []
    try:
        values = read_yaml(text, str(path)).value
    except MushraError:
        values = _read_leniently(text, str(path), notes)
    if not _has_pages(values):
        raise MushraError(f"{path} has no list of `pages`. Give a webMUSHRA configuration.")
    strays: list[str] = []
    outline = _group(values["pages"], strays)
    pages = list(pages_in(outline.entries))
    if strays and not pages:
        raise MushraError(f"{path}: {strays[0][:60]!r} stands among the pages. Make it a page, or remove it.")
    if strays:
        notes.append(f"Left out for standing among the pages without being one: {names(strays)}.")
    return Config(values, pages, notes, outline)


def _read_leniently(text: str, source: str, notes: list[str]) -> Any:
    for width in (4, 2, 8) if "\t" in text else ():  # A tab's width is the editor's.
        with suppress(MushraError):
            mended: list[str] = []
            values = read_yaml("\n".join(_standard_lines(text.expandtabs(width), mended)), source).value
            notes += mended
            return values
    lines = list(_standard_lines(text, notes))
    try:
        return read_yaml("\n".join(lines), source).value
    except MushraError as error:
        if sum(map(len, lines)) > limits.MAX_YAML_BYTES or "not valid YAML" not in str(error):
            raise
        values = read_yaml("\n".join(without_broken_pages(lines, notes)), source).value
        if not _has_pages(values):
            raise
        return values


def _has_pages(values: Any) -> bool:
    return isinstance(values, dict) and isinstance(values.get("pages"), list)


def text_at(values: dict[str, Any], key: str) -> str:
    value = values.get(key)
    return value.strip() if isinstance(value, str) else ""


def is_set(values: dict[str, Any], key: str) -> bool:
    return text_at(values, key).lower() in ("true", "yes", "on", "1")


def is_off(values: dict[str, Any], key: str) -> bool:
    """Whether a flag is turned off in so many words."""
    return text_at(values, key).lower() in ("false", "no", "off", "0")


def entries_at(values: dict[str, Any], key: str) -> list[dict[str, Any]]:
    """The entries of a list, such as a scale's categories. Plain text stands for its own value and label."""
    entries = values.get(key)
    return [
        {"value": entry, "label": entry} if isinstance(entry, str) else entry
        for entry in (entries if isinstance(entries, list) else ())
        if isinstance(entry, str | dict)
    ]


def pages_in(entries: Sequence[Entry]) -> Iterator[Page]:
    for entry in entries:
        yield from pages_in(entry.entries) if isinstance(entry, Group) else [entry]


def _group(entries: list[Any], strays: list[str]) -> Group:
    random = bool(entries) and isinstance(entries[0], str) and entries[0].strip().lower() == "random"
    strays += [entry for entry in entries[random:] if isinstance(entry, str)]
    nested = (entry for entry in entries if isinstance(entry, list | dict))
    return Group(random, [_group(entry, strays) if isinstance(entry, list) else entry for entry in nested])


def _indent(line: str) -> int:
    return len(line) - len(line.lstrip(" "))


def _standard_lines(text: str, notes: list[str]) -> Iterator[str]:
    """The same document in standard YAML, line for line, so that errors keep their line numbers."""
    lines = [line.rstrip().expandtabs(4) for line in text.split("\n")]
    text = "\n".join(lines)
    keys: dict[int, set[str]] = {}
    at = offset = 0
    while at < len(lines):
        line, end = lines[at], at + 1
        entry = _ENTRY.fullmatch(line)
        if line.lstrip().startswith("-"):
            keys = {depth: seen for depth, seen in keys.items() if depth <= _indent(line)}
        if entry is None:
            yield line
        else:
            depth, key = len(entry["lead"]), entry["key"].strip()
            keys = {outer: seen for outer, seen in keys.items() if outer <= depth}
            end, mended = _standard_entry(entry, lines, at, text, offset)
            if key in keys.setdefault(depth, set()) and entry["value"]:
                notes.append(f"Line {at + 1}: `{key}` is given twice, and the first was kept.")
                mended = []
            keys[depth].add(key)
            yield from mended + [""] * (end - at - len(mended))
        offset += sum(len(each) + 1 for each in lines[at:end])
        at = end


def _standard_entry(
    entry: re.Match[str], lines: list[str], at: int, text: str, offset: int
) -> tuple[int, list[str]]:
    """Where the `key: value` on line `at` ends, and its lines with any unquoted text put in quotes."""
    value, is_text = entry["value"] or "", entry["key"].strip() in _TEXT_KEYS
    if value and (quoted := _QUOTED.match(text, offset + entry.start("value"))):
        end = at + 1 + quoted[0].count("\n")
        return end, lines[at:end]
    if _ANCHOR.fullmatch(value) or (not is_text and value[:1] in ("", "#")):
        return at + 1, [lines[at]]
    end = at + 1
    while end < len(lines) and (not lines[end] or _indent(lines[end]) > len(entry["lead"])):
        end += 1
    if _BLOCK.fullmatch(value) or (not is_text and value[0] in "[{"):
        return end, lines[at:end]
    parts = [
        _COMMENT.sub(lambda found: found[1] or "", part).strip() for part in (value, *lines[at + 1 : end])
    ]
    whole = " ".join(filter(None, parts))
    # What is indented too far under a path or a flag is a mistake, for the parser to name.
    if not is_text and any(parts[1:]):
        return at + 1, [lines[at]]
    scalar = whole if _QUOTED.fullmatch(whole) else json.dumps(whole, ensure_ascii=False)
    return end, [f"{entry['lead']}{entry['key']}: {scalar}"]
