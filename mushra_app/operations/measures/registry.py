"""Finding the measures. Each process finds them for itself, so only their names travel to workers."""

import pkgutil
from collections.abc import Iterator
from dataclasses import replace
from functools import cache
from importlib import import_module
from importlib.metadata import EntryPoint, entry_points

from mushra_app.errors import MushraError
from mushra_app.operations.measures.entry import Column, Measure

ENTRY_POINT_GROUP = "mushra_lab.measures"

_RESERVED_COLUMNS = ("item", "condition", "delay_samples", "mapping", "notes", "simulated")


def all_measures() -> dict[str, Measure]:
    """By name, in their order. A measure is listed even if a package that it needs is missing."""
    return {measure.name: measure for measure in _discover()[0]}


def plugin_problems() -> tuple[str, ...]:
    """A message for each plug-in that was left out."""
    return _discover()[1]


def default_measures() -> tuple[str, ...]:
    """The names of those that are on by default and have their packages."""
    return tuple(
        name for name, each in all_measures().items() if each.default and not each.missing_packages()
    )


def measure_named(name: str) -> Measure:
    """The measure, ready to compute, or else a `MushraError` that says what to do."""
    measures = all_measures()
    if name not in measures:
        unknown = f"There is no measure {name!r}. Choose from {', '.join(measures)}."
        raise MushraError("\n".join([unknown, *plugin_problems()]))
    if missing := measures[name].missing_packages():
        raise MushraError(missing)
    return measures[name]


def measure_of(column: str) -> Measure | None:
    """The measure that gives this column of the scores table, if any does."""
    return next((each for each in _discover()[0] if any(own.name == column for own in each.columns)), None)


def all_columns() -> dict[str, Column]:
    return {column.name: column for measure in _discover()[0] for column in measure.columns}


def main_columns() -> tuple[str, ...]:
    """Those that the console sets beside the ratings: the printed ones that stand in for no other."""
    return tuple(name for name, each in all_columns().items() if each.printed and not each.stands_in_for)


@cache
def _discover() -> tuple[tuple[Measure, ...], tuple[str, ...]]:
    built_in = list(_built_in())
    loaded: list[tuple[EntryPoint, Measure]] = []
    problems = []
    for point in sorted(entry_points(group=ENTRY_POINT_GROUP), key=lambda each: (each.name, each.value)):
        try:
            loaded.append((point, _load(point)))
        except (Exception, SystemExit) as error:  # Whatever a plug-in does, the other measures work.
            problems.append(_left_out(point, f"it cannot be loaded ({type(error).__name__}: {error})"))
    measures = list(built_in)
    for point, measure in loaded:
        # Of two plug-ins that clash, neither is kept: a column must not mean whichever was found first.
        if clash := _clash(measure, [*built_in, *(other for _, other in loaded if other is not measure)]):
            problems.append(_left_out(point, clash))
        else:
            measures.append(measure)
    return tuple(sorted(measures, key=lambda each: (each.order, each.name))), tuple(problems)


def _built_in() -> Iterator[Measure]:
    for found in pkgutil.iter_modules(import_module(__package__).__path__):
        if measure := getattr(import_module(f"{__package__}.{found.name}"), "MEASURE", None):
            yield measure


def _load(point: EntryPoint) -> Measure:
    measure = point.load()
    if not isinstance(measure, Measure):
        raise TypeError(f"{point.value} is not a Measure")
    return replace(measure, plugin=_package(point))


def _clash(measure: Measure, others: list[Measure]) -> str | None:
    """Case is ignored, as it is when a scores table is read."""
    owners = dict.fromkeys(_RESERVED_COLUMNS, "the scores table itself")
    for other in others:
        package = other.plugin or "mushra-lab"
        if other.name.casefold() == measure.name.casefold():
            return f"{package} has a measure named {other.name} too"
        owners |= {each.name.casefold(): f"the measure {other.name} of {package}" for each in other.columns}
    for column in measure.columns:
        if owner := owners.get(column.name.casefold()):
            return f"its column {column.name} is also a column of {owner}"
    return None


def _package(point: EntryPoint) -> str:
    return f"{point.dist.name} {point.dist.version}" if point.dist else point.value


def _left_out(point: EntryPoint, cause: str) -> str:
    return (
        f"The measure {point.name} of the plug-in {_package(point)} is left out: {cause}. "
        "Update or uninstall that package."
    )
