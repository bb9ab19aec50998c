"""ITU-R BS.1116's post-screening: does a subject find the impaired sound more often than by guessing?"""

import numpy as np
import pandas as pd
from scipy import stats

from analysis.ratings import SOUND
from analysis.screening.verdicts import Verdicts
from analysis.wording import count, listing, p_statement

ALPHA = 0.05
EASY = -2.0
"""Anybody finds a sound whose mean difference grade is this or lower, so it says nothing of expertise."""
MIN_GRADES = 5


def judge(ratings: pd.DataFrame) -> Verdicts:
    """A one-sided t test of each subject's difference grades against 0.

    The easy sounds are left out, unless a subject then has too few grades.
    """
    hard = ratings.groupby(SOUND)["score"].transform("mean") > EASY
    enough = hard.groupby(ratings["subject"]).transform("sum") >= MIN_GRADES
    grades = ratings[hard | ~enough].astype({"subject": str}).groupby("subject")["score"]
    found = grades.agg(["size", "mean", "sem"])
    few, found = found.index[found["size"] < MIN_GRADES], found[found["size"] >= MIN_GRADES]
    notes = [
        f"{count(len(few), 'subject')} gave under {MIN_GRADES} grades, too few for the screening of "
        f"ITU-R BS.1116: {listing(few)}."
    ] * bool(len(few))
    if found.empty:
        return Verdicts(notes=tuple(notes))
    p = pd.Series(
        stats.t.cdf(found["mean"] / np.maximum(found["sem"], 1e-12), found["size"] - 1), found.index
    )
    measures = pd.DataFrame({"difference_grade": found["mean"], "expertise_p": p})
    failed = p[p >= ALPHA]
    # If the systems are transparent, those who pass are the lucky ones, and keeping only them would mislead.
    if len(failed) and stats.binom.sf(len(p) - len(failed) - 1, len(p), ALPHA) >= ALPHA:
        notes.append(
            f"Only {len(p) - len(failed)} of {count(len(p), 'subject')} passed the screening of ITU-R "
            "BS.1116, as could happen by chance, so it excludes nobody. The systems may be transparent, or "
            "the panel may not be expert enough."
        )
        return Verdicts(measures, notes=tuple(notes))
    reasons = {
        subject: f"Did not reliably tell the systems from the hidden reference ({p_statement(value)})."
        for subject, value in failed.items()
    }
    return Verdicts(measures, reasons, tuple(notes))
