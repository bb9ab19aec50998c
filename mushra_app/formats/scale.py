"""Which scale the scores are on, and that every score is on it."""

import math

import pandas as pd

from mushra_app import quoting
from mushra_app.errors import MushraError
from mushra_app.formats.sheet import Sheet

Scale = tuple[float, float]
PERCENT: Scale = (0.0, 100.0)
GRADED = ("mushra", "rating")
"""The methods in which a row is one sound's own score."""
_SHORT_SCALES = ((0.0, 1.0), (1.0, 5.0), (0.0, 5.0), (1.0, 7.0), (0.0, 10.0))
# Not all of them, so that one mistyped 55 does not pass a five-point test off as MUSHRA.
_SHARE_ON_SHORT_SCALE = 0.95


def check_scale(sheet: Sheet, scores: pd.Series, known: Scale | None, *, centred: bool = False) -> Scale:
    """The `known` scale, or else the one that the scores show. A score off it is named with its row.

    Only with `centred` may the scores show a scale such as -3 to 3.
    """
    reach = math.ceil(scores.abs().max()) if centred and scores.between(-10, 10).all() else 0
    low, high = known or ((-reach, reach) if reach and scores.min() < 0 else _notice(scores))
    if not (math.isfinite(low) and math.isfinite(high) and low < high):
        raise MushraError(f"{low:g} to {high:g} is not a scale. Give --scale its lower end, then its upper.")
    off = scores[~scores.between(low, high)]
    if len(off):
        raise sheet.error(
            off.index,
            f"the score {off.iloc[0]:.10g} is outside the scale of {low:g} to {high:g}. Correct it, or "
            "give the scale with --scale LOW HIGH.",
        )
    if not known and (low, high) != PERCENT:
        sheet.notes.append(
            f"The scores run from {scores.min():g} to {scores.max():g}, so the scale was taken to be "
            f"{low:g} to {high:g}, not 0 to 100. If it is another, give it with --scale LOW HIGH."
        )
    elif not known and scores.max() <= high / 2:
        sheet.notes.append(
            f"No score is above {scores.max():g}. If the scale is not 0 to 100, give it with --scale."
        )
    return float(low), float(high)


def note_other_scales(sheet: Sheet, table: pd.DataFrame) -> None:
    """Name the subjects who gave marks out of 10 where the others gave them out of 100."""
    own = table.groupby("subject", sort=False)["score"].agg(["max", "nunique"])
    short = own.index[(own["max"] <= _SHORT_SCALES[-1][1]) & (own["nunique"] > 2)]
    if len(short) and own["max"].max() > PERCENT[1] / 2:
        sheet.notes.append(
            f"No score of {quoting.names(short)} is above 10, so they may have used another scale than the "
            "others. Their scores count as they are. Correct them, or leave them out with --exclude."
        )


def _notice(scores: pd.Series) -> Scale:
    short = scores[scores.between(*_SHORT_SCALES[-1])]
    if len(short) < _SHARE_ON_SHORT_SCALE * len(scores):
        return PERCENT
    return next(scale for scale in _SHORT_SCALES if short.between(*scale).all())
