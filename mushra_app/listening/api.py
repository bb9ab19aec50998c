"""What the subject's pages fetch and send: sounds, drafts and ratings."""

import io
from contextlib import suppress

from flask import Response, abort, jsonify, request, send_file
from werkzeug.wsgi import wrap_file

from mushra_app.listening import headphones, pace
from mushra_app.listening.drafts import store_draft_of_due_trial
from mushra_app.listening.sounds import sound_file
from mushra_app.listening.submissions import keep_draft, parse_sliders, submit
from mushra_app.listening.visit import blueprint, claim, step_of, subject_of
from mushra_app.operations.subjects.refusals import Refusal
from mushra_app.operations.subjects.steps import Step
from mushra_app.storage.models import Subject

_PACE = pace.DraftPace()


@blueprint.get("/<code>/sounds/<int(max=2147483647):item_id>/<name>")
def sound(key: str, code: str, item_id: int, name: str) -> Response:
    path = sound_file(claim(key, code), item_id, name, flac=request.args.get("format") != "wav")
    if path is None:
        subject_of(key, code)  # A stranger is told so.
        abort(404)
    # Not send_file: a file's name, date or ETag would tell the conditions apart.
    headers = {
        "Content-Length": str(path.stat().st_size),
        "Cache-Control": "private, max-age=604800, immutable, no-transform",
    }
    body = wrap_file(request.environ, path.open("rb"))
    return Response(body, mimetype=f"audio/{path.suffix[1:]}", headers=headers, direct_passthrough=True)


@blueprint.get("/<code>/headphones/<int:attempt>/<int:round_>")
def headphone_round(key: str, code: str, attempt: int, round_: int) -> Response:
    subject = subject_of(key, code)
    method = subject.study.settings.remote.headphone_check
    if method == "none" or attempt != len(subject.headphone_scores) or round_ >= headphones.ROUNDS:
        abort(404)
    return send_file(io.BytesIO(headphones.round_wav(method, subject.salt, attempt, round_)), "audio/wav")


@blueprint.put("/<code>/<slug>/ratings")
def ratings(key: str, code: str, slug: str) -> Response:
    revision = submit(*_trial_step(key, code, slug), parse_sliders(request.get_data()))
    return _paced(key, code, saved=True, revision=revision)


@blueprint.put("/<code>/<slug>/draft")
def draft(key: str, code: str, slug: str) -> Response:
    with suppress(Refusal):  # It is raised again below, in the subject's language.
        if store_draft_of_due_trial(claim(key, code), slug, parse_sliders(request.get_data())):
            return _paced(key, code, received=True)
    keep_draft(*_trial_step(key, code, slug), parse_sliders(request.get_data()))
    return _paced(key, code, received=True)


def _paced(key: str, code: str, **reply: int) -> Response:
    response = jsonify(reply)
    response.headers[pace.HEADER] = _PACE.seconds(f"{key}/{code}")
    return response


def _trial_step(key: str, code: str, slug: str) -> tuple[Subject, Step]:
    subject = subject_of(key, code)
    step = step_of(subject, slug)
    return (subject, step) if step.kind == "trial" else abort(404)
