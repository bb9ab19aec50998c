"""A reading as a table of items by columns, in which a column can be given another role or name."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path

from mushra_app.errors import MushraError
from mushra_app.studies.item_files import ItemFiles
from mushra_app.studies.layouts import words
from mushra_app.studies.layouts.naming import Namer, is_hidden, source_names
from mushra_app.studies.layouts.shapes import merged, shape, with_stem
from mushra_app.studies.settings import name_fault

ROLES = {
    "system": "System",
    "mixture": "Mixture",
    "source": "Other source",
    "anchor": "Anchor",
    "dropped": "Drop it",
}
REFERENCE = "reference"
SOURCES = "sources"
"""The keys of the column that was read as the reference, and of the one that holds a track's other stems."""
_SOURCE_COLUMNS = 6


@dataclass
class Column:
    role: str
    name: str
    files: dict[str, list[Path]] = field(default_factory=dict)
    """By item."""


def columns_of(items: Sequence[ItemFiles], root: Path) -> dict[str, Column]:
    columns: dict[str, Column] = {}

    def add(key: str, role: str, name: str, item: ItemFiles, path: Path) -> None:
        columns.setdefault(key, Column(role, name)).files.setdefault(item.name, []).append(path)

    stems = any(item.track for item in items)
    shapes = {shape(path, root, item) for item in items for path in item.others.values()}
    for item in items:
        if item.has_reference:
            add(REFERENCE, REFERENCE, "", item, item.target)
        for name, path in item.estimates.items():
            add(f"system:{name}", "system", name, item, path)
    for item in items:
        for name, path in item.anchors.items():
            add(f"anchor:{name}", "anchor", name, item, path)
        if item.mixture:
            add("mixture", "mixture", "", item, item.mixture)
        for path in item.others.values():
            if stems or len(shapes) > _SOURCE_COLUMNS:
                add(SOURCES, "source", "other stems", item, path)
            else:
                add(f"source:{shape(path, root, item)}", "source", "", item, path)
    by_name = {item.name: item for item in items}
    for key, column in columns.items():
        column.name = column.name or _label(column, by_name, root) or key
    return columns


def _label(column: Column, items: Mapping[str, ItemFiles], root: Path) -> str:
    """What the column's paths have in common: `clean` for `clean/{item}.wav`."""
    shapes = (
        with_stem(shape(paths[0], root, items[name]), items[name].stem or "{}")
        for name, paths in column.files.items()
    )
    pieces = re.split(r"\{\w+\}|[/*]", merged(shapes)[0].rpartition(".")[0])
    return next(
        (text for piece in pieces if (text := piece.strip(" _-.()")) and not words.is_plain(text)), ""
    )


def rearranged(
    items: Sequence[ItemFiles], columns: Mapping[str, Column], reference: str | None
) -> list[ItemFiles]:
    """The items with each column in its role, and that of the key `reference` as their targets."""
    rest = {key: column for key, column in columns.items() if key != reference and column.role != "dropped"}
    _require_sound(rest, reference)
    moved = reference != REFERENCE
    namer, made = Namer(), []
    for item in items:
        cells: dict[str, list[tuple[str, Path]]] = {role: [] for role in ROLES}
        for key, column in rest.items():
            # No file holds the reference of a complement, so there is none to move.
            if not (key == REFERENCE and item.complement):
                cells[column.role] += [(column.name, path) for path in column.files.get(item.name, [])]
        target = next(iter(columns[reference].files.get(item.name, [])), None) if reference else None
        if (reference and target is None) or not cells["system"]:
            continue
        others = [path for _, path in cells["source"]] if reference else []
        if reference and moved and item.track:
            others = _stems_beside(item, items, columns[reference])
        kept = {name: path for name, path in item.others.items() if path in others}
        mixture = next((path for _, path in cells["mixture"]), None)
        named = kept if len(kept) == len(others) else source_names(others)
        if new := namer.item(item.name, target, named.items(), mixture, cells["system"], cells["anchor"]):
            made.append(
                replace(new, track=item.track, stem=item.stem, complement=item.complement and not moved)
            )
    if not made:
        raise MushraError("No item has both the reference and a system. Choose other columns.")
    return made


def _stems_beside(item: ItemFiles, items: Sequence[ItemFiles], reference: Column) -> list[Path]:
    """The new reference's own other stems, as those of the old one were not mixed with it."""
    siblings = [each for each in items if each.track == item.track and each is not item]
    siblings = [each for each in siblings if not each.complement] or siblings
    lacking = words.left_out_of(str(item.stem))
    return [
        p for each in siblings if lacking in (None, each.stem) for p in reference.files.get(each.name, [])
    ]


def _require_sound(columns: Mapping[str, Column], reference: str | None) -> None:
    if reference == SOURCES or (SOURCES in columns and columns[SOURCES].role != "source"):
        raise MushraError(
            "The other stems are several files for each item. Keep them as sources, or drop them."
        )
    roles = [column.role for column in columns.values()]
    if "system" not in roles:
        raise MushraError("No column is a system. Make at least one a system.")
    if roles.count("mixture") > 1:
        raise MushraError("More than one column is the mixture. Keep one.")
    for role in ("system", "anchor"):
        names = [column.name for column in columns.values() if column.role == role]
        for name in names:
            if fault := name_fault(name):
                raise MushraError(f"The name {name!r} will not do: {fault}. Change it.")
            if role == "system" and is_hidden(name):
                raise MushraError(
                    f"The name {name!r} is kept for hidden conditions. Give that system another."
                )
            if sum(name.casefold() == other.casefold() for other in names) > 1:
                raise MushraError(f"Two columns are named {name!r}. Rename one.")
