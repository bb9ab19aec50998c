"""Who is excluded: a method's verdicts, the experimenter's exclusions, and overrides of both."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass

import pandas as pd

from analysis.errors import AnalysisError
from analysis.ratings import MUSHRA_SCALE, Scale, first_presentations
from analysis.screening import bs1534, mahalanobis
from analysis.screening.verdicts import Verdicts
from analysis.wording import count, listing

METHODS = {"mahalanobis": mahalanobis.judge, "bs1534": bs1534.judge, "none": lambda *_: Verdicts()}


@dataclass(frozen=True)
class Screening:
    """Which subjects are excluded and why, as `screen` returns it.

    Attributes
    ----------
    method : str
        "mahalanobis", "bs1534" or "none".
    ran : bool
        False for the method "none", and where the method could judge nobody; `notes` then says why.
    table : pandas.DataFrame
        One row for each `subject`, with the squared robust `distance` (NaN unless "mahalanobis" judged the
        subject), whether the subject is `excluded` in the end, whether the method `flagged` them, and the
        `reason`. The method's own figures follow: `df` and `cutoff` for "mahalanobis", or the shares of
        trials `reference_failed` and `mid_anchor_failed` (0 to 1) for the rules of "bs1534" that applied.
    notes : tuple of str
        Sentences on what the method could not do.

    Examples
    --------
    >>> import pandas as pd
    >>> import analysis
    >>> ratings = pd.DataFrame({"subject": ["s1", "s2", "s3"], "score": [100, 95, 60]})
    >>> ratings = ratings.assign(task="overall", item="song", condition="reference")
    >>> analysis.screen(ratings, method="bs1534").table[["subject", "excluded", "reference_failed"]]
      subject  excluded  reference_failed
    0      s1     False               0.0
    1      s2     False               0.0
    2      s3      True               1.0
    """

    method: str
    ran: bool
    table: pd.DataFrame
    notes: tuple[str, ...]

    @property
    def excluded(self) -> dict[str, str]:
        """The reason for each exclusion, by the subject's name."""
        rows = self.table[self.table["excluded"]]
        return dict(zip(rows["subject"], rows["reason"], strict=True))

    def keep(self, ratings: pd.DataFrame) -> pd.DataFrame:
        """Select the ratings of the subjects who are not excluded.

        Parameters
        ----------
        ratings : pandas.DataFrame
            Any table with a column `subject`. It is not changed.

        Returns
        -------
        pandas.DataFrame
            Its rows without those of excluded subjects, with the same columns and index labels.

        Examples
        --------
        >>> import pandas as pd
        >>> import analysis
        >>> ratings = pd.DataFrame({"subject": ["s1", "s2", "s3"], "score": [100, 95, 60]})
        >>> ratings = ratings.assign(task="overall", item="song", condition="reference")
        >>> analysis.screen(ratings, method="bs1534").keep(ratings)["subject"].tolist()
        ['s1', 's2']
        """
        return ratings[~ratings["subject"].astype(str).isin(list(self.excluded))]


def screen(
    ratings: pd.DataFrame,
    *,
    method: str = "mahalanobis",
    scale: Scale = MUSHRA_SCALE,
    exclude: Mapping[str, str] | None = None,
    include: Iterable[str] = (),
) -> Screening:
    """Decide which subjects to exclude, from their scores for the hidden reference and the anchors.

    Parameters
    ----------
    ratings : pandas.DataFrame
        One row for each rating, with the columns `subject, task, item, condition, score`. If there is a
        column `repeat`, only first presentations (0) are used.
    method : {"mahalanobis", "bs1534", "none"}, default "mahalanobis"
        "mahalanobis" flags subjects who lie far from the panel, and needs eight subjects. "bs1534" flags
        those who rate the hidden reference under 90% of the scale, or the mid-range anchor over 90%, in
        more than 15% of their trials. "none" flags nobody.
    scale : (float, float), default (0, 100)
        The lowest and the highest score that a subject could give.
    exclude : mapping of str to str, optional
        Subjects whom the experimenter excludes, each with a reason. They are not part of the panel with
        which the others are compared.
    include : iterable of str, default ()
        Subjects who are kept, whatever the method or `exclude` says.

    Returns
    -------
    Screening
        The decision on each subject, with its reason.

    Raises
    ------
    AnalysisError
        If the table is malformed, or if the method or a named subject is unknown.

    Examples
    --------
    >>> import pandas as pd
    >>> import analysis
    >>> ratings = pd.DataFrame({"subject": ["s1", "s2", "s3"], "score": [100, 95, 60]})
    >>> ratings = ratings.assign(task="overall", item="song", condition="reference")
    >>> analysis.screen(ratings, method="bs1534").excluded
    {'s3': 'Rated the hidden reference under 90 in 1 of 1 trial.'}
    """
    if method not in METHODS:
        raise AnalysisError(f"There is no screening method {method!r}. Use {', '.join(METHODS)}.")
    first = first_presentations(ratings)
    subjects = sorted(ratings["subject"].astype(str).unique())
    exclude, include = dict(exclude or {}), set(include)
    unknown = sorted((set(exclude) | include) - set(subjects))
    if unknown:
        raise AnalysisError(
            f"There is no subject {listing(unknown)} to exclude or include. "
            f"The subjects are {listing(subjects)}."
        )
    verdicts = METHODS[method](first, set(subjects) - (set(exclude) - include), scale)
    decisions = [_decide(verdicts.reasons.get(name), exclude.get(name), name in include) for name in subjects]
    measures = verdicts.measures.reindex(subjects).reset_index(drop=True)
    table = pd.DataFrame(decisions, columns=["excluded", "flagged", "reason"])
    table.insert(0, "subject", subjects)
    table.insert(1, "distance", measures.pop("distance") if "distance" in measures else float("nan"))
    ran, notes = not verdicts.measures.empty, list(verdicts.notes)
    unjudged = sorted(set(subjects) - set(verdicts.measures.index))
    if ran and unjudged:
        notes.append(
            f"{count(len(unjudged), 'subject')} rated none of the hidden conditions that screening uses "
            f"and could not be screened: {listing(unjudged)}."
        )
    return Screening(method, ran, table.join(measures), tuple(notes))


def _decide(verdict: str | None, by_hand: str | None, included: bool) -> tuple[bool, bool, str]:
    """Whether a subject is excluded, whether the method flagged them, and why."""
    reasons = [] if verdict is None else [verdict]
    if by_hand is not None:
        reasons.insert(
            0, f"Excluded by the experimenter: {by_hand.strip().rstrip('.') or 'no reason given'}."
        )
    if included and reasons:
        return False, verdict is not None, " ".join(["Kept on request, overriding this:", *reasons])
    return bool(reasons), verdict is not None, " ".join(reasons)
