"""File patterns with `{item}`, `{system}`, `{stem}` and `*`, none of which crosses a folder."""

import re
import unicodedata
from collections.abc import Collection, Iterator
from functools import lru_cache
from pathlib import Path

from mushra_app.studies.audio import file_of, is_audio, stems_of

_FIELD = re.compile(r"(\{item\}|\{system\}|\{stem\}|\*)")
_ITEM = "{item}"
_MARK = "\0"
"""Stands for a known item in a name, so that one expression serves every item. No file's name holds it."""

Match = tuple[Path, dict[str, str]]


def plain_name(name: str) -> str:
    """macOS stores accents decomposed; names are compared and exported composed."""
    return unicodedata.normalize("NFC", name)


def visible(folder: Path) -> list[Path]:
    """What a folder holds, in order, without hidden files and the leavings of archivers."""
    if not folder.is_dir():
        return []
    return sorted(p for p in folder.iterdir() if not p.name.startswith(".") and p.name != "__MACOSX")


def locate(folder: Path, name: str) -> Path:
    """A path as `study.yaml` gives it, with either kind of slash."""
    path = Path(name.replace("\\", "/"))
    return path.expanduser() if path.parts[:1] == ("~",) else folder / path


def find(folder: Path, pattern: str, **known: str) -> Iterator[Match]:
    """Yield each audio file that matches, with the values of its fields."""
    yield from _Search(None).run(folder, pattern, known)


def find_by_item(folder: Path, pattern: str, items: Collection[str]) -> dict[str, list[Match]]:
    """What `find` gives for each of the items, in one pass. `{item}*.wav` takes `u10.wav` for u10, not u1."""
    if _ITEM not in pattern:
        shared = list(find(folder, pattern))
        return {item: [*shared] for item in items}
    matches = list(_Search(frozenset(items)).run(folder, pattern, {}))
    longest: dict[Path, int] = {}
    for path, fields in matches:
        longest[path] = max(longest.get(path, 0), len(fields["item"]))
    found: dict[str, list[Match]] = {}
    for path, fields in matches:
        if len(fields["item"]) == longest[path]:
            found.setdefault(fields["item"], []).append((path, fields))
    return found


class _Search:
    def __init__(self, items: frozenset[str] | None) -> None:
        self.items = items
        self.lengths = sorted({len(item) for item in items or ()})

    def run(self, folder: Path, pattern: str, known: dict[str, str]) -> Iterator[Match]:
        parts = Path(plain_name(pattern).replace("\\", "/")).parts
        fixed = next((i for i, part in enumerate(parts) if _FIELD.search(part)), len(parts))
        start = Path(*Path(pattern.replace("\\", "/")).parts[:fixed])
        yield from self._walk(locate(folder, str(start)), parts[fixed:], known)

    def _walk(self, path: Path, parts: tuple[str, ...], known: dict[str, str]) -> Iterator[Match]:
        if not parts:
            if is_audio(path) and not stems_of(path) and (path.is_file() or file_of(path).is_file()):
                yield path, known
            return
        for child in visible(path) or stems_of(path).values():
            for fields in self._fields(parts[0], plain_name(child.name), known):
                yield from self._walk(child, parts[1:], known | fields)

    def _fields(self, part: str, name: str, known: dict[str, str]) -> Iterator[dict[str, str]]:
        rest = tuple((field, value) for field, value in known.items() if field != "item" and field in part)
        if _ITEM not in part or (self.items is None and "item" not in known):
            if match := _expression(part, rest).fullmatch(name):
                yield match.groupdict()
            return
        for item in [known["item"]] if "item" in known else self._items_in(part, name):
            if part.count(_ITEM) > 1:
                match = _expression(part, (*rest, ("item", item))).fullmatch(name)
            else:
                expression = _expression(part, (*rest, ("item", _MARK)))
                places = (at for at in range(len(name)) if name.startswith(item, at))
                marked = (name[:at] + _MARK + name[at + len(item) :] for at in places)
                match = next(filter(None, map(expression.fullmatch, marked)), None)
            if match:
                yield match.groupdict() | {"item": item}

    def _items_in(self, part: str, name: str) -> list[str]:
        before, _, after = part.partition(_ITEM)
        starts = range(len(name)) if _FIELD.search(before) else [len(before)]
        if _FIELD.search(after):
            texts = (name[start : start + length] for start in starts for length in self.lengths)
        else:
            texts = (name[start : len(name) - len(after)] for start in starts)
        return [text for text in dict.fromkeys(texts) if text in (self.items or ())]


@lru_cache(maxsize=256)
def _expression(part: str, values: tuple[tuple[str, str], ...]) -> re.Pattern[str]:
    known = dict(values)
    pieces: list[str] = []
    for piece in _FIELD.split(re.sub(r"\*+", "*", part)):
        field = piece.strip("{}")
        if not _FIELD.fullmatch(piece):
            pieces.append(f"(?i:{re.escape(piece)})")
        elif piece == "*":
            pieces.append(".*")
        elif field in known:
            pieces.append(re.escape(known[field]))
        else:
            first = f"(?P<{field}>.+?)"
            pieces.append(f"(?P={field})" if first in pieces else first)
    return re.compile("".join(pieces))
