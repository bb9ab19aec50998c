"""The items that `study.yaml` names, by pattern or one by one."""

import os
from collections.abc import Collection, Iterable, Iterator
from dataclasses import replace
from pathlib import Path

from mushra_app.studies.item_files import ItemFiles
from mushra_app.studies.layouts import words
from mushra_app.studies.layouts.estimates import stem_in
from mushra_app.studies.layouts.naming import Namer, anchor_name, is_hidden, source_names
from mushra_app.studies.layouts.tracks import WHOLE, Pairing, Track
from mushra_app.studies.patterns import find, find_by_item, locate, plain_name
from mushra_app.studies.problems import error
from mushra_app.studies.settings import Files, ItemSettings

Found = dict[str, list[tuple[str, str, Path]]]
"""For each item, its files, each with a name and the text of `{stem}`."""


def listed_item(folder: Path, name: str, item: ItemSettings, namer: Namer) -> ItemFiles | None:
    def located(named: dict[str, str]) -> list[tuple[str, Path]]:
        return [(key, locate(folder, each)) for key, each in named.items()]

    others = source_names(locate(folder, each) for each in item.others)
    target, mixture = (locate(folder, each) if each else None for each in (item.target, item.mixture))
    made = namer.item(
        name, target, others.items(), mixture, located(item.estimates), located(item.anchor_files)
    )
    return made and replace(made, complement=item.complement)


def patterned_items(folder: Path, files: Files, namer: Namer) -> Iterator[ItemFiles | None]:
    targets: dict[str, Path | None] = {}
    if files.target:
        targets |= namer.distinct((fields["item"], path) for path, fields in find(folder, files.target))
    else:
        patterns = [*files.estimates, *(each for held in files.systems.values() for each in held)]
        targets = {fields["item"]: None for each in patterns for _, fields in find(folder, each)}
    mixtures = _found(folder, [files.mixture] if files.mixture else [], targets)
    sources, anchors = _found(folder, files.others, targets), _anchors(folder, files, targets)
    # A file that a pattern gives a role outright is no system, however wide the systems' pattern is.
    outright = _found(folder, [each for each in files.others if "*" not in each], targets)
    references = [*filter(None, targets.values()), *(p for held in anchors.values() for _, _, p in held)]
    references += [path for held in outright.values() for _, _, path in held]
    estimated = _estimates(folder, files, targets, references)
    for name, target in targets.items():
        mixed = [path for _, _, path in mixtures.get(name, [])]
        estimates, given = (
            [(key, path) for key, _, path in each.get(name, [])] for each in (estimated, anchors)
        )
        taken = {target, *mixed, *(path for _, path in estimates + given)}
        others = source_names(path for _, _, path in sources.get(name, []) if path not in taken)
        where = target or f"{folder}: item {name}"
        if files.only_estimated and not estimates:
            continue
        if files.mixture and len(mixed) != 1:
            cause = f"{len(mixed)} files match the mixture's pattern {files.mixture}"
            namer.problems.append(error(f"{where}: {cause}. Correct it so that one does."))
        elif files.others and not others:
            namer.problems.append(error(f"{where}: no file matches the `others` patterns. Correct them."))
        else:
            yield namer.item(name, target, others.items(), next(iter(mixed), None), estimates, given)


def patterned_tracks(folder: Path, files: Files) -> Pairing:
    """For a `target` pattern with `{stem}`."""
    pairing, pattern = Pairing(), str(files.target)
    tracks: dict[str, Track] = {}
    matches = [
        each for stem in files.stems for each in find(folder, pattern.replace("{stem}", stem), stem=stem)
    ]
    for path, fields in sorted(matches, key=lambda each: each[0]) if files.stems else find(folder, pattern):
        track, stem = tracks.setdefault(fields["item"], Track((), fields["item"])), fields["stem"].lower()
        pairing.put(
            track.mixtures if words.is_mixture(stem) else track.stems, stem, path, f"the stem {stem!r}"
        )
    pairing.tracks = [track for track in tracks.values() if track.stems]
    references = [path for track in tracks.values() for path in (track.stems | track.mixtures).values()]
    mixtures = _found(folder, [files.mixture] if files.mixture else [], tracks)
    for name, held in mixtures.items():
        tracks[name].mixtures = {}
        for _, _, path in held:
            pairing.put(tracks[name].mixtures, "mixture", path, "the mixture")
            references.append(path)
    for name, held in _anchors(folder, files, tracks).items():
        tracks[name].anchors = {anchor_name(anchor): path for anchor, _, path in held}
        references += tracks[name].anchors.values()
    for name, held in _estimates(folder, files, [track.name for track in pairing.tracks], references).items():
        for system, text, path in held:
            stem = (text and stem_in(text, tracks[name])) or text.lower()
            if is_hidden(system):
                cause = f"the name {system!r} is kept for hidden conditions"
                pairing.problems.append(error(f"{path}: {cause}. Name it under `systems`."))
            elif not words.is_mixture(stem):
                pairing.put(tracks[name].estimates.setdefault(system, {}), stem, path, f"the stem {stem!r}")
    return pairing


def _found(folder: Path, patterns: Iterable[str], items: Collection[str], name: str | None = None) -> Found:
    found: Found = {}
    for pattern in patterns:
        for item, matches in find_by_item(folder, pattern, items).items():
            found.setdefault(item, []).extend(
                (name or fields.get("system") or plain_name(path.stem), fields.get("stem", WHOLE), path)
                for path, fields in matches
            )
    return found


def _anchors(folder: Path, files: Files, items: Collection[str]) -> Found:
    found = _found(folder, files.anchors, items)
    for name, patterns in files.systems.items():
        if name.lower().startswith("anchor"):
            for item, held in _found(folder, patterns, items, name).items():
                found.setdefault(item, []).extend(held)
    return found


def _estimates(folder: Path, files: Files, items: Collection[str], references: Iterable[Path]) -> Found:
    """No reference is among them. A file under `systems` keeps the name that it has there."""
    barred = set(map(_spelt_out, references))
    named: Found = {}
    for system, patterns in files.systems.items():
        for item, held in _found(folder, patterns, items, system).items():
            named.setdefault(item, []).extend(each for each in held if _spelt_out(each[2]) not in barred)
    barred |= {_spelt_out(path) for held in named.values() for _, _, path in held}
    found = {
        item: [each for each in held if _spelt_out(each[2]) not in barred]
        for item, held in _found(folder, files.estimates, items).items()
    }
    for item, held in named.items():
        found[item] = sorted([*found.get(item, []), *held], key=lambda each: each[2])
    return found


def _spelt_out(path: Path) -> str:
    """Links are not followed: a system may well be a link to the reference."""
    return os.path.normpath(path.absolute())
