"""Saying what was understood of the audio, and which files were not used."""

import os
from collections import Counter
from collections.abc import Iterable, Sequence
from pathlib import Path

from analysis.wording import count
from mushra_app.quoting import listed
from mushra_app.studies.audio import file_of
from mushra_app.studies.item_files import ItemFiles
from mushra_app.studies.layouts import evidence
from mushra_app.studies.layouts.shapes import merged, relative, shape, with_stem
from mushra_app.studies.problems import Problem, warning

NAMED_FILES = 40
_NAMED_IN_A_FOLDER = 6
_SAMPLED_ITEMS = 500


def understood(items: Sequence[ItemFiles], root: Path, given: Path | None = None) -> tuple[str, ...]:
    """The references' paths start from `root`. `given` is the folder of them that the user named."""
    if not items:
        return ()
    counts = Counter(system for item in items for system in item.estimates)
    systems = [name if n == len(items) else f"{name} ({count(n, 'item')})" for name, n in counts.items()]
    anchors = list(dict.fromkeys(name for item in items for name in item.anchors))
    items_line = f"Items: {len(items):,} ({listed([item.name for item in items], 4)})"
    items = evidence.some(items, _SAMPLED_ITEMS)
    others = (shape(path, root, item, given) for item in items for path in _interfering(item))
    mixtures = merged(shape(item.mixture, root, item, given) for item in items if item.mixture)
    partly = "" if all(item.mixture for item in items) else ", where there is one"
    if any(item.track for item in items) and len({item.stem for item in items}) > 1:
        names = sorted({name for item in items for name in item.others})
        sources = f"the track's other stems ({listed(names, 8)})" if names else ""
    else:
        sources = listed(dict.fromkeys(others), 4)
    return (
        items_line,
        f"Systems: {listed(systems, 12) or 'none'}",
        f"Reference: {reference_of(items, root, given)}",
        f"Other sources: {sources or ('the mixture minus the reference' if mixtures else 'none')}",
        *[f"Mixture: {listed(mixtures, 2)}{partly}"] * bool(mixtures),
        *[f"Anchors: {listed(anchors)}"] * bool(anchors),
    )


def _interfering(item: ItemFiles) -> list[Path]:
    return (
        [item.target]
        if item.complement
        else [p for name, p in item.others.items() if name not in item.joined]
    )


def reference_of(items: Sequence[ItemFiles], root: Path, given: Path | None = None) -> str:
    items = [item for item in items if item.has_reference]
    several = len({item.stem for item in items}) > 1
    plain = [item for item in items if not (item.complement or item.joined)]
    shapes = [shape(item.target, root, item, given) for item in plain]
    if several:
        shapes = [with_stem(text, item.stem) for text, item in zip(shapes, plain, strict=True)]
    sums = {
        item.stem: f"all but {shape(item.target, root, item, given)}" for item in items if item.complement
    }
    sums |= {item.stem: "the sum of the stems" for item in items if item.joined}
    said = [listed(merged(shapes), 2), *(f"for {stem}, {what}" for stem, what in sums.items())]
    return "; ".join(filter(None, said)) or "none"


def unused_files(every: Iterable[Path], items: Sequence[ItemFiles], told: Iterable[Path] = ()) -> list[Path]:
    """`told` are files that some other message names."""
    used = {_file(path) for item in items for path in item.paths()} | set(map(_file, told))
    return [Path(path) for path in dict.fromkeys(map(_file, every)) if path not in used]


def _file(path: Path) -> str:
    text = os.fspath(path)
    return os.path.normpath(file_of(path) if text.endswith(".m4a") else text)


def unused_warning(where: Path, unused: Sequence[Path], every: Iterable[Path], root: Path) -> list[Problem]:
    """One warning, or none. A large folder of which nothing is used is named as a whole."""
    if not unused:
        return []
    held, spare = (
        Counter(folder for name in names for folder in _folders(name))
        for names in ({relative(Path(_file(p)), root) for p in every}, [relative(p, root) for p in unused])
    )
    names: dict[str, None] = {}
    for name in (relative(path, root) for path in unused):
        whole = (f for f in _folders(name) if spare[f] == held[f] > _NAMED_IN_A_FOLDER)
        folder = next(whole, None)
        names[f"{folder}/ (all {held[folder]:,})" if folder else name] = None
    more = " `mushra score --list` names them all." * (len(names) > NAMED_FILES)
    files = f"{count(len(unused), 'audio file')} {'is' if len(unused) == 1 else 'are'}"
    return [warning(f"{where}: {files} not used: {listed(names, NAMED_FILES)}.{more}")]


def _folders(name: str) -> list[str]:
    parts = name.split("/")
    return ["/".join(parts[:depth]) for depth in range(1, len(parts))]


def pairs(items: Sequence[ItemFiles], unused: Sequence[Path]) -> list[str]:
    """A line for every estimate and every unused file, with tabs between its fields."""
    lines = ["item\tsystem\testimate\treference\tother sources"]
    for item in items:
        added = [item.others[name] for name in item.joined]
        target = " + ".join(map(str, [item.target, *added]))
        others = ", ".join(str(path) for path in item.others.values() if path not in added)
        target, others = (f"all but {target}", target) if item.complement else (target, others)
        lines += [
            f"{item.name}\t{system}\t{path}\t{target}\t{others}" for system, path in item.estimates.items()
        ]
    return lines + [f"not used\t\t{path}\t\t" for path in unused]
