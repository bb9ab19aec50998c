"""A study's objective scores, as its latest scoring left them."""

from dataclasses import dataclass, field
from functools import lru_cache
from pathlib import Path
from typing import Any

from mushra_app.jobs import queue
from mushra_app.jobs.options import scoring_options
from mushra_app.operations.scoring.columns import RATIOS, SCORES, defined
from mushra_app.storage.models import Job, Study
from mushra_app.studies.settings import TASKS

SCORE_OF = dict(zip(TASKS, SCORES, strict=True))
RATIO_OF = dict(zip(TASKS, RATIOS, strict=True))
"""The measures that are meant to predict each of the four tasks."""


@dataclass(frozen=True)
class Objective:
    values: dict[tuple[str, str], dict[str, float]] = field(default_factory=dict)
    """By item and condition, then by measure. What is undefined is left out; ratios may be infinite."""
    mapping: str = ""
    source: Job | None = None
    job: Job | None = None
    """A later attempt, which is under way or has failed."""

    @property
    def aligned(self) -> bool:
        return self.source is not None and scoring_options(self.source.arguments).align


def objective_of(study: Study) -> Objective:
    latest = queue.latest_job("score", study)
    attempt = latest if latest and (latest.active or latest.state == "failed") else None
    done = queue.latest_job("score", study, states=("done",))
    if done is None or not (path := queue.results_folder(done) / "scores.csv").is_file():
        return Objective(job=attempt)
    return Objective(*_read(path), source=done, job=attempt)


@lru_cache(maxsize=4)
def _read(path: Path) -> tuple[dict[tuple[str, str], dict[str, float]], str]:
    from mushra_app.formats.tables import read_table

    rows: list[Any] = read_table(path).to_dict("records")
    values = {(row["item"], row["condition"]): defined(row) for row in rows}
    return values, rows[0]["mapping"] if isinstance(rows[0]["mapping"], str) else ""
