"""Scores that were stored as words, such as a Likert scale's."""

import re
from collections.abc import Sequence

import pandas as pd

from mushra_app import quoting
from mushra_app.errors import MushraError
from mushra_app.formats import cells
from mushra_app.formats.scale import Scale
from mushra_app.formats.sheet import Sheet

# Each from its lowest category up: ITU-T P.800's two scales, agreement, and webMUSHRA's own example.
_KNOWN = (
    ("bad", "poor", "fair", "good", "excellent"),
    ("very annoying", "annoying", "slightly annoying", "perceptible but not annoying", "imperceptible"),
    ("strongly disagree", "disagree", "neutral", "agree", "strongly agree"),
    ("not at all", "not a lot", "a bit", "much"),
)
_NUMBERED = re.compile(r"([+-]?\d+)\s*[-–:=.)(]?\s*[^\W\d][^\d]*|[^\W\d][^\d]*\(([+-]?\d+)\)")


def number_categories(sheet: Sheet, header: str, given: Sequence[str]) -> Scale | None:
    """Put its score in place of each word under `header`, and return the scale if the words show it."""
    column = sheet.table[header]
    words = [text for text in column.unique() if cells.number(text) is None]
    if not given and (not words or column.isin(words).sum() < (column != "").sum() / 2):
        return None  # A word among numbers is a slip, which is named with its row.
    scores = _given(given) if given else _known(words)
    scale = (min(scores.values()), max(scores.values())) if len(set(scores.values())) > 1 else None
    if not scores and all(map(_NUMBERED.fullmatch, words)):
        scores = {_key(word): float(re.findall(r"[+-]?\d+", word)[0]) for word in words}
    if unknown := [word for word in words if _key(word) not in scores]:
        raise sheet.error(
            column.index[column == unknown[0]][:1],
            f"the {header} {quoting.quoted(unknown[0])} is not a number. The words in that column are "
            f"{quoting.names(words)}. Give each with --category, from the lowest up, or as --category "
            "WORD=SCORE.",
        )
    if not given:
        read = ", ".join(
            f"{word} = {scores[_key(word)]:g}" for word in sorted(words, key=lambda w: scores[_key(w)])
        )
        sheet.notes.append(f"The scores are words, and were read as {read} (--category).")
    sheet.table = sheet.table.assign(
        **{header: cells.convert(column, lambda text: cells.text_of(scores.get(_key(text), text)))}
    )
    return scale if len(words) == sum(not cells.is_missing(text) for text in column.unique()) else None


def are_categories(column: pd.Series, given: Sequence[str]) -> bool:
    """Whether the column holds words that stand for scores, and nothing else."""
    words = [text for text in column.unique() if not cells.is_missing(text)]
    if given:
        return bool(words) and {*map(_key, words)} <= {*_given(given)}
    return bool(words) and (bool(_known(words)) or all(map(_NUMBERED.fullmatch, words)))


def _key(word: str) -> str:
    return " ".join(re.sub(r"[,_]", " ", cells.tidy(word).casefold()).split())


def _known(words: list[str]) -> dict[str, float]:
    fitting = next((scale for scale in _KNOWN if {*map(_key, words)} <= {*scale}), ())
    return {word: float(score) for score, word in enumerate(fitting, 1)}


def _given(given: Sequence[str]) -> dict[str, float]:
    split = [
        (word, cells.number(score.strip())) for word, _, score in (text.rpartition("=") for text in given)
    ]
    scored = [bool(word) and score is not None and abs(score) < float("inf") for word, score in split]
    if not any(scored):
        return {_key(word): float(score) for score, word in enumerate(given, 1)}
    if not all(scored):
        raise MushraError(
            "Some of --category have a score and some have none. Write all as WORD=SCORE, or none."
        )
    return {_key(word): score or 0.0 for word, score in split}
