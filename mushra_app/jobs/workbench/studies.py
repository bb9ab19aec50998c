"""The job that makes a study from the sources of one session or of several."""

from dataclasses import replace
from typing import Any

from mushra_app.jobs.archives import pack
from mushra_app.jobs.run import Outcome, Run
from mushra_app.jobs.studies import adopt
from mushra_app.jobs.workbench.inputs import borrow
from mushra_app.operations.spatial.setup import Setup
from mushra_app.operations.spatial.study import make_study


def make(run: Run) -> Outcome:
    """Each of `scenes` is a mixture, and each of its sources the target of an item."""
    folder, scenes = run.scratch / ".made" / "study", run.arguments["scenes"]
    warnings: list[str] = []
    for number, scene in enumerate(scenes, 1):
        inputs, setup = borrow(run, scene["session"], f"scene{number}"), Setup(**scene["setup"])
        prefix = run.arguments["prefix"]
        masking: dict[str, Any] = {"likelihood": setup.likelihood, "floor_db": setup.floor_db}
        made = make_study(
            inputs.sources,
            setup.azimuths_deg,
            folder,
            prefix=f"{prefix or 'mix'}{number}" if len(scenes) > 1 else prefix,
            hrir=inputs.hrir,
            model=inputs.model,
            given_directions=run.arguments["given_directions"],
            progress=run.progress,
            **masking,
        )
        warnings += made.warnings
    archive = pack(folder.rglob("*"), folder.parent, run.out / "study.zip")
    outcome = adopt(run, folder, run.arguments["name"] or None, fallback="binaural", notes=warnings)
    return outcome if outcome.errors else replace(outcome, files=[archive])
