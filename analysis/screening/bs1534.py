"""The post-screening rules of ITU-R BS.1534-3.

A subject is flagged who rates the hidden reference under 90, or the mid-range anchor over 90, in more than
15% of the trials that have that condition.
"""

import pandas as pd

from analysis.ratings import REFERENCE, Scale, in_points
from analysis.screening.verdicts import Verdicts
from analysis.wording import count

MID_ANCHORS = ("anchor_lp70", "anchor70", "anchor_mid")
THRESHOLD_POINTS = 90
MAX_FAILED_PERCENT = 15
# When more of the panel than this rate a mid-range anchor over 90, the anchor is at fault.
MAX_FOOLED_SHARE = 0.25


def judge(first: pd.DataFrame, panel: set[str], scale: Scale) -> Verdicts:
    rated = first.assign(points=in_points(first["score"], scale).round(9))
    reference = rated[rated["condition"] == REFERENCE]
    mid = rated[rated["condition"].isin(MID_ANCHORS)]
    if reference.empty and mid.empty:
        return Verdicts.not_run("the ratings have no hidden reference and no mid-range anchor")
    high = mid["points"] > THRESHOLD_POINTS
    fooled = high.astype(float).where(mid["subject"].isin(panel)).groupby([mid["task"], mid["item"]])
    # Two subjects are needed as well: in a panel of three, one alone is over a quarter and would be excused.
    too_mild = (fooled.transform("mean") > MAX_FOOLED_SHARE) & (fooled.transform("sum") > 1)
    threshold = f"{scale[0] + (scale[1] - scale[0]) * THRESHOLD_POINTS / 100:g}"
    rules = {
        "reference_failed": (reference["points"] < THRESHOLD_POINTS, f"hidden reference under {threshold}"),
        "mid_anchor_failed": (high & ~too_mild, f"mid-range anchor over {threshold}"),
    }
    shares = {}
    reasons: dict[str, str] = {}
    for name, (failed, fault) in rules.items():
        if failed.empty:
            continue
        tally = failed.groupby(rated["subject"]).agg(["sum", "size"])
        shares[name] = tally["sum"] / tally["size"]
        flagged = tally[100 * tally["sum"] > MAX_FAILED_PERCENT * tally["size"]]
        for subject, failures, trials in flagged.itertuples():
            reason = f"Rated the {fault} in {failures} of {count(trials, 'trial')}."
            reasons[subject] = f"{reasons.get(subject, '')} {reason}".strip()
    notes = []
    if reference.empty:
        notes.append("There is no hidden reference, so only the rule on the mid-range anchor was applied.")
    if mid.empty:
        notes.append("There is no mid-range anchor, so only the rule on the hidden reference was applied.")
    if too_mild.any():
        excused = len(mid.loc[too_mild, ["task", "item"]].drop_duplicates())
        notes.append(
            f"In {count(excused, 'trial')}, more than a quarter of the subjects rated the mid-range anchor "
            f"over {threshold}; it was not held against anybody there."
        )
    return Verdicts(pd.DataFrame(shares), reasons, tuple(notes))
