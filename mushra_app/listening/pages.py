"""The pages of a subject's test, one for each step."""

from typing import Any

from flask import current_app, redirect, request, url_for
from flask.typing import ResponseReturnValue
from sqlalchemy import select

from mushra_app.listening import course, headphones
from mushra_app.listening.questionnaire import read_answers
from mushra_app.listening.sounds import MIXTURE, OPEN_REFERENCE, aliases
from mushra_app.listening.submissions import get_trial, stored_sliders
from mushra_app.listening.visit import blueprint, home_url, render, step_of, subject_of, wording
from mushra_app.operations.subjects.enrolment import check_open
from mushra_app.operations.subjects.steps import Step, steps_of
from mushra_app.storage.database import db
from mushra_app.storage.engine import StorageError
from mushra_app.storage.models import Item, Subject


@blueprint.get("/<code>/")
def resume(key: str, code: str) -> ResponseReturnValue:
    subject = subject_of(key, code)
    return _go(subject, subject.place)


@blueprint.get("/<code>/<slug>")
def show(key: str, code: str, slug: str) -> ResponseReturnValue:
    subject = subject_of(key, code)
    step = step_of(subject, slug)
    if not steps_of(subject).is_open(step, subject):
        return _go(subject, subject.place)
    if not subject.preview and step.kind != "thanks":
        check_open(subject.study)
    course.remember_place(subject, step)
    return _page(subject, step)


@blueprint.post("/<code>/<slug>")
def proceed(key: str, code: str, slug: str) -> ResponseReturnValue:
    subject = subject_of(key, code)
    step = step_of(subject, slug)
    if step.kind in ("trial", "thanks") or not steps_of(subject).is_open(step, subject):
        return _go(subject, subject.place)
    if not subject.preview:
        check_open(subject.study)
    answers = None
    if step.kind == "questionnaire":
        answers, faults = read_answers(subject.study.settings.questionnaire, request.form, wording())
        if faults:
            return _page(subject, step, faults=faults), 400
    try:
        if step.kind == "headphones":
            course.mark_headphones(subject, step, request.form)
            return _go(subject, subject.place)
        course.complete(subject, step, answers)
    except StorageError as error:
        current_app.logger.error("A subject's step was not stored. %s", error)
        return _page(subject, step, alert=wording()("refusal_storage")), 503
    return _go(subject, step.index + 1)


def _go(subject: Subject, index: int) -> ResponseReturnValue:
    return redirect(home_url(subject) + steps_of(subject)[index].slug, 303)


def _page(subject: Subject, step: Step, **values: Any) -> str:
    steps, study = steps_of(subject), subject.study
    if step.part:
        values["task"] = wording().task(study.settings.tasks[step.part - 1])
    if step.kind == "trial":
        values |= _trial_values(subject, step)
    elif step.kind in ("training", "volume"):
        values["excerpts"] = _excerpts(subject, subject.item_ids[: 1 if step.kind == "volume" else None])
    elif step.kind == "headphones":
        values["rounds"] = headphones.ROUNDS
    if study.settings.remote.access == "open" and not subject.participant and not subject.preview:
        values["new_url"] = url_for(".welcome", key=study.key, new=1)
    return render(step.kind, subject=subject, step=step, steps=steps, home=home_url(subject), **values)


def _playlist(subject: Subject, home: str, item: Item, rated: list[str] | None = None) -> dict[str, Any]:
    """What the player loads: the open sounds by name, and the rated ones by position.

    Without `rated` the order is that of the aliases, which is the subject's own and tells nothing.
    """
    prefix = f"{home}sounds/{item.id}/"
    shown = {"reference": OPEN_REFERENCE} | ({"mixture": MIXTURE} if item.mixture else {})
    hidden = aliases(subject, item, rated) if rated else sorted(aliases(subject, item, item.sounds))
    keys = [*shown, *map(str, range(1, len(hidden) + 1))]
    names = aliases(subject, item, shown.values()) + hidden
    return {"rate": item.rate, "urls": {key: prefix + name for key, name in zip(keys, names, strict=True)}}


def _excerpts(subject: Subject, item_ids: list[int]) -> list[dict[str, Any]]:
    """Training has the hidden reference too: left out, it would be the one new sound of a trial."""
    home, settings = home_url(subject), subject.study.settings
    return [
        {
            "about": settings.item(item.name),
            "count": len(item.sounds),
            "playlist": _playlist(subject, home, item),
        }
        for item in db.session.scalars(select(Item).where(Item.id.in_(item_ids)).order_by(Item.id))
    ]


def _trial_values(subject: Subject, step: Step) -> dict[str, Any]:
    trial, following = get_trial(subject, step), steps_of(subject)[step.index + 1]
    home = home_url(subject)
    upcoming: list[str] = []
    if following.kind == "trial":
        after = get_trial(subject, following)
        upcoming = list(_playlist(subject, home, after.item, after.conditions)["urls"].values())
    return {
        "about": subject.study.settings.item(trial.item.name),
        "playlist": _playlist(subject, home, trial.item, trial.conditions),
        "sliders": stored_sliders(trial),
        "upcoming": upcoming,
    }
