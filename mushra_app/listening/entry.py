"""The way in: the study's link, personal links, welcome and consent. Nothing is stored before consent."""

from dataclasses import dataclass

from flask import request, url_for
from flask.typing import ResponseReturnValue
from sqlalchemy import bindparam, select

from mushra_app.listening.visit import admit, blueprint, latest_subject, render, study_of
from mushra_app.operations.subjects import enrolment
from mushra_app.operations.subjects.refusals import Refusal
from mushra_app.storage.database import db
from mushra_app.storage.models import Invitation, Item, Study, Subject

_ITEMS = select(Item.sounds, Item.frames, Item.rate).where(Item.study_id == bindparam("study"))


@dataclass(frozen=True)
class Arrival:
    study: Study
    invitation: Invitation | None
    participant: str | None
    known: Subject | None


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
    return Arrival(study, None, None, None if "new" in request.args else latest_subject(study))


@blueprint.get("/")
@blueprint.get("/join/<token>/")
def welcome(key: str, token: str | None = None) -> ResponseReturnValue:
    arrival = _arrival(key, token)
    if arrival.known:
        return admit(arrival.known, returning=True)
    enrolment.check_admission(arrival.study, arrival.invitation)
    trials, minutes = _extent(arrival.study)
    consent_url = url_for(".consent", key=key, token=token)
    if request.query_string:
        consent_url += f"?{request.query_string.decode('latin-1')}"
    return render("welcome", trials=trials, minutes=minutes, consent_url=consent_url)


@blueprint.route("/consent", methods=["GET", "POST"])
@blueprint.route("/join/<token>/consent", methods=["GET", "POST"])
def consent(key: str, token: str | None = None) -> ResponseReturnValue:
    arrival = _arrival(key, token)
    if arrival.known:
        return admit(arrival.known, returning=True)
    # The form carries the future token, so that a double click or a retry enrols one subject.
    token = token or request.form.get("token") or enrolment.new_token()
    if request.method == "POST" and "agree" in request.form:
        return admit(enrolment.enrol(arrival.study, token, arrival.participant), returning=False)
    enrolment.check_admission(arrival.study, arrival.invitation)
    refused = request.method == "POST"
    return render("consent", token=token, refused=refused), 400 if refused else 200


def _extent(study: Study) -> tuple[int, int]:
    """A subject's trials, and the minutes they take if each sound is heard through once and rated in 3 s."""
    settings, items = study.settings, db.session.execute(_ITEMS, {"study": study.id}).all()
    trials = settings.trial_count(len(items))
    trial_s = sum((len(item.sounds) + 1) * (item.frames / item.rate + 3) for item in items) / len(items)
    minutes = trials * trial_s / 60 + 2 * len(settings.tasks) + 2
    return trials, max(5, 5 * round(minutes / 5))
