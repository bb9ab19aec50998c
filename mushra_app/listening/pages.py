"""The pages of a subject's test, one for each step."""

from typing import Any

from flask import current_app, redirect, request, url_for
from flask.typing import ResponseReturnValue

from mushra_app import limits
from mushra_app.listening import course, headphones, playlists
from mushra_app.listening.questionnaire import as_fields, questions_of, read_answers
from mushra_app.listening.submissions import get_trial, stored_sliders
from mushra_app.listening.visit import blueprint, home_url, render, step_of, subject_of, wording
from mushra_app.operations.methods.registry import METHODS
from mushra_app.operations.subjects.enrolment import check_open
from mushra_app.operations.subjects.steps import Step, steps_of
from mushra_app.storage.engine import StorageError
from mushra_app.storage.models import Subject
from mushra_app.storage.studies import frozen_folder
from mushra_app.studies.scales import P835
from mushra_app.studies.tasks import Task
from mushra_app.studies.transcripts import frozen_transcript

_TEMPLATES = {"questions": "questionnaire", "feedback": "questionnaire", "page": "text"}
"""For the kinds of step that have none of their own name."""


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
    if questions := questions_of(subject.study.settings, step):
        answers, faults = read_answers(questions, request.form, wording())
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
    steps, study, home = steps_of(subject), subject.study, home_url(subject)
    task, template = study.settings.tasks[step.task], _TEMPLATES.get(step.kind, step.kind)
    if step.part:
        values |= {"task": wording().task(task), "rules": task}
    if questions := questions_of(study.settings, step):
        stored = {} if step.kind == "trial" else as_fields(questions, course.given_answers(subject, step))
        values |= {"questions": questions, "given": request.form if request.method == "POST" else stored}
        values["max_answer_chars"] = limits.MAX_ANSWER_CHARS
    if step.kind == "trial":
        values |= _trial_values(subject, step, home)
        template = f"methods/{METHODS[task.method].page}"
    elif step.kind == "training":
        values["excerpts"] = playlists.training_excerpts(home, subject, task)
    elif step.kind == "volume":
        first = study.settings.tasks[next(iter(steps.trials_by_task))]
        values["excerpts"] = [{"playlist": playlists.volume_playlist(home, subject, first)}]
    elif step.kind == "page":
        values["page_text"] = task.pages[step.number - 1]
    elif step.kind == "headphones":
        values["rounds"] = headphones.ROUNDS
    if step.kind in ("training", "instructions", "page"):
        values["upcoming"] = _upcoming(subject, step, home)
    if study.settings.remote.access == "open" and not subject.participant and not subject.preview:
        values["new_url"] = url_for(".welcome", key=study.key, new=1)
    return render(template, subject=subject, step=step, steps=steps, home=home, **values)


def _trial_values(subject: Subject, step: Step, home: str) -> dict[str, Any]:
    settings, trial = subject.study.settings, get_trial(subject, step)
    task, item, sounds = settings.tasks[step.task], trial.item.name, len(trial.conditions)
    method, playlist = METHODS[task.method], playlists.trial_playlist(home, subject, task, trial)
    transcript = frozen_transcript(frozen_folder(subject.study), item) if settings.transcripts else None
    return {
        "about": settings.item(item),
        "transcript": transcript.read_text(encoding="utf-8") if transcript and transcript.is_file() else "",
        "playlist": playlist,
        "keys": method.keys(sounds),
        "player": playlists.player_settings(settings, task, item, uneven="uneven" in playlist),
        "scale_order": _scale_order(subject, task),
        "sliders": stored_sliders(trial, len(method.controls(task, sounds))),
        "upcoming": _upcoming(subject, step, home),
    }


def _upcoming(subject: Subject, step: Step, home: str) -> list[str]:
    """The sounds of the next step, if it is a trial."""
    following = steps_of(subject)[step.index + 1]
    if following.kind != "trial":
        return []
    task, trial = subject.study.settings.tasks[following.task], get_trial(subject, following)
    return list(playlists.trial_playlist(home, subject, task, trial)["urls"].values())


def _scale_order(subject: Subject, task: Task) -> list[int]:
    """ITU-T P.835 balances whether the speech or the background is rated first. Here subjects take turns."""
    even = subject.code.partition("-")[0][-1] in "02468"
    is_p835 = tuple(scale.name for scale in task.rated_scales) == P835
    return [1, 0, 2] if is_p835 and even else list(range(len(task.rated_scales)))
