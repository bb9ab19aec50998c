"""Which of the rated tasks can be trained, and what to tell the user about the others."""

from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import replace

import pandas as pd

from analysis.errors import AnalysisError
from analysis.ratings import TASKS, in_task_order
from analysis.training.dataset import Dataset
from analysis.training.quality import QualityResult
from analysis.training.tasks import TaskResult
from analysis.training.verdict import NO_SIGNAL
from analysis.wording import count, listing
from mushra_app.formats.ratings import Ratings
from mushra_app.operations.measures import measure_of
from sepmetrics.mapping import SCORES, score_name

FEW_ESTIMATES = 30
GRADING = ("mushra", "rating")
_FEW = f"With under {FEW_ESTIMATES} rated estimates, the mapping may not suit other audio."


def is_outside(measure: str) -> bool:
    """Whether `mushra score` cannot give this column."""
    return measure_of(measure) is None


def graded(ratings: Ratings) -> tuple[Ratings, list[str]]:
    """The tasks that grade each sound on a scale, and a note on the others."""
    others = {task: method for task, method in ratings.methods.items() if method not in GRADING}
    if not others:
        return ratings, []
    named = listing([f"{task} ({method})" for task, method in others.items()])
    cause = f"Training learns from {' and '.join(GRADING)} tasks, which give each sound a score."
    if len(others) == len(ratings.methods):
        raise AnalysisError(f"{cause} These ratings have only {named}.")
    kept = replace(ratings, table=ratings.table[~ratings.table["task"].isin(list(others))])
    return kept, [f"{cause} Left out: {named}."]


def named_tasks(table: pd.DataFrame, wanted: Mapping[str, str]) -> tuple[pd.DataFrame, list[str], list[str]]:
    """The ratings of the `wanted` tasks (or all) under the names they train, those names, and notes."""
    rated, notes = sorted(table["task"].unique()), []
    names = {task: wanted.get(task, task) for task in rated if task in wanted or not wanted}
    remedy = f"To train one of PEASS's scores instead, name its task: --task NAME={'|'.join(TASKS)}."
    own = [task for task, name in names.items() if name == task and task not in TASKS]
    if len(names) == 1 and own:
        names = {own[0]: "overall"}
        notes.append(
            f"The task '{own[0]}' is taken for the overall rating. If it asks something else, say which, "
            "as in --task NAME=artifacts."
        )
    elif own:
        columns = listing([f"{score_name(task)} (the task {task})" for task in own])
        notes.append(f"A task with a name of its own trains a further column: {columns}. {remedy}")
    if len({score_name(name) for name in names.values()}) < len(names):
        raise AnalysisError("Two tasks stand for the same score. Train them in separate runs, with --task.")
    table = table[table["task"].isin(list(names))]
    return table.assign(task=table["task"].map(names)), in_task_order(names.values()), notes


def check_wanted(rated: Collection[str], wanted: Mapping[str, str]) -> None:
    if absent := [name for name in wanted if name not in rated]:
        raise AnalysisError(
            f"There is no task {listing(absent)}. The rated tasks are {listing(sorted(rated))}."
        )
    if wrong := [name for task, name in wanted.items() if name != task and name not in TASKS]:
        raise AnalysisError(f"There is no score for the task '{wrong[0]}'. Name one of {', '.join(TASKS)}.")


def trainable(datasets: Sequence[Dataset], notes: list[str], excluded: int = 0) -> list[str]:
    """The tasks that have enough data. The others get a note, unless none is left."""
    tasks = [dataset.task for dataset in datasets if not dataset.shortfall()]
    if not tasks:
        screened = f" That is after leaving out {count(excluded, 'subject')}." if excluded else ""
        raise AnalysisError(datasets[0].shortfall() + screened)
    short = (dataset for dataset in datasets if dataset.task not in tasks)
    for dataset in short:
        result = "keeps the published weights" if dataset.task in SCORES else "is not trained"
        notes.append(f"{dataset.shortfall()} {score_name(dataset.task)} {result}.")
    return tasks


def cautions(results: Sequence[TaskResult], quality: QualityResult | None = None) -> Iterator[str]:
    if quality and quality.dataset.counts()["estimates"] < FEW_ESTIMATES:
        yield _FEW
    if quality and not quality.verdict.new > NO_SIGNAL:
        yield "The quality score's features hardly predict the overall ratings; do not use its new weights."
    for result in results:
        score, estimates = score_name(result.dataset.task), result.dataset.counts()["estimates"]
        if estimates < FEW_ESTIMATES:
            yield _FEW
        if not result.accuracy() > NO_SIGNAL:
            yield (
                f"The features hardly predict the ratings behind {score}; do not use this mapping for it. "
                "Where there is nothing to learn, withholding items pushes r against means below zero."
            )
        if not result.sounds["condition"].str.startswith("anchor").any():
            yield (
                "No anchor was both rated and scored, so the low end of the scale is a guess. "
                "`mushra score --anchors` adds them to a scores table."
            )
        if outside := list(filter(is_outside, result.network.features)):
            yield f"{score} uses {listing(outside)}, which `mushra score` lacks. Apply it from Python."
