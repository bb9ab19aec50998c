"""Who is still taking the test, and how long their trials take by the server's clock.

A subject holds a place under the cap, and counts in the balance of the items, until they have been idle for
`remote.idle_minutes`. They take both again when they come back, even if that exceeds the cap.
"""

from contextlib import suppress
from datetime import datetime, timedelta

from sqlalchemy import ColumnElement, bindparam, select, update

from mushra_app.operations.subjects.drawing import count_items
from mushra_app.storage.database import db, write_without_sync, writing
from mushra_app.storage.engine import StorageError
from mushra_app.storage.models import Study, Subject, Trial, now
from mushra_app.studies.settings import Settings

_NOTES_PER_IDLE_TIME = 10
"""A request is noted as activity only this often, so that most need no write."""

_FETCHED = update(Subject).where(Subject.token == bindparam("its_token")).values(fetched_sound=True)


def idle_time(settings: Settings) -> timedelta:
    return timedelta(minutes=settings.remote.idle_minutes)


def holds_place(study: Study) -> ColumnElement[bool]:
    return ~Subject.preview & Subject.excluded.is_(None) & ~_has_left(study)


def is_counted(subject: Subject) -> bool:
    """Whether the subject is in the tally that balances the items."""
    return subject.excluded is None and not subject.idle


def release_idle(study: Study) -> None:
    """Take those who have left out of the items' tally. Inside a transaction that has locked `study`."""
    left = select(Subject).where(Subject.study_id == study.id, ~Subject.idle, _has_left(study))
    locked = left.with_for_update(of=Subject, key_share=True).execution_options(populate_existing=True)
    for subject in db.session.scalars(locked).all():
        if is_counted(subject):
            count_items(subject, -1)
        subject.idle = True


def is_note_due(active_at: datetime | None, settings: Settings) -> bool:
    return active_at is None or now() - active_at > idle_time(settings) / _NOTES_PER_IDLE_TIME


def note_activity(subject: Subject) -> None:
    """The subject has made a request. It is still answered when that cannot be stored."""
    if subject.ended_at or (subject.finished_at and not subject.idle):
        return
    with suppress(StorageError):
        if not subject.idle and is_note_due(subject.active_at, subject.study.settings):
            with writing(subject, durable=False):
                subject.active_at = now()
        if subject.idle:
            with writing(subject.study, subject, durable=False):
                if subject.idle and subject.excluded is None:
                    count_items(subject, +1)
                subject.idle, subject.active_at = False, now()


def note_first_sound(token: str) -> None:
    with suppress(StorageError):
        write_without_sync(_FETCHED, {"its_token": token})


def note_step_done(subject: Subject) -> None:
    """The subject has reached a new step. Inside a transaction that has locked them."""
    subject.active_at = subject.due_since = now()


def time_trial(subject: Subject, trial: Trial, reported_s: float) -> None:
    """Stamp a trial that is being saved, before the subject moves past it.

    Only the browser knows how long it waited for sounds or lay hidden, so its count is kept. It is cut to
    the time for which the trial has been open, which no page can alter.
    """
    saved_at = now()
    if trial.submitted_at is None and subject.due_since and not subject.preview:
        trial.opened_at = subject.due_since
        trial.server_seconds = _seconds(subject.due_since, saved_at)
    if trial.opened_at:
        reported_s = min(reported_s, _seconds(trial.opened_at, saved_at))
    trial.seconds, trial.submitted_at = round(reported_s, 1), saved_at


def _seconds(start: datetime, end: datetime) -> float:
    """Never negative, although the clock may be set back, or be another server's."""
    return round(max(0, (end - start).total_seconds()), 1)


def _has_left(study: Study) -> ColumnElement[bool]:
    idle = Subject.finished_at.is_(None) & (Subject.active_at <= now() - idle_time(study.settings))
    return idle | Subject.ended_at.is_not(None)
