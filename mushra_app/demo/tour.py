"""The demo's first page, and the study of simulated subjects that fills its console."""

from flask import Flask, render_template, request

from mushra_app.console.access import get_access, is_setup_token
from mushra_app.console.explore.comparison import sound_rows
from mushra_app.console.explore.objective import Objective
from mushra_app.console.workbench.sessions import begin_example
from mushra_app.demo.methods import methods_study
from mushra_app.jobs.explore.explanations import explanation_of
from mushra_app.jobs.explore.listeners import Listeners
from mushra_app.jobs.options import with_options
from mushra_app.jobs.queue import enqueue
from mushra_app.operations.lifecycle import copy_study
from mushra_app.operations.reports.options import AnalysisOptions
from mushra_app.storage.models import Study
from mushra_app.storage.studies import find_study, study_items

NAME = "demo-simulated"
TITLE = "Demo with simulated subjects"


def add_tour(app: Flask, demo: Study) -> str:
    """Put the demo's page in the place of the front page. Returns its path, with the one-time token."""
    if find_study(NAME) is None:
        queue_examples(copy_study(demo, NAME, title=TITLE, simulated=True))
    keys = {"key": demo.key, "methods_key": methods_study(demo).key}

    def front() -> str:
        token = request.args.get("console", "")
        return render_template("console/tour.html", token=token if is_setup_token(token) else None, **keys)

    app.view_functions["front"] = front
    token = get_access().setup_token
    return f"/?console={token}" if token else "/"


def queue_examples(simulated: Study) -> None:
    """They run in the background, those of a lane in this order."""
    enqueue("simulate", study=simulated)
    enqueue("score", study=simulated)
    by_location = with_options(AnalysisOptions(between="location"), form={"between": ["location"]})
    enqueue("analyze", by_location, study=simulated)
    enqueue("train", study=simulated)
    first = sound_rows(study_items(simulated), Listeners(), Objective())[0]
    explanation_of(simulated, first.item, first.condition)
    begin_example()
