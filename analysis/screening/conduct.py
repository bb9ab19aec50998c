"""How subjects went about the test, whatever its method: their attention checks and their pace."""

import pandas as pd

from analysis.screening.verdicts import Verdicts
from analysis.wording import count, listing

# The share that ITU-R BS.1534 allows for its own checks.
MAX_FAILED_PERCENT = 15
MIN_SECONDS_A_SOUND = 1.0
MIN_SHARE_OF_USUAL_TIME = 0.2


def attention(ratings: pd.DataFrame) -> Verdicts:
    """Flag by `attention_failed` and `attention_checks`. Without the second, any failure counts."""
    if "attention_failed" not in ratings:
        return Verdicts()
    counts = ratings.reindex(columns=["attention_checks", "attention_failed"])
    counts = counts.apply(pd.to_numeric, errors="coerce").astype(float)
    counts = counts.groupby(ratings["subject"].astype(str)).max().dropna(subset="attention_failed")
    reasons = {
        subject: f"Failed {failed:g} of {count(int(checks), 'attention check')}."
        if checks >= failed
        else f"Failed {count(int(failed), 'attention check')}."
        for subject, checks, failed in counts.fillna(0).itertuples()
        if 100 * failed > MAX_FAILED_PERCENT * checks
    }
    return Verdicts(counts, reasons)


def pace(ratings: pd.DataFrame) -> Verdicts:
    """Name, and flag nobody for, a median time too short for listening, by the column `trial_seconds`."""
    if "trial_seconds" not in ratings:
        return Verdicts()
    keys = [key for key in ("subject", "task", "item", "repeat", "trial") if key in ratings]
    timed = ratings[keys].astype(str).assign(seconds=pd.to_numeric(ratings["trial_seconds"], errors="coerce"))
    # Each row has the time of its whole page. A time of zero was not recorded.
    pages = timed[timed["seconds"] > 0].fillna("").value_counts().reset_index(name="sounds")
    if pages.empty:
        return Verdicts()
    each = (pages["seconds"] / pages["sounds"]).groupby(pages["subject"]).median()
    fast = each < max(MIN_SECONDS_A_SOUND, MIN_SHARE_OF_USUAL_TIME * each.median())
    named = [f"{subject} ({seconds:.1f} s a sound)" for subject, seconds in each[fast].sort_values().items()]
    note = (
        f"{count(len(named), 'subject')} {'was' if len(named) == 1 else 'were'} too fast to have listened: "
        f"{listing(named, 6)}; the panel's median is {each.median():.1f} s. Speed alone excludes nobody."
    )
    return Verdicts(pd.DataFrame({"seconds_a_sound": each, "too_fast": fast}), notes=(note,) * bool(named))
