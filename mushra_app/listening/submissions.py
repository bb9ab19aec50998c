"""Storing a trial's ratings, and the draft of them.

Requests can come twice, late, or from a second tab. Each carries the trial's revision as its page
last knew it (`base`), the page's random id (`writer`) and a count of the subject's changes (`sequence`).
It may overwrite the stored ratings if it has seen them, or if the same page wrote them earlier.
"Saved" is answered only when the database holds exactly the scores that were sent.
"""

from typing import Any

from sqlalchemy import bindparam, delete, insert, select

from mushra_app.listening.answers import Finished, Sliders, finish, parse_sliders
from mushra_app.listening.course import end_early, move_past
from mushra_app.operations.methods.registry import METHODS
from mushra_app.operations.subjects import attendance
from mushra_app.operations.subjects.refusals import Refusal
from mushra_app.operations.subjects.steps import Step, steps_of
from mushra_app.storage.database import db, writing
from mushra_app.storage.models import Rating, Subject, Trial
from mushra_app.studies.tasks import Task

__all__ = ["Sliders", "get_trial", "keep_draft", "parse_sliders", "stored_sliders", "submit"]

_TRIAL = (
    select(Trial)
    .where(Trial.subject_id == bindparam("subject"), Trial.task == bindparam("task"))
    .where(Trial.number == bindparam("number"))
    .execution_options(populate_existing=True)
)
_LOCKED_TRIAL = _TRIAL.with_for_update(of=Trial, key_share=True)
_ADD_RATINGS = insert(Rating)


def get_trial(subject: Subject, step: Step, *, lock: bool = False) -> Trial:
    task = subject.study.settings.tasks[step.task].name
    values = {"subject": subject.id, "task": task, "number": step.stored_number}
    trial = db.session.scalar(_LOCKED_TRIAL if lock else _TRIAL, values)
    if trial is None:
        raise Refusal("stranger")  # The subject has just been erased.
    return trial


def stored_sliders(trial: Trial, controls: int | None = None) -> dict[str, Any]:
    """What a page starts from: the draft, or else what was saved, or else nothing set.

    The page has a control for each sound, unless `controls` says otherwise.
    """
    sliders = (
        trial.draft
        or _saved(trial)
        or {
            "sequence": trial.sequence,
            "scores": [None] * (controls or len(trial.conditions)),
            "plays": [0] * len(trial.conditions),
            "seconds": 0,
        }
    )
    return sliders | {"base": trial.revision, "writer": trial.writer}


def submit(subject: Subject, step: Step, sliders: Sliders) -> int:
    """Store the answer and move the subject on. Returns the trial's revision.

    A paused study still takes the trial that a subject is on; a closed one does not.
    """
    with writing(subject):
        trial = _trial_for(subject, step, sliders)
        task = subject.study.settings.tasks[step.task]
        finished = finish(subject.study, task, trial, sliders)
        if refusal := _obstacle(subject, step, trial, sliders):
            if _saved(trial).get("scores") == sliders.scores and (trial.answers or {}) == finished.replies:
                return trial.revision
            raise refusal
        if subject.preview:
            trial.draft = sliders.stored()
        else:
            _write(subject, task, trial, sliders, finished)
        trial.revision += 1
        trial.writer, trial.sequence = sliders.writer, sliders.sequence
        attendance.time_trial(subject, trial, sliders.seconds)
        attention = subject.study.settings.attention
        if attention and 0 < (attention.end_after_failures or 0) <= subject.attention_failed:
            end_early(subject)
        else:
            move_past(subject, step)
    return trial.revision


def keep_draft(subject: Subject, step: Step, sliders: Sliders) -> None:
    """Keep the sliders for a resumption elsewhere. A draft that was overtaken is dropped."""
    with writing(subject, durable=False):
        trial = _trial_for(subject, step, sliders)
        newest = trial.draft["sequence"] if trial.draft else trial.sequence
        if sliders.sequence > newest and not _obstacle(subject, step, trial, sliders):
            trial.draft = sliders.stored()


def _trial_for(subject: Subject, step: Step, sliders: Sliders) -> Trial:
    trial = get_trial(subject, step, lock=True)  # `drafts` writes to it without locking the subject.
    if len(sliders.plays) != len(trial.conditions) or not sliders.fits(
        subject.study.settings.tasks[step.task]
    ):
        raise Refusal("invalid")
    return trial


def _obstacle(subject: Subject, step: Step, trial: Trial, sliders: Sliders) -> Refusal | None:
    if subject.preview:
        return None
    if subject.study.state == "closed":
        return Refusal("closed")
    if not steps_of(subject).is_open(step, subject):
        return Refusal("early" if step.index > subject.reached else "locked")
    continues = sliders.writer == trial.writer and sliders.sequence > trial.sequence
    if sliders.base != trial.revision and not continues:
        return Refusal("conflict", revision=trial.revision)
    return None


def _saved(trial: Trial) -> dict[str, Any]:
    """The controls as they were last saved, and nothing if they never were."""
    if trial.response:
        return trial.response | {"seconds": trial.seconds or 0}
    if not (trial.revision and trial.ratings):
        return {}
    return {
        "sequence": trial.sequence,
        "scores": [rating.score for rating in trial.ratings],
        "plays": [rating.plays for rating in trial.ratings],
        "seconds": trial.seconds or 0,
    }


def _write(subject: Subject, task: Task, trial: Trial, sliders: Sliders, finished: Finished) -> None:
    method, connection = METHODS[task.method], db.session.connection()
    if trial.kind == "test":
        if trial.revision:
            connection.execute(delete(Rating).where(Rating.trial_id == trial.id))
        rows = method.rows(task, finished.answer)
        connection.execute(_ADD_RATINGS, [{"trial_id": trial.id, **vars(row)} for row in rows])
    elif trial.attention_check is not None:
        passed = method.passes(task, task.checks[trial.attention_check], finished.answer)
        subject.attention_checks += trial.passed is None
        subject.attention_failed += (not passed) - (trial.passed is False)
        trial.passed = passed
    ratings_say_all = (
        task.method == "mushra" and trial.kind == "test" and not (sliders.listened or sliders.answers)
    )
    trial.response = None if ratings_say_all else sliders.stored()
    trial.answers = finished.replies or None
    trial.listened_seconds = round(sum(sliders.listened), 1) if sliders.listened else None
    trial.draft = None
