"""The scores table."""

import json
import math
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any

from mushra_app.atomic import write_text
from mushra_app.gathering import gather
from mushra_app.operations.scoring.columns import LEADING, TRAILING
from mushra_app.operations.scoring.work import Measured, UnitResult
from mushra_app.studies.problems import Problem
from sepmetrics.mapping import Mapping

if TYPE_CHECKING:
    import pandas as pd


@dataclass(frozen=True)
class Scores:
    """A row for each item and condition that could be scored. Every row has every column."""

    columns: tuple[str, ...]
    rows: list[dict[str, Any]]
    sources: dict[str, str]
    """Which mapping gave each perceptual score; empty if there was none."""
    failures: tuple[str, ...]
    warnings: tuple[str, ...]
    reused: int
    """How many units came from the cache."""

    def table(self) -> "pd.DataFrame":
        import pandas as pd

        return pd.DataFrame(self.rows, columns=list(self.columns))

    def json(self) -> str:
        """The rows as strict JSON: a number that is not finite is null, and the row's notes say why."""
        rows = [
            {name: None if isinstance(v, float) and not math.isfinite(v) else v for name, v in row.items()}
            for row in self.rows
        ]
        return json.dumps(rows, indent=2, allow_nan=False)


def tabulate(
    outcomes: Sequence[tuple[str, UnitResult]],
    mapping: Mapping | None,
    problems: Sequence[Problem],
    reused: int,
) -> Scores:
    """Apply the mapping to the results of each named item."""
    sources = mapping.sources if mapping else {}
    rows = [
        {"item": item, "condition": condition, **_values(measured, mapping)}
        | {"mapping": describe_sources(sources), "notes": " ".join(dict.fromkeys(measured.notes))}
        for item, result in outcomes
        for condition, measured in result.conditions.items()
    ]
    further = (name for row in rows for name in row if name not in TRAILING)
    columns = (*dict.fromkeys([*LEADING, *further]), *TRAILING)
    failures = [problem.message for problem in problems if problem.severity == "error"]
    warnings = [problem.message for problem in problems if problem.severity == "warning"]
    for _, result in outcomes:
        failures += result.failures
        warnings += result.warnings
    filled = [{name: row.get(name, math.nan) for name in columns} for row in rows]
    return Scores(columns, filled, sources, tuple(dict.fromkeys(failures)), tuple(gather(warnings)), reused)


def describe_sources(sources: dict[str, str]) -> str:
    """Such as `published`, or `OPS, TPS: published; IPS, APS: singing`."""
    scores: dict[str, list[str]] = {}
    for score, source in sources.items():
        scores.setdefault(source, []).append(score)
    if len(scores) == 1:
        return next(iter(scores))
    return "; ".join(f"{', '.join(names)}: {source}" for source, names in scores.items())


def write_scores(scores: Scores, path: Path) -> None:
    """Write JSON or XLSX if `path` ends so, and otherwise CSV."""
    if path.suffix.lower() == ".json":
        write_text(path, scores.json() + "\n")
    else:
        from mushra_app.formats.tables import write_table

        write_table(scores.table(), path)


def _values(measured: Measured, mapping: Mapping | None) -> dict[str, float]:
    values = _rounded(measured.values)
    if mapping is None:
        return values
    # A measure that failed has left its features out, and the scores that need them are NaN.
    features = dict.fromkeys(mapping.features, math.nan) | values
    # The mapping's own quality score replaces the measured one, which has the shipped weights.
    return values | _rounded(mapping.apply(features, measured.published and _rounded(measured.published)))


def _rounded(values: dict[str, float]) -> dict[str, float]:
    """Later digits depend on which estimates were measured together, so a resumed run would differ."""
    return {name: float(f"{v:.7g}") if isinstance(v, float) else v for name, v in values.items()}
