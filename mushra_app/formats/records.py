"""Ratings as JSON: one object a rating, in a list that stands alone or under "ratings"."""

import json
import math
import re
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import Any, NamedTuple

from mushra_app.errors import MushraError
from mushra_app.files.decoding import blocks, decode
from mushra_app.formats import beaqlejs, limits, pymushra
from mushra_app.formats.sheet import Sheet, sheet_of_values
from mushra_app.formats.version import stamped_title

_JSON_START = re.compile(rb'\s*(\{\s*"|\[\s*(\{|true|false|null))')


class _Object(NamedTuple):
    """A JSON object in a fraction of a dict's memory: equal keys and values are shared."""

    keys: tuple[str, ...]
    values: tuple[Any, ...]

    def as_dict(self) -> dict[str, Any]:
        return dict(zip(self.keys, self.values, strict=True))


def starts_as_json(path: Path) -> bool:
    """Whether a file holds JSON whatever its name, as BeaqleJS's .txt files do."""
    with path.open("rb") as stream:
        return bool(_JSON_START.match(stream.read(400).replace(b"\0", b"").lstrip(b"\xef\xbb\xbf\xff\xfe")))


def read_document(path: Path, encoding: str | None = None) -> tuple[Any, list[str]]:
    """Any JSON file, with its numbers as text, and the notes on its encoding."""
    document, notes = _parse(path, encoding)
    return _plain(document), notes


def _plain(value: Any, depth: int = 8) -> Any:
    """With dicts, down to a depth that no results file passes."""
    if isinstance(value, _Object):
        return {key: _plain(each, depth - 1) for key, each in value.as_dict().items()} if depth else None
    if isinstance(value, list):
        return [_plain(each, depth - 1) for each in value] if depth else None
    return value


def read_records(path: Path, encoding: str | None = None, *, test: str | None = None) -> Sheet:
    """A list of ratings, one subject's file from BeaqleJS, or the `test` in pymushra's database."""
    document, notes = _parse(path, encoding)
    if sheet := _of_another_program(document, path, test):
        sheet.notes[:0] = notes
        return sheet
    about = document.as_dict() if isinstance(document, _Object) else {"ratings": document}
    title = stamped_title(about, path)
    records = about.get("ratings")
    if not isinstance(records, list) or not all(isinstance(record, _Object) for record in records):
        raise MushraError(
            f'{path} is not a list of ratings. Give a JSON list, alone or under "ratings", with one '
            "object for each rating, or pymushra's database, or BeaqleJS's results."
        )
    if not records:
        raise MushraError(f"{path} holds no ratings. Export it again once a subject has rated a trial.")
    shapes = dict.fromkeys(record.keys for record in records)
    header = tuple(dict.fromkeys(key for keys in shapes for key in keys))
    rows = (
        record.values if record.keys == header else tuple(map(record.as_dict().get, header))
        for record in records
    )
    sheet = sheet_of_values(str(path), header, rows)
    sheet.title, sheet.notes = title, notes + sheet.notes
    return sheet


def _of_another_program(document: Any, path: Path, test: str | None) -> Sheet | None:
    if isinstance(document, _Object):
        return None if "ratings" in document.keys else pymushra.sheet_of(_plain(document), str(path), test)
    if isinstance(document, list) and beaqlejs.is_results(_plain(document[:1] + document[-1:])):
        sheet = beaqlejs.sheet_of({path: _plain(document)}, str(path))
        sheet.notes.append("A BeaqleJS file holds one subject. To read them all, give the files' folder.")
        return sheet
    return None


def _parse(path: Path, encoding: str | None) -> tuple[Any, list[str]]:
    shared: dict[Any, Any] = {}

    def compact(pairs: list[tuple[str, Any]]) -> _Object:
        keys = tuple([key for key, _ in pairs])
        values = [shared.setdefault(value, value) if type(value) is str else value for _, value in pairs]
        return _Object(shared.setdefault(keys, keys), tuple(values))

    with path.open("rb") as stream:
        objects = commas = 0
        for block in blocks(stream):
            objects += block.count(b"{") + block.count(b"[")
            commas += block.count(b",")
            limits.require_at_most(limits.MAX_ROWS, objects - 2, "rows", path)
            limits.require_at_most(limits.MAX_CELLS, commas, "cells", path)
        text, notes = decode(stream, str(path), encoding)
    try:
        return json.loads(text, object_pairs_hook=compact, parse_int=str, parse_float=str), notes
    except json.JSONDecodeError as error:
        raise MushraError(
            f"{path}, line {error.lineno}: not valid JSON ({error.msg}). Correct it, or export it again."
        ) from None
    except RecursionError:
        raise MushraError(f"{path} is nested too deeply to be a list of ratings. Export it again.") from None


def write_records(
    path: Path, header: Sequence[str], rows: Iterable[Sequence[Any]], about: Mapping[str, Any]
) -> int:
    """Write one rating a line and return their number."""
    encode = json.JSONEncoder(ensure_ascii=False, allow_nan=False).encode
    written = 0
    with path.open("w", encoding="utf-8", newline="\n") as text:
        text.write(encode(about).removesuffix("}") + ', "ratings": [')
        for row in rows:
            values = [None if isinstance(value, float) and math.isnan(value) else value for value in row]
            text.write(("," if written else "") + "\n" + encode(dict(zip(header, values, strict=True))))
            written += 1
        text.write("\n]}\n")
    return written
