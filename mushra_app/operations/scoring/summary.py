"""The figures that papers report: each system's averages over the tracks, stem by stem."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from statistics import median, stdev
from typing import Any

from mushra_app.operations.scoring.applicability import DITHER_NOTE, for_averages
from mushra_app.operations.scoring.table import Scores

MEDIANS = ("SDR_v4", "ISR_v4", "SIR_v4", "SAR_v4")
"""museval takes the median over the tracks of each track's median over its frames."""
MEANS = ("SDR_MDX", "SI_SDR", "SDRi", "SI_SDRi", "quality")
ALL_STEMS = "all stems"
CONFIDENCE = 0.95


@dataclass(frozen=True)
class Average:
    """One measure of one system on one stem."""

    by_track: Mapping[str, float]
    """Without the tracks for which it is undefined."""
    value: float
    low: float = math.nan
    high: float = math.nan


@dataclass(frozen=True)
class SummaryRow:
    stem: str
    """Empty if the items are not stems of tracks."""
    condition: str
    tracks: frozenset[str]
    averages: Mapping[str, Average]
    """By measure."""

    @property
    def is_system(self) -> bool:
        return self.condition != "reference" and not self.condition.startswith("anchor")


@dataclass(frozen=True)
class Summary:
    measures: tuple[str, ...]
    rows: Sequence[SummaryRow]
    dithered: int = 0
    """How many items were left out because their target is mere dither."""

    @property
    def compares(self) -> bool:
        """Whether there are several systems."""
        return len({row.condition for row in self.rows if row.is_system}) > 1

    def by_stem(self) -> dict[str, list[SummaryRow]]:
        """The systems' rows."""
        stems: dict[str, list[SummaryRow]] = {}
        for row in self.rows:
            stems.setdefault(row.stem, []).extend([row] * row.is_system)
        return {stem: rows for stem, rows in stems.items() if rows}

    def cautions(self) -> list[str]:
        def is_uneven(rows: list[SummaryRow]) -> bool:
            return any(
                len({frozenset(r.averages[name].by_track) for r in rows}) > 1 for name in self.measures
            )

        if not (uneven := [stem for stem, rows in self.by_stem().items() if is_uneven(rows)]):
            return []
        where = f" for {', '.join(uneven)}" if all(uneven) else ""
        return [
            f"The systems' averages{where} rest on different tracks, so do not rank them by these figures. "
            "The paired tests of --summary use only the tracks that both systems have."
        ]

    def records(self) -> list[dict[str, Any]]:
        """A flat table. A column such as `SDR_v4_median` is followed by its interval and its count."""
        records = []
        for row in self.rows:
            record: dict[str, Any] = {"stem": row.stem, "condition": row.condition, "tracks": len(row.tracks)}
            for name, average in row.averages.items():
                value, low, high = (round(each, 5) for each in (average.value, average.low, average.high))
                record |= {f"{name}_{statistic_of(name)}": value, f"{name}_low": low, f"{name}_high": high}
                record[f"{name}_tracks"] = len(average.by_track)
            records.append(record)
        return records


def statistic_of(measure: str) -> str:
    return "median" if measure in MEDIANS else "mean"


def summarise(scores: Scores) -> Summary:
    rows = list(map(for_averages, scores.rows))
    measures = tuple(
        name
        for name in (*MEDIANS, *MEANS)
        if name in scores.columns and not all(math.isnan(row[name]) for row in rows)
    )
    groups: dict[tuple[str, str], dict[str, dict[str, Any]]] = {}
    for row in rows:
        track, stem = row["item"].rsplit("/", 1) if "/" in row["item"] else (row["item"], "")
        groups.setdefault((stem, row["condition"]), {})[track] = row
    found = [
        SummaryRow(stem, condition, frozenset(tracks), {name: _of(name, tracks) for name in measures})
        for (stem, condition), tracks in sorted(groups.items())
    ]
    dithered = {row["item"] for row in rows if DITHER_NOTE in row.get("notes", "")}
    return Summary(measures, [*found, *_over_stems(found, measures)], len(dithered))


def _of(measure: str, tracks: Mapping[str, Mapping[str, Any]]) -> Average:
    return _average(measure, {name: row[measure] for name, row in tracks.items()})


def _average(measure: str, values: Mapping[str, float]) -> Average:
    by_track = {name: value for name, value in values.items() if not math.isnan(value)}
    ordered = sorted(by_track.values())
    if not ordered:
        return Average(by_track, math.nan)
    if measure in MEDIANS:
        return Average(by_track, median(ordered), *_median_interval(ordered))
    mean = sum(ordered) / len(ordered)
    if len(ordered) < 2 or not math.isfinite(mean):
        return Average(by_track, mean)
    from scipy.special import stdtrit

    half = float(stdtrit(len(ordered) - 1, (1 + CONFIDENCE) / 2)) * stdev(ordered) / math.sqrt(len(ordered))
    return Average(by_track, mean, mean - half, mean + half)


def _median_interval(ordered: Sequence[float]) -> tuple[float, float]:
    """The two order statistics that hold the median whatever the distribution. They need six tracks."""
    from scipy.special import bdtr

    count = len(ordered)
    outside = int((bdtr(range(count), count, 0.5) <= (1 - CONFIDENCE) / 2).sum())
    return (ordered[outside - 1], ordered[count - outside]) if outside else (math.nan, math.nan)


def _over_stems(rows: Sequence[SummaryRow], measures: Sequence[str]) -> Iterator[SummaryRow]:
    """For each system that has every stem. An accompaniment beside its own parts would count them twice."""
    stems = {row.stem for row in rows}
    if len(stems) > 2:
        stems.discard("accompaniment")
    if len(stems) < 2 or "" in stems:
        return
    for condition in sorted({row.condition for row in rows}):
        own = [row for row in rows if row.condition == condition and row.stem in stems]
        if len(own) == len(stems):
            averages = {name: _across(name, [row.averages[name] for row in own]) for name in measures}
            yield SummaryRow(ALL_STEMS, condition, frozenset().union(*(row.tracks for row in own)), averages)


def _across(measure: str, stems: Sequence[Average]) -> Average:
    """As papers do: the mean of the stems' medians, or the mean over tracks of each track's mean."""
    by_track: dict[str, list[float]] = {}
    for stem in stems:
        for track, value in stem.by_track.items():
            by_track.setdefault(track, []).append(value)
    means = {track: sum(values) / len(values) for track, values in by_track.items()}
    if measure in MEDIANS:
        return Average(means, sum(stem.value for stem in stems) / len(stems))
    return _average(measure, means)
