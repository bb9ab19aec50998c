"""How a study's subjects are getting on. No query here reads more than one page of subjects' ratings."""

from collections import defaultdict
from dataclasses import dataclass
from datetime import datetime, timedelta
from typing import Any

from sqlalchemy import ColumnElement, case, func, select

from mushra_app.operations.subjects.attendance import holds_place, idle_time
from mushra_app.operations.subjects.steps import steps_of
from mushra_app.storage.database import db
from mushra_app.storage.models import Rating, Study, Subject, Trial, now
from mushra_app.studies.settings import REFERENCE, Settings
from mushra_app.studies.tasks import Task

PAGE_SUBJECTS = 50
AWAY_AFTER = timedelta(minutes=15)
# ITU-R BS.1534 doubts a subject who gives the hidden reference less than 90 in more than 15% of trials.
# On another scale, both are percent of it.
REFERENCE_MARK = 90
MISSED_SHARE = 0.15
_RIGHT = {"abx": Rating.score > 0, "bs1116": Rating.score < 0}
"""What a right answer is, in the methods that have one."""


@dataclass(frozen=True)
class Tally:
    started: int
    finished: int
    excluded: int


@dataclass(frozen=True)
class Work:
    """Over some saved trials. Practice does not count."""

    trials: int = 0
    seconds: float = 0.0
    reference: float | None = None
    """The mean score of MUSHRA's hidden reference, as percent of the scale."""
    missed: int = 0
    """Trials in which it got less than `REFERENCE_MARK`."""
    last_at: datetime | None = None
    references: int = 0
    """Trials that had it."""
    right: int = 0
    """ABX trials answered rightly, and BS.1116 trials in which the impaired sound was found."""
    tested: int = 0
    """Trials of those two methods."""
    failed: int = 0
    checks: int = 0
    """Attention checks."""

    @property
    def doubtful(self) -> bool:
        return self.missed > MISSED_SHARE * self.references


@dataclass(frozen=True)
class Standing:
    subject: Subject
    work: Work

    @property
    def trials(self) -> int:
        return steps_of(self.subject).trials

    def trials_in(self, task: str) -> int:
        names = [each.name for each in self.subject.study.settings.tasks]
        return steps_of(self.subject).trials_by_task[names.index(task)]

    @property
    def status(self) -> str:
        if self.subject.excluded is not None:
            return "excluded"
        if self.subject.ended_at:
            return "ended"
        if self.subject.finished_at:
            return "finished"
        away_after = min(AWAY_AFTER, idle_time(self.subject.study.settings))
        return "away" if self.last_seen < now() - away_after else "rating"

    @property
    def last_seen(self) -> datetime:
        return max(filter(None, (self.subject.created_at, self.subject.active_at, self.work.last_at)))

    @property
    def heard_nothing(self) -> bool:
        """They have saved trials, although the server never sent them a sound."""
        return self.subject.fetched_sound is False and self.work.trials > 0


def tally(study: Study) -> Tally:
    counts = select(func.count(), func.count(Subject.finished_at), func.count(Subject.excluded))
    return Tally(*db.session.execute(counts.where(Subject.study_id == study.id, ~Subject.preview)).one())


def places_left(study: Study) -> int | None:
    """None without a cap."""
    if not (cap := study.settings.remote.max_subjects):
        return None
    held = db.session.scalar(select(func.count()).where(Subject.study_id == study.id, holds_place(study)))
    return max(0, cap - (held or 0))


def standings(study: Study, page: int = 1, search: str = "") -> list[Standing]:
    """A page of subjects, the newest first, and one more if another page follows."""
    chosen = select(Subject).where(Subject.study_id == study.id, ~Subject.preview)
    if search:
        names = (Subject.code, Subject.participant)
        code, participant = (name.icontains(search.replace("\0", ""), autoescape=True) for name in names)
        chosen = chosen.where(code | participant)
    newest = chosen.order_by(Subject.created_at.desc(), Subject.id.desc())
    subjects = db.session.scalars(newest.limit(PAGE_SUBJECTS + 1).offset((page - 1) * PAGE_SUBJECTS)).all()
    work = _work(study.settings, Trial.subject_id, Trial.subject_id.in_([subject.id for subject in subjects]))
    return [Standing(subject, work.get(subject.id, Work())) for subject in subjects]


def standing(subject: Subject) -> Standing:
    work = _work(subject.study.settings, Trial.subject_id, Trial.subject_id == subject.id)
    return Standing(subject, work.get(subject.id, Work()))


def work_by_task(subject: Subject) -> dict[str, Work]:
    work = _work(subject.study.settings, Trial.task, Trial.subject_id == subject.id)
    return {task.name: work.get(task.name, Work()) for task in subject.study.settings.tasks}


def watched(settings: Settings) -> set[str]:
    """Which of `reference`, `right` and `attention` say something about this study's subjects."""
    shown = {
        "reference": any(map(_has_both_references, settings.tasks)),
        "right": any(task.method in _RIGHT for task in settings.tasks),
        "attention": any(task.checks for task in settings.tasks),
    }
    return {name for name, applies in shown.items() if applies}


def _has_both_references(task: Task) -> bool:
    return task.method == "mushra" and task.shows_reference and task.hidden_reference is not False


def _work(settings: Settings, key: Any, condition: ColumnElement[bool]) -> dict[Any, Work]:
    found: dict[Any, dict[str, Any]] = defaultdict(dict)

    def gather(counted: ColumnElement[bool], *, rated: bool, **figures: Any) -> None:
        query = select(key, *figures.values()).select_from(Trial).where(condition, counted).group_by(key)
        for name, *values in db.session.execute(query.join(Rating) if rated else query):
            found[name] |= dict(zip(figures, values, strict=True))

    gather(
        Trial.submitted_at.is_not(None) & (Trial.kind != "practice"),
        rated=False,
        trials=func.count(),
        seconds=func.coalesce(func.sum(Trial.seconds), 0.0),
        last_at=func.max(Trial.submitted_at),
        checks=func.count(Trial.passed),
        failed=_how_many(Trial.passed.is_(False)),
    )
    if ranges := {task.name: task.score_range() for task in settings.tasks if _has_both_references(task)}:
        percents = {name: (Rating.score - low) * 100 / (high - low) for name, (low, high) in ranges.items()}
        percent = case(percents, value=Trial.task)
        hidden = Trial.task.in_(ranges) & (Rating.condition == REFERENCE)
        missed = _how_many(percent < REFERENCE_MARK - 1e-9)
        gather(hidden, rated=True, references=func.count(), reference=func.avg(percent), missed=missed)
    if rules := {task.name: _RIGHT[task.method] for task in settings.tasks if task.method in _RIGHT}:
        right = _how_many(case(rules, value=Trial.task))
        gather(Trial.task.in_(rules), rated=True, tested=func.count(), right=right)
    return {name: Work(**figures) for name, figures in found.items()}


def _how_many(condition: ColumnElement[bool]) -> ColumnElement[int]:
    return func.count(case((condition, 1)))
