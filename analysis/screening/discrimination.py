"""Subjects who do not tell the sounds apart: they give one value, or scores unrelated to the others'.

Every sound counts, so this needs no hidden reference and no anchor. A subject is judged only against a panel
that does tell the same sounds apart.
"""

import numpy as np
import pandas as pd
from scipy import special

from analysis.ratings import SOUND, Scale, category_points, in_points
from analysis.screening.verdicts import Verdicts
from analysis.wording import count

# Fewer scores than these can be the same by chance: on a slider, and on a scale of a few categories.
MIN_SAME = 3
MIN_SAME_CATEGORIES = 8
MIN_CORRELATED = 8
MIN_PANEL = 4
# The others' means of a subject's sounds must have this standard deviation, or there is nothing to follow.
MIN_SPREAD_POINTS = 5.0
# A correlation shows a relation if it reaches the first figure, or the second and is significant.
CLEAR_R = 0.4
WEAK_R = 0.15
RELATION_ALPHA = 0.01
# Honest subjects' correlations differ by about this standard deviation, as Fisher's z, beyond sampling error.
HONEST_Z_SD = 0.2
MAX_SHORTFALL_SDS = 2.5


def judge(first: pd.DataFrame, panel: set[str], scale: Scale) -> dict[str, Verdicts]:
    """The verdicts of the rules `one_score` and `relation`. Their measures only name who could be judged."""
    points = in_points(first["score"], scale)
    member = first["subject"].isin(panel)
    pairs = pd.DataFrame({"own": points, "others": _expected(first, points, member)})
    # A subject may use the scale differently in each task.
    pairs -= pairs.groupby([first["subject"], first["task"]]).transform("mean")
    compared = pairs["others"].notna()
    sums = pd.DataFrame(
        {
            "scores": 1,
            "varies": pairs["own"].abs() > 1e-9,
            "compared": compared,
            "own": pairs["own"] ** 2 * compared,
            "others": pairs["others"] ** 2,
            "both": pairs["own"] * pairs["others"],
        }
    ).groupby(first["subject"])
    sums = sums.sum().assign(tasks=first.groupby("subject")["task"].nunique())
    members = sums.index.isin(panel)
    fewest = MIN_SAME_CATEGORIES if category_points(first["score"], scale) else MIN_SAME
    enough = sums["scores"] - (sums["tasks"] - 1) >= fewest
    if not (sums["varies"] > 0)[enough & members].mean() > 0.5:
        return {}
    reasons = {}
    for subject, row in sums[enough & (sums["varies"] == 0)].iterrows():
        scores = first.loc[first["subject"] == subject, "score"]
        value = f"{scores.iloc[0]:g}" if scores.nunique() == 1 else "one score in each task"
        reasons[subject] = f"Gave {value} to all {count(int(row['scores']), 'sound')}."
    return {
        "one_score": Verdicts(sums.loc[enough, ["scores"]], reasons),
        "relation": _unrelated(sums, members),
    }


def _expected(first: pd.DataFrame, points: pd.Series, member: pd.Series) -> pd.Series:
    """The rest of the panel's mean for each sound. Their mean for its condition counts as one more vote."""
    votes = pd.DataFrame({"total": points * member, "raters": member.astype(int)})

    def summed(keys: list[str]) -> pd.DataFrame:
        return votes.groupby([first[key] for key in keys]).transform("sum")

    of_condition = summed(["task", "condition"]) - summed(["task", "condition", "subject"])
    of_sound = summed(SOUND) - votes
    usual = of_condition["total"] / of_condition["raters"].where(of_condition["raters"] > 0)
    return (of_sound["total"] + usual) / (of_sound["raters"] + 1)


def _unrelated(sums: pd.DataFrame, members: np.ndarray) -> Verdicts:
    """Those whose correlation with the others shows no relation, and falls well short of the panel's."""
    sizes = sums["compared"] - (sums["tasks"] - 1)
    judged = (sizes >= MIN_CORRELATED) & (sums["own"] > 1e-12)
    judged &= sums["others"] >= sizes * MIN_SPREAD_POINTS**2
    if (judged & members).sum() < MIN_PANEL:
        return Verdicts()
    sums, members = sums[judged], members[judged]
    r = sums["both"] / np.sqrt(sums["own"] * sums["others"])
    z, sampling = np.arctanh(r.clip(-0.999, 0.999)), 1 / (sizes[judged] - 3)
    related = (r >= CLEAR_R) | ((r >= WEAK_R) & (z > special.ndtri(1 - RELATION_ALPHA) * np.sqrt(sampling)))
    short = z[members].median() - z > MAX_SHORTFALL_SDS * np.sqrt(sampling + HONEST_Z_SD**2)
    reasons = {
        subject: f"Scores {'run against' if own < -CLEAR_R else 'show no relation to'} the other subjects' "
        f"(r = {own:.2f}; the panel's median is {r[members].median():.2f}).".replace("-", "−")
        for subject, own in r[~related & short].items()
    }
    return Verdicts(sums[["scores"]], reasons)
