"""Whose request this is, and how a refusal is told.

A subject's pages live under their code and need their token in a cookie for that path. Two subjects in
one browser therefore never write to each other's test, and a copied address opens nothing.
"""

import re
from typing import Any

from flask import Blueprint, abort, current_app, g, jsonify, redirect, render_template, request, url_for
from flask.typing import ResponseReturnValue
from sqlalchemy import select
from sqlalchemy.exc import DatabaseError
from werkzeug import Response

from mushra_app.operations.subjects.attendance import note_activity
from mushra_app.operations.subjects.enrolment import subject_by_token
from mushra_app.operations.subjects.refusals import Refusal
from mushra_app.operations.subjects.returning import absence, return_code
from mushra_app.operations.subjects.steps import Step, steps_of
from mushra_app.storage.database import Gone, db
from mushra_app.storage.engine import StorageError
from mushra_app.storage.models import Study, Subject
from mushra_app.studies.settings import Settings
from mushra_app.studies.wording import Wording

blueprint = Blueprint("listening", __name__, url_prefix="/s/<key>")
blueprint.add_app_template_filter(return_code)

_COOKIE_LIFE_S = 180 * 24 * 3600


def study_of(key: str) -> Study:
    study = db.session.scalar(select(Study).where(Study.key == key)) if re.fullmatch(r"\w+", key) else None
    if study is None:
        abort(404)
    g.settings = study.settings
    return study


def subject_of(key: str, code: str) -> Subject:
    subject = subject_by_token(key, request.cookies.get("subject"))
    if subject is None or subject.code != code:
        study_of(key)
        raise Refusal("stranger")
    g.settings = subject.study.settings
    note_activity(subject)
    return subject


def claim(key: str, code: str) -> dict[str, str]:
    """Who the request says it is, for a statement to check. PostgreSQL takes no NUL in a parameter."""
    who = {"key": key, "code": code, "token": request.cookies.get("subject", "")}
    return {name: text.replace("\0", " ") for name, text in who.items()}


def latest_subject(study: Study) -> Subject | None:
    """The subject who last used this browser for the study."""
    return subject_by_token(study.key, request.cookies.get("latest"))


def step_of(subject: Subject, slug: str) -> Step:
    return steps_of(subject).by_slug.get(slug) or abort(404)


def home_url(subject: Subject) -> str:
    """The prefix of all of a subject's addresses."""
    return url_for("listening.resume", key=subject.study.key, code=subject.code)


def admit(subject: Subject, *, returning: bool) -> Response:
    """Send the browser to the subject's place, with their cookies."""
    url = home_url(subject) + steps_of(subject)[subject.place].slug
    response = redirect(f"{url}?back=1" if returning else url, 303)
    paths = {"subject": home_url(subject)}
    if not subject.preview:
        paths["latest"] = url_for("listening.welcome", key=subject.study.key)
    for name, path in paths.items():
        set_cookie(response, name, subject.token, path)
    return response


def set_cookie(response: Response, name: str, value: str, path: str) -> None:
    response.set_cookie(
        name, value, _COOKIE_LIFE_S, path=path, httponly=True, samesite="Lax", secure=request.is_secure
    )


def wording() -> Wording:
    return Wording(g.get("settings") or Settings())


def render(page: str, **values: Any) -> str:
    return render_template(f"listening/{page}.html", say=wording(), settings=g.get("settings"), **values)


@blueprint.after_app_request
def _answer_script(response: Response) -> Response:
    """A script that sends a form cannot read a redirect, so it is told where to go in a header.

    `page` says that the answer is a page, and is ours and not a proxy's.
    """
    if "X-Form" in request.headers:
        response.headers["X-Next"] = response.headers.pop("Location", "page")
        if response.status_code == 303:
            response.status_code = 200
    return response


@blueprint.errorhandler(Refusal)
def refuse(refusal: Refusal) -> ResponseReturnValue:
    reason = (refusal.reason == "stranger" and _absence()) or refusal.reason
    message = wording()(f"refusal_{reason}")
    if request.is_json or request.endpoint == "listening.sound":
        return jsonify(saved=False, reason=reason, message=message, **refusal.details), refusal.status
    return render("refusal", reason=reason, message=message), refusal.status


def _absence() -> str | None:
    """A browser that has a cookie for this subject's path is not to blame if they are unknown."""
    names = request.view_args or {}
    if "code" not in names or "subject" not in request.cookies:
        return None
    db.session.expire_all()  # The subject may have been deleted during this very request.
    return absence(study_of(names["key"]), names["code"])


@blueprint.errorhandler(Gone)
def erased(_: Gone) -> ResponseReturnValue:
    return refuse(Refusal("stranger"))


@blueprint.errorhandler(StorageError)
@blueprint.errorhandler(DatabaseError)
def unavailable(error: Exception) -> ResponseReturnValue:
    current_app.logger.error("A subject's request was not stored. %s", error)
    return refuse(Refusal("storage"))
