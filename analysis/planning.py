"""How many subjects and items the mixed model needs to find a difference between two systems.

Where each of S subjects rates every system on k of the I items, a difference of two means has the variance

    2 (subject:condition / S + item:condition / I + residual / (S k)).

The other variances are the same for both systems and cancel. No number of subjects removes the items' term.
"""

import math
from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy import special

from analysis.errors import AnalysisError
from analysis.paired import ALPHA

MAX_SUBJECTS = 1_000
MAX_ITEMS = 2_000
# One kind of addition is called the better one if its part of the error is this many times the other's.
CLEARLY_MORE = 1.5


@dataclass(frozen=True)
class Variances:
    """The three variances of the mixed model that decide how well systems can be compared.

    Attributes
    ----------
    subject_condition : float
        Of a subject's own liking for a system, in squared units of score.
    item_condition : float
        Of a system's merit from item to item.
    residual : float
        Of a single rating.

    Examples
    --------
    >>> import analysis
    >>> analysis.Variances(subject_condition=40, item_condition=70, residual=170).residual
    170
    """

    subject_condition: float
    item_condition: float
    residual: float


TYPICAL = Variances(subject_condition=36.0, item_condition=70.7, residual=156.1)
"""On a scale of 100: the averages over the four public MUSHRA tests of `TYPICAL_CREDIT`."""
TYPICAL_CREDIT = (
    "Ward et al. (ICASSP 2018), the University of Surrey's SiSEC 2018 similarity test, Stahl et al. (IEEE "
    "Access 2024) and SEBASS-DB (Kastner and Herre, IWAENC 2022)"
)


def power(
    difference: float,
    *,
    subjects: int,
    items: int,
    systems: int = 2,
    items_per_subject: int | None = None,
    variances: Variances = TYPICAL,
) -> float:
    """Compute the chance that the mixed model finds a true difference between two of the systems.

    The test is two-sided at 0.05, with Holm's correction for all pairs of systems. That is taken at its
    strictest, so the power is somewhat higher where other pairs differ clearly.

    Parameters
    ----------
    difference : float
        The true difference, in units of score.
    subjects, items : int
        How many the test has after screening. With fewer than two of either, the power is 0.
    systems : int, default 2
        How many systems the test compares.
    items_per_subject : int, optional
        How many of the items each subject rates, if not all.
    variances : Variances, optional
        By default those of four public MUSHRA tests, on a scale of 100.

    Returns
    -------
    float
        From 0 to 1.

    Raises
    ------
    AnalysisError
        If the difference is not positive, there are fewer than two systems, or the variances are negative or
        all zero.

    Examples
    --------
    >>> import analysis
    >>> variances = analysis.Variances(subject_condition=40, item_condition=70, residual=170)
    >>> round(analysis.power(10, subjects=20, items=20, variances=variances), 2)
    0.8
    """
    return float(_powers(difference, np.array([subjects]), items, systems, items_per_subject, variances)[0])


def _powers(
    difference: float, subjects: np.ndarray, items: int, systems: int, each: int | None, variances: Variances
) -> np.ndarray:
    parts = (variances.subject_condition, variances.item_condition, variances.residual)
    if not (0 < difference < math.inf and systems >= 2 and min(parts) >= 0 and sum(parts) > 0):
        raise AnalysisError("A plan needs a difference above 0, at least two systems, and scores that vary.")
    trials = subjects * min(each or items, items)
    possible = (subjects > 1) & (items > 1) & (trials >= items)
    of_subjects, of_items, noise = parts[0] / subjects, parts[1] / items, parts[2] / trials
    variance = of_subjects + of_items + noise
    # Satterthwaite's degrees of freedom: the variance is estimated as two mean squares less a third.
    df = (systems - 1) * variance**2
    df /= (
        (of_subjects + noise) ** 2 / np.maximum(subjects - 1, 1)
        + (of_items + noise) ** 2 / max(items - 1, 1)
        + noise**2 / np.maximum(trials - subjects - items + 1, 1)
    )
    critical = special.fdtri(1, df, 1 - ALPHA / math.comb(systems, 2))
    # Past this non-centrality the power is 1 to many digits, and the series is slow.
    centrality = np.minimum(difference**2 / (2 * variance), 1e4 + 100 * np.minimum(critical, 1e4))
    return np.where(possible, 1 - np.nan_to_num(special.ncfdtr(1, df, centrality, critical)), 0.0)


def fewest_subjects(
    difference: float, *, items: int, wanted: float, systems: int, each: int | None, variances: Variances
) -> int | None:
    """The smallest panel that has the `wanted` power, or None if `MAX_SUBJECTS` do not."""
    subjects = np.arange(2, MAX_SUBJECTS + 1)
    enough = subjects[_powers(difference, subjects, items, systems, each, variances) >= wanted]
    return int(enough[0]) if len(enough) else None


def fewest_items(
    difference: float, *, subjects: int, wanted: float, systems: int, each: int | None, variances: Variances
) -> int | None:
    """The fewest items that give the `wanted` power, or None if no number up to `MAX_ITEMS` does."""
    for items in range(2, min(MAX_ITEMS, subjects * (each or MAX_ITEMS)) + 1):
        if _powers(difference, np.array([subjects]), items, systems, each, variances)[0] >= wanted:
            return items
    return None


def undecided_pairs(pairs: pd.DataFrame, difference: float) -> pd.DataFrame:
    """The rows of `MixedModel.pairs` that are neither significant nor shown to be within `difference`.

    They gain the interval's `half_width`, what that would be with twice the subjects or twice the items
    (`twice_subjects`, `twice_items`), and which `helps` more: "subjects", "items" or "either".
    """
    close = (pairs["ci_low"] > -difference) & (pairs["ci_high"] < difference)
    rows = pairs[~pairs["significant"].astype(bool) & ~close]
    half, of_subjects, of_items = (
        rows["ci_high"] - rows["difference"],
        rows["subject_share"],
        rows["item_share"],
    )
    return rows.assign(
        half_width=half,
        twice_subjects=half * np.sqrt((1 + of_items) / 2),
        twice_items=half * np.sqrt((1 + of_subjects) / 2),
        helps=[what_helps(*shares) for shares in zip(of_subjects, of_items, strict=True)],
    )


def what_helps(subject_share: float, item_share: float) -> str:
    # What either reduces counts for both, so that two negligible shares do not decide.
    common = 0.1 * (1 - subject_share - item_share)
    if item_share + common > CLEARLY_MORE * (subject_share + common):
        return "items"
    return "subjects" if subject_share + common > CLEARLY_MORE * (item_share + common) else "either"
