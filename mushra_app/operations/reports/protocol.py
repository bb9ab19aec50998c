"""How a test was run, as far as its ratings and the study that came with them tell."""

import zipfile
from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path, PurePosixPath

from analysis.ratings import Scale
from mushra_app import limits
from mushra_app.errors import MushraError
from mushra_app.formats.ratings import Ratings
from mushra_app.studies.settings import Settings
from mushra_app.studies.settings_file import FILE_NAME, parse_settings, read_settings_text, settings_path
from mushra_app.studies.tasks import Task


@dataclass(frozen=True)
class Protocol:
    methods: Mapping[str, str] = field(default_factory=dict)
    """Of every task, including those that are not scored."""
    scales: Mapping[str, Scale] = field(default_factory=dict)
    looks_reversed: tuple[str, ...] = ()
    turned_round: tuple[str, ...] = ()
    excluded_items: tuple[str, ...] = ()
    excluded_conditions: tuple[str, ...] = ()
    settings: Settings | None = None
    """None for a plain table."""
    method_known: bool = False
    """A plain table may come from any kind of test, although it is analysed as MUSHRA."""

    def method(self, task: str) -> str:
        return self.methods.get(task, "mushra")

    def task_settings(self, name: str) -> tuple[Task, int] | None:
        """The study's task, and the place among its scales of the one that the analysis calls `name`."""
        for task in self.settings.tasks if self.settings else ():
            names = list(task.scale_tasks)
            if name == task.name or name in names:
                return task, names.index(name) if name in names else 0
        return None


def protocol_of(ratings: Ratings) -> Protocol:
    settings = _settings(ratings)
    return Protocol(
        ratings.methods,
        ratings.scales,
        ratings.looks_reversed,
        ratings.turned_round,
        ratings.excluded_items,
        ratings.excluded_conditions,
        settings,
        method_known=settings is not None
        or "scale_low" in ratings.table
        or "mushra" in ratings.format.lower(),
    )


def _settings(ratings: Ratings) -> Settings | None:
    """The ratings can be analysed without their settings, and the report says when it has none."""
    try:
        if ratings.archive:
            text = _archived_text(ratings.archive)
        else:
            path = settings_path(ratings.folder) if ratings.folder else None
            text = read_settings_text(path)[0] if path else None
        return None if text is None else parse_settings(text)
    except (MushraError, OSError, UnicodeDecodeError, zipfile.BadZipFile):
        return None


def _archived_text(path: Path) -> str | None:
    with zipfile.ZipFile(path) as archive:
        names = [name for name in archive.namelist() if PurePosixPath(name).name == FILE_NAME]
        entry = archive.getinfo(min(names, key=len)) if names else None
        return archive.read(entry).decode() if entry and entry.file_size <= limits.MAX_YAML_BYTES else None
