"""Arrange ratings in an array of subjects by within-subject factors, and note which had to be left out.

Nothing is imputed. A cell is the mean of a trial's conditions, or one condition's score where condition is
a factor, so a trial counts only when the subject rated all of it.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from analysis.errors import AnalysisError
from analysis.ratings import SOUND
from analysis.wording import count, listing

FACTORS = ("task", "item", "condition")
TRIAL = ["task", "item"]
# With fewer complete subjects than this share, dropping the others would waste the study.
MIN_COMPLETE_SHARE = 0.25
MIN_WHOLE_SHARE = 0.5
MAX_CELLS = 20_000_000


@dataclass(frozen=True)
class Design:
    scores: np.ndarray
    """Shaped (subjects, *levels of `within`). With `subsets`, an item that a subject lacks is NaN."""
    within: tuple[str, ...]
    between: str | None
    groups: np.ndarray
    """Each subject's index into `group_names`."""
    group_names: tuple[str, ...]
    subsets: bool
    """Whether subjects rated different subsets of the items."""
    rows: np.ndarray | None = None
    """The places, among the first presentations, of the ratings that are used."""


def lay_out(
    first: pd.DataFrame, groups: pd.Series | None, within: Sequence[str] | None, notes: list[str]
) -> Design | None:
    """The largest valid design, or None. Whatever is left out is appended to `notes`.

    `groups` maps subjects to the levels of the between-subjects factor, after which it is named.
    """
    if groups is not None:
        first = _only(first, "subject", groups.index, f"with no {groups.name}", notes)
    subjects = first["subject"].nunique()
    if subjects < 2:
        notes.append("There is no ANOVA: it needs at least two subjects.")
        return None
    if _splits_trials(first):
        notes.append(
            "There is no ANOVA: it needs whole trials, and subjects rated different sounds of the same item."
        )
        return None
    tasks = list(first.groupby("task")["subject"].nunique().sort_values(ascending=False, kind="stable").index)
    for size in range(len(tasks), 0, -1):
        attempt: list[str] = []
        part = _only(first, "task", tasks[:size], "that too few subjects rated along with the rest", attempt)
        design = _cross(part, groups, within, attempt)
        if design is not None and (size == 1 or len(design.scores) >= MIN_COMPLETE_SHARE * subjects):
            notes += attempt
            return design
    notes.append("There is no ANOVA: fewer than two subjects rated whole trials.")
    return None


def _splits_trials(first: pd.DataFrame) -> bool:
    """Whether the sounds of an item were shared out, so that whole trials would misrepresent the ratings."""
    sounds = first.groupby(SOUND).ngroup().to_numpy()
    trials, sittings = (first.groupby(keys).ngroup().to_numpy() for keys in (TRIAL, ["subject", *TRIAL]))
    raters = np.bincount(sounds)[sounds]
    subjects = np.bincount(trials, 1 / np.bincount(sittings)[sittings]).round()[trials]

    def has_all(chosen: np.ndarray) -> np.ndarray:
        """For each rating, whether its subject rated all the chosen sounds of that trial."""
        return np.bincount(sittings, chosen)[sittings] >= np.bincount(trials, chosen / raters).round()[trials]

    # A sound that a few subjects rated in addition to the usual ones does not make the others' trials
    # partial.
    usual = 2 * raters > subjects
    mostly_usual = (2 * np.bincount(trials, usual) > np.bincount(trials))[trials]
    additional = ~usual & mostly_usual & (np.bincount(sounds, ~has_all(usual)) == 0)[sounds]
    whole = has_all(~additional)
    return bool(whole.mean() < MIN_WHOLE_SHARE or not np.bincount(trials, whole).all())


