"""The mixed model of a ratings table: one fit for each task's systems, as tables."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy import special

from analysis.intervals import CONFIDENCE
from analysis.mixed import reml, terms
from analysis.mixed.likelihood import cell_count
from analysis.mixed.terms import TERMS, Codes
from analysis.paired import ALPHA, holm
from analysis.ratings import first_presentations, hidden_rows, in_task_order
from analysis.wording import count

MAX_CELLS = 6_000
MAX_SYSTEMS = 400
# With fewer degrees of freedom, an interval is hundreds of standard errors wide, and soon astronomical.
MIN_DEGREES = 0.5
PAIR_COLUMNS = ["task", "first", "second", "difference", "se", "df", "p", "p_holm"]
"""Those of `mixed.csv`."""
_FURTHER_PAIR_COLUMNS = ["ci_low", "ci_high", "significant", "subject_share", "item_share"]
MEAN_COLUMNS = ["task", "condition", "items", "subjects", "mean", "se", "df", "ci_low", "ci_high"]
VARIANCE_COLUMNS = ["task", "subjects", "items", "systems", "over_subjects", "over_items", *TERMS]


@dataclass(frozen=True)
class MixedModel:
    """The systems' means and differences, with subjects and items as samples, as `mixed_model` returns them.

    Scores are on the ratings' own scale. Errors, intervals and p values are NaN where the scores have no
    variation from which to estimate them. An interval is also NaN under half a degree of freedom.

    Attributes
    ----------
    means : pandas.DataFrame
        One row for each `task` and `condition`, with the numbers of `items` and `subjects` that it was rated
        on and by, the model's `mean`, its standard error `se`, Satterthwaite's `df`, and the 95% interval
        (`ci_low`, `ci_high`).
    pairs : pandas.DataFrame
        One row for each `task` and two systems, `first` and `second` in alphabetical order. It has their
        `difference` (first minus second) with `se`, `df`, the two-sided `p`, `p_holm` after Holm's correction
        within the task, the uncorrected 95% interval (`ci_low`, `ci_high`), and whether `p_holm` is under
        0.05 (`significant`). `subject_share` is the part of the squared error that only more subjects reduce,
        and `item_share` the part that only more items reduce; either reduces the rest.
    variances : pandas.DataFrame
        One row for each `task` that has systems, with its numbers of `subjects`, `items` and `systems`,
        whether its conclusions carry over to other subjects (`over_subjects`) and items (`over_items`), and
        the variances `subject`, `item`, `subject:condition`, `item:condition`, `subject:item` and `residual`.
        A variance is NaN if the design cannot tell it from another.
    notes : tuple of str
        Sentences on what could not be estimated.

    Examples
    --------
    >>> import pandas as pd
    >>> import analysis
    >>> ratings = pd.DataFrame({"subject": ["s1", "s2", "s3"] * 2, "condition": list("AAABBB")})
    >>> ratings = ratings.assign(task="overall", item="song", score=[70, 80, 90, 40, 55, 55])
    >>> variances = analysis.mixed_model(ratings).variances
    >>> variances[["over_subjects", "over_items", "subject", "residual"]].round(1)
       over_subjects  over_items  subject  residual
    0           True       False     75.0      12.5
    """

    means: pd.DataFrame
    pairs: pd.DataFrame
    variances: pd.DataFrame
    notes: tuple[str, ...]


def mixed_model(ratings: pd.DataFrame) -> MixedModel:
    """Estimate and compare the systems' means, allowing for the choice of both subjects and items.

    Each task's systems are fitted by REML, with Satterthwaite's degrees of freedom, as R's lmerTest fits
    `score ~ condition + (1|subject) + (1|item) + (1|subject:condition) + (1|item:condition) +
    (1|subject:item)`. Any ratings may be missing. The hidden reference and each anchor vary far less than
    systems do, so each of them is fitted alone, with a subject's and an item's effect.

    Parameters
    ----------
    ratings : pandas.DataFrame
        One row for each rating, with the columns `subject, task, item, condition, score`. If there is a
        column `repeat`, only first presentations (0) are used.

    Returns
    -------
    MixedModel
        The means, the differences, the variances and the notes.

    Raises
    ------
    AnalysisError
        If the table is malformed.

    Examples
    --------
    >>> import pandas as pd
    >>> import analysis
    >>> ratings = pd.DataFrame({"subject": ["s1", "s2", "s3"] * 2, "condition": list("AAABBB")})
    >>> ratings = ratings.assign(task="overall", item="song", score=[70, 80, 90, 40, 55, 55])
    >>> analysis.mixed_model(ratings).pairs[["first", "second", "difference", "df", "p"]].round(3)
      first second  difference   df      p
    0     A      B        30.0  2.0  0.009
    """
    first = first_presentations(ratings)
    parts = dict(iter(first.groupby(["task", hidden_rows(first)])))
    means, pairs, variances, notes = [], [], [], []
    for task in in_task_order(task for task, _ in parts):
        if (task, False) in parts:
            names, codes, fitted = _fit(parts[task, False])
            own_means = _means(task, names, codes, fitted)
            own_pairs = [_pairs(task, names, fitted)] if len(names) <= MAX_SYSTEMS else []
            means.append(own_means)
            pairs += own_pairs
            variances.append(_variances(task, codes, fitted))
            notes += _remarks(task, codes, fitted, [own_means, *own_pairs])
        if (task, True) in parts:
            means += [_means(task, *_fit(part)) for _, part in parts[task, True].groupby("condition")]
    return MixedModel(
        pd.concat(means, ignore_index=True) if means else pd.DataFrame(columns=MEAN_COLUMNS),
        pd.concat(pairs or [_pairs("", np.array([""]), reml.without_errors(np.zeros(1)))], ignore_index=True),
        pd.DataFrame(variances, columns=VARIANCE_COLUMNS),
        tuple(notes),
    )


def _too_large(codes: Codes) -> bool:
    return cell_count(codes) > MAX_CELLS or codes.conditions > MAX_SYSTEMS


def _fit(ratings: pd.DataFrame) -> tuple[np.ndarray, Codes, reml.Fit]:
    condition, found = pd.factorize(ratings["condition"])
    order = sorted(range(len(found)), key=lambda code: (found[code].casefold(), found[code]))
    subject, item = (pd.factorize(ratings[key], sort=True)[0] for key in ("subject", "item"))
    codes, scores = Codes(subject, item, np.argsort(order)[condition]), ratings["score"].to_numpy()
    names = found.to_numpy()[order]
    if _too_large(codes):
        return names, codes, reml.without_errors(reml.least_squares_means(codes, scores))
    return names, codes, reml.fit(codes, scores)


def _interval(centre: np.ndarray, se: np.ndarray, df: np.ndarray) -> dict[str, np.ndarray]:
    half = special.stdtrit(np.where(df < MIN_DEGREES, np.nan, df), (1 + CONFIDENCE) / 2) * se
    return {"ci_low": centre - half, "ci_high": centre + half}


def _means(task: str, names: np.ndarray, codes: Codes, fitted: reml.Fit) -> pd.DataFrame:
    def distinct(term: int) -> np.ndarray:
        return np.bincount(codes.condition[np.unique(codes.levels[term], return_index=True)[1]])

    se, df, _ = fitted.errors(np.arange(len(names)))
    counts = {"items": distinct(terms.ITEM_CONDITION), "subjects": distinct(terms.SUBJECT_CONDITION)}
    estimates = {"mean": fitted.means, "se": se, "df": df, **_interval(fitted.means, se, df)}
    return pd.DataFrame({"task": task, "condition": names, **counts, **estimates})


def _pairs(task: str, names: np.ndarray, fitted: reml.Fit) -> pd.DataFrame:
    first, second = np.triu_indices(len(names), 1)
    difference = fitted.means[first] - fitted.means[second]
    se, df, shares = fitted.errors(first, second)
    p = 2 * special.stdtr(df, -np.abs(difference / se))
    p_holm = holm(pd.Series(p)).to_numpy()
    values = [
        *(task, names[first], names[second], difference, se, df, p, p_holm),
        *_interval(difference, se, df).values(),
        p_holm < ALPHA,
        shares[terms.SUBJECT] + shares[terms.SUBJECT_CONDITION],
        shares[terms.ITEM] + shares[terms.ITEM_CONDITION],
    ]
    return pd.DataFrame(dict(zip(PAIR_COLUMNS + _FURTHER_PAIR_COLUMNS, values, strict=True)))


def _variances(task: str, codes: Codes, fitted: reml.Fit) -> list[object]:
    sizes, systems = codes.sizes, codes.conditions
    # A system that has only one item shows nothing of how systems vary over items.
    carries_over = [sizes[term] > systems for term in (terms.SUBJECT_CONDITION, terms.ITEM_CONDITION)]
    return [task, sizes[terms.SUBJECT], sizes[terms.ITEM], systems, *carries_over, *fitted.variances]


def _remarks(task: str, codes: Codes, fitted: reml.Fit, estimates: list[pd.DataFrame]) -> list[str]:
    outcome = "so its systems have least-squares means, with no intervals or tests"
    if _too_large(codes):
        return [
            f"The {task} task has {count(codes.conditions, 'system')} and "
            f"{count(codes.sizes[terms.ITEM_CONDITION], 'sound')}; the mixed model takes up to {MAX_SYSTEMS} "
            f"and {MAX_CELLS:,}, {outcome}. Analyse fewer systems or items at a time."
        ]
    if not fitted.converged:
        return [f"The mixed model of the {task} task did not converge, as with very few ratings, {outcome}."]
    if any((table["df"] < MIN_DEGREES).any() for table in estimates):
        return [
            f"The {task} task has too few ratings to bound some means or differences, which have no interval."
        ]
    return []
