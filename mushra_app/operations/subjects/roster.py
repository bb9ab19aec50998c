"""What an experimenter does about subjects: invite, exclude, erase, and take their seat for a preview."""

from collections import Counter
from collections.abc import Sequence

from sqlalchemy import delete, select

from mushra_app import limits
from mushra_app.errors import MushraError
from mushra_app.operations.subjects.attendance import is_counted
from mushra_app.operations.subjects.drawing import count_items
from mushra_app.operations.subjects.enrolment import new_token
from mushra_app.operations.subjects.erasure import finish_erasures
from mushra_app.storage.database import db, writing
from mushra_app.storage.engine import StorageError, is_sqlite
from mushra_app.storage.models import Invitation, Study, Subject


def get_subject(study: Study, code: str) -> Subject:
    subject = db.session.scalar(select(Subject).where(Subject.study_id == study.id, Subject.code == code))
    if subject is None:
        raise MushraError(f"The study {study.name!r} has no subject {code!r}. Use the code from the export.")
    return subject


def invitations(study: Study) -> list[Invitation]:
    personal = select(Invitation).where(Invitation.study_id == study.id, ~Invitation.preview)
    return list(db.session.scalars(personal.order_by(Invitation.id)))


def invite(study: Study, labels: Sequence[str]) -> list[Invitation]:
    """A personal link for each label, which is exported as `participant`. A known label keeps its link."""
    if len(labels) > limits.MAX_INVITATIONS:
        raise MushraError(f"{len(labels)} links at once; the limit is {limits.MAX_INVITATIONS}. Make fewer.")
    for label, count in Counter(labels).items():
        if not 0 < len(label) <= limits.MAX_PARTICIPANT_CHARS or not label.isprintable():
            raise MushraError(
                f"{label[:40]!r}: a label has 1 to {limits.MAX_PARTICIPANT_CHARS} plain characters."
            )
        if count > 1:
            raise MushraError(f"The label {label!r} is given twice. Two people must not share a link.")
    with writing(study) as session:
        known = {invitation.label: invitation for invitation in invitations(study)}
        links = [
            known.get(each) or Invitation(study_id=study.id, token=new_token(), label=each) for each in labels
        ]
        session.add_all(links)
    return links


def start_preview(study: Study) -> Invitation:
    """A link that works in any state of the study and stores no ratings. It replaces the last one."""
    with writing(study) as session:
        session.execute(delete(Subject).where(Subject.study_id == study.id, Subject.preview))
        session.execute(delete(Invitation).where(Invitation.study_id == study.id, Invitation.preview))
        invitation = Invitation(study_id=study.id, token=new_token(), preview=True)
        session.add(invitation)
    return invitation


def exclude(subject: Subject, reason: str | None) -> None:
    """Mark a subject's ratings as not to be used, or with None take the mark off. They are all kept."""
    if reason is not None and (not 0 < len(reason.strip()) <= limits.MAX_ANSWER_CHARS or "\0" in reason):
        raise MushraError(
            f"Give a reason for the exclusion, in at most {limits.MAX_ANSWER_CHARS} characters."
        )
    with writing(subject.study, subject):
        counted = is_counted(subject)
        subject.excluded = reason and reason.strip()
        if is_counted(subject) != counted:
            count_items(subject, -1 if counted else +1)


def erase(subject: Subject) -> bool:
    """Delete all that the database holds about a subject who withdraws.

    Returns False if its files still hold them for a reader's sake; `finish_erasures` completes that.
    """
    with writing(subject.study, subject) as session:
        if is_counted(subject):
            count_items(subject, -1)
        subject.study.erasing += is_sqlite(db.engine.url)
        session.execute(delete(Invitation).where(Invitation.token == subject.token))
        session.execute(delete(Subject).where(Subject.id == subject.id))
    try:
        return finish_erasures()
    except StorageError:
        return False
