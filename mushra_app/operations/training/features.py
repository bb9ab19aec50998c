"""Training's scores table: measured on the sounds as they were heard, read from a file, or both."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from joblib import cpu_count

from analysis.training.dataset import ITEM_CONDITION
from mushra_app.formats.tables import read_table
from mushra_app.operations.measures import all_columns, default_measures, measure_of
from mushra_app.operations.scoring.columns import TRAILING
from mushra_app.operations.scoring.folder import score_folder
from mushra_app.operations.scoring.options import ScoringOptions
from mushra_app.progress import Progress
from sepmetrics.mapping import CUE_PREFIX, PUBLISHED, SALIENCES, SCORES, load_mapping
from sepmetrics.peass.settings import VERSION_2, Settings


@dataclass
class StudySounds:
    """A study folder's estimates, anchors and hidden references. What goes wrong gathers in `notes`."""

    folder: Path
    cache: Path
    jobs: int | None
    progress: Progress
    notes: list[str] = field(default_factory=list)
    align: bool = False

    def measure(self, settings: Settings, *, cues: bool = False, more: Sequence[str] = ()) -> pd.DataFrame:
        return self._scored(cues=cues, front_end=settings, measures=("peass", *more))

    def quality_features(self) -> pd.DataFrame:
        """The quality score removes delays itself, so they are not said to lower it."""
        return self._scored(measures=("quality",), align=True)

    def _scored(self, **choices: Any) -> pd.DataFrame:
        choices.setdefault("align", self.align)
        options = ScoringOptions(anchors=True, reference=True, mapping=False, **choices)
        jobs = self.jobs or min(cpu_count(), 4)
        scores = score_folder(self.folder, options, cache=self.cache, jobs=jobs, progress=self.progress)
        self.notes += [*scores.failures, *scores.warnings]
        return scores.table().drop(columns=list(TRAILING), errors="ignore")

    def features(self, settings: Settings, wanted: Sequence[str], *, old_saliences: bool) -> pd.DataFrame:
        """With the published scores, which always come from their own front end."""
        more = [*default_measures(), *["bss_saliences"] * old_saliences]
        for measure in filter(None, map(measure_of, wanted)):
            if missing := measure.missing_packages():  # A scores table may still give its columns.
                self.notes.append(missing)
            else:
                more.append(measure.name)
        table = self.measure(settings, cues=any(name.startswith(CUE_PREFIX) for name in wanted), more=more)
        standard = (
            table
            if settings == VERSION_2
            else table[ITEM_CONDITION].merge(self.measure(VERSION_2), how="left")
        )
        return table.assign(**_published(standard))


def _published(table: pd.DataFrame) -> dict[str, np.ndarray]:
    saliences = {name: table[name].to_numpy(dtype=float) for name in SALIENCES}
    return {score: load_mapping().network(task).predict(saliences) for task, score in SCORES.items()}


def read_scores(path: Path, wanted: Sequence[str], settings: Settings) -> tuple[pd.DataFrame, list[str]]:
    """A scores table whose OPS, TPS, IPS and APS, if it keeps them, are those of the published mapping."""
    table = read_table(path, spelling=[*SCORES.values(), *_perfect_values(), *wanted])
    notes = list(table.attrs["notes"])
    mappings = set(table["mapping"].dropna()) if "mapping" in table else {PUBLISHED}
    table = table.drop(columns=[*TRAILING, "simulated"], errors="ignore")
    table = _with_references(table.dropna(axis="columns", how="all") if len(table) else table)
    if settings == VERSION_2 and all(name in table for name in SALIENCES):
        if mappings != {PUBLISHED}:
            notes.append(
                f"{path.name} is taken to come from the PEASS 2.0 front end. If not, give --front-end."
            )
        return table.assign(**_published(table)), notes
    if settings != VERSION_2 or mappings != {PUBLISHED}:
        table = table.drop(columns=list(SCORES.values()), errors="ignore")
    return table, notes


def _perfect_values() -> dict[str, float]:
    return {name: column.perfect for name, column in all_columns().items() if column.perfect is not None}


def _with_references(table: pd.DataFrame) -> pd.DataFrame:
    """`mushra score` leaves the hidden reference out unless asked, but its features are known."""
    items = sorted(set(table["item"]) - set(table.loc[table["condition"] == "reference", "item"]))
    known = {name: value for name, value in _perfect_values().items() if name in table}
    if not items or not known:
        return table
    return pd.concat(
        [table, pd.DataFrame({"item": items, "condition": "reference", **known})], ignore_index=True
    )


def combine(measured: pd.DataFrame, given: pd.DataFrame) -> pd.DataFrame:
    """The measured table with the further columns of the given one."""
    return measured.merge(
        given[[*ITEM_CONDITION, *given.columns.difference(measured.columns)]], on=ITEM_CONDITION, how="outer"
    )
