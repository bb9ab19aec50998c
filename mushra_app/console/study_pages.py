"""The list of studies, a new one, and a study's overview and sounds."""

from functools import partial

from flask import abort, flash, redirect, request, send_file, url_for
from flask.typing import ResponseReturnValue

from mushra_app.console.site import base_url, blueprint, go, render
from mushra_app.console.upload_routes import form_uploads
from mushra_app.console.watching import tally
from mushra_app.errors import MushraError
from mushra_app.jobs import lifecycle
from mushra_app.jobs.queue import enqueue, latest_job
from mushra_app.operations.lifecycle import free_name
from mushra_app.operations.subjects.extent import extent
from mushra_app.operations.subjects.links import study_link
from mushra_app.operations.subjects.roster import start_preview
from mushra_app.storage.database import db
from mushra_app.storage.models import Item, Job, Study
from mushra_app.storage.studies import all_studies, frozen_folder, has_ratings, set_state, study_items
from mushra_app.studies.presets import PRESETS
from mushra_app.studies.settings import REFERENCE

_NOW = {
    "open": "The study is open. Subjects can start.",
    "paused": "The study is paused. Subjects can save the trial that they are on, and go on when it is open.",
    "closed": "The study is closed. It takes no more ratings.",
}


def preparation(study: Study) -> Job | None:
    """The job that is changing the study's settings now."""
    return latest_job("prepare", study, states=("queued", "running"))


@blueprint.get("/")
def studies() -> ResponseReturnValue:
    rows = [(study, tally(study)) for study in reversed(all_studies())]
    return render("studies", rows=rows, creating=latest_job("create", states=("queued", "running")))


@blueprint.route("/new", methods=["GET", "POST"])
def new_study() -> ResponseReturnValue:
    if request.method == "GET":
        return render("new", presets=PRESETS)
    if not (uploads := form_uploads("study")):
        return render("new", presets=PRESETS, fault="Choose a folder or a zip first."), 400
    arguments = {"name": request.form.get("name", "").strip()}
    if (preset := request.form.get("preset", "")) in PRESETS and PRESETS[preset].text:
        arguments["preset"] = preset
    return go("job", job=enqueue("create", arguments, uploads=uploads), follow=1)


@blueprint.get("/studies/<study>/")
def overview(study: Study) -> ResponseReturnValue:
    items = study_items(study)
    return render(
        "overview",
        link=study_link(base_url(), study),
        tally=tally(study),
        items=len(items),
        systems=len({name for item in items for name in _grouped(item)["Estimates"]}),
        trials=extent(study.settings, items).trials,
        deletable=study.simulated or not has_ratings(study),
        preparing=preparation(study),
    )


@blueprint.post("/studies/<study>/state")
def change_state(study: Study) -> ResponseReturnValue:
    state = request.form.get("state", "")
    if state not in _NOW:
        abort(400)
    if state == "open" and preparation(study):
        raise MushraError("The study is being prepared with new settings. Open it when that is done.")
    set_state(study, state)
    flash(_NOW[state])
    return go("overview", study=study)


@blueprint.post("/studies/<study>/preview")
def preview(study: Study) -> ResponseReturnValue:
    return redirect(url_for("listening.welcome", key=study.key, token=start_preview(study).token), 303)


@blueprint.post("/studies/<study>/copy")
def copy_study(study: Study) -> ResponseReturnValue:
    name = free_name(request.form.get("name", "").strip() or f"{study.name}-copy")
    return go("job", job=enqueue("copy", {"name": name}, study=study), follow=1)


@blueprint.post("/studies/<study>/delete")
def delete_study(study: Study) -> ResponseReturnValue:
    lifecycle.delete_study(study)
    flash(f"The study {study.name} is deleted.")
    return go("studies")


@blueprint.get("/studies/<study>/sounds")
def sounds(study: Study) -> ResponseReturnValue:
    items = study_items(study)
    item = next((each for each in items if each.id == request.args.get("item", type=int)), items[0])
    files = list(_files(item))
    # The folder changes when the study is prepared again, and so must the address that browsers keep.
    address = partial(url_for, ".sound", study=study, item_id=item.id, v=study.folder[-8:])
    urls = {name: address(number=number) for number, name in enumerate(files)}
    return render(
        "sounds", items=items, item=item, groups=_grouped(item), playlist={"rate": item.rate, "urls": urls}
    )


@blueprint.get("/studies/<study>/sounds/<int:item_id>/<int:number>")
def sound(study: Study, item_id: int, number: int) -> ResponseReturnValue:
    item = db.session.get(Item, item_id) if item_id < 2**31 else None
    files = list(_files(item).values()) if item and item.study_id == study.id else []
    if number >= len(files) or not (path := frozen_folder(study) / files[number]).is_file():
        abort(404)
    response = send_file(path, "audio/wav")
    response.headers["Cache-Control"] = "private, max-age=86400"
    return response


def _files(item: Item) -> dict[str, str]:
    """No condition has a slash in its name."""
    return item.sounds | ({"/mixture": item.mixture} if item.mixture else {})


def _grouped(item: Item) -> dict[str, dict[str, str]]:
    """The sounds' keys and labels, under their headings."""
    anchors = [name for name in item.sounds if name.startswith("anchor")]
    return {
        "Sources": {REFERENCE: "Reference"} | ({"/mixture": "Mixture"} if item.mixture else {}),
        "Anchors": {name: name.removeprefix("anchor_") for name in anchors},
        "Estimates": {name: name for name in item.sounds if name not in (REFERENCE, *anchors)},
    }
