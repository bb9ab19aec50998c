"""Watching subjects, and excluding or erasing one."""

from flask import abort, flash, request
from flask.typing import ResponseReturnValue

from analysis.wording import count
from mushra_app.console import watching
from mushra_app.console.job_pages import page_number
from mushra_app.console.site import base_url, blueprint, go, render
from mushra_app.errors import MushraError
from mushra_app.jobs.precision import current_widths
from mushra_app.jobs.queue import forget_subject
from mushra_app.operations.subjects import roster
from mushra_app.operations.subjects.erasure import upgrade_copies
from mushra_app.operations.subjects.links import study_link
from mushra_app.storage.database import db
from mushra_app.storage.engine import is_sqlite
from mushra_app.storage.models import Study, Subject

blueprint.add_app_template_filter(watching.watched)


@blueprint.get("/studies/<study>/subjects/")
def subjects(study: Study) -> ResponseReturnValue:
    page, search, tally = page_number(), request.args.get("search", "").strip()[:200], watching.tally(study)
    found = watching.standings(study, page, search)
    return render(
        "subjects",
        tally=tally,
        places=watching.places_left(study),
        widths=current_widths(study, tally.started),
        standings=found[: watching.PAGE_SUBJECTS],
        more=len(found) > watching.PAGE_SUBJECTS,
        page=page,
        search=search,
    )


@blueprint.get("/studies/<study>/subjects/<code>/")
def subject(study: Study, code: str) -> ResponseReturnValue:
    found = _subject(study, code)
    return render(
        "subject",
        subject=found,
        standing=watching.standing(found),
        tasks=watching.work_by_task(found),
        resume_link=study_link(base_url(), study, found.token),
    )


@blueprint.post("/studies/<study>/subjects/<code>/exclusion")
def exclude_subject(study: Study, code: str) -> ResponseReturnValue:
    reason = None if "include" in request.form else request.form.get("reason", "")
    roster.exclude(_subject(study, code), reason)
    flash(f"{code} counts again." if reason is None else f"{code} is excluded. Their ratings are kept.")
    return go("subject", study=study, code=code)


@blueprint.post("/studies/<study>/subjects/<code>/erase")
def erase_subject(study: Study, code: str) -> ResponseReturnValue:
    found = _subject(study, code)
    # Before, so that a crash in between leaves nothing behind; and after, for a job that began meanwhile.
    results = forget_subject(study, code)
    complete = roster.erase(found)
    results += forget_subject(study, code)
    also = f", and so {'is' if results == 1 else 'are'} {count(results, 'stored result')}" if results else ""
    done = "erased" if complete else "removed from the study"
    flash(f"The subject is {done}{also}. Remember any copies that you have downloaded.")
    if copies := ", ".join(path.name for path in upgrade_copies()):
        flash(f"An upgrade left {copies} in the data folder, which may still hold the subject. Delete it.")
    if not is_sqlite(db.engine.url):
        flash("PostgreSQL's own files keep deleted rows until it has vacuumed them and recycled its log.")
    return go("subjects", study=study)


@blueprint.app_template_filter()
def duration(seconds: float) -> str:
    minutes = round(seconds / 60)
    if seconds < 59.5:
        return f"{seconds:.0f} s"
    return f"{minutes} min" if minutes < 60 else f"{minutes // 60} h {minutes % 60:02} min"


def _subject(study: Study, code: str) -> Subject:
    try:
        return roster.get_subject(study, code) if code.isprintable() else abort(404)
    except MushraError:
        abort(404)
