"""Ratings as JSON: one object a rating, in a list that stands alone or under "ratings"."""

import json
import math
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import Any, NamedTuple

from mushra_app.errors import MushraError
from mushra_app.files.decoding import blocks, decode
from mushra_app.formats import limits
from mushra_app.formats.sheet import Sheet, sheet_of_values
from mushra_app.formats.version import stamped_title


class _Object(NamedTuple):
    """A JSON object in a fraction of a dict's memory: equal keys and values are shared."""

    keys: tuple[str, ...]
    values: tuple[Any, ...]

    def as_dict(self) -> dict[str, Any]:
        return dict(zip(self.keys, self.values, strict=True))


def read_records(path: Path, encoding: str | None = None) -> Sheet:
    document, notes = _parse(path, encoding)
    about = document.as_dict() if isinstance(document, _Object) else {"ratings": document}
    title = stamped_title(about, path)
    records = about.get("ratings")
    if not isinstance(records, list) or not all(isinstance(record, _Object) for record in records):
        raise MushraError(
            f'{path} is not a list of ratings. Give a JSON list, alone or under "ratings", with one '
            "object for each rating."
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
