"""How a study's subjects are getting on. No query here reads more than one page of subjects' ratings."""

from dataclasses import dataclass
from datetime import datetime, timedelta
from typing import Any

from sqlalchemy import ColumnElement, case, func, select

from mushra_app.operations.subjects.attendance import holds_place, idle_time
from mushra_app.operations.subjects.steps import steps_of
from mushra_app.storage.database import db
from mushra_app.storage.models import Rating, Study, Subject, Trial, now
from mushra_app.studies.settings import REFERENCE

PAGE_SUBJECTS = 50
AWAY_AFTER = timedelta(minutes=15)
# ITU-R BS.1534 doubts a subject who gives the hidden reference less than 90 in more than 15% of trials.
REFERENCE_MARK = 90
MISSED_SHARE = 0.15


@dataclass(frozen=True)
class Tally:
    started: int
    finished: int
    excluded: int


@dataclass(frozen=True)
class Work:
    """Over some saved trials."""

    trials: int = 0
    seconds: float = 0.0
    reference: float | None = None
    """The mean score of the hidden reference."""
    missed: int = 0
    """Trials in which it got less than `REFERENCE_MARK`."""
    last_at: datetime | None = None

    @property
    def doubtful(self) -> bool:
        return self.missed > MISSED_SHARE * self.trials


@dataclass(frozen=True)
class Standing:
    subject: Subject
    work: Work

    @property
    def trials(self) -> int:
        return steps_of(self.subject).trials

    @property
    def status(self) -> str:
        if self.subject.excluded is not None:
            return "excluded"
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
    work = _work(Trial.subject_id, Trial.subject_id.in_([subject.id for subject in subjects]))
    return [Standing(subject, work.get(subject.id, Work())) for subject in subjects]


def standing(subject: Subject) -> Standing:
    return Standing(subject, _work(Trial.subject_id, Trial.subject_id == subject.id).get(subject.id, Work()))


def work_by_task(subject: Subject) -> dict[str, Work]:
    work = _work(Trial.task, Trial.subject_id == subject.id)
    return {task.name: work.get(task.name, Work()) for task in subject.study.settings.tasks}


def _work(key: Any, condition: ColumnElement[bool]) -> dict[Any, Work]:
    """Every saved trial has one rating of the hidden reference."""
    missed = func.sum(case((Rating.score < REFERENCE_MARK, 1), else_=0))
    sums = select(key, func.count(), func.sum(Trial.seconds), func.sum(Rating.score), missed)
    grouped = sums.add_columns(func.max(Trial.submitted_at)).join_from(Trial, Rating).group_by(key)
    return {
        name: Work(trials, seconds or 0.0, total / trials, low, last_at)
        for name, trials, seconds, total, low, last_at in db.session.execute(
            grouped.where(condition, Rating.condition == REFERENCE)
        )
    }
