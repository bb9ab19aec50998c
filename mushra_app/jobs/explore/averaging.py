"""The job that screens a study's subjects and averages their ratings, as the report does."""

import json
from dataclasses import asdict
from typing import Any

import pandas as pd

from analysis import mixed_model, sound_means
from mushra_app.atomic import write_text
from mushra_app.formats.ratings import Ratings
from mushra_app.formats.source import load_ratings
from mushra_app.jobs.explore.listeners import MEANS_FILE
from mushra_app.jobs.options import options_of
from mushra_app.jobs.run import Outcome, Run
from mushra_app.operations.planning.pilots import pilots_of
from mushra_app.operations.reports.further import SCORED, of_method
from mushra_app.operations.reports.options import AnalysisOptions
from mushra_app.operations.reports.screening import screen_as_asked


def average(run: Run) -> Outcome:
    ratings = load_ratings(str(run.study), run.data_dir)
    screening = screen_as_asked(ratings, options_of(AnalysisOptions, run.arguments))
    kept = screening.keep(of_method(ratings, *SCORED).table)
    model = mixed_model(kept)
    over_items = model.means.assign(item=None, half_width=model.means["ci_high"] - model.means["mean"])
    means = {
        "subjects": screening.keep(ratings.table)["subject"].nunique(),
        "excluded": screening.excluded,
        "method": screening.method if screening.ran else None,
        "notes": [*screening.notes, *model.notes],
        "means": [*_listed(sound_means(kept), ratings), *_listed(over_items, ratings)],
        "pilots": [asdict(pilot) for pilot in pilots_of(model, ratings)],
    }
    write_text(run.out / MEANS_FILE, json.dumps(means))
    return Outcome()


def _listed(means: pd.DataFrame, ratings: Ratings) -> list[list[Any]]:
    rows = means[["item", "condition", "task", "mean", "half_width", "subjects"]].to_numpy(object).tolist()
    return [[*row, *ratings.scales[row[2]]] for row in rows]
