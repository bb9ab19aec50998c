"""Finding what was meant in an upload, however many folders it was wrapped in."""

from pathlib import Path

from mushra_app.errors import MushraError
from mushra_app.formats.webmushra.config import read_config
from mushra_app.formats.webmushra.pages import trial_pages
from mushra_app.studies.audio import is_audio
from mushra_app.studies.patterns import visible
from mushra_app.studies.settings_file import settings_path

MAX_CONFIGS = 200


def study_root(tree: Path) -> Path:
    """Go down through folders that hold only one other, as far as the one with the settings or the items."""
    while not settings_path(tree):
        folders = [path for path in visible(tree) if path.is_dir()]
        if len(folders) != 1 or _is_item(folders[0]) or any(map(_is_content, visible(tree))):
            break
        tree = folders[0]
    return tree


def webmushra_configs(root: Path) -> list[Path]:
    """The configurations with a page of trials, unless `root` is a study folder of our own."""
    if settings_path(root):
        return []
    candidates = sorted(path for path in root.rglob("*") if _is_yaml(path))[:MAX_CONFIGS]
    found = {path: _has_trials(path) for path in candidates}
    if configs := [path for path, usable in found.items() if usable]:
        return configs
    # With nothing else to go on, the importer says what is wrong with the ones that look the part.
    if any(map(_is_item, visible(root))):
        return []
    return [path for path in candidates if b"pages:" in _start(path)]


def _is_item(folder: Path) -> bool:
    return any(
        path.name.lower() == "estimates" or (is_audio(path) and path.stem.lower() == "target")
        for path in visible(folder)
    )


def _is_yaml(path: Path) -> bool:
    return path.suffix.lower() in (".yaml", ".yml") and path.is_file()


def _is_content(path: Path) -> bool:
    return _is_yaml(path) or (path.is_file() and is_audio(path))


def _start(path: Path) -> bytes:
    with path.open("rb") as file:
        return file.read(2**16)


def _has_trials(path: Path) -> bool:
    try:
        return bool(trial_pages(read_config(path)))
    except MushraError:
        return False
