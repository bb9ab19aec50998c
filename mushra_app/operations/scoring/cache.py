"""Remembering results, so that a run resumes and only what changed is scored again.

An entry is one small file, named by a digest of all that decides it: the contents of the audio files, the
recipe, and the versions of the program and its measures. An entry that cannot be read is measured again.
"""

import hashlib
import json
from dataclasses import asdict
from functools import cache
from importlib import metadata
from pathlib import Path

from mushra_app import __version__
from mushra_app.atomic import write_text
from mushra_app.operations.measures import Measure, all_measures
from mushra_app.operations.scoring.recipe import Recipe
from mushra_app.operations.scoring.work import Batch, Measured, Unit, UnitResult, stamp
from mushra_app.studies.audio import file_of

FORMAT_VERSION = 2


def program_version(recipe: Recipe) -> str:
    """Results of different versions are never mixed, from a cache or from a cluster."""
    parts = [f"scores {FORMAT_VERSION}"]
    if recipe.cues:
        from sepmetrics.peass import cues  # It loads SciPy, which would hold up the workers' start.

        parts.append(f"cues {cues.REVISION}")
    measures = all_measures()
    for name in recipe.measures:
        parts += _versions(measures[name]) if name in measures else [f"without the measure {name}"]
    return f"{__version__} ({', '.join(parts)})"


def _versions(measure: Measure) -> list[str]:
    """A built-in measure's first revision adds nothing: the program's version stands for it."""
    own = [f"{measure.name} {measure.revision}"] if measure.revision != 1 else []
    packages = [_installed(requirement.module) for requirement in measure.requires]
    return [*own, *filter(None, [measure.plugin]), *packages]


@cache
def _installed(module: str) -> str:
    names = sorted(set(metadata.packages_distributions().get(module, ())))
    return " ".join(f"{name} {metadata.version(name)}" for name in names) or module


class Cache:
    def __init__(self, folder: Path) -> None:
        folder.mkdir(parents=True, exist_ok=True)
        self._folder = folder
        self._seen: dict[Path, tuple[list[int], str]] = {}

    def load(self, task: Batch, unit: Unit) -> UnitResult | None:
        try:
            entry = json.loads(self._place(task, unit).read_bytes())
            renamed = list(zip(entry["paths"], map(str, _paths(task, unit)), strict=True))
            result = UnitResult(
                conditions={name: Measured(**values) for name, values in entry["conditions"].items()},
                warnings=[_rename(warning, renamed) for warning in entry["warnings"]],
                written=dict(entry["written"]),
            )
        except (OSError, ValueError, LookupError, TypeError, AttributeError):
            return None
        if task.components is None:
            return result
        current = all(
            Path(path).parent == task.components and stamp(Path(path)) == then
            for path, then in result.written.items()
        )
        return result if result.written and current else None

    def save(self, task: Batch, unit: Unit, outcome: UnitResult) -> None:
        """Failures are not kept, nor is the result of a file that changed after it was digested."""
        paths = _paths(task, unit)
        if outcome.failures or any(
            path not in self._seen or stamp(path) != self._seen[path][0] for path in paths
        ):
            return
        entry = {"version": FORMAT_VERSION, "paths": [str(path) for path in paths], **asdict(outcome)}
        write_text(self._place(task, unit), json.dumps(entry))

    def _place(self, batch: Batch, unit: Unit) -> Path:
        item = batch.item
        key: list[object] = [program_version(batch.recipe), asdict(batch.recipe), unit.kind, unit.name]
        key += [unit.stem, unit.beside, item.joined, item.noises, item.files.complement, [*item.files.others]]
        # Notes name the files, and a name tells the streams of a stem file apart.
        key += [(path.name, self._digest(path)) for path in _paths(batch, unit)]
        if unit.kind == "generated":
            settings = item.settings.model_dump(mode="json", include={"anchors", "loudness", "seed"})
            key += [item.files.name, settings, item.settings.item(item.files.name).anchors]
        return self._folder / f"{hashlib.sha256(json.dumps(key).encode()).hexdigest()[:40]}.json"

    def _digest(self, path: Path) -> str:
        if path not in self._seen:
            if not file_of(path).is_file():
                raise FileNotFoundError(path)
            before = stamp(path)
            with file_of(path).open("rb") as file:
                self._seen[path] = before, hashlib.file_digest(file, "sha256").hexdigest()
        return self._seen[path][1]


def _paths(batch: Batch, unit: Unit) -> list[Path]:
    return [*batch.item.sources(), *([unit.path] if unit.path else [])]


def _rename(warning: str, renamed: list[tuple[str, str]]) -> str:
    """An entry also serves a copy of its files, whose warnings should name the copy."""
    return next(
        (new + warning[len(old) :] for old, new in renamed if warning.startswith(f"{old}: ")), warning
    )
