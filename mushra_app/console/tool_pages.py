"""A study's results, and the tools that work on uploaded files."""

from flask import abort, request
from flask.typing import ResponseReturnValue

from mushra_app.console import tool_forms
from mushra_app.console.job_pages import PAGE_JOBS, listed_jobs, page_number
from mushra_app.console.site import blueprint, explain, go, render
from mushra_app.console.tools import FILE_TOOLS, STUDY_TOOLS
from mushra_app.errors import MushraError
from mushra_app.jobs.queue import enqueue, find_job, latest_job
from mushra_app.storage.models import Study
from mushra_app.storage.studies import has_ratings

_RESULTS = ("export", "score", "analyze", "train")


@blueprint.get("/studies/<study>/results")
def results(study: Study) -> ResponseReturnValue:
    tools = {name: STUDY_TOOLS[name] for name in _RESULTS}
    jobs = listed_jobs(study, page_number())
    return render(
        "results",
        tools=tools,
        controls={name: tool_forms.controls(tool, study) for name, tool in tools.items()},
        forms={name: tool_forms.defaults(tool, study) for name, tool in tools.items()},
        latest={name: latest_job(name, study) for name in tools},
        rated=has_ratings(study),
        jobs=jobs[:PAGE_JOBS],
        page=page_number(),
        more=len(jobs) > PAGE_JOBS,
    )


@blueprint.get("/tools/")
def tools() -> ResponseReturnValue:
    return render("tools", tools=FILE_TOOLS)


@blueprint.route("/tools/<name>", methods=["GET", "POST"])
@blueprint.route("/studies/<study>/results/<name>", methods=["GET", "POST"])
def tool(name: str, study: Study | None = None) -> ResponseReturnValue:
    """With `?like=JOB`, the form starts as that job's did; with `?trained=JOB`, at that job's mapping."""
    chosen = (STUDY_TOOLS if study else FILE_TOOLS).get(name) or abort(404)
    form, faults = tool_forms.defaults(chosen, study), []
    if request.method == "POST":
        try:
            arguments, uploads = tool_forms.job_arguments(chosen, study, request.form)
            return go(
                "job", job=enqueue(chosen.kind, arguments | {"tool": name}, study=study, uploads=uploads)
            )
        except MushraError as error:
            form, faults = request.form, explain(error).splitlines()
    elif (earlier := find_job(request.args.get("like", ""))) and "form" in earlier.arguments:
        form = tool_forms.posted_form(chosen, study, earlier)
    elif trained := find_job(request.args.get("trained", "")):
        form["mapping"] = tool_forms.mapping_choice(trained)
    controls = tool_forms.controls(chosen, study)
    return render(
        "tool", name=name, tool=chosen, controls=controls, form=form, faults=faults
    ), 400 if faults else 200
