"""Turning a webMUSHRA configuration into a study folder that stands on its own."""

import json
import secrets
import shutil
from dataclasses import dataclass
from pathlib import Path

from mushra_app import limits
from mushra_app.errors import MushraError
from mushra_app.formats.limits import require_at_most
from mushra_app.formats.webmushra.config import Config, Page, read_config, text_at
from mushra_app.formats.webmushra.pages import differences, label, of_type, study_settings
from mushra_app.formats.webmushra.sounds import find_sounds, free_name, page_sounds
from mushra_app.progress import Progress, silent
from mushra_app.quoting import names
from mushra_app.studies.audio import write_audio
from mushra_app.studies.check import CheckResult, check_study
from mushra_app.studies.folder import ItemFiles, open_study
from mushra_app.studies.items import load_item
from mushra_app.studies.prepare import item_anchors
from mushra_app.studies.settings import Settings
from mushra_app.studies.settings_file import FILE_NAME, dump_settings, parse_settings


@dataclass(frozen=True)
class Imported:
    items: int
    notes: tuple[str, ...]
    """What was left out, renamed or will go differently."""
    check: CheckResult
    """What `mushra check` finds in the new folder."""


def import_config(
    config: Path, out: Path, *, root: Path | None = None, progress: Progress = silent
) -> Imported:
    """Write the study to the new folder `out`, whole or not at all, with copies of its sounds."""
    if out.exists() and (not out.is_dir() or any(out.iterdir())):
        raise MushraError(f"{out} is already there and is not an empty folder. Give --out a new one.")
    read = read_config(config)
    notes = list(read.notes)
    items = _items(config, read, notes)
    places = {
        f"{item}/{place}": address
        for item, page in items.items()
        for place, address in page_sounds(page, f"{config}: the page {label(page)!r}", notes).items()
    }
    files = find_sounds(config, root, dict.fromkeys(places.values()))
    try:
        values = study_settings(read, items, notes)
        notes = differences(read) + notes
    except RecursionError:
        raise MushraError(
            f"{config}: a page's HTML is nested too deeply. Close or remove some tags."
        ) from None
    settings = parse_settings(json.dumps(values, ensure_ascii=False), f"The settings made from {config}")

    partial = out.resolve().with_name(f".partial-{secrets.token_hex(6)}")
    try:
        for done, (place, address) in enumerate(places.items()):
            progress(done, len(places), f"Copying {place}")
            copy = partial / (place + files[address].suffix.lower())
            copy.parent.mkdir(parents=True, exist_ok=True)
            shutil.copyfile(files[address], copy)
        for item in items:
            if settings.item(item).anchors and (partial / item / "anchors").is_dir():
                _add_anchors(ItemFiles(item, files[places[f"{item}/target"]]), settings, partial / item)
        (partial / FILE_NAME).write_bytes(dump_settings(settings).encode("utf-8"))
        if out.exists():
            # It is kept, because it may be the working directory of the user's shell.
            for child in list(partial.iterdir()):
                shutil.move(child, out)
        else:
            partial.rename(out)
    finally:
        shutil.rmtree(partial, ignore_errors=True)
    return Imported(len(items), tuple(dict.fromkeys(notes)), check_study(open_study(out), progress=progress))


def _add_anchors(files: ItemFiles, settings: Settings, folder: Path) -> None:
    """A page may create anchors beside its own. In a study, an item's own replace the generated ones."""
    audio = load_item(files)
    for name, samples in item_anchors(audio, settings).items():
        write_audio(folder / "anchors" / f"{name}.wav", samples, audio.rate, "FLOAT")


def _items(path: Path, config: Config, notes: list[str]) -> dict[str, Page]:
    pages = of_type(config, "mushra")
    if not pages:
        kinds = names(dict.fromkeys(text_at(page, "type") for page in config.pages)) or "none"
        raise MushraError(
            f"{path} has no page of the type mushra; its types are {kinds}. Give a MUSHRA test."
        )
    require_at_most(limits.MAX_ITEMS, len(pages), "mushra pages", path)
    items: dict[str, Page] = {}
    for page in pages:
        name = free_name(label(page), [FILE_NAME, *items])
        if name != text_at(page, "id"):
            notes.append(f"The page {label(page)!r} became the item {name!r}.")
        items[name] = page
    return items
