"""The listeners' means of a study, as a worker last computed them."""

import json
import math
from dataclasses import dataclass, field
from datetime import datetime, timedelta
from typing import Any, NamedTuple

from sqlalchemy import func, select

from analysis.wording import decimals
from mushra_app.jobs import queue
from mushra_app.jobs.options import options_of, with_options
from mushra_app.operations.planning.pilots import Pilot
from mushra_app.operations.reports.options import AnalysisOptions
from mushra_app.storage.database import db
from mushra_app.storage.models import Job, Study, Subject, Trial, now
from mushra_app.storage.studies import has_ratings

MEANS_FILE = "model.json"
REST = timedelta(minutes=1)
"""While ratings keep coming in, the means are not computed again sooner unless that is asked for."""


class Mean(NamedTuple):
    value: float
    half_width: float
    """Of the 95% interval; NaN where there is none."""
    subjects: int
    low: float = 0
    high: float = 100
    """The ends of the task's scale."""

    @property
    def decimals(self) -> int:
        return decimals((self.low, self.high))


@dataclass(frozen=True)
class Listeners:
    means: dict[tuple[str | None, str], dict[str, Mean]] = field(default_factory=dict)
    """By item and condition, then by task. The item is None for the mixed model's mean over the items."""
    subjects: int = 0
    excluded: dict[str, str] = field(default_factory=dict)
    method: str | None = None
    """None if no screening could be done."""
    notes: tuple[str, ...] = ()
    as_of: datetime | None = None
    behind: bool = False
    job: Job | None = None
    """A later attempt, which is under way or has failed."""
    pilots: list[Pilot] = field(default_factory=list)
    """The mixed model's variances and comparisons, for each task."""

    def beaten(self) -> dict[str, dict[str, list[str]]]:
        """For each task with a tested pair, and each system: the systems that it is significantly above."""
        found: dict[str, dict[str, list[str]]] = {}
        for pilot in self.pilots:
            for pair in pilot.pairs:
                if not math.isnan(pair["p"]):
                    of_task = found.setdefault(pilot.task, {})
                    higher, lower = (pair["first"], pair["second"])[:: 1 if pair["difference"] > 0 else -1]
                    of_task.setdefault(higher, []).extend([lower] * pair["significant"])
        return found


def listeners_of(study: Study) -> Listeners:
    """Also asks for new means if these are missing, or behind and rested."""
    if not has_ratings(study):
        return Listeners()
    jobs = _jobs(study)
    done = next((job for job in jobs if job.state == "done" and _is_kept(job)), None)
    attempt = jobs[0] if jobs and (jobs[0].active or jobs[0].state == "failed") else None
    if done is None:
        return Listeners(job=attempt or request_means(study))
    behind = done.basis != queue.ratings_stamp(study.id) or done.arguments != _arguments(study)
    if behind and attempt is None and (done.ended_at or done.created_at) < now() - REST:
        attempt = request_means(study)
    stored = json.loads((queue.results_folder(done) / MEANS_FILE).read_bytes())
    means: dict[tuple[str | None, str], dict[str, Mean]] = {}
    for item, condition, task, *mean in stored.pop("means"):
        means.setdefault((item, condition), {})[task] = Mean(*mean)
    stored["pilots"] = [Pilot(**pilot) for pilot in stored["pilots"]]
    return Listeners(means, **stored, as_of=done.created_at, behind=behind, job=attempt)


def request_means(study: Study) -> Job:
    """The latest means stay until the new ones are there."""
    ended = [job for job in _jobs(study) if not job.active]
    latest = next((job for job in ended if job.state == "done"), None)
    for job in ended:
        if job is not latest:
            queue.remove(job)
    return queue.enqueue("means", _arguments(study), study=study)


def _jobs(study: Study) -> list[Job]:
    return queue.find_jobs(Job.kind == "means", Job.study_id == study.id)


def _is_kept(job: Job) -> bool:
    return (queue.results_folder(job) / MEANS_FILE).is_file()


def _arguments(study: Study) -> dict[str, Any]:
    """Subjects are screened as in the latest analysis, so that the page agrees with its report."""
    analysis = queue.latest_job("analyze", study, states=("done",))
    latest = options_of(AnalysisOptions, analysis.arguments if analysis else {})
    options = AnalysisOptions(screening=latest.screening, exclude=latest.exclude, include=latest.include)
    # The ratings' stamp misses a subject who goes back and changes a score.
    saves = (
        select(func.sum(Trial.revision)).join(Subject).where(Subject.study_id == study.id, ~Subject.preview)
    )
    return with_options(options, saves=db.session.scalar(saves))
