"""Turning a webMUSHRA configuration into a study folder that stands on its own."""

import json
import secrets
import shutil
from collections.abc import Collection, Sequence
from dataclasses import dataclass
from pathlib import Path

from mushra_app import limits
from mushra_app.errors import MushraError
from mushra_app.formats.limits import require_at_most
from mushra_app.formats.webmushra.config import Config, Page, is_off, read_config, text_at
from mushra_app.formats.webmushra.copies import IMAGE_FOLDER, Copies
from mushra_app.formats.webmushra.keys import differences
from mushra_app.formats.webmushra.pages import (
    LIKERT,
    label,
    of_type,
    require_scales,
    trial_pages,
    turn_into_texts,
)
from mushra_app.formats.webmushra.settings import study_settings
from mushra_app.formats.webmushra.sounds import find_root, find_sounds, free_name, locate, page_sounds
from mushra_app.progress import Progress, silent
from mushra_app.quoting import listed, names
from mushra_app.studies.audio import is_audio, write_audio
from mushra_app.studies.check import CheckResult, check_study
from mushra_app.studies.embedded import SOUND_FOLDER
from mushra_app.studies.folder import ItemFiles, open_study
from mushra_app.studies.items import load_item
from mushra_app.studies.playback import played_headers, unequal_sounds
from mushra_app.studies.prepare import item_anchors
from mushra_app.studies.settings import Settings
from mushra_app.studies.settings_file import FILE_NAME, dump_briefly, parse_settings

_RESERVED = (FILE_NAME, IMAGE_FOLDER, SOUND_FOLDER)


@dataclass(frozen=True)
class Imported:
    items: int
    notes: tuple[str, ...]
    """What was left out, renamed or will go differently."""
    check: CheckResult
    """What `mushra check` finds in the new folder."""


def import_config(
    config: Path,
    out: Path,
    *,
    root: Path | None = None,
    progress: Progress = silent,
    practice: Sequence[str] = (),
    skip_missing: bool = False,
) -> Imported:
    """Write the study to the new folder `out`, whole or not at all, with copies of its sounds and images.

    `practice` names the pages that become practice trials. With `skip_missing`, a page that lacks a sound is
    left out; otherwise it stops the import.
    """
    if out.exists() and (not out.is_dir() or any(out.iterdir())):
        raise MushraError(f"{out} is already there and is not an empty folder. Give --out a new one.")
    read = read_config(config)
    notes = list(read.notes)
    turn_into_texts(read, notes)
    pages = _usable_pages(config, read, notes)
    root = find_root(config, root, _addresses(pages))
    if skip_missing:
        pages = _complete_pages(pages, root, notes) or pages
    found = find_sounds(config, root, _addresses(pages))
    items = _named(pages, notes)
    files = {
        f"{item}/{place}": found[address]
        for item, page in items.items()
        for place, address in page_sounds(page, "", notes).items()
    }
    volume_item = _volume_item(read, root, items, files, notes)
    copies = Copies(root, notes)
    chosen = _practice_items(config, items, practice)
    try:
        values = study_settings(read, items, notes, practice=chosen, volume_item=volume_item, copies=copies)
        notes += differences(read)
    except RecursionError:
        raise MushraError(
            f"{config}: a page's HTML is nested too deeply. Close or remove some tags."
        ) from None
    if any(_has_own_lengths(page, found) for page in pages):
        values["lengths"] = "own"
    require_at_most(limits.MAX_TASKS, len(values["tasks"]), "parts", config, "Split the test.")
    settings = parse_settings(json.dumps(values, ensure_ascii=False), f"The settings made from {config}")
    _write(out, settings, files | copies.files, progress)
    return Imported(len(items), tuple(dict.fromkeys(notes)), check_study(open_study(out), progress=progress))


def _write(out: Path, settings: Settings, files: dict[str, Path], progress: Progress) -> None:
    """`files` has each source by its place in the folder, without its suffix."""
    partial = out.resolve().with_name(f".partial-{secrets.token_hex(6)}")
    try:
        for done, (place, source) in enumerate(files.items()):
            progress(done, len(files), f"Copying {place}")
            copy = partial / (place + source.suffix.lower())
            copy.parent.mkdir(parents=True, exist_ok=True)
            shutil.copyfile(source, copy)
        for item, described in settings.items.items():
            if described.anchors and (partial / item / "anchors").is_dir():
                _add_anchors(ItemFiles(item, files[f"{item}/target"]), settings, partial / item)
        (partial / FILE_NAME).write_bytes(dump_briefly(settings).encode("utf-8"))
        if out.exists():
            # It is kept, because it may be the working directory of the user's shell.
            for child in list(partial.iterdir()):
                shutil.move(child, out)
        else:
            partial.rename(out)
    finally:
        shutil.rmtree(partial, ignore_errors=True)


