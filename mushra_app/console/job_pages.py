"""Jobs: their list, their progress and their results."""

from typing import Any

from flask import abort, flash, g, jsonify, request, send_file, send_from_directory
from flask.typing import ResponseReturnValue
from sqlalchemy import select

from mushra_app.console.site import blueprint, go, render
from mushra_app.jobs import queue
from mushra_app.jobs.kinds import KINDS
from mushra_app.storage.database import db
from mushra_app.storage.models import Job, Study

PAGE_JOBS = 50
REPORT = "report.html"
# A report carries its style and its figures inside it, and runs no script.
_REPORT_POLICY = "default-src 'none'; style-src 'unsafe-inline'; img-src data:; frame-ancestors 'none'"


def listed_jobs(study: Study | None = None, page: int = 1) -> list[Job]:
    """A page of them, and one more if another page follows."""
    listed = Job.kind.in_([name for name, kind in KINDS.items() if kind.listed])
    of_study = [Job.study_id == study.id] if study else []
    return queue.find_jobs(listed, *of_study, limit=PAGE_JOBS + 1, offset=(page - 1) * PAGE_JOBS)


def page_number() -> int:
    return min(10**6, max(1, request.args.get("page", 1, type=int)))


@blueprint.app_template_global()
def job_title(job: Job) -> str:
    return KINDS[job.kind].title if job.kind in KINDS else job.kind


@blueprint.app_template_global()
def job_files(job: Job) -> dict[str, int]:
    """The results on offer that are still there, with their sizes."""
    paths = [queue.results_folder(job) / name for name in job.outcome.get("files", ())]
    return {path.name: path.stat().st_size for path in paths if job.state == "done" and path.is_file()}


@blueprint.app_template_global()
def is_behind(job: Job) -> bool:
    """Whether the ratings that a result was made from have changed since."""
    if job.state != "done" or job.study_id is None or not KINDS[job.kind].holds_ratings:
        return False
    stamps = g.setdefault("stamps", {})
    if job.study_id not in stamps:
        stamps[job.study_id] = queue.ratings_stamp(job.study_id)
    return job.basis != stamps[job.study_id]


@blueprint.get("/jobs/")
def jobs() -> ResponseReturnValue:
    found = listed_jobs(page=page_number())
    return render("jobs", jobs=found[:PAGE_JOBS], page=page_number(), more=len(found) > PAGE_JOBS)


@blueprint.get("/jobs/<job>/")
def job(job: Job) -> ResponseReturnValue:
    data: dict[str, Any] = job.outcome.get("data", {})
    made = db.session.scalar(select(Study).where(Study.key == data["study"])) if "study" in data else None
    if made and "follow" in request.args:
        for line in job.outcome["summary"]:
            flash(line[:300])
        return go("overview", study=made)
    return render("job", job=job, study=job.study, made=made, data=data)


@blueprint.get("/jobs/<job>/status")
def job_status(job: Job) -> ResponseReturnValue:
    return jsonify(state=job.state, done=job.done, total=job.total, label=job.label, outcome=job.outcome)


@blueprint.get("/jobs/<job>/files/<path:name>")
def job_file(job: Job, name: str) -> ResponseReturnValue:
    """Any file among the results. With `?inline`, a picture or a sound is for a page, not to be saved."""
    folder = queue.results_folder(job)
    if job.state != "done":
        abort(404)
    if name == REPORT and (folder / REPORT).is_file():
        response = send_file(folder / REPORT, "text/html")
    else:
        response = send_from_directory(folder, name, as_attachment="inline" not in request.args)
    response.headers["Content-Security-Policy"] = _REPORT_POLICY
    private = KINDS[job.kind].holds_ratings
    response.headers["Cache-Control"] = "no-store" if private else "private, max-age=86400"
    return response


@blueprint.post("/jobs/<job>/cancel")
def cancel_job(job: Job) -> ResponseReturnValue:
    queue.cancel(job)
    return go("job", job=job)


@blueprint.post("/jobs/<job>/again")
def repeat_job(job: Job) -> ResponseReturnValue:
    mendable = ("settings", "config") if job.kind == "create" else ()
    changes: dict[str, Any] = {name: request.form[name] for name in mendable if name in request.form}
    if "reading" in request.form:
        changes["reading"] = [*job.arguments.get("reading", ()), request.form["reading"]]
    if "column" in request.form:
        keys, roles, names = map(request.form.getlist, ("column", "role", "name"))
        changes["columns"] = {key: [role, name] for key, role, name in zip(keys, roles, names, strict=False)}
        changes["reference"] = request.form.get("reference")
    return go("job", job=queue.again(job, **changes), follow=1)


@blueprint.post("/jobs/<job>/delete")
def delete_job(job: Job) -> ResponseReturnValue:
    study = job.study
    queue.remove(job)
    flash("The job and its results are deleted.")
    return go("results", study=study) if study else go("jobs")
