"""How a table says which of two sounds was preferred. Ours is above 0 for `condition`, below for `versus`."""

import pandas as pd

from mushra_app.errors import MushraError
from mushra_app.formats import cells
from mushra_app.formats.scale import Scale
from mushra_app.formats.sheet import Sheet

_TIES = ("tie", "same", "equal", "neither", "both", "no preference")
_RECODE = (
    "A preference is above 0 for the condition, below 0 for `versus`, and 0 for a tie. Say what each number "
    "stands for, as in --category 1=1 --category 2=-1"
)


def number_winners(sheet: Sheet, score: str, condition: str, versus: str) -> None:
    """Where the column `score` names the winner, or its side as A or B, put the preference there."""
    said, first, second = (sheet.table[header].str.casefold() for header in (score, condition, versus))
    decided = ~said.isin(_TIES) & ~cells.convert(said, cells.is_missing, bool)
    if not decided.any() or any(cells.number(text) is not None for text in said[decided].unique()):
        return
    readings = {
        meaning: (said == a).astype(int) - (said == b).astype(int)
        for meaning, a, b in (
            ("the winner's name", first, second),
            ("its side, with A the condition", "a", "b"),
        )
    }
    fitting = {meaning: each for meaning, each in readings.items() if each[decided].all()}
    if not fitting:
        return
    (meaning, preferences), *others = fitting.items()
    if others and not others[0][1].equals(preferences):
        raise MushraError(
            f"{sheet.origin}: A and B under {score!r} could be the winner's name or its side. If they are "
            "sides, give --category A=1 --category B=-1. If they are names, rename the conditions."
        )
    sheet.notes.append(f"The column {score!r} was read as {meaning} (--category).")
    sheet.table = sheet.table.assign(
        **{score: preferences.astype(str).where(decided | said.isin(_TIES), "").astype(object)}
    )


def preference_scale(sheet: Sheet, scores: pd.Series, known: Scale | None) -> Scale:
    """Numbers that may be codes, such as 1 and 2 for the sides, are refused: all would favour one side."""
    if known:
        if known[0] != -known[1]:
            raise MushraError(
                f"{sheet.origin}: 0 is not the middle of {known[0]:g} to {known[1]:g}. {_RECODE}."
            )
        return known
    if scores.min() >= 0 and scores.max() <= 1 and (scores == 0).any():
        raise MushraError(
            f"{sheet.origin}: the preferences are all 0 or 1, and 0 could be a tie or a win for "
            "`versus`. If it is a tie, give --scale -1 1. If not, write -1 in its place."
        )
    if 0 <= scores.min() < scores.max() and scores.max() > 1:
        raise MushraError(
            f"{sheet.origin}: the preferences run from {scores.min():g} to {scores.max():g}, so they may be "
            f"codes. {_RECODE}. If `versus` was really never preferred, give --scale -3 3."
        )
    return (-1.0, 1.0) if scores.abs().max() <= 1 else (-3.0, 3.0)
