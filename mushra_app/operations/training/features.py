"""Training's scores table: measured on the sounds as they were heard, read from a file, or both."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np
import pandas as pd
from joblib import cpu_count

from analysis.training.dataset import ITEM_CONDITION
from analysis.training.features import NEW_RATIOS, OLD_RATIOS, OLD_SALIENCES
from mushra_app.formats.tables import read_table
from mushra_app.operations.scoring.folder import score_folder
from mushra_app.operations.scoring.options import ScoringOptions
from mushra_app.progress import Progress
from sepmetrics.mapping import CUE_PREFIX, PUBLISHED, SALIENCES, SCORES, load_mapping
from sepmetrics.peass.cues import CUES
from sepmetrics.peass.settings import VERSION_2, Settings

_PERFECT = (
    dict.fromkeys((*SALIENCES, *OLD_SALIENCES), 1.0)
    | dict.fromkeys((*OLD_RATIOS, *NEW_RATIOS), np.inf)
    | dict.fromkeys(CUES, 0.0)
)


@dataclass
class StudySounds:
    """A study folder's estimates, anchors and hidden references. What goes wrong gathers in `notes`."""

    folder: Path
    cache: Path
    jobs: int | None
    progress: Progress
    notes: list[str] = field(default_factory=list)

    def measure(self, settings: Settings, *, cues: bool = False, more: Sequence[str] = ()) -> pd.DataFrame:
        options = ScoringOptions(
            anchors=True,
            reference=True,
            cues=cues,
            front_end=settings,
            mapping=False,
            measures=("peass", *more),
        )
        jobs = self.jobs or min(cpu_count(), 4)
        scores = score_folder(self.folder, options, cache=self.cache, jobs=jobs, progress=self.progress)
        self.notes += [*scores.failures, *scores.warnings]
        return scores.table().drop(columns=["delay_samples", "mapping", "notes"], errors="ignore")

    def features(self, settings: Settings, wanted: Sequence[str], *, old_saliences: bool) -> pd.DataFrame:
        """With the published scores, which always come from their own front end."""
        more = ["bss"]
        more += ["bss_saliences"] * (old_saliences or any(name in OLD_SALIENCES for name in wanted))
        more += ["frames"] * any(name.endswith("_v4") for name in wanted)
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
    table = read_table(path, spelling=[*SCORES.values(), *_PERFECT, *wanted])
    notes = list(table.attrs["notes"])
    mappings = set(table["mapping"].dropna()) if "mapping" in table else {PUBLISHED}
    table = table.drop(columns=["delay_samples", "mapping", "notes", "simulated"], errors="ignore")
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


def _with_references(table: pd.DataFrame) -> pd.DataFrame:
    """`mushra score` leaves the hidden reference out unless asked, but its features are known."""
    items = sorted(set(table["item"]) - set(table.loc[table["condition"] == "reference", "item"]))
    known = {name: value for name, value in _PERFECT.items() if name in table}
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
