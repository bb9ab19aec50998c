"""Everything that one training run finds out, before any of it is written."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace

import pandas as pd

from analysis import training
from analysis.errors import AnalysisError
from analysis.training.comparisons import compare_sigmoids
from analysis.training.dataset import STUDY, join
from analysis.training.front_end import FrontEndSearch
from analysis.training.global_score import EQUATION_1, GlobalScore
from analysis.training.quality import QualityResult
from analysis.training.search import Search
from analysis.training.tasks import TaskResult
from mushra_app.progress import Progress
from sepmetrics.mapping import QUALITY, QUALITY_FEATURES, SCORES, score_name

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
    quality: QualityResult | None = None
    sigmoids: pd.DataFrame = field(default_factory=pd.DataFrame)
    decompositions: pd.DataFrame = field(default_factory=pd.DataFrame)
    """The scores table, if its old and new decompositions are to be compared."""

    def scores(self) -> dict[str, TaskResult | QualityResult]:
        """What was trained, by the column that it gives."""
        networks = {score_name(result.dataset.task): result for result in self.results}
        return {**networks, **({QUALITY: self.quality} if self.quality else {})}


def find(
    ratings: pd.DataFrame,
    scores: pd.DataFrame,
    searches: Mapping[str, Search],
    *,
    compare: str,
    jobs: int | None,
    progress: Progress,
    quality: bool = False,
    sigmoids: tuple[int, ...] = (),
) -> Findings:
    """Train each task of `searches`, then make the comparisons: "none", the "quick" ones or "all".

    `quality` also trains the quality score. `sigmoids` are the numbers to try for the overall rating.
    """
    tasks, notes = list(searches), []
    measures = [name for name in scores.select_dtypes("number") if scores[name].nunique() > 1]
    if len(measures) > MAX_MEASURES and tasks:
        notes.append(f"Only the first {MAX_MEASURES} measures of the scores table are compared.")
    schemes = 3 + (STUDY in ratings and ratings[STUDY].nunique() > 1)
    total = (
        len(tasks) * (schemes + {"none": 0, "quick": 3, "all": 4}[compare]) + (compare != "none") + quality
    )
    done = iter(range(total))

    def train(task: str) -> TaskResult:
        def tell(scheme: str) -> None:
            progress(next(done), total, f"Training {score_name(task)}, cross-validated by {scheme}")

        return training.train_task(ratings, scores, task, searches[task], jobs=jobs, on_scheme=tell)

    def compared(what: str, wanted: bool, one: Callable[[str], pd.DataFrame]) -> pd.DataFrame:
        tables = [pd.DataFrame()]
        for task in tasks if wanted else ():
            progress(next(done), total, f"Comparing {what} for {score_name(task)}")
            tables.append(one(task))
        return pd.concat(tables, ignore_index=True)

    quick, data = compare != "none", (ratings, scores)
    results = {task: train(task) for task in tasks}

    def by_sigmoids(task: str) -> pd.DataFrame:
        return compare_sigmoids(results[task].dataset, searches[task], results[task].chosen, jobs)

    findings = Findings(
        list(results.values()),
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
        sigmoids=compared("numbers of sigmoids", quick, by_sigmoids),
        decompositions=scores if quick and tasks else pd.DataFrame(),
    )
    if quality and not join(ratings, scores, "overall", QUALITY_FEATURES).shortfall():
        progress(next(done), total, "Training the quality score")
        findings.quality = training.train_quality(ratings, scores)
    rated = set(ratings["task"].unique()) & set(SCORES)
    if quick and tasks and "overall" in rated and len(rated) > 1:
        progress(next(done), total, "Predicting the overall rating from the specific ones")
        search = searches[tasks[0]]
        equation = replace(EQUATION_1, sigmoids=sigmoids or EQUATION_1.sigmoids, seed=search.seed)
        try:
            findings.global_score = training.predict_global_score(ratings, equation, jobs=jobs)
        except AnalysisError as error:
            notes.append(f"The overall rating is not predicted from the specific ones. {error}")
    progress(total, total, "Writing the report")
    return findings
