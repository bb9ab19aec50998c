"""Everything that one training run finds out, before any of it is written."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace

import pandas as pd

from analysis import training
from analysis.errors import AnalysisError
from analysis.training.front_end import FrontEndSearch
from analysis.training.global_score import EQUATION_1, GlobalScore
from analysis.training.search import Search
from analysis.training.tasks import TaskResult
from mushra_app.progress import Progress
from sepmetrics.mapping import SCORES

MAX_MEASURES = 60


@dataclass(eq=False)
class Findings:
    """A comparison that was not made has an empty table."""

    results: list[TaskResult]
    features: pd.DataFrame
    measures: pd.DataFrame
    networks: pd.DataFrame
    global_score: GlobalScore | None = None
    front_end: FrontEndSearch | None = None
    notes: list[str] = field(default_factory=list)


def find(
    ratings: pd.DataFrame,
    scores: pd.DataFrame,
    searches: Mapping[str, Search],
    *,
    compare: str,
    jobs: int | None,
    progress: Progress,
) -> Findings:
    """Train each task of `searches`, then make the comparisons: "none", the "quick" ones or "all"."""
    tasks, notes = list(searches), []
    measures = [name for name in scores.select_dtypes("number") if scores[name].nunique() > 1]
    if len(measures) > MAX_MEASURES:
        notes.append(f"Only the first {MAX_MEASURES} measures of the scores table are compared.")
    total = len(tasks) * (3 + {"none": 0, "quick": 2, "all": 3}[compare]) + (compare != "none")
    done = iter(range(total))

    def train(task: str) -> TaskResult:
        def tell(scheme: str) -> None:
            progress(next(done), total, f"Training {SCORES[task]}, cross-validated by {scheme}")

        return training.train_task(ratings, scores, task, searches[task], jobs=jobs, on_scheme=tell)

    def compared(what: str, wanted: bool, one: Callable[[str], pd.DataFrame]) -> pd.DataFrame:
        tables = [pd.DataFrame()]
        for task in tasks if wanted else ():
            progress(next(done), total, f"Comparing {what} for {SCORES[task]}")
            tables.append(one(task))
        return pd.concat(tables, ignore_index=True)

    quick, data = compare != "none", (ratings, scores)
    findings = Findings(
        [train(task) for task in tasks],
        compared(
            "features", quick, lambda task: training.compare_features(*data, task, searches[task], jobs=jobs)
        ),
        compared(
            "measures", quick, lambda task: training.compare_measures(*data, task, measures[:MAX_MEASURES])
        ),
        compared(
            "networks",
            compare == "all",
            lambda task: training.compare_networks(*data, task, searches[task], jobs=jobs),
        ),
        notes=notes,
    )
    rated = set(ratings["task"].unique()) & set(SCORES)
    if quick and "overall" in rated and len(rated) > 1:
        progress(next(done), total, "Predicting the overall rating from the specific ones")
        search = searches[tasks[0]]
        equation = replace(EQUATION_1, sigmoids=search.sigmoids, seed=search.seed)
        try:
            findings.global_score = training.predict_global_score(ratings, equation, jobs=jobs)
        except AnalysisError as error:
            notes.append(f"The overall rating is not predicted from the specific ones. {error}")
    progress(total, total, "Writing the report")
    return findings
