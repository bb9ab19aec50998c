"""The papers' post-screening (Emiya et al. 2010, section 3.2.1): outliers on hidden conditions only.

The papers take all of a subject's hidden-reference and anchor scores as one vector. That vector is usually
longer than the panel is large, so it is reduced first: to the subject's mean departure from the panel for
each hidden condition in each task, and the scatter of the scores about those means.
"""

import numpy as np
import pandas as pd

from analysis.ratings import REFERENCE, SOUND, Scale, category_points, hidden_rows, in_points
from analysis.screening.robust import Features, chi_squared_quantile, robust_distances
from analysis.screening.verdicts import Verdicts
from analysis.wording import count

MIN_SUBJECTS = 8
MAX_FEATURES = 40
# A sound's own median is used if this many subjects rated it, so that two bad ones cannot decide it.
MIN_RATERS = 5
# However closely the panel agrees, a subject may differ from it by these standard deviations, in points
# of 100: one for the subject's use of the scale, and one for each single score.
# The reference has a right answer. An anchor has none: honest listeners place each of them differently, and
# the lenient raise them all together.
REFERENCE_FLOOR_POINTS = 7.0
ANCHOR_FLOOR_POINTS = 14.0
LENIENCY_FLOOR_POINTS = 15.0
SCORE_FLOOR_POINTS = 8.0
SCATTER_FLOOR_POINTS = 15.0

PROFILE = ["task", "condition"]


def judge(first: pd.DataFrame, panel: set[str], scale: Scale) -> Verdicts:
    """Flag the subjects whose distance from the `panel` passes the 0.975 quantile of chi-squared."""
    hidden = first[hidden_rows(first)]
    if hidden.empty:
        return Verdicts.not_run("the ratings have neither")
    raters = hidden[hidden["subject"].isin(panel)].groupby(PROFILE)["subject"].nunique()
    usable = raters[raters >= MIN_SUBJECTS].nlargest(MAX_FEATURES).index
    if usable.empty:
        most = max(raters, default=0)
        return Verdicts.not_run(
            f"there are too few subjects: the distance needs {MIN_SUBJECTS} who rated the same hidden "
            f"condition, and there {'is' if most == 1 else 'are'} {most}"
        )
    hidden = _with_consensus(hidden[pd.MultiIndex.from_frame(hidden[PROFILE]).isin(usable)], panel)
    hidden["departure"] = in_points(hidden["score"], scale) - in_points(hidden["consensus"], scale)
    subjects, labels, features = _features(hidden, panel, category_points(first["score"], scale))
    members = subjects.isin(panel)
    distances = robust_distances(features, members)
    table = pd.DataFrame(
        {"distance": distances, "df": features.degrees, "cutoff": chi_squared_quantile(features.degrees)},
        index=subjects,
    )
    means = hidden.groupby(["subject", *PROFILE])[["score", "consensus"]].mean()
    reasons = {}
    for row in np.flatnonzero(distances > table["cutoff"].to_numpy()).tolist():
        label = labels[_most_deviant(features, row, members)]
        reasons[subjects[row]] = (
            f"Distance {distances[row]:.1f} is above the cut-off {table['cutoff'].iloc[row]:.1f}; "
            + _explain(means.loc[subjects[row]], label)
        )
    notes = []
    if len(usable) < len(raters):
        notes.append(
            f"Screening used {len(usable)} of {count(len(raters), 'pairing')} of a task and a hidden "
            f"condition: at most {MAX_FEATURES}, each rated by at least {MIN_SUBJECTS} subjects."
        )
    return Verdicts(table, reasons, tuple(notes))


def _with_consensus(hidden: pd.DataFrame, panel: set[str]) -> pd.DataFrame:
    """Add the panel's median for each sound, or for its condition where few rated the sound."""
    votes = hidden.assign(score=hidden["score"].where(hidden["subject"].isin(panel)))
    of_sound = votes.groupby(SOUND)["score"]
    of_condition = votes.groupby(PROFILE)["score"].transform("median")
    enough = of_sound.transform("count") >= MIN_RATERS
    return hidden.assign(consensus=of_sound.transform("median").where(enough, of_condition))


def _features(
    hidden: pd.DataFrame, panel: set[str], step_points: float
) -> tuple[pd.Index, list[tuple[str, str] | None], Features]:
    """The subjects, each feature's task and condition (None for the scatter), and the features."""
    cells = hidden.groupby(["subject", *PROFILE])["departure"].agg(["mean", "var", "size"]).unstack(PROFILE)
    means, sizes = cells["mean"], cells["size"]
    members = means.index.isin(panel)
    degrees = (sizes - 1).sum(axis=1)
    variance = (cells["var"] * (sizes - 1)).sum(axis=1) / degrees.where(degrees > 0)
    score_floor = max(SCORE_FLOOR_POINTS, step_points / 2) ** 2
    # The covariance allows for the noise in a mean over the usual number of items. A subject who rated fewer
    # items has noisier means, so the extra variance is added to that subject's floor.
    noise = cells["var"][members].fillna(0).mean()
    fewer = (1 / sizes - 1 / sizes[members].median()).clip(lower=0)
    is_reference = means.columns.get_level_values("condition") == REFERENCE
    bias = np.where(is_reference, REFERENCE_FLOOR_POINTS, ANCHOR_FLOOR_POINTS)
    floor = bias**2 + score_floor / sizes + noise * fewer
    leniency = np.where(is_reference, 0, LENIENCY_FLOOR_POINTS)
    labels: list[tuple[str, str] | None] = list(means.columns)
    if variance[members].count() < MIN_SUBJECTS:
        return means.index, labels, Features(means.to_numpy(), floor.to_numpy(), leniency)
    sampling = max(variance[members].median(), score_floor) / (2 * degrees.clip(lower=1))
    # Scatter is raised to the panel's lower quartile, so that unusually steady scores flag nobody.
    scatter = np.sqrt(variance.clip(lower=variance[members].quantile(0.25)))
    values = np.column_stack([means, scatter])
    floors = np.column_stack([floor, SCATTER_FLOOR_POINTS**2 + sampling])
    return means.index, [*labels, None], Features(values, floors, np.append(leniency, 0))


def _most_deviant(features: Features, row: int, members: np.ndarray) -> int:
    """The feature, all being in points, on which a subject is furthest from the panel's median."""
    return int(np.nanargmax(np.abs(features.values[row] - np.nanmedian(features.values[members], axis=0))))


def _explain(means: pd.DataFrame, label: tuple[str, str] | None) -> str:
    if label is None:
        return "scores of the hidden conditions vary from item to item far more than the panel's."
    score, consensus = means.loc[label].round(1)
    return f"gave {label[1]} {score:g} on average in the {label[0]} task, against the panel's {consensus:g}."
