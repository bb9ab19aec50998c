"""Checking a study's images, example sounds and transcripts, and copying them when it is frozen."""

import hashlib
import shutil
from collections.abc import Iterator
from pathlib import Path

from mushra_app.atomic import write_text
from mushra_app.errors import MushraError
from mushra_app.quoting import names
from mushra_app.studies.audio import AUDIO_SUFFIXES, read_header
from mushra_app.studies.embedded import (
    SOUND_FOLDER,
    embedded_path,
    embedded_paths,
    is_sound,
    most_bytes,
    suffix_of,
    written_addresses,
)
from mushra_app.studies.folder import StudyFolder
from mushra_app.studies.problems import Problem, error, warning
from mushra_app.studies.settings_file import FILE_NAME
from mushra_app.studies.transcripts import frozen_transcript, transcripts


def media_problems(study: StudyFolder) -> list[Problem]:
    where = study.path / FILE_NAME
    written = dict.fromkeys(written_addresses(study.settings))
    found = [problem for address in written for problem in _file_problems(study, address)]
    has_sounds = any(map(is_sound, filter(None, map(embedded_path, written))))
    if has_sounds and (clashing := _items_among_examples(study)):
        cause = f"{SOUND_FOLDER}/ holds the texts' sounds, and cannot also be used by {names(clashing)}"
        found.append(error(f"{where}: {cause}. Rename the item, or move its files."))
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
    """Changes with an image, an example sound or a transcript. Empty if the study has none."""
    parts = []
    for path in _present_files(study):
        with (study.path / path).open("rb") as file:
            parts.append(hashlib.file_digest(file, "sha256").digest())
    if texts := transcripts(study):
        parts.append(hashlib.sha256(repr(sorted(texts.items())).encode()).digest())
    return b"".join(parts)


def copy_media(study: StudyFolder, out: Path) -> None:
    for path in _present_files(study):
        (out / path).parent.mkdir(parents=True, exist_ok=True)
        shutil.copyfile(study.path / path, out / path)
    for item, text in transcripts(study).items():
        (out / item).mkdir(parents=True, exist_ok=True)
        write_text(frozen_transcript(out, item), text)


def _file_problems(study: StudyFolder, written: str) -> Iterator[Problem]:
    path, kind = embedded_path(written), "sound" if suffix_of(written) in AUDIO_SUFFIXES else "image"
    if path is None:
        rule = (
            f"A text's sounds are WAV, FLAC or MP3 files in the study's folder {SOUND_FOLDER}/"
            if kind == "sound"
            else "Images are PNG, JPEG, GIF, WebP or SVG files from inside the study's folder"
        )
        yield warning(f"{study.path / FILE_NAME}: the {kind} {written[:80]!r} is not shown. {rule}.")
    elif not _is_inside(study, path):
        yield warning(f"{study.path / path}: this {kind} is missing, and is not shown. Add it.")
    elif (study.path / path).stat().st_size > (most := most_bytes(path)):
        yield error(f"{study.path / path}: it is over the limit of {most:,} bytes. Save it smaller.")
    elif is_sound(path):
        try:
            read_header(study.path / path)
        except MushraError as fault:
            yield error(str(fault))


def _items_among_examples(study: StudyFolder) -> list[str]:
    folder = study.path / SOUND_FOLDER
    return [
        item.name
        for item in study.items
        if item.name.casefold() == SOUND_FOLDER or any(path.is_relative_to(folder) for path in item.paths())
    ]


def _is_inside(study: StudyFolder, path: str) -> bool:
    file = study.path / path
    return file.is_file() and file.resolve().is_relative_to(study.path.resolve())


def _present_files(study: StudyFolder) -> list[str]:
    return [path for path in embedded_paths(study.settings) if _is_inside(study, path)]
