"""Editing a study's settings. They are stored with the study, and never written to its source folder."""

from typing import Any

from flask import flash, request
from flask.typing import ResponseReturnValue

from analysis.wording import count
from mushra_app.console import settings_form
from mushra_app.console.site import blueprint, explain, go, render
from mushra_app.console.study_pages import preparation
from mushra_app.errors import MushraError
from mushra_app.jobs.queue import enqueue, find_job
from mushra_app.storage.models import Study
from mushra_app.storage.publishing import adjust_settings, subjects_to_restart
from mushra_app.storage.studies import has_ratings
from mushra_app.studies.settings import Settings
from mushra_app.studies.wording import Wording, languages

_LANGUAGES = {"en": "English", "fr": "French", "de": "German"}


@blueprint.route("/studies/<study>/settings", methods=["GET", "POST"])
def settings(study: Study) -> ResponseReturnValue:
    start = _start(study)
    form, faults = settings_form.to_form(start), []
    if request.method == "POST":
        try:
            return _save(study, settings_form.from_form(request.form, start), "settings")
        except MushraError as error:
            faults = explain(error).splitlines()
            # A browser does not send the fields of a locked test.
            kept = () if "protocol" in request.form else form.keys() - request.form.keys()
            form, stored = request.form.copy(), form
            for name in kept:
                form.setlist(name, stored.getlist(name))
    english = Wording(Settings())
    return _page(
        "settings",
        study,
        faults,
        form=form,
        questions=settings_form.question_numbers(form),
        tasks={task.name: english.task(task) for task in settings_form.offered_tasks(start)},
        languages={code: _LANGUAGES.get(code, code) for code in (*languages(), start.language)},
    )


@blueprint.route("/studies/<study>/settings/yaml", methods=["GET", "POST"])
def settings_yaml(study: Study) -> ResponseReturnValue:
    text, faults = request.form.get("yaml", settings_form.to_yaml(_start(study))), []
    if request.method == "POST":
        try:
            return _save(study, settings_form.from_yaml(text, study.settings), "settings_yaml")
        except MushraError as error:
            faults = explain(error).splitlines()
    return _page("settings_yaml", study, faults, text=text)


def _start(study: Study) -> Settings:
    """With `?like=JOB`, the settings of a change that failed, so that nothing has to be typed again."""
    job = find_job(request.args.get("like", ""))
    if job and job.kind == "prepare" and job.study_id == study.id:
        return Settings.model_validate(job.arguments["settings"])
    return study.settings


def _page(name: str, study: Study, faults: list[str], **values: Any) -> ResponseReturnValue:
    page = render(name, faults=faults, locked=has_ratings(study), preparing=preparation(study), **values)
    return page, 400 if faults else 200


def _save(study: Study, new: Settings, endpoint: str) -> ResponseReturnValue:
    if preparation(study):
        raise MushraError("The study is still being prepared with the last change. Save again in a moment.")
    changes = study.settings.changes_of_meaning(new)
    if not changes:
        adjust_settings(study, new)
        flash("The settings are saved.")
        return go(endpoint, study=study)
    if has_ratings(study):
        raise MushraError(
            f"This study has ratings, and a change to {', '.join(changes)} would alter their meaning. "
            "Copy the study, and change the copy."
        )
    # The answer covers those who had started when the question was asked, and nobody who came since.
    if (number := subjects_to_restart(study)) and request.form.get("restart") != str(study.subjects_started):
        return render(
            "settings_restart", changes=changes, number=number, subjects=count(number, "subject")
        ), 409
    return go("job", job=enqueue("prepare", {"settings": new.model_dump(mode="json")}, study=study), follow=1)