def _cross(
    first: pd.DataFrame, groups: pd.Series | None, within: Sequence[str] | None, notes: list[str]
) -> Design | None:
    subjects, tasks = first["subject"].unique(), first["task"].nunique()
    in_tasks = first.groupby("item")["task"].nunique()
    first = _only(first, "item", in_tasks.index[in_tasks == tasks], "not rated in every task", notes)
    first, within = _choose_conditions(first, within, notes)
    # Keep an item for a subject who rated all of it, in every task.
    expected = first.drop_duplicates(SOUND).groupby("item").size()
    first = first[
        first.groupby(["subject", "item"])["score"].transform("size") == first["item"].map(expected)
    ]
    items_rated = first.groupby("subject")["item"].nunique()
    if len(items_rated) < 2:
        return None
    complete = items_rated.index[items_rated == len(expected)]
    levels = 1 if groups is None else groups[items_rated.index].nunique()
    subsets = len(complete) < min(max(levels + 1, MIN_COMPLETE_SHARE * len(items_rated)), len(items_rated))
    if not subsets:
        first = first[first["subject"].isin(complete)]
    absent = sorted(set(subjects) - set(first["subject"].unique()))
    if absent:
        cause = "rated no item in every task" if subsets else "did not rate every sound"
        notes.append(f"The ANOVA leaves out {count(len(absent), 'subject')} who {cause}: {listing(absent)}.")
    factors = tuple(name for name in FACTORS if name in within and first[name].nunique() > 1)
    if subsets and "item" not in factors and first["item"].nunique() > 1:
        # Averaging over each subject's own items would pass the items' differences on to the other effects.
        notes.append("Item is a factor of the ANOVA all the same, because subjects rated different items.")
        factors = tuple(name for name in FACTORS if name in (*factors, "item"))
    names, scores = _cube(first, factors)
    between, codes, group_names = _grouping(groups, names, notes)
    return Design(scores, factors, between, codes, group_names, subsets, first.index.to_numpy())


def _choose_conditions(
    first: pd.DataFrame, within: Sequence[str] | None, notes: list[str]
) -> tuple[pd.DataFrame, Sequence[str]]:
    """The ratings and factors to use. By default condition is a factor if every trial has them all."""
    raters = first.groupby(SOUND)["score"].transform("size")
    usual = 2 * raters > raters.groupby([first["task"], first["item"]]).transform("max")
    if not usual.all():
        rare = first[~usual]
        notes.append(
            f"The ANOVA leaves out {count(rare.groupby(SOUND).ngroups, 'sound')} that at most half of a "
            f"trial's subjects rated, of {listing(sorted(rare['condition'].unique()))}."
        )
        first = first[usual]
    in_trials = first.drop_duplicates(SOUND).groupby("condition").size()
    everywhere = in_trials.index[in_trials == len(first.drop_duplicates(TRIAL))]
    if within is None and len(everywhere) < len(in_trials):
        notes.append(
            "Condition is not a factor of the ANOVA, because the trials do not all have the same conditions. "
            "Each trial's scores are averaged, so an item's effect includes that of its systems."
        )
        return first, TRIAL
    if within is not None and "condition" in within:
        if len(everywhere) < 2 <= len(in_trials):
            raise AnalysisError(
                "Condition cannot be a factor: fewer than two conditions occur in every trial. "
                "Leave it out of the within-subject factors."
            )
        first = _only(first, "condition", everywhere, "not in every trial", notes)
    return first, FACTORS if within is None else within


def _only(first: pd.DataFrame, key: str, kept: Sequence[str], cause: str, notes: list[str]) -> pd.DataFrame:
    keep = first[key].isin(kept)
    dropped = sorted(first.loc[~keep, key].unique())
    if dropped:
        notes.append(f"The ANOVA leaves out {count(len(dropped), key)} {cause}: {listing(dropped)}.")
    return first[keep]


def _cube(first: pd.DataFrame, factors: tuple[str, ...]) -> tuple[pd.Index, np.ndarray]:
    """The subjects, and their mean in each cell. Trials weigh the same, whatever their number of sounds."""
    keys = ["subject", *TRIAL, *(["condition"] if "condition" in factors else [])]
    trials = first.groupby(keys, as_index=False)["score"].mean()
    cells = trials.groupby(["subject", *factors], as_index=False)["score"].mean()
    codes, levels = zip(*(pd.factorize(cells[key], sort=True) for key in ("subject", *factors)), strict=True)
    shape = [len(level) for level in levels]
    if np.prod(shape, dtype=float) > MAX_CELLS:
        raise AnalysisError(
            f"The ANOVA would have {' by '.join(f'{size:,}' for size in shape)} cells; the limit is "
            f"{MAX_CELLS:,}. Choose fewer within-subject factors."
        )
    scores = np.full(shape, np.nan)
    scores[codes] = cells["score"]
    return levels[0], scores


def _grouping(
    groups: pd.Series | None, subjects: pd.Index, notes: list[str]
) -> tuple[str | None, np.ndarray, tuple[str, ...]]:
    if groups is not None:
        codes, names = pd.factorize(groups[subjects], sort=True)
        if 1 < len(names) < len(subjects):
            return str(groups.name), codes, tuple(names)
        cause = "all of its subjects have the same" if len(names) == 1 else "no two of its subjects share one"
        notes.append(f"The ANOVA has no factor {groups.name}, because {cause}.")
    return None, np.zeros(len(subjects), dtype=int), ()
