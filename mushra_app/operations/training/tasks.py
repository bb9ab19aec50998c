"""Which of the rated tasks can be trained, and what to tell the user about the others."""

from collections.abc import Iterator, Mapping, Sequence

import pandas as pd

from analysis.errors import AnalysisError
from analysis.ratings import TASKS
from analysis.training.dataset import Dataset
from analysis.training.tasks import TaskResult
from analysis.training.verdict import NO_SIGNAL
from analysis.wording import count, listing
from mushra_app.operations.measures import measure_of
from sepmetrics.mapping import SCORES

FEW_ESTIMATES = 30


def is_outside(measure: str) -> bool:
    """Whether `mushra score` cannot give this column."""
    return measure_of(measure) is None


def named_tasks(table: pd.DataFrame, wanted: Mapping[str, str]) -> tuple[pd.DataFrame, list[str], list[str]]:
    """The ratings under PEASS's names for the tasks, the tasks to train, and notes."""
    rated = sorted(table["task"].unique())
    remedy = f"Say which of {listing(TASKS)} a task stands for, as in --task NAME=artifacts."
    if absent := [name for name in wanted if name not in rated]:
        raise AnalysisError(f"There is no task {listing(absent)}. The rated tasks are {listing(rated)}.")
    if len(set(wanted.values())) < len(wanted):
        raise AnalysisError("Two tasks stand for the same score. Train them in separate runs.")
    if wanted:
        table = table[table["task"].isin(list(wanted))]
        table = table.assign(task=table["task"].map(dict(wanted)))
    present = set(table["task"].unique())
    tasks, unknown = [task for task in TASKS if task in present], sorted(present - set(TASKS))
    notes = [f"No score goes with the task {listing(unknown)}. {remedy}"] if unknown else []
    if not tasks:
        raise AnalysisError(notes[0] if notes else "Screening left no subject. Try --screening none.")
    return table, tasks, notes


def trainable(datasets: Sequence[Dataset], notes: list[str], excluded: int = 0) -> list[str]:
    """The tasks that have enough data. The others get a note, unless none is left."""
    tasks = [dataset.task for dataset in datasets if not dataset.shortfall()]
    if not tasks:
        screened = f" That is after leaving out {count(excluded, 'subject')}." if excluded else ""
        raise AnalysisError(datasets[0].shortfall() + screened)
    short = (dataset for dataset in datasets if dataset.task not in tasks)
    notes += [
        f"{dataset.shortfall()} {SCORES[dataset.task]} keeps the published weights." for dataset in short
    ]
    return tasks


def cautions(results: Sequence[TaskResult]) -> Iterator[str]:
    for result in results:
        score, estimates = SCORES[result.dataset.task], result.dataset.counts()["estimates"]
        if estimates < FEW_ESTIMATES:
            yield f"With under {FEW_ESTIMATES} rated estimates, the mapping may not suit other audio."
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
