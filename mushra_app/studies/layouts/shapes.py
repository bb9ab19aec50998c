"""Paths as patterns: `clean/u1.wav` and `clean/u2.wav` are `clean/{item}.wav`."""

import os
import re
from collections.abc import Iterable, Sequence
from itertools import takewhile
from pathlib import Path

from mushra_app.studies.item_files import ItemFiles
from mushra_app.studies.layouts import words
from mushra_app.studies.patterns import plain_name

_FIELD = re.compile(r"(\{item\}|\{system\}|\{stem\}|/)")
_SEPARATORS = " _-.,()[]"


def relative(path: Path, root: Path) -> str:
    text, start = os.fspath(path), os.fspath(root / "x")[:-1]
    return plain_name(text.removeprefix(start).replace(os.sep, "/"))


def shape(path: Path, root: Path, item: ItemFiles, given: Path | None = None) -> str:
    """The folder `given`, which the user named, stays as it is even if an item has its name."""
    text = relative(path, root)
    below = relative(path, given) if given else text
    return text.removesuffix(below) + with_field(
        below, (item.track or item.name).rpartition("/")[2], "{item}"
    )


def with_field(text: str, value: str, field: str) -> str:
    """Replace `value`, once in each folder's or file's name in which it stands as whole words."""
    parts = text.split("/")
    for number, part in enumerate(parts):
        at = part.rfind(value)
        while at >= 0:
            end = at + len(value)
            apart = part[at - 1 : at] in _SEPARATORS and part[end : end + 1] in _SEPARATORS
            if apart and (number < len(parts) - 1 or "." in part[end:]):
                parts[number] = part[:at] + field + part[end:]
                break
            at = part.rfind(value, 0, end - 1)
    return "/".join(parts)


def with_stem(text: str, stem: str | None) -> str:
    """Replace the words that name `stem`, or any stem if that is None."""
    parts = text.split("/")
    for number in range(len(parts) - 1, -1, -1):
        part = parts[number]
        spans = [
            span
            for span in words.spans(part, 4)
            if (span.text == words.spelling(stem) if stem else words.stem_kind(span.text))
        ]
        if not (spans or stem):
            spans = [span for span in words.spans(part, 2) if words.output_number(span.text) is not None]
        if spans:
            span = min(spans, key=lambda each: part[each.start - 1 : each.start] != "(")
            parts[number] = part[: span.start] + "{stem}" + part[span.end :]
            break
    return "/".join(parts)


def merged(shapes: Iterable[str]) -> list[str]:
    """As few patterns as there are arrangements of fields and folders, with `*` where the names differ."""
    alike: dict[tuple[str, ...], list[list[str]]] = {}
    for text in dict.fromkeys(shapes):
        pieces = _FIELD.split(text)
        alike.setdefault(tuple(pieces[1::2]), []).append(pieces)
    return ["".join(map(_merged_piece, zip(*group, strict=True))) for group in alike.values()]


def _merged_piece(texts: tuple[str, ...]) -> str:
    if len(set(texts)) == 1:
        return texts[0]
    start = _shared_words(texts)
    return f"{start}*{_shared_words([text[len(start) :][::-1] for text in texts])[::-1]}"


def _shared_words(texts: Sequence[str]) -> str:
    """What they all start with, as far as its last separator."""
    same = "".join(each[0] for each in takewhile(lambda each: len(set(each)) == 1, zip(*texts, strict=False)))
    return same[: max(map(same.rfind, _SEPARATORS)) + 1]