def _add_anchors(files: ItemFiles, settings: Settings, folder: Path) -> None:
    """A page may create anchors beside its own. In a study, an item's own replace the generated ones."""
    audio = load_item(files)
    for name, samples in item_anchors(audio, settings).items():
        write_audio(folder / "anchors" / f"{name}.wav", samples, audio.rate, "FLOAT")


def _usable_pages(path: Path, config: Config, notes: list[str]) -> list[Page]:
    require_at_most(limits.MAX_ITEMS, len(trial_pages(config)), "pages of ratings", path)
    pages = []
    for page in trial_pages(config):
        where = f"The {text_at(page, 'type')} page {label(page)!r} was left out: it"
        try:
            page_sounds(page, where, [])
            require_scales(page, where)
            pages.append(page)
        except MushraError as fault:
            notes.append(str(fault))
    if not pages:
        kinds = names(dict.fromkeys(text_at(page, "type") for page in config.pages)) or "none"
        none = "no usable page" if of_type(config, "mushra") else "no page"
        raise MushraError(
            f"{path} has {none} of the type mushra; nor has it one of bs1116, paired_comparison or the "
            f"Likert types. Its types are {kinds}. {' '.join(notes[:5]) or 'Give a test with one of these.'}"
        )
    return pages


def _addresses(pages: list[Page]) -> Collection[str]:
    return dict.fromkeys(address for page in pages for address in page_sounds(page, "", []).values())


def _complete_pages(pages: list[Page], root: Path, notes: list[str]) -> list[Page]:
    complete = []
    for page in pages:
        if missing := [address for address in _addresses([page]) if not locate(root, address, is_audio)]:
            notes.append(f"The page {label(page)!r} was left out: it lacks {listed(missing)}.")
        else:
            complete.append(page)
    return complete


def _has_own_lengths(page: Page, found: dict[str, Path]) -> bool:
    """Whether the page allows its sounds to differ in length from its reference, and they do."""
    sounds = {place: found[address] for place, address in page_sounds(page, "", []).items()}
    if "target" not in sounds or not (is_off(page, "strict") or text_at(page, "type") in LIKERT):
        return False
    files = ItemFiles("", sounds.pop("target"), estimates=sounds)
    return bool(unequal_sounds(files, played_headers(files)))


def _named(pages: list[Page], notes: list[str]) -> dict[str, Page]:
    items: dict[str, Page] = {}
    for page in pages:
        items[free_name(label(page), [*_RESERVED, *items])] = page
    if renamed := [(label(page), name) for name, page in items.items() if name != text_at(page, "id")]:
        changes = listed(renamed, 8, show=lambda names: "{!r} became the item {!r}".format(*names))
        notes.append(f"The page {changes}.")
    return items


def _practice_items(path: Path, items: dict[str, Page], wanted: Sequence[str]) -> list[str]:
    """By the item's name or else by the page's id."""
    chosen = []
    for name in wanted:
        fitting = [name] if name in items else [item for item, page in items.items() if label(page) == name]
        if not fitting:
            raise MushraError(
                f"{path} has no page {name!r} with ratings. Give --practice one of {names(items)}."
            )
        chosen += fitting
    return chosen


def _volume_item(
    config: Config, root: Path, items: Collection[str], files: dict[str, Path], notes: list[str]
) -> str | None:
    """Add the volume page's sound to `files`, and return its item's name."""
    pages = of_type(config, "volume")
    if len(pages) > 1:
        notes.append(
            f"The volume is set once, so these pages were left out: {names(list(map(label, pages[1:])))}."
        )
    if not pages or not (address := text_at(pages[0], "stimulus")):
        return None
    if not (sound := locate(root, address, is_audio)):
        notes.append(f"The volume page's `stimulus` {address} was not found, so it plays one of the items.")
        return None
    name = free_name("volume", [*_RESERVED, *items])
    files[f"{name}/target"] = sound
    return name
