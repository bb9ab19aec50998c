"""Who is excluded: a method's verdicts, the experimenter's exclusions, and overrides of both."""

from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass, field

import pandas as pd

from analysis.errors import AnalysisError
from analysis.ratings import MUSHRA_SCALE, Scale, first_presentations, on_one_scale
from analysis.screening import bs1534, conduct, discrimination, mahalanobis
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
        subject), whether the subject is `excluded` in the end, whether a rule `flagged` them, and the
        `reason`. The method's own figures follow: `df` and `cutoff` for "mahalanobis", or the shares of
        trials `reference_failed` and `mid_anchor_failed` (0 to 1) for the rules of "bs1534" that applied.
        Then come `attention_checks` and `attention_failed`, and `seconds_a_sound` and `too_fast`, if the
        ratings record such things.
    notes : tuple of str
        Sentences on what the method could not do, and on subjects who were too fast.
    flagged_by : dict of str to tuple of str
        For each rule that could be applied, the subjects whom it flagged. The rules are the `method`,
        "attention", "one_score", "relation" and any further ones that `screen` was given.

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
    flagged_by: dict[str, tuple[str, ...]] = field(default_factory=dict)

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
    scales: Mapping[str, Scale] | None = None,
    ungraded: Collection[str] = (),
    further: Mapping[str, Verdicts] | None = None,
) -> Screening:
    """Decide which subjects to exclude.

    The method judges the scores for the hidden reference and the anchors. With every method, a subject is
    also flagged who gave all sounds one score, whose scores bear no relation to the others', or who failed
    more than 15% of the attention checks. Subjects who were too fast to have listened are named in the notes.

    Parameters
    ----------
    ratings : pandas.DataFrame
        One row for each rating, with the columns `subject, task, item, condition, score`. If there is a
        column `repeat`, only first presentations (0) are used. The columns `attention_checks` and
        `attention_failed` (a subject's counts) and `trial_seconds` (a page's time) are used if present.
    method : {"mahalanobis", "bs1534", "none"}, default "mahalanobis"
        "mahalanobis" flags subjects who lie far from the panel, and needs eight subjects. "bs1534" flags
        those who rate the hidden reference under 90% of the scale, or the mid-range anchor over 90%, in
        more than 15% of their trials. With "none", no flag excludes anybody.
    scale : (float, float), default (0, 100)
        The lowest and the highest score that a subject could give.
    exclude : mapping of str to str, optional
        Subjects whom the experimenter excludes, each with a reason. They are not part of the panel with
        which the others are compared.
    include : iterable of str, default ()
        Subjects who are kept, whatever the method or `exclude` says.
    scales : mapping of str to (float, float), optional
        The scales of the tasks that do not have `scale`. Their scores are mapped onto it.
    ungraded : collection of str, default ()
        Tasks whose rows are choices and not scores. They count only for attention and pace.
    further : mapping of str to analysis.screening.verdicts.Verdicts, optional
        The verdicts of further rules, by the rules' names.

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
    graded = ratings[~ratings["task"].isin(list(ungraded))] if ungraded else ratings
    first = on_one_scale(first_presentations(graded), scale, scales or {})
    subjects = sorted(ratings["subject"].astype(str).unique())
    exclude, include = dict(exclude or {}), set(include)
    unknown = sorted((set(exclude) | include) - set(subjects))
    if unknown:
        raise AnalysisError(
            f"There is no subject {listing(unknown)} to exclude or include. "
            f"The subjects are {listing(subjects)}."
        )
    panel = set(subjects) - (set(exclude) - include)
    verdicts, pace = METHODS[method](first, panel, scale), conduct.pace(ratings)
    measured = {method: verdicts, "attention": conduct.attention(ratings), **(further or {})}
    rules = measured | discrimination.judge(first, panel, scale)
    found = {
        name: [rule.reasons[name] for rule in rules.values() if name in rule.reasons] for name in subjects
    }
    decisions = [_decide(found[name], exclude.get(name), name in include, method) for name in subjects]
    figures = [rule.measures for rule in measured.values()] + [pace.measures]
    measures = pd.concat([each.reindex(subjects) for each in figures], axis=1).reset_index(drop=True)
    table = pd.DataFrame(decisions, columns=["excluded", "flagged", "reason"])
    table.insert(0, "subject", subjects)
    table.insert(1, "distance", measures.pop("distance") if "distance" in measures else float("nan"))
    ran, notes = not verdicts.measures.empty, [note for rule in rules.values() for note in rule.notes]
    unjudged = sorted(set(subjects) - set(verdicts.measures.index))
    if ran and unjudged:
        notes.append(
            f"{count(len(unjudged), 'subject')} rated none of the hidden conditions that screening uses "
            f"and could not be screened on them: {listing(unjudged)}."
        )
    flagged_by = {
        name: tuple(sorted(rule.reasons)) for name, rule in rules.items() if not rule.measures.empty
    }
    return Screening(method, ran, table.join(measures), (*notes, *pace.notes), flagged_by)


def _decide(verdicts: list[str], by_hand: str | None, included: bool, method: str) -> tuple[bool, bool, str]:
    """Whether a subject is excluded, whether a rule flagged them, and why."""
    reasons, flagged = list(verdicts), bool(verdicts)
    if by_hand is not None:
        reasons.insert(
            0, f"Excluded by the experimenter: {by_hand.strip().rstrip('.') or 'no reason given'}."
        )
    if included and reasons:
        return False, flagged, " ".join(["Kept on request, overriding this:", *reasons])
    if flagged and by_hand is None and method == "none":
        return False, flagged, " ".join(["Kept, since no screening was asked for:", *reasons])
    return bool(reasons), flagged, " ".join(reasons)
