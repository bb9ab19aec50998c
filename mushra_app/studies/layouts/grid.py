"""Sounds of which none is marked as the reference: a table of items by systems."""

import re
from collections import Counter
from collections.abc import Iterable, Sequence
from pathlib import Path

from mushra_app.studies.layouts import words
from mushra_app.studies.layouts.choices import Choices
from mushra_app.studies.layouts.listing import Entry
from mushra_app.studies.layouts.tracks import shared_folders

Cell = tuple[str, str, Path]
"""An item, a system and its file."""

BARE = "no-suffix"
"""The reading in which `bell.wav` is the reference of `bell_opus.wav`. It could as well be the mixture."""

_ITEM = re.compile(
    r"(item|song|track|utt|utterance|u|sentence|sent|clip|sample|excerpt|text|p\d+|lj\d+)?[\d_]+"
)
_SYSTEM = re.compile(r"(sys|system|model|method|cond|condition|tts|codec)_?(\d+|[a-z])")
_WAYS = {
    "systems-first": "A path names the system first, and then the item.",
    "items-first": "A path names the item first, and then the system.",
}


def cells_of(entries: Sequence[Entry], choices: Choices, where: object) -> list[Cell]:
    """Empty if the files make no table."""
    shared = shared_folders(entry.parts[:-1] for entry in entries)
    below = [Entry(entry.parts[shared:], entry.path) for entry in entries]
    if nested := [entry for entry in below if len(entry.parts) > 1]:
        ways = {
            "systems-first": [(_item(parts[1:], parts[0]), parts[0], path) for parts, path in nested],
            "items-first": [
                ("_".join(parts[:-1]), _item(parts[-1:], parts[-2]), path) for parts, path in nested
            ],
        }
        usual = "systems-first"
    else:
        first, last = (_split_names(below, at) for at in (0, -1))
        ways = {"systems-first": [(rest, word, path) for word, rest, path in first]}
        ways["items-first"] = [(rest, word, path) for word, rest, path in last]
        ways = {way: cells for way, cells in ways.items() if _is_table(cells)}
        if not ways and shared:  # One system's folder.
            return [(parts[-1], entries[0].parts[shared - 1], path) for parts, path in below]
        usual = "items-first"
    if len(ways) < 2:
        return next(iter(ways.values()), [])
    leaning = {way: _leaning(cells) for way, cells in ways.items()}
    way = choices.among(ways) or max(ways, key=lambda each: (leaning[each], each == usual))
    if not nested and len(set(leaning.values())) == 1:
        way = choices.choose(f"{where}: its names do not say which part is the system.", _WAYS)
    return ways[way]


def without_suffix(entries: Sequence[Entry]) -> list[Entry]:
    """The files whose names others in their folder go on from, if all the rest do so."""
    present = {entry.parts for entry in entries}
    starts = {
        parts: {(*parts[:-1], parts[-1][: word.end]) for word in words.words(parts[-1])[:-1]} & present
        for parts in present
    }
    bare = {min(found) for found in starts.values() if found}
    whole = all(found or parts in bare for parts, found in starts.items())
    return [entry for entry in entries if entry.parts in bare] if whole else []


def _item(parts: Sequence[str], repeated: str) -> str:
    """`tacotron/tacotron_001.wav` is the item 001."""
    return "_".join([*parts[:-1], words.without_word(parts[-1], repeated)])


def _split_names(entries: Sequence[Entry], at: int) -> list[Cell]:
    named = [(parts[-1], path) for parts, path in entries if len(words.words(parts[-1])) > 1]
    spans = [words.words(name)[at] for name, _ in named]
    return [
        (name[span.start : span.end], words.without(name, span), path)
        for (name, path), span in zip(named, spans, strict=True)
    ]


def _is_table(cells: Sequence[Cell]) -> bool:
    return max(Counter(item for item, _, _ in cells).values(), default=0) > 1


def _leaning(cells: Sequence[Cell]) -> int:
    """How much the rows' names look like items', and the columns' like systems'."""

    def all_match(expression: re.Pattern[str], names: Iterable[str]) -> bool:
        return all(expression.fullmatch(words.spelling(name)) for name in names)

    items, systems = {cell[0] for cell in cells}, {cell[1] for cell in cells}
    return all_match(_ITEM, items) + all_match(_SYSTEM, systems)
