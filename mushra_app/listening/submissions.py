"""Storing a trial's ratings, and the draft of them.

Requests can come twice, late, or from a second tab. Each carries the trial's revision as its page
last knew it (`base`), the page's random id (`writer`) and a count of the subject's changes (`sequence`).
It may overwrite the stored ratings if it has seen them, or if the same page wrote them earlier.
"Saved" is answered only when the database holds exactly the scores that were sent.
"""

from typing import Annotated, Any

from pydantic import BaseModel, ConfigDict, Field, ValidationError
from sqlalchemy import bindparam, delete, insert, select

from mushra_app import limits
from mushra_app.listening.course import move_past
from mushra_app.operations.subjects.refusals import Refusal
from mushra_app.operations.subjects.steps import Step, steps_of
from mushra_app.storage.database import db, writing
from mushra_app.storage.models import Rating, Subject, Trial, now

Count = Annotated[int, Field(ge=0, le=10**9)]

_TRIAL = (
    select(Trial)
    .where(Trial.subject_id == bindparam("subject"), Trial.task == bindparam("task"))
    .where(Trial.number == bindparam("number"))
    .execution_options(populate_existing=True)
)
_LOCKED_TRIAL = _TRIAL.with_for_update(of=Trial, key_share=True)
_ADD_RATINGS = insert(Rating)


class Sliders(BaseModel):
    model_config = ConfigDict(strict=True, extra="forbid", allow_inf_nan=False)

    base: Count
    writer: str = Field(pattern=r"^[A-Za-z0-9-]{1,40}$")
    sequence: Count
    scores: list[Annotated[int, Field(ge=0, le=100)] | None] = Field(max_length=limits.MAX_TRIAL_SOUNDS)
    plays: list[Count] = Field(max_length=limits.MAX_TRIAL_SOUNDS)
    seconds: float = Field(ge=0, le=10**8)


def parse_sliders(body: bytes) -> Sliders:
    try:
        return Sliders.model_validate_json(body)
    except ValidationError as error:
        raise Refusal("invalid") from error


def get_trial(subject: Subject, step: Step, *, lock: bool = False) -> Trial:
    task = subject.study.settings.tasks[step.part - 1].name
    values = {"subject": subject.id, "task": task, "number": step.number}
    trial = db.session.scalar(_LOCKED_TRIAL if lock else _TRIAL, values)
    if trial is None:
        raise Refusal("stranger")  # The subject has just been erased.
    return trial


def stored_sliders(trial: Trial) -> dict[str, Any]:
    """What a page starts from: the draft, or else the ratings, or else nothing set."""
    ratings = trial.ratings if trial.revision else []
    saved = [rating.score for rating in ratings] or None
    sliders = trial.draft or {
        "sequence": trial.sequence,
        "scores": saved or [None] * len(trial.conditions),
        "plays": [rating.plays for rating in ratings] or [0] * len(trial.conditions),
        "seconds": trial.seconds or 0,
    }
    return sliders | {"base": trial.revision, "writer": trial.writer}


def submit(subject: Subject, step: Step, sliders: Sliders) -> int:
    """Store the ratings and move the subject on. Returns the trial's revision.

    A paused study still takes the trial that a subject is on; a closed one does not.
    """
    with writing(subject):
        trial = _trial_for(subject, step, sliders)
        if None in sliders.scores or 0 in sliders.plays:
            raise Refusal("invalid")
        if refusal := _obstacle(subject, step, trial, sliders):
            if [rating.score for rating in trial.ratings] == sliders.scores:
                return trial.revision
            raise refusal
        if subject.preview:
            trial.draft = sliders.model_dump()
        else:
            _write_ratings(trial, sliders)
        trial.revision += 1
        trial.writer, trial.sequence = sliders.writer, sliders.sequence
        trial.seconds, trial.submitted_at = round(sliders.seconds, 1), now()
        move_past(subject, step)
        if steps_of(subject)[subject.reached].kind == "thanks":
            subject.finished_at = now()
    return trial.revision


def keep_draft(subject: Subject, step: Step, sliders: Sliders) -> None:
    """Keep the sliders for a resumption elsewhere. A draft that was overtaken is dropped."""
    with writing(subject, durable=False):
        trial = _trial_for(subject, step, sliders)
        newest = trial.draft["sequence"] if trial.draft else trial.sequence
        if sliders.sequence > newest and not _obstacle(subject, step, trial, sliders):
            trial.draft = sliders.model_dump()


def _trial_for(subject: Subject, step: Step, sliders: Sliders) -> Trial:
    trial = get_trial(subject, step, lock=True)  # `drafts` writes to it without locking the subject.
    if not len(sliders.scores) == len(sliders.plays) == len(trial.conditions):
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


def _write_ratings(trial: Trial, sliders: Sliders) -> None:
    connection = db.session.connection()
    if trial.revision:
        connection.execute(delete(Rating).where(Rating.trial_id == trial.id))
    sounds = zip(trial.conditions, sliders.scores, sliders.plays, strict=True)
    ratings = [
        {"trial_id": trial.id, "position": position, "condition": condition, "score": score, "plays": plays}
        for position, (condition, score, plays) in enumerate(sounds, 1)
    ]
    connection.execute(_ADD_RATINGS, ratings)
    trial.draft = None
