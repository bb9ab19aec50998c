"""The commented `study.yaml` that a new study starts from."""

from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any

import yaml

from mushra_app.atomic import write_text
from mushra_app.errors import MushraError
from mushra_app.studies.folder import Finding, open_study
from mushra_app.studies.item_files import ItemFiles
from mushra_app.studies.layouts.choices import SeveralReadings
from mushra_app.studies.layouts.pinning import as_yaml, pinned
from mushra_app.studies.layouts.unset import ALONE
from mushra_app.studies.settings_file import FILE_NAME, parse_settings, settings_path

_EXAMPLE = "# To use audio where it already is"


def starter_text() -> str:
    return Path(__file__).with_name("starter.yaml").read_text(encoding="utf-8")


def init_study(
    folder: Path,
    *,
    text: str | None = None,
    reading: Sequence[str] = (),
    tell: Callable[[str], None] | None = None,
) -> Path:
    """Write the file, and the folder if there is none. An existing file is never replaced.

    `text` replaces the starter's. `tell` is given the lines on what was understood of the audio.
    """
    folder.mkdir(parents=True, exist_ok=True)
    if existing := settings_path(folder):
        raise MushraError(f"{existing}: it exists already. Edit it, or remove it to start again.")
    text = starter_text() if text is None else text
    try:
        study = open_study(folder, settings=parse_settings(text), finding=Finding(reading))
    except MushraError as error:
        if reading or isinstance(error, SeveralReadings):
            raise
        study = None  # The audio may come later.
    if study and study.recognised:
        text = with_items(text, study.items, folder)
        parse_settings(text, str(folder / FILE_NAME))
    for line in (*study.understood, *map(str, study.problems)) if study else ():
        if tell:
            tell(line)
    write_text(folder / FILE_NAME, text)
    return folder / FILE_NAME


def with_items(text: str, items: Sequence[ItemFiles], folder: Path) -> str:
    """Settings that also say where the items' audio is, in place of the commented example."""
    settings = parse_settings(text)
    values: dict[str, Any] = pinned(items, folder)
    if settings.needs_reference() and not any(item.has_reference for item in items):
        if "tasks" in settings.model_fields_set:
            raise MushraError(f"{folder}: its tasks need a reference. Name one, or choose other tasks.")
        values = ALONE | values
    own = yaml.safe_load(text) or {} if "items" in values and settings.items else {}
    if own:  # A key cannot be given twice, so the file is written anew.
        described = {str(name): item or {} for name, item in own["items"].items()}
        listed = {name: described.pop(name, {}) | files for name, files in values["items"].items()}
        return as_yaml(own | values | {"items": described | listed})
    start, _, end = text.partition(_EXAMPLE)
    start = text if any(line.strip() and line[0] != "#" for line in end.splitlines()[1:]) else start
    return f"{start.rstrip()}\n\n# Where the audio is.\n{as_yaml(values)}".lstrip()
