"""The way in: the study's link, personal links, welcome and consent. Nothing is stored before consent."""

import math
from dataclasses import dataclass
from functools import lru_cache

from flask import make_response, request, url_for
from flask.typing import ResponseReturnValue
from sqlalchemy import bindparam, select

from mushra_app.listening.visit import admit, blueprint, latest_subject, render, set_cookie, study_of
from mushra_app.operations.subjects import enrolment
from mushra_app.operations.subjects.download import sounds_fetched
from mushra_app.operations.subjects.extent import Extent, extent
from mushra_app.operations.subjects.refusals import Refusal
from mushra_app.operations.subjects.returning import subject_by_return_code
from mushra_app.storage.database import db
from mushra_app.storage.flac_files import sound_bytes
from mushra_app.storage.models import Invitation, Item, Study, Subject, parse_settings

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
    consent_url = url_for(".consent", key=key, token=token)
    if request.query_string:
        consent_url += f"?{request.query_string.decode('latin-1')}"
    return render("welcome", consent_url=consent_url, **_about(arrival.study))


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
        if (sent or _FROM_THE_FORM).startswith(_FROM_THE_FORM) and not request.cookies:
            # They could never go on, and each attempt would take a place.
            enrolment.check_admission(arrival.study, arrival.invitation)
            raise Refusal("cookies")
        subject = enrolment.enrol(arrival.study, token or sent or _form_token(), arrival.participant)
        admitted = admit(subject, returning=False)
        admitted.delete_cookie("cookies", path=request.script_root + request.path, secure=request.is_secure)
        return admitted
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


def _about(study: Study) -> dict[str, int]:
    length, sounds = _design(study.id, study.folder, study.settings_json)
    size = sum(count * sound_bytes(study.folder, item, file) for item, file, count in sounds)
    return {"trials": length.trials, "minutes": length.minutes, "megabytes": math.ceil(size / 1e6)}


@lru_cache(maxsize=64)
def _design(study_id: int, _folder: str, settings_json: str) -> tuple[Extent, list[tuple[str, str, float]]]:
    """The test's length and, for each item, one of its files and how many sounds a subject fetches.

    The items stay the same for as long as the frozen folder does.
    """
    settings = parse_settings(settings_json)
    items = {item.name: item for item in db.session.execute(_ITEMS, {"study": study_id})}
    conditions = {name: list(item.sounds) for name, item in items.items()}
    counts = sounds_fetched(settings, conditions, {name for name, item in items.items() if item.mixture})
    sounds = [(name, min(items[name].sounds.values()), count) for name, count in counts.items()]
    return extent(settings, items.values()), sounds
