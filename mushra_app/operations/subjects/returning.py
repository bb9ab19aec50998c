"""The way back for a subject who has no cookie, and what became of one who is no longer stored."""

import hmac
import re

from sqlalchemy import select

from mushra_app.storage.database import db
from mushra_app.storage.models import Study, Subject

_CHARACTERS = "abcdefghjkmnpqrstuvwxyz23456789"
_SECRET_CHARS = 10


def return_code(subject: Subject) -> str:
    """The subject's code and a secret that is short enough to write down."""
    digest = hmac.digest(subject.token.encode(), b"return", "sha256")
    secret = "".join(_CHARACTERS[byte % len(_CHARACTERS)] for byte in digest[:_SECRET_CHARS])
    return f"{subject.code}-{secret[:5]}-{secret[5:]}"


def subject_by_return_code(study: Study, typed: str) -> Subject | None:
    """Case, spaces and dashes do not matter."""
    parts = re.fullmatch(r"(s\d{3,9})([a-z]{4})\w+", plain := _plain(typed))
    subject = parts and _subject(study, f"{parts[1]}-{parts[2]}")
    return subject if subject and hmac.compare_digest(_plain(return_code(subject)), plain) else None


def absence(study: Study, code: str) -> str | None:
    """Why the subject who had `code` was deleted, as a refusal's reason. None if nobody was."""
    parts = re.fullmatch(r"(?:s([0-9]{3,9})|preview)-[a-z]{4}", code)
    if not parts or _subject(study, code):
        return None
    if parts[1] is None:
        return "preview"
    if int(parts[1]) <= study.restarted_after:
        return "restarted"
    return "erased" if int(parts[1]) <= study.subjects_started else None


def _plain(code: str) -> str:
    return re.sub(r"[^a-z0-9]", "", code.lower())


def _subject(study: Study, code: str) -> Subject | None:
    return db.session.scalar(select(Subject).where(Subject.study_id == study.id, Subject.code == code))
