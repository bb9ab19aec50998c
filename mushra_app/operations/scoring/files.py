"""An item from files named one by one."""

from collections.abc import Sequence
from pathlib import Path

from mushra_app import limits
from mushra_app.errors import MushraError
from mushra_app.operations.scoring.found import Found
from mushra_app.operations.scoring.work import ItemToScore
from mushra_app.studies.item_files import REFERENCE, ItemFiles
from mushra_app.studies.patterns import plain_name


def item_of_files(
    target: Path, others: Sequence[Path], estimates: Sequence[Path], mixture: Path | None = None
) -> ItemToScore:
    if len(others) >= limits.MAX_SOURCES:
        raise MushraError(f"{len(others) + 1} sources; the limit is {limits.MAX_SOURCES}. Sum some of them.")
    sources = {str(number): path for number, path in enumerate(others)}
    return ItemToScore(ItemFiles(_text(target.stem), target, sources, mixture, condition_names(estimates)))


def in_best_order(files: ItemFiles) -> Found:
    """The estimates are one system's outputs. Each is scored against its source in the best order."""
    from mushra_app.studies.layouts.permutation import best_order

    sources = condition_names([files.target, *files.others.values()])
    if len(sources) < 2 or len(files.estimates) > len(sources):
        raise MushraError(
            "--permute takes the estimates as one system's outputs, so it needs two or more sources, and "
            "no fewer than there are estimates. Name each further source with --other."
        )
    names = list(sources)
    items = []
    for (condition, path), at in zip(
        files.estimates.items(),
        best_order(list(files.estimates.values()), list(sources.values())),
        strict=True,
    ):
        name = names[at or 0]
        others = {other: source for other, source in sources.items() if other != name}
        items.append(ItemToScore(ItemFiles(name, sources[name], others, files.mixture, {condition: path})))
    return Found(items)


def condition_names(paths: Sequence[Path], *, folders: bool = False) -> dict[str, Path]:
    """Name each path by its stem or, if stems clash, by as much of the path as tells them apart."""
    unique = list({path.resolve(): path for path in paths}.values())
    parts = [path.resolve().parts if folders else (*path.absolute().parts[:-1], path.stem) for path in unique]
    stems = [each[-1] for each in parts]
    candidates = [stems, [path.name for path in unique]]
    candidates += [["-".join(each[1:][-depth:]) for each in parts] for depth in range(2, 6)]
    numbered = [f"{stem}-{number}" for number, stem in enumerate(stems, start=1)]
    names = next(
        (each for each in candidates if len({name.casefold() for name in each}) == len(each)), numbered
    )
    # The names of hidden conditions mean something to the analysis.
    names = [f"estimate-{name}" if name == REFERENCE or name.startswith("anchor") else name for name in names]
    return {_text(name): path for name, path in zip(names, unique, strict=True)}


def _text(name: str) -> str:
    """A file's name need not be valid text, but a table's cells must be."""
    return plain_name(name.encode("utf-8", "backslashreplace").decode())
