"""Planning a test's size: a study's Plan tab, and the same from typical variances among the tools."""

from typing import Any

from flask import request
from flask.typing import ResponseReturnValue

from mushra_app.console.site import blueprint, go, render
from mushra_app.errors import MushraError
from mushra_app.jobs.explore.listeners import listeners_of, request_means
from mushra_app.operations.planning.options import Goal
from mushra_app.operations.planning.pilots import Pilot
from mushra_app.options import declared, from_texts
from mushra_app.storage.models import Study
from mushra_app.storage.studies import study_items
from mushra_app.studies.settings import REFERENCE

USUAL_SHARE_OF_SCALE = 0.1
MAX_PAIRS = 200


@blueprint.get("/tools/plan")
def plan_tool() -> ResponseReturnValue:
    return render("plan", listeners=None, **_plans([], 100.0, {}))


@blueprint.get("/studies/<study>/plan")
def plan(study: Study) -> ResponseReturnValue:
    from mushra_app.operations.reports.further import SCORED

    listeners, items = listeners_of(study), study_items(study)
    ranges = [task.score_range() for task in study.settings.tasks if task.method in SCORED]
    if not ranges:
        return render("plan", listeners=listeners, fields=[], plans=[], errors=[])
    systems = {
        name for item in items for name in item.sounds if name != REFERENCE and not name.startswith("anchor")
    }
    own = {"items-per-subject": study.settings.remote.items_per_subject}
    if not listeners.pilots:
        own |= {
            "systems": len(systems) if len(systems) > 1 else None,
            "items": len(items) if len(items) > 1 else None,
        }
    span = min([pilot.span for pilot in listeners.pilots] or [ranges[0][1] - ranges[0][0]])
    return render("plan", listeners=listeners, **_plans(listeners.pilots, span, own))


@blueprint.post("/studies/<study>/plan")
def update_plan(study: Study) -> ResponseReturnValue:
    request_means(study)
    return go("plan", study=study)


def _plans(pilots: list[Pilot], span: float, own: dict[str, Any]) -> dict[str, Any]:
    """`own` are the study's values for the fields, which stand until the form is sent."""
    from mushra_app.operations.planning.plans import LOOKING_AGAIN, make_plan

    fields = [option for _, option in declared(Goal)]
    form = {"difference": f"{USUAL_SHARE_OF_SCALE * span:g}", "power": f"{Goal.power:g}"}
    form |= {name: str(value) for name, value in own.items() if value}
    form |= {
        option.name: request.args[option.name].strip() for option in fields if option.name in request.args
    }
    plans, errors = [], []
    for pilot in [*pilots] if pilots else [None]:
        try:
            goal = from_texts(Goal, {name: [text] for name, text in form.items() if text})
            plans.append(make_plan(goal, pilot, span=span))
        except MushraError as error:
            errors.append(str(error))
    return {
        "fields": fields,
        "form": form,
        "plans": plans,
        "errors": list(dict.fromkeys(errors)),
        "looking_again": LOOKING_AGAIN,
        "most_pairs": MAX_PAIRS,
    }
