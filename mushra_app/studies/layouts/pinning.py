"""Writing a reading down as settings that give the very same items."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from itertools import product
from pathlib import Path
from typing import Any

import yaml
from pydantic import ValidationError

from mushra_app.studies.item_files import ItemFiles
from mushra_app.studies.layouts.choices import Choices, SeveralReadings
from mushra_app.studies.layouts.naming import Namer, for_a_study
from mushra_app.studies.layouts.patterned import patterned_items, patterned_tracks
from mushra_app.studies.layouts.shapes import merged, relative, shape, with_field, with_stem
from mushra_app.studies.layouts.stems import settle
from mushra_app.studies.layouts.tracks import items_of
from mushra_app.studies.settings import Files

Section = dict[str, Any]


def pinned(items: Sequence[ItemFiles], folder: Path) -> dict[str, Section]:
    """`files` if patterns can say it, which is tried out; otherwise `items`, with every file."""
    wanted = _roles(items)
    for attempt in _attempts(items, folder):
        for files in (attempt, attempt | {"only_estimated": True})[: 1 if "stems" in attempt else 2]:
            with suppress(ValidationError, SeveralReadings):
                if _roles(_read(folder, Files.model_validate(files))) == wanted:
                    return {"files": files}
    return {"items": {item.name: _listed(item, folder) for item in items}}


def as_yaml(values: dict[str, Any]) -> str:
    return yaml.safe_dump(values, sort_keys=False, allow_unicode=True, width=1000)


def _read(folder: Path, files: Files) -> list[ItemFiles]:
    if files.has_stems:
        pairing = patterned_tracks(folder, files)
        settle(pairing, Choices(), folder)
        found = for_a_study(items_of(pairing))
        return [] if any(problem.severity == "error" for problem in pairing.problems) else found
    namer = Namer()
    found = list(filter(None, patterned_items(folder, files, namer)))
    return [] if namer.problems else found


def _roles(items: Sequence[ItemFiles]) -> dict[str, tuple[object, ...]]:
    return {
        item.name: (
            item.has_reference and item.target,
            item.complement,
            set(item.others.values()),
            item.mixture,
            item.estimates,
            item.anchors,
        )
        for item in items
    }


def _attempts(items: Sequence[ItemFiles], folder: Path) -> Iterator[Section]:
    """The shortest first."""
    stems = any(item.track and item.name != item.track for item in items)

    def shaped(path: Path, item: ItemFiles) -> str:
        return shape(path, folder, item)

    files: Section = {}
    if stems:
        sources = [(item, name, path) for item in items for name, path in _stems(item).items()]
        targets = merged(with_stem(shaped(path, item), name) for item, name, path in sources)
        files = {"target": targets[0], "stems": sorted({name for _, name, _ in sources})}
    elif items[0].has_reference:
        files = {"target": merged(shaped(item.target, item) for item in items)[0]}
    if mixtures := merged(shaped(item.mixture, item) for item in items if item.mixture):
        files["mixture"] = mixtures[0]
    others = list(dict.fromkeys(shaped(path, item) for item in items for path in item.others.values()))
    choices_of_others = [{"others": _one(each)} for each in (others, merged(others)) if len(each) <= 8]
    by_anchor: dict[str, list[str]] = {}
    for item in items:
        for name, path in item.anchors.items():
            by_anchor.setdefault(name, []).append(shaped(path, item))
    anchors = {name: _one(merged(shapes)) for name, shapes in by_anchor.items()}
    by_system: dict[str, list[str]] = {}
    for item in items:
        for system, path in item.estimates.items():
            text = shaped(path, item)
            by_system.setdefault(system, []).append(_with_any_stem(text, item) if stems else text)
    patterns = {system: merged(shapes) for system, shapes in by_system.items()}
    general = list(
        dict.fromkeys(with_field(t, name, "{system}") for name, held in patterns.items() for t in held)
    )
    choices_of_systems: list[Section] = [
        {"estimates": _one(general)} | ({"systems": anchors} if anchors else {}),
        {"systems": {system: _one(held) for system, held in patterns.items()} | anchors},
    ]
    for sources_part, systems in product(
        choices_of_others if others and not stems else [{}], choices_of_systems
    ):
        yield files | sources_part | systems


def _with_any_stem(text: str, item: ItemFiles) -> str:
    return next(filter(text.__ne__, (with_stem(text, None), with_stem(text, item.stem))), text)


def _stems(item: ItemFiles) -> dict[str, Path]:
    """The target of a complement is among the others of its track's other items, or named as MUSDB does."""
    stem = str(item.stem)
    own = {"accompaniment": "vocals"}.get(stem, stem.removeprefix("no_")) if item.complement else stem
    return item.others | {own: item.target}


def _one(patterns: list[str]) -> str | list[str]:
    return patterns[0] if len(patterns) == 1 else patterns


def _listed(item: ItemFiles, folder: Path) -> Section:
    def named(paths: dict[str, Path]) -> dict[str, str]:
        return {name: relative(path, folder) for name, path in paths.items()}

    values = {
        "target": item.has_reference and relative(item.target, folder),
        "complement": item.complement,
        "others": list(named(item.others).values()),
        "mixture": item.mixture and relative(item.mixture, folder),
        "estimates": named(item.estimates),
        "anchor_files": named(item.anchors),
    }
    return {key: value for key, value in values.items() if value}
