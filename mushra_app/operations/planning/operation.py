"""The operation behind `mushra plan`."""

from dataclasses import dataclass
from pathlib import Path

from analysis.errors import AnalysisError
from analysis.mixed import mixed_model
from analysis.ratings import hidden_rows
from analysis.results import check_size
from mushra_app.errors import MushraError
from mushra_app.formats.source import load_ratings
from mushra_app.operations.planning.options import PlanOptions
from mushra_app.operations.planning.pilots import pilots_of
from mushra_app.operations.planning.plans import Plan, make_plan
from mushra_app.operations.reports.further import SCORED, of_method
from mushra_app.operations.reports.screening import only_tasks, screen_as_asked


@dataclass(frozen=True)
class Planned:
    plans: tuple[Plan, ...]
    warnings: tuple[str, ...] = ()
    simulated: bool = False


def plan(source: str | Path | None, options: PlanOptions, *, data_dir: Path) -> Planned:
    """A plan for each task of a file or of a study in `data_dir`; with neither, from typical variances."""
    if source is None:
        if options.tasks or options.exclude or options.include:
            raise MushraError("--task, --exclude and --include need a pilot. Give its ratings or its study.")
        low, high = options.naming.scale or (0, 100)
        if not low < high:
            raise MushraError(f"A scale cannot run from {low:g} to {high:g}. Give its lowest score first.")
        return Planned((make_plan(options.goal, span=high - low),))
    ratings = load_ratings(source, data_dir, options.naming)
    try:
        ratings = only_tasks(ratings, options.tasks)
        scored = of_method(ratings, *SCORED).table
        check_size(scored)
        screened = screen_as_asked(ratings, options)
        model = mixed_model(screened.keep(scored[~hidden_rows(scored)]))
    except AnalysisError as error:
        raise MushraError(f"{source}: {error}") from error
    pilots = pilots_of(model, ratings)
    if not pilots:
        raise MushraError(
            f"{source} has no scores of systems, by subjects whom screening keeps, to plan from. "
            "Preferences and ABX answers are not scores. Leave it out, to plan from typical variances."
        )
    warnings = [*ratings.notes, *screened.notes, *model.notes]
    warnings += [f"{subject} is left out: {reason}" for subject, reason in screened.excluded.items()]
    difference = options.goal.difference or 0
    fitting = [pilot for pilot in pilots if difference < pilot.span] or pilots
    warnings += [
        f"The {task} task is not planned, as the difference does not fit on its scale."
        for task in sorted({pilot.task for pilot in pilots} - {pilot.task for pilot in fitting})
    ]
    return Planned(
        tuple(make_plan(options.goal, pilot) for pilot in fitting), tuple(warnings), ratings.simulated
    )
