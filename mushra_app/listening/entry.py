"""The way in: the study's link, personal links, welcome and consent. Nothing is stored before consent."""

import math
from dataclasses import dataclass

from flask import make_response, request, url_for
from flask.typing import ResponseReturnValue
from sqlalchemy import bindparam, select

from mushra_app.listening.visit import admit, blueprint, latest_subject, render, set_cookie, study_of
from mushra_app.operations.subjects import enrolment
from mushra_app.operations.subjects.refusals import Refusal
from mushra_app.operations.subjects.returning import subject_by_return_code
from mushra_app.storage.database import db
from mushra_app.storage.flac_files import sound_bytes
from mushra_app.storage.models import Invitation, Item, Study, Subject
from mushra_app.studies.settings import REFERENCE

_ITEMS = select(Item.name, Item.sounds, Item.mixture, Item.frames, Item.rate).where(
    Item.study_id == bindparam("study")
)
_FROM_THE_FORM = "c00c1e"
"""Starts the tokens of the consent form, which comes with a cookie that its answer must bring back."""


@dataclass(frozen=True)
class Arrival:
    study: Study
    invitation: Invitation | None
    participant: str | None
    known: Subject | None
    """Whom the link itself names."""
    earlier: Subject | None = None
    """Who last used this browser, and need not be the same person."""


def _arrival(key: str, token: str | None) -> Arrival:
    study = study_of(key)
    if token is not None:
        known = enrolment.subject_by_token(key, token)
        invitation = enrolment.find_invitation(study, token)
        if not known and not invitation:
            raise Refusal("personal")
        return Arrival(study, invitation, None, known)
    participant = request.args.get(study.settings.remote.participant_parameter, "").strip()
    if participant:
        return Arrival(study, None, participant, enrolment.subject_by_participant(study, participant))
    return Arrival(study, None, None, None, None if "new" in request.args else latest_subject(study))


@blueprint.get("/")
@blueprint.get("/join/<token>/")
def welcome(key: str, token: str | None = None) -> ResponseReturnValue:
    arrival = _arrival(key, token)
    if arrival.known:
        return admit(arrival.known, returning=True)
    if arrival.earlier:
        if request.args.get("resume") == arrival.earlier.code:
            return admit(arrival.earlier, returning=True)
        return render("returning", key=key, code=arrival.earlier.code)
    enrolment.check_admission(arrival.study, arrival.invitation)
    trials, minutes = _extent(arrival.study)
    consent_url = url_for(".consent", key=key, token=token)
    if request.query_string:
        consent_url += f"?{request.query_string.decode('latin-1')}"
    return render(
        "welcome",
        trials=trials,
        minutes=minutes,
        megabytes=_megabytes(arrival.study),
        consent_url=consent_url,
    )


@blueprint.route("/consent", methods=["GET", "POST"])
@blueprint.route("/join/<token>/consent", methods=["GET", "POST"])
def consent(key: str, token: str | None = None) -> ResponseReturnValue:
    arrival = _arrival(key, token)
    if arrival.known:
        return admit(arrival.known, returning=True)
    # The form carries the future token, so that a double click or a retry enrols one subject.
    sent = request.form.get("token", "")
    if arrival.earlier and arrival.earlier.token != sent:
        return render("returning", key=key, code=arrival.earlier.code)
    if request.method == "POST" and "agree" in request.form:
        if (sent or _FROM_THE_FORM).startswith(_FROM_THE_FORM) and "cookies" not in request.cookies:
            # They could never go on, and each attempt would take a place.
            enrolment.check_admission(arrival.study, arrival.invitation)
            raise Refusal("cookies")
        subject = enrolment.enrol(arrival.study, token or sent or _form_token(), arrival.participant)
        return admit(subject, returning=False)
    enrolment.check_admission(arrival.study, arrival.invitation)
    refused = request.method == "POST"
    page = render("consent", token=sent or _form_token(), refused=refused)
    response = make_response(page, 400 if refused else 200)
    set_cookie(response, "cookies", "work", request.script_root + request.path)
    return response


@blueprint.post("/return")
def come_back(key: str) -> ResponseReturnValue:
    subject = subject_by_return_code(study_of(key), request.form.get("code", ""))
    if subject is None:
        raise Refusal("return_code")
    return admit(subject, returning=True)


def _form_token() -> str:
    return _FROM_THE_FORM + enrolment.new_token()[len(_FROM_THE_FORM) :]


def _megabytes(study: Study) -> int:
    """What a subject downloads who hears every sound of their items."""
    items = db.session.execute(_ITEMS, {"study": study.id}).all()
    size = sum(
        (len(item.sounds) + (REFERENCE in item.sounds) + bool(item.mixture))
        * sound_bytes(study.folder, item.name, next(iter(item.sounds.values())))
        for item in items
    )
    return math.ceil(size * study.settings.items_heard(len(items)) / len(items) / 1e6)


def _extent(study: Study) -> tuple[int, int]:
    """A subject's trials, and the minutes they take if each sound is heard through once and rated in 3 s."""
    settings, items = study.settings, db.session.execute(_ITEMS, {"study": study.id}).all()
    trials = settings.trial_count(len(items))
    trial_s = sum((len(item.sounds) + 1) * (item.frames / item.rate + 3) for item in items) / len(items)
    minutes = trials * trial_s / 60 + 2 * len(settings.tasks) + 2
    return trials, max(5, 5 * round(minutes / 5))
