"""Editing a study's settings. They are stored with the study, and never written to its source folder."""

from typing import Any

from flask import abort, flash, request
from flask.typing import ResponseReturnValue
from werkzeug.datastructures import MultiDict

from analysis.wording import count, listing
from mushra_app.console import settings_form, task_form
from mushra_app.console.setting_fields import ADMISSION, COURSE, shown
from mushra_app.console.site import blueprint, explain, go, render
from mushra_app.console.study_pages import preparation
from mushra_app.errors import MushraError
from mushra_app.jobs.queue import enqueue, find_job
from mushra_app.operations.subjects.extent import extent
from mushra_app.storage.models import Study
from mushra_app.storage.publishing import adjust_settings, subjects_to_restart
from mushra_app.storage.studies import has_ratings, study_items
from mushra_app.studies.presets import PRESETS, with_preset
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
        admission=ADMISSION,
        course=COURSE,
        presets=PRESETS,
        preset=PRESETS.get(request.args.get("preset", "")),
        methods=task_form.METHODS,
        new_tasks=task_form.NEW_TASKS,
    )


@blueprint.route("/studies/<study>/settings/tasks/<int:number>", methods=["GET", "POST"])
def task_settings(study: Study, number: int) -> ResponseReturnValue:
    """The number after the last task's is that of a new one, of the `?kind`."""
    values = settings_form.plain_values(study.settings)
    tasks, kind = values["tasks"], request.args.get("kind", "")
    if is_new := number == len(tasks) + 1 and kind in task_form.NEW_TASKS:
        tasks.append(task_form.new_task(kind, [task["name"] for task in tasks]))
    if not 1 <= number <= len(tasks):
        abort(404)
    texts, faults = shown(task_form.EVERY_FIELD, tasks[number - 1]), []
    places = {str(place): str(place) for place in range(1, len(tasks) + 1)}
    if request.method == "POST":
        try:
            edited = task_form.edited_task(request.form, tasks.pop(number - 1))
            tasks.insert(int(places.get(request.form.get("place", ""), number)) - 1, edited)
            return _save(study, settings_form.from_values(values, study.settings), "settings")
        except MushraError as error:
            faults = explain(error).splitlines()
    items = study_items(study)
    return _page(
        "settings_task",
        study,
        faults,
        form=request.form if faults else MultiDict(texts | {"place": str(number)}),
        groups=task_form.FIELDS,
        unshown=[each.key for each in task_form.EVERY_FIELD if each.key not in texts],
        number=number,
        is_new=is_new,
        places=places,
        items=listing([item.name for item in items], 20),
        conditions=listing(sorted({name for item in items for name in item.sounds}), 20),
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
    """With `?like=JOB`, the settings of a change that failed, so that nothing has to be typed again.

    With `?preset=NAME`, the study's settings with that preset.
    """
    if preset := request.args.get("preset"):
        return with_preset(study.settings, preset)
    job = find_job(request.args.get("like", ""))
    if job and job.kind == "prepare" and job.study_id == study.id:
        return Settings.model_validate(job.arguments["settings"])
    return study.settings


def _page(name: str, study: Study, faults: list[str], **values: Any) -> ResponseReturnValue:
    values |= {"preparing": preparation(study), "extent": extent(study.settings, study_items(study))}
    page = render(name, faults=faults, locked=has_ratings(study), **values)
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
