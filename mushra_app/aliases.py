"""The one table of released names that have moved, and the import hook that keeps them working.

An old module name gives the very module that has the new name. The project's own code uses new names only.
"""

import pkgutil
import sys
from collections.abc import Sequence
from importlib import import_module
from importlib.abc import Loader, MetaPathFinder
from importlib.machinery import ModuleSpec, PathFinder, SourceFileLoader
from types import ModuleType
from typing import Any

MODULES = {
    "commands.ratings_options": "commands.released",
    "commands.screening_options": "commands.released",
    "console.explore.averaging": "jobs.explore.averaging",
    "console.explore.axis": "operations.explaining.axis",
    "console.explore.curves": "operations.explaining.curves",
    "console.explore.explaining": "jobs.explore.explaining",
    "console.explore.explanations": "jobs.explore.explanations",
    "console.explore.listeners": "jobs.explore.listeners",
    "console.explore.playback": "operations.explaining.playback",
    "console.explore.spectrograms": "operations.explaining.spectrograms",
    "console.invitations": "operations.subjects.invitations",
    "console.lifecycle": "jobs.lifecycle",
    "console.precision": "jobs.precision",
    "console.workbench.example": "operations.synthesis.example",
    "console.workbench.inputs": "jobs.workbench.inputs",
    "console.workbench.steps": "jobs.workbench.steps",
    "console.workbench.studies": "jobs.workbench.studies",
    "demo.drums": "operations.synthesis.drums",
    "demo.impairments": "operations.synthesis.impairments",
    "demo.instruments": "operations.synthesis.instruments",
    "demo.notation": "operations.synthesis.notation",
    "demo.pieces": "operations.synthesis.pieces",
    "demo.simulation": "operations.synthesis.simulation",
    "demo.subjects": "jobs.simulation",
    "demo.systems": "operations.synthesis.systems",
    "demo.track": "operations.synthesis.track",
    "demo.voice": "operations.synthesis.voice",
    "formats.decoding": "files.decoding",
    "formats.wording": "quoting",
    "jobs.flags": "commands.released",
    "jobs.names": "files.names",
    "listening.design": "operations.subjects.design",
    "listening.enrolment": "operations.subjects.enrolment",
    "listening.refusals": "operations.subjects.refusals",
    "listening.roster": "operations.subjects.roster",
    "listening.steps": "operations.subjects.steps",
    "reports": "operations.reports",
    "scoring": "operations.scoring",
    "spatial": "operations.spatial",
    "spatial.blame": "operations.spatial.errors",
    "training": "operations.training",
    "web.lanes": "web.pools",
}
"""Old and new names within `mushra_app`. A package takes its modules along."""

NAMES = {
    "console.tools": {"MAPPINGS": "operations.scoring.options:MAPPINGS"},
    "console.watching": {"trials_a_subject": "operations.subjects.steps:trials_a_subject"},
    "formats.limits": {
        "EXPANSION_FREE_BYTES": "limits:EXPANSION_FREE_BYTES",
        "MAX_ARCHIVE_FILES": "limits:MAX_ARCHIVE_FILES",
        "MAX_EXPANSION": "limits:MAX_EXPANSION",
    },
    "formats.webmushra.pages": {
        "differences": "formats.webmushra.keys:differences",
        "study_settings": "formats.webmushra.settings:study_settings",
    },
    "formats.webmushra.results": {
        "LOW_PASS": "formats.hidden:LOW_PASS",
        "RATING": "formats.webmushra.columns:RATING",
        "in_webmushra_columns": "formats.webmushra.columns:in_webmushra_columns",
    },
    "jobs.lifecycle": {
        "MAX_NAME_CHARS": "operations.lifecycle:MAX_NAME_CHARS",
        "UPLOADED": "operations.lifecycle:UPLOADED",
        "copy_study": "operations.lifecycle:copy_study",
        "free_name": "operations.lifecycle:free_name",
        "study_from": "operations.lifecycle:study_from",
    },
    "listening.drafts": {"keep_usual_draft": "listening.drafts:store_draft_of_due_trial"},
    "operations.scoring.folder": {"find_study": "operations.scoring.folder:folder_of_study"},
    "operations.scoring.options": {"Recipe": "operations.scoring.recipe:Recipe"},
    "operations.scoring.work": {
        "Item": "operations.scoring.work:ItemToScore",
        "Outcome": "operations.scoring.work:UnitResult",
        "Task": "operations.scoring.work:Batch",
    },
    "operations.spatial.errors": {"blaming": "operations.spatial.errors:naming_file_in_errors"},
    "operations.spatial.locating": {"Search": "operations.spatial.options:LocatingOptions"},
    "storage.database": {"write_lightly": "storage.database:write_without_sync"},
    "studies.items": {
        "LENGTH_TOLERANCE_S": "studies.loading:LENGTH_TOLERANCE_S",
        "LENGTH_TOLERANCE_SHARE": "studies.loading:LENGTH_TOLERANCE_SHARE",
        "SILENCE_RMS": "studies.silence:SILENCE_RMS",
        "is_silent": "studies.silence:is_silent",
    },
    "studies.settings": {"Item": "studies.settings:ItemSettings"},
    "web.pools": {"Lanes": "web.pools:RequestPools"},
    "web.serving": {"study_link": "operations.subjects.links:study_link"},
}
"""By a module's present name: the names that it has lost, and where each is found."""

_PREFIX = "mushra_app."


def present_name(module: str) -> str:
    """Where a module of `mushra_app` is found. The longest entry of the table that fits decides."""
    parts = module.removeprefix(_PREFIX).split(".")
    for length in range(len(parts), 0, -1):
        if new := MODULES.get(".".join(parts[:length])):
            return ".".join([_PREFIX + new, *parts[length:]])
    return module


class _MovedModule(Loader):
    def exec_module(self, module: ModuleType) -> None:
        sys.modules[module.__name__] = import_module(present_name(module.__name__))


class _WithOldNames(SourceFileLoader):
    def exec_module(self, module: ModuleType) -> None:
        lost = NAMES[module.__name__.removeprefix(_PREFIX)]

        def find_old_name(name: str) -> Any:
            if name not in lost:
                raise AttributeError(f"module {module.__name__!r} has no attribute {name!r}")
            return pkgutil.resolve_name(_PREFIX + lost[name])

        vars(module)["__getattr__"] = find_old_name
        super().exec_module(module)


class AliasFinder(MetaPathFinder):
    def find_spec(
        self, fullname: str, path: Sequence[str] | None, target: ModuleType | None = None
    ) -> ModuleSpec | None:
        if not fullname.startswith(_PREFIX):
            return None
        if present_name(fullname) != fullname:
            return ModuleSpec(fullname, _MovedModule())
        if fullname.removeprefix(_PREFIX) not in NAMES:
            return None
        spec = PathFinder.find_spec(fullname, path)
        if spec and isinstance(spec.loader, SourceFileLoader):
            spec.loader = _WithOldNames(fullname, spec.loader.path)
        return spec
