"""The Explore tab: all sounds side by side, and the page of one."""

import math
from dataclasses import replace
from functools import partial
from typing import Any

from flask import abort, g, request, url_for
from flask.typing import ResponseReturnValue

from mushra_app.console.explore import agreement, comparison
from mushra_app.console.explore.objective import RATIO_OF, SCORE_OF, objective_of
from mushra_app.console.explore.verdict import verdict
from mushra_app.console.job_pages import page_number
from mushra_app.console.site import blueprint, go, render
from mushra_app.jobs.explore.explanations import explanation_of
from mushra_app.jobs.explore.listeners import listeners_of, request_means
from mushra_app.jobs.queue import enqueue
from mushra_app.operations.measures import main_columns
from mushra_app.operations.scoring.columns import page_decimals
from mushra_app.storage.models import Job, Study
from mushra_app.storage.studies import study_items

PAGE_ROWS = 60
COLOURS = 8

_CHOICES = ("systems", "sounds", "measure", "hidden", "item", "condition", "page")

blueprint.add_app_template_global(page_decimals)


@blueprint.app_template_filter()
def figure(value: float | str | None, decimals: int = 1) -> str:
    if value is None or math.isnan(number := float(value)):
        return "–"
    return f"{number:z.{decimals}f}".replace("inf", "∞").replace("-", "−")


@blueprint.app_template_global()
def playlist_of(job: Job, names: list[str], folder: str = "") -> dict[str, Any]:
    """Sounds from `write_playable`. The player knows the first as `reference`, and draws it."""
    files = dict(zip(["reference", *names[1:]], names, strict=True))
    urls = {
        key: url_for(".job_file", job=job, name=f"{folder}{name}.wav", inline=1)
        for key, name in files.items()
    }
    return {"rate": job.outcome["data"]["rate"], "urls": urls}


@blueprint.get("/studies/<study>/explore")
def explore(study: Study) -> ResponseReturnValue:
    listeners, objective, items = listeners_of(study), objective_of(study), study_items(study)
    if _is_poll():
        return render("explore/status", listeners=listeners, objective=objective)
    chosen = {name: request.args.get(name, "") for name in _CHOICES}
    sounds = comparison.sound_rows(items, listeners, objective)
    systems = comparison.condition_rows(sounds, listeners)
    rated = comparison.rated_tasks(study.settings.tasks)
    tasks = [task for task in rated if any(task.name in row.means for row in sounds)]
    measures = [name for name in main_columns() if any(name in row.scores for row in sounds)]
    compared = [row for row in sounds if chosen["hidden"] or not row.hidden]
    listed = [
        row
        for row in sounds
        if chosen["item"] in ("", row.item.name) and chosen["condition"] in ("", row.condition)
    ]
    pages = max(1, math.ceil(len(listed) / PAGE_ROWS))
    page = min(page_number(), pages)
    names = [row.condition for row in systems if not row.hidden]
    return render(
        "explore/all",
        listeners=listeners,
        objective=objective,
        items=items,
        chosen=chosen,
        link=partial(_link, chosen),
        groups=comparison.column_groups(rated, sounds),
        systems=comparison.in_order(systems, chosen["systems"]),
        sounds=comparison.in_order(listed, chosen["sounds"])[(page - 1) * PAGE_ROWS : page * PAGE_ROWS],
        differences=listeners.beaten(),
        page=page,
        pages=pages,
        measures=measures,
        plots=agreement.plotted(tasks, compared, measures, chosen["measure"]),
        correlations=agreement.every_pairing(tasks, compared, measures) if measures else [],
        colours={name: number for number, name in enumerate(names)} if len(names) <= COLOURS else {},
    )


@blueprint.post("/studies/<study>/explore")
def update_explore(study: Study) -> ResponseReturnValue:
    if "score" in request.form:
        enqueue("score", study=study)
    else:
        request_means(study)
    return go("explore", study=study)


@blueprint.route("/studies/<study>/explore/estimate", methods=["GET", "POST"])
def estimate(study: Study) -> ResponseReturnValue:
    """An item that lacks the condition shows its first. Posting tries a failed explanation again."""
    items, objective, listeners = study_items(study), objective_of(study), listeners_of(study)
    item = next((each for each in items if each.name == request.args.get("item")), None) or abort(404)
    rows = comparison.sound_rows([item], listeners, objective)
    row = next((each for each in rows if each.condition == request.args.get("condition")), rows[0])
    retry = request.method == "POST"
    job = explanation_of(
        study, item, row.condition, align=objective.aligned, first=not _is_poll(), retry=retry
    )
    if retry:
        return go("estimate", study=study, item=item.name, condition=row.condition)
    parts = job.outcome["data"] if job.state == "done" else {}
    scored = "OPS" in row.scores
    titles = {task.name: comparison.task_title(task) for task in comparison.rated_tasks(study.settings.tasks)}
    return render(
        "explore/estimate",
        listeners=listeners,
        items=items,
        rows=rows,
        row=row if scored else replace(row, scores=row.scores | parts.get("scores", {})),
        mapping=objective.mapping if scored else "published",
        job=job,
        parts=parts,
        verdict=verdict(row, rows, parts, simulated=study.simulated),
        aspects=[
            (task, title, SCORE_OF.get(task), RATIO_OF.get(task))
            for task, title in ({name: name.capitalize() for name in SCORE_OF} | titles).items()
        ],
    )


def _is_poll() -> bool:
    """Whether the page itself is asking how its jobs are doing."""
    return "X-CSRFToken" in request.headers


def _link(chosen: dict[str, str], anchor: str, **changes: Any) -> str:
    """This page, with some of its choices changed."""
    kept: dict[str, Any] = {name: value for name, value in (chosen | changes).items() if value}
    return url_for(".explore", study=g.study, _anchor=anchor, **kept)
