"""A study's images and transcripts: finding them, checking them, and copying them when it is frozen."""

import csv
import hashlib
import io
import posixpath
import re
import shutil
from collections.abc import Iterator
from itertools import product
from pathlib import Path
from urllib.parse import unquote

from markdown_it import MarkdownIt

from mushra_app import limits
from mushra_app.atomic import write_text
from mushra_app.errors import MushraError
from mushra_app.files.decoding import decode
from mushra_app.quoting import names
from mushra_app.studies.folder import StudyFolder
from mushra_app.studies.patterns import locate, plain_name
from mushra_app.studies.problems import Problem, error, warning
from mushra_app.studies.settings import TRANSCRIPTS, Settings
from mushra_app.studies.settings_file import FILE_NAME

IMAGE_TYPES = {
    ".png": "image/png",
    ".jpg": "image/jpeg",
    ".jpeg": "image/jpeg",
    ".gif": "image/gif",
    ".webp": "image/webp",
    ".svg": "image/svg+xml",
}
_SEPARATORS = "\t|,; "
_HEADINGS = ("text", "transcript", "transcription", "sentence")
_Entry = tuple[int, list[tuple[str, str]]]
"""A line's number, and each way to read it as an item and its text."""
_PARSER = MarkdownIt("commonmark", {"html": False}).enable("table")


def image_path(written: str) -> str | None:
    """The path within the study's folder, or None for a web address, a file outside, or no image."""
    path = posixpath.normpath(written.replace("\\", "/"))
    outside = path.startswith(("/", "../", "~")) or re.search(r"[:\x00-\x1f]", path)
    return None if outside or posixpath.splitext(path)[1].lower() not in IMAGE_TYPES else path


def image_name(path: str) -> str:
    """What subjects know an image by. Its own name might give a condition away."""
    return hashlib.blake2b(path.encode(), digest_size=8).hexdigest() + posixpath.splitext(path)[1].lower()


def image_paths(settings: Settings) -> list[str]:
    return list(dict.fromkeys(filter(None, map(image_path, _written_images(settings)))))


def media_problems(study: StudyFolder) -> list[Problem]:
    where, found = study.path / FILE_NAME, []
    for written in dict.fromkeys(_written_images(study.settings)):
        path = image_path(written)
        if path is None:
            kinds = "PNG, JPEG, GIF, WebP or SVG files from inside the study's folder"
            found.append(warning(f"{where}: the image {written[:80]!r} is not shown. Images are {kinds}."))
        elif not _is_inside(study, path):
            found.append(warning(f"{study.path / path}: this image is missing, and is not shown. Add it."))
        elif (study.path / path).stat().st_size > limits.MAX_IMAGE_BYTES:
            cause = f"it is over the limit of {limits.MAX_IMAGE_BYTES:,} bytes"
            found.append(error(f"{study.path / path}: {cause}. Save it smaller."))
    try:
        texts = transcripts(study)
    except MushraError as fault:
        return [*found, error(str(fault))]
    if study.settings.transcripts and study.items and not texts:
        found.append(
            error(f"{where}: `transcripts` gives no item a text. Correct {study.settings.transcripts}.")
        )
    elif texts and (bare := [item.name for item in study.items if item.name not in texts]):
        found.append(warning(f"{where}: there is no transcript for {names(bare)}."))
    return found


def media_digest(study: StudyFolder) -> bytes:
    """Changes with an image or a transcript. Empty if the study has neither."""
    parts = []
    for path in _present_images(study):
        with (study.path / path).open("rb") as file:
            parts.append(hashlib.file_digest(file, "sha256").digest())
    if texts := transcripts(study):
        parts.append(hashlib.sha256(repr(sorted(texts.items())).encode()).digest())
    return b"".join(parts)


def copy_media(study: StudyFolder, out: Path) -> None:
    for path in _present_images(study):
        (out / path).parent.mkdir(parents=True, exist_ok=True)
        shutil.copyfile(study.path / path, out / path)
    for item, text in transcripts(study).items():
        (out / item).mkdir(parents=True, exist_ok=True)
        write_text(frozen_transcript(out, item), text)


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


def _is_inside(study: StudyFolder, path: str) -> bool:
    file = study.path / path
    return file.is_file() and file.resolve().is_relative_to(study.path.resolve())


def _present_images(study: StudyFolder) -> list[str]:
    return [path for path in image_paths(study.settings) if _is_inside(study, path)]


def _written_images(settings: Settings) -> Iterator[str]:
    yield from filter(None, [settings.logo])
    texts = [settings.consent, settings.guidelines, settings.closing, *settings.wording.values()]
    texts += [
        settings.attention.text if settings.attention else None,
        *(item.text for item in settings.items.values()),
    ]
    for task in settings.tasks:
        texts += [task.instructions, *(page.text for page in task.pages)]
        yield from (image for scale in task.rated_scales for image in scale.images or ())
    for text in texts:
        for token in _PARSER.parse(text) if text and "![" in text else ():
            yield from (
                unquote(str(each.attrs["src"])) for each in token.children or () if each.type == "image"
            )
