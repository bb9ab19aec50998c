"""Admitting a subject: who may start, and who has started before."""

import re
import secrets
from datetime import timedelta
from random import Random

from sqlalchemy import ColumnElement, bindparam, func, select

from mushra_app import limits
from mushra_app.operations.subjects.attendance import holds_place, release_idle
from mushra_app.operations.subjects.drawing import count_items, draw_test  # noqa: F401 (a released name)
from mushra_app.operations.subjects.refusals import Refusal
from mushra_app.storage.database import db, writing
from mushra_app.storage.models import Invitation, Study, Subject, now

_TOKEN = re.compile(r"[0-9a-f]{32}")
# Also refuses a placeholder that the recruiting site did not fill in, under which all would be one person.
_PARTICIPANT = re.compile(rf"[\w.@+=|:-]{{1,{limits.MAX_PARTICIPANT_CHARS}}}")
_CODE_LETTERS = "abcdefghjkmnpqrstuvwxyz"
_BY_TOKEN = select(Subject).where(Subject.token == bindparam("token"))


def new_token() -> str:
    return secrets.token_hex(16)


def subject_by_token(key: str, token: str | None) -> Subject | None:
    if not token or not _TOKEN.fullmatch(token):
        return None
    subject = db.session.scalar(_BY_TOKEN, {"token": token})
    return subject if subject and subject.study.key == key else None


def subject_by_participant(study: Study, participant: str) -> Subject | None:
    if not _PARTICIPANT.fullmatch(participant):
        raise Refusal("participant")
    same = (Subject.study_id == study.id, Subject.participant == participant, ~Subject.invited)
    return db.session.scalar(select(Subject).where(*same))


def find_invitation(study: Study, token: str | None) -> Invitation | None:
    if not token or not _TOKEN.fullmatch(token):
        return None
    return db.session.scalar(
        select(Invitation).where(Invitation.study_id == study.id, Invitation.token == token)
    )


def check_open(study: Study) -> None:
    if study.state != "open":
        raise Refusal("closed" if study.state == "closed" else "paused")


def check_admission(study: Study, invitation: Invitation | None) -> None:
    """A subject who is excluded or idle frees a place under the cap."""
    if invitation and invitation.preview:
        return
    check_open(study)
    remote = study.settings.remote
    if remote.access == "personal" and not invitation:
        raise Refusal("personal")
    if remote.max_subjects and _count(study, holds_place(study)) >= remote.max_subjects:
        raise Refusal("full")
    if _count(study, Subject.created_at > now() - timedelta(minutes=1)) >= limits.MAX_NEW_SUBJECTS_PER_MINUTE:
        raise Refusal("busy")


def enrol(study: Study, token: str, participant: str | None = None) -> Subject:
    """Store a subject who has consented, with all their trials. Doing it twice gives the same subject."""
    if not _TOKEN.fullmatch(token):
        raise Refusal("stranger")
    with writing(study) as session:
        invitation = find_invitation(study, token)
        known = subject_by_token(study.key, token)
        if known is None and participant and not invitation:
            known = subject_by_participant(study, participant)
        if known:
            return known
        check_admission(study, invitation)
        if session.scalar(select(Subject.id).where(Subject.token == token)):
            raise Refusal("stranger")  # The token of another study's subject.
        release_idle(study)
        preview = bool(invitation and invitation.preview)
        study.subjects_started += not preview
        # The letters keep subjects of different studies apart when exports are pooled.
        letters = "".join(secrets.choice(_CODE_LETTERS) for _ in range(4))
        subject = Subject(
            study=study,
            code=f"preview-{letters}" if preview else f"s{study.subjects_started:03}-{letters}",
            token=token,
            salt=new_token(),
            participant=invitation.label if invitation else participant,
            invited=invitation is not None,
            preview=preview,
            fetched_sound=False,
        )
        # Whoever knew the seed could work out which sound is which, so it comes from the subject's secret.
        draw_test(subject, Random(f"orders/{subject.salt}"))
    return subject


def _count(study: Study, *conditions: ColumnElement[bool]) -> int:
    return (
        db.session.scalar(select(func.count(Subject.id)).where(Subject.study_id == study.id, *conditions))
        or 0
    )
