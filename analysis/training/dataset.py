"""One task's ratings, joined to the features of the sounds that were rated."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from analysis.errors import AnalysisError
from analysis.ratings import hidden_rows

ITEM_CONDITION = ["item", "condition"]
"""The columns on which ratings are joined to the scores table, which has no task."""

STUDY, MATERIAL = "pooled_study", "pooled_material"
"""Columns that `pool_studies` adds to the ratings. Items of one material are withheld together."""

MIN_ITEMS = 3
"""Nested cross-validation needs an item to test on, one to choose a candidate on, and one to fit on."""
MIN_SUBJECTS = 3
MIN_ESTIMATES = 6


@dataclass(frozen=True, eq=False)
class Dataset:
    """One task's ratings, and the features from which they are to be predicted.

    `rows` has item, condition and the features. `ratings` has subject, item, condition, score and `row`,
    which is the position in `rows` of that rating's features. Pooled ratings also have study and material.
    """

    task: str
    rows: pd.DataFrame
    ratings: pd.DataFrame

    @cached_property
    def hidden(self) -> NDArray[np.bool_]:
        return hidden_rows(self.ratings).to_numpy()

    @cached_property
    def sound(self) -> NDArray[np.int64]:
        """Each rating's sound, numbered in the order of item and condition."""
        return self.ratings.groupby(ITEM_CONDITION).ngroup().to_numpy()

    @cached_property
    def studies(self) -> list[str]:
        """One empty name unless the ratings were pooled."""
        return sorted(self.ratings[STUDY].unique()) if STUDY in self.ratings else [""]

    @cached_property
    def study(self) -> NDArray[np.int64]:
        """Each rating's place in `studies`."""
        if STUDY not in self.ratings:
            return np.zeros(len(self.ratings), np.int64)
        return pd.factorize(self.ratings[STUDY], sort=True)[0]

    @cached_property
    def row_study(self) -> NDArray[np.int64]:
        places = np.zeros(len(self.rows), np.int64)
        places[self.ratings["row"].to_numpy()] = self.study
        return places

    @cached_property
    def parts(self) -> list[tuple[NDArray[np.bool_], "Dataset"]]:
        """Each study's ratings, as a mask and as a data set of their own."""
        masks = (self.study == place for place in range(len(self.studies)))
        return [
            (own, Dataset(self.task, self.rows, self.ratings[own].reset_index(drop=True))) for own in masks
        ]

    def column(self, name: str) -> NDArray[np.float64]:
        return self.rows[name].to_numpy(dtype=float)

    def per_rating(self, values: NDArray[np.float64]) -> NDArray[np.float64]:
        return values[self.ratings["row"].to_numpy()]

    def counts(self) -> dict[str, int]:
        real = self.ratings[~self.hidden]
        return {
            "subjects": real["subject"].nunique(),
            "items": real[MATERIAL if MATERIAL in real else "item"].nunique(),
            "estimates": len(real.drop_duplicates(ITEM_CONDITION)),
            "ratings": len(self.ratings),
        }

    def shortfall(self) -> str:
        """Why this is too little to train on, and what is needed; empty if it is enough."""
        have = self.counts()
        least = {"subjects": MIN_SUBJECTS, "items": MIN_ITEMS, "estimates": MIN_ESTIMATES}
        if any(have[name] < least[name] for name in least):
            return (
                f"The task '{self.task}' has too little data (subjects: {have['subjects']}, "
                f"items: {have['items']}, usable estimates: {have['estimates']}). Training needs "
                f"at least {MIN_SUBJECTS} subjects, {MIN_ITEMS} items and {MIN_ESTIMATES} estimates."
            )
        if self.ratings["score"].nunique() == 1:
            return f"Every rating in the task '{self.task}' is the same. Training needs ratings that differ."
        return ""


def subject_scores(ratings: pd.DataFrame, task: str) -> pd.DataFrame:
    """One score for each subject and sound: repeated trials are averaged, so every subject counts once."""
    if missing := [name for name in ("subject", "task", *ITEM_CONDITION, "score") if name not in ratings]:
        raise AnalysisError(f"The ratings lack the column {', '.join(missing)}. Add it.")
    rated = ratings[ratings["task"] == task].dropna(subset="score")
    if not rated["score"].between(0, 100).all():
        raise AnalysisError("Some scores lie outside 0 to 100. Rescale the ratings to that range.")
    pooled = [STUDY, MATERIAL] if MATERIAL in rated and STUDY in rated else []
    return rated.groupby([*ITEM_CONDITION, "subject", *pooled], as_index=False)["score"].mean()


def join(ratings: pd.DataFrame, scores: pd.DataFrame, task: str, features: Sequence[str]) -> Dataset:
    """The task's ratings of the sounds that have all of `features` in the scores table."""
    if missing := [name for name in (*ITEM_CONDITION, *features) if name not in scores]:
        raise AnalysisError(
            f"The scores table lacks {', '.join(missing)}. It has {', '.join(map(str, scores.columns))}. "
            "Write it with `mushra score`, or name other features."
        )
    if text := [name for name in features if not pd.api.types.is_numeric_dtype(scores[name])]:
        raise AnalysisError(f"The column {text[0]} of the scores table is not numeric. Name a measure.")
    if (twice := scores.duplicated(ITEM_CONDITION)).any():
        item, condition = scores.loc[twice, ITEM_CONDITION].iloc[0]
        raise AnalysisError(f"The scores table has two rows for {item}/{condition}. Remove one.")
    rated = subject_scores(ratings, task)
    rows = (
        rated[ITEM_CONDITION].drop_duplicates().merge(scores.dropna(subset=list(features)), on=ITEM_CONDITION)
    )
    return Dataset(
        task, rows, rated.merge(rows[ITEM_CONDITION].assign(row=np.arange(len(rows))), on=ITEM_CONDITION)
    )


def unjoined(ratings: pd.DataFrame, scores: pd.DataFrame, features: Sequence[str]) -> dict[str, list[str]]:
    """The sounds, as item/condition, that `join` leaves out, by reason."""
    rated, scored, complete = (
        set(zip(table["item"], table["condition"], strict=True))
        for table in (ratings, scores, scores.dropna(subset=list(features)))
    )
    reasons = {
        "Rated but not scored": rated - scored,
        "Rated, but with an undefined feature": (rated & scored) - complete,
        "Scored but not rated": scored - rated,
    }
    return {why: sorted("/".join(sound) for sound in sounds) for why, sounds in reasons.items() if sounds}
