"""Reading each item's transcript, from a file for each or from one list."""

import csv
import io
import re
from collections.abc import Iterator
from itertools import product
from pathlib import Path

from mushra_app import limits
from mushra_app.errors import MushraError
from mushra_app.files.decoding import decode
from mushra_app.quoting import names
from mushra_app.studies.folder import StudyFolder
from mushra_app.studies.patterns import locate, plain_name
from mushra_app.studies.settings import TRANSCRIPTS

_SEPARATORS = "\t|,; "
_HEADINGS = ("text", "transcript", "transcription", "sentence")
_Entry = tuple[int, list[tuple[str, str]]]
"""A line's number, and each way to read it as an item and its text."""


def frozen_transcript(folder: Path, item: str) -> Path:
    return folder / TRANSCRIPTS.replace("{item}", item)


def transcripts(study: StudyFolder) -> dict[str, str]:
    """The text of each item that has one."""
    source = study.settings.transcripts
    if not source:
        return {}
    items = [item.name for item in study.items]
    if "{item}" in source:
        paths = {item: locate(study.path, source.replace("{item}", item)) for item in items}
        texts = {item: _read(path).strip() for item, path in paths.items() if path.is_file()}
    else:
        texts = _listed_transcripts(locate(study.path, source), set(items))
    if long := [item for item, text in texts.items() if len(text) > limits.MAX_TRANSCRIPT_CHARS]:
        raise MushraError(
            f"{locate(study.path, source)}: the transcript of {names(long)} is over the limit of "
            f"{limits.MAX_TRANSCRIPT_CHARS:,} characters. Shorten it."
        )
    return {item: text for item, text in texts.items() if text}


def _listed_transcripts(path: Path, items: set[str]) -> dict[str, str]:
    if not path.is_file():
        raise MushraError(f"{path}: there is no such file of transcripts. Correct `transcripts`.")
    texts: dict[str, str] = {}
    content = _read(path)
    try:
        entries = _table_entries(content) or list(_line_entries(content))
    except csv.Error as fault:
        raise MushraError(f"{path}: it is not a readable table ({fault}). Close its quotes.") from fault
    for number, readings in entries:
        item, text = next(((item, text) for key, text in readings if (item := _item(key, items))), ("", ""))
        if item and texts.setdefault(item, text) != text:
            raise MushraError(f"{path}, line {number}: {item!r} has a second transcript. Keep one.")
    return texts


def _table_entries(content: str) -> list[_Entry]:
    """If a heading names the column of texts. Any other column may name the item."""
    top = [line for line in content.splitlines()[:10] if line.strip()]
    for line, separator in product(top, _SEPARATORS.strip(" ")):
        headings = [cell.strip(' "').lower() for cell in line.split(separator)]
        if (
            len(headings) > 1
            and (column := next((n for n, h in enumerate(headings) if h in _HEADINGS), -1)) >= 0
        ):
            rows = csv.reader(io.StringIO(content), delimiter=separator, skipinitialspace=True)
            return [
                (rows.line_num, [(key, row[column].strip()) for n, key in enumerate(row) if n != column])
                for row in rows
                if len(row) > column
            ]
    return []


def _line_entries(content: str) -> Iterator[_Entry]:
    """Each line is an item, a separator and its text, as speech corpora list them."""
    for number, line in enumerate(content.splitlines(), 1):
        parts = (line.strip().partition(separator) for separator in _SEPARATORS)
        yield number, [(key, _field(rest, separator)) for key, separator, rest in parts if separator]


def _field(rest: str, separator: str) -> str:
    """Further fields, such as a normalised spelling, are left out. Commas and spaces occur in the text."""
    if separator in "\t,;" and (quoted := re.match(rf'\s*"((?:[^"]|"")*)"(?:{separator}|$)', rest)):
        return quoted[1].replace('""', '"')
    return (rest.partition(separator)[0] if separator in "\t|" else rest.rstrip(separator)).strip()


def _item(key: str, items: set[str]) -> str | None:
    """By its name, or by the name of its file."""
    key = plain_name(key.strip().strip('"'))
    stem = re.sub(r"(?i)^.*[/\\]|\.(wav|flac|mp3|ogg|opus|aiff?)$", "", key)
    return next((name for name in (key, stem) if name in items), None)


def _read(path: Path) -> str:
    if path.stat().st_size > limits.MAX_TRANSCRIPT_FILE_BYTES:
        raise MushraError(
            f"{path}: it is over the limit of {limits.MAX_TRANSCRIPT_FILE_BYTES:,} bytes. Shorten it."
        )
    try:
        with path.open("rb") as stream:
            return decode(stream, str(path))[0].replace("\r\n", "\n").replace("\r", "\n")
    except MushraError as fault:
        raise MushraError(f"{path}: it is not readable text. Save it as plain text, in UTF-8.") from fault
