"""Reading a folder whose settings do not say where its audio is, and whose layout is not our own."""

from collections.abc import Callable, Sequence
from contextlib import suppress
from pathlib import Path

from mushra_app.errors import MushraError
from mushra_app.studies.item_files import ItemFiles
from mushra_app.studies.layouts import words
from mushra_app.studies.layouts.choices import SHOWN_READINGS, Choices, SeveralReadings
from mushra_app.studies.layouts.grid import BARE, cells_of, without_suffix
from mushra_app.studies.layouts.listing import Entry
from mushra_app.studies.layouts.naming import Namer, for_a_study
from mushra_app.studies.layouts.pinning import as_yaml, pinned
from mushra_app.studies.layouts.recognition import pair_folder
from mushra_app.studies.layouts.systems import system_name
from mushra_app.studies.layouts.tracks import Pairing, items_of, shared_folders

NO_REFERENCE = "none"
ALONE = {"tasks": ["mos"]}
"""The shortest settings for sounds that are rated with no reference."""
_PINNED_FILES = 5_000
"""Past this, trying out each reading's patterns would hold up the question."""


def recognise(
    folder: Path, entries: Sequence[Entry], choices: Choices, namer: Namer, *, needs_reference: bool
) -> Pairing | list[ItemFiles]:
    """A pairing, or items that have no reference. The list is empty if nothing fits."""
    try:
        return _recognise(folder, entries, choices, namer, needs_reference)
    except SeveralReadings as doubt:

        def read(word: str) -> Pairing | list[ItemFiles]:
            return _recognise(folder, entries, Choices([*choices.words, word]), Namer(), needs_reference)

        shown = list(doubt.readings)[:SHOWN_READINGS] if len(entries) <= _PINNED_FILES else []
        settings = {word: _setting(folder, word, read) for word in shown}
        raise SeveralReadings(doubt.question, doubt.readings, settings) from None


def _recognise(
    folder: Path, entries: Sequence[Entry], choices: Choices, namer: Namer, needs_reference: bool
) -> Pairing | list[ItemFiles]:
    alone = choices.among([NO_REFERENCE])
    if not alone and (pairing := pair_folder(folder, entries, choices)):
        return pairing
    if needs_reference and not alone and not choices.among([BARE]) and (bare := without_suffix(entries)):
        question = f"{folder}: no name marks a reference, and {bare[0].path.name} could also be a mixture."
        raise SeveralReadings(question, {BARE: "The files with no suffix are the references."})
    cells = cells_of(entries, choices, folder) if entries else []
    if alone or not needs_reference:
        rows: dict[str, list[tuple[str, Path]]] = {}
        for item, system, path in cells:
            rows.setdefault(item, []).append((system_name(system), path))
        return list(filter(None, (namer.item(name, None, [], None, held, []) for name, held in rows.items())))
    labels = list(dict.fromkeys(system for _, system, _ in cells))
    if any(words.stem_kind(entry.parts[-1]) for entry in entries):
        shared = shared_folders(entry.parts[:-1] for entry in entries)
        tops = dict.fromkeys(parts[shared] for parts, _ in entries if len(parts) > shared + 2)
        labels = list(tops) if len(tops) > 1 else labels
    if len(labels) < 2 or choices.among(labels):
        return []
    marked = [label for label in labels if words.is_reference(label)]
    if marked and all(words.is_mixture(label) or label in marked or label == "noise" for label in labels):
        mixture = next((label for label in labels if words.is_mixture(label)), labels[-1])
        raise MushraError(
            f"{folder}: it has references, but no system's estimates. Add a folder for each system. To score "
            f"the unprocessed sounds, give `mushra score {marked[0]} --estimates {mixture}`."
        )
    if marked:
        raise MushraError(
            f"{folder}: no file is named after any of the references in {marked[0]}. Give each estimate its "
            "reference's name, or name the files by pattern in study.yaml."
        )
    readings = {NO_REFERENCE: "There is no reference, as in speech synthesis, and each sound is rated alone."}
    readings |= {label: f"The reference is {label}." for label in labels}
    raise SeveralReadings(f"{folder}: no name, such as `ref` or `clean`, marks a reference.", readings)


def _setting(folder: Path, word: str, read: Callable[[str], Pairing | list[ItemFiles]]) -> str:
    """Empty if patterns cannot say it."""
    if word == NO_REFERENCE:
        return "tasks: [mos]"
    with suppress(MushraError):
        found = read(word)
        items = for_a_study(items_of(found)) if isinstance(found, Pairing) else found
        if items and "files" in (values := pinned(items, folder)):
            return as_yaml(values)
    return ""
