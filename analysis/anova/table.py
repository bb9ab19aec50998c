"""The ANOVA of a ratings table, as Emiya et al. (2010, section 3.2.2) ran it."""

from collections.abc import Sequence
from dataclasses import dataclass

import pandas as pd

from analysis.anova.design import FACTORS, Design, lay_out
from analysis.anova.model import effects
from analysis.errors import AnalysisError
from analysis.ratings import KEYS, first_presentations, hidden_rows
from analysis.wording import effect_name, listing

COLUMNS = ["effect", "df1", "df2", "F", "p", "partial_eta2", "p_gg", "p_hf"]
SPHERICITY_COLUMNS = ["effect", "mauchly_w", "mauchly_p", "epsilon_gg", "epsilon_hf"]
_UNLINKED = (
    "Groups by {} that rated different items are not compared, because their difference cannot be told from "
    "that of the items."
)


@dataclass(frozen=True)
class Anova:
    """A mixed repeated-measures ANOVA, as `mixed_anova` returns it.

    Attributes
    ----------
    table : pandas.DataFrame
        One row for each `effect` (an interaction is named like "task:item"), with `df1, df2, F, p`, the
        effect size `partial_eta2`, and p after the Greenhouse-Geisser (`p_gg`) and Huynh-Feldt (`p_hf`)
        corrections. It is empty where no ANOVA is possible, and `notes` then says why.
    sphericity : pandas.DataFrame
        `effect, mauchly_w, mauchly_p, epsilon_gg, epsilon_hf`, for the within-subject effects that have
        more than one degree of freedom.
    design : analysis.anova.design.Design or None
        The scores as they were laid out for the tests, or None if they could not be.
    systems_only : bool
        Whether the hidden reference and the anchors were left out.
    notes : tuple of str
        Sentences on what was left out or could not be tested.

    Examples
    --------
    >>> import pandas as pd
    >>> import analysis
    >>> ratings = pd.DataFrame({"subject": ["s1", "s2", "s3"] * 2, "condition": list("AAABBB")})
    >>> ratings = ratings.assign(task="overall", item="song", score=[70, 80, 90, 40, 55, 55])
    >>> anova = analysis.mixed_anova(ratings)
    >>> anova.design.within, anova.design.scores.shape, anova.notes
    (('condition',), (3, 2), ())
    """

    table: pd.DataFrame
    sphericity: pd.DataFrame
    design: Design | None
    systems_only: bool
    notes: tuple[str, ...]


def mixed_anova(
    ratings: pd.DataFrame,
    *,
    between: str | None = None,
    within: Sequence[str] | None = None,
    systems_only: bool = False,
) -> Anova:
    """Test the within-subject factors, a between-subjects factor and their interactions.

    The tests are univariate, with type III sums of squares. A factor with one level is dropped. Nothing is
    imputed: subjects, items or tasks that do not fit the design are left out and named in the notes.

    Parameters
    ----------
    ratings : pandas.DataFrame
        One row for each rating, with the columns `subject, task, item, condition, score`. If there is a
        column `repeat`, only first presentations (0) are used.
    between : str, optional
        The column of `ratings` that gives each subject's group, such as "location".
    within : sequence of str, optional
        The ANOVA's within-subject factors, among "task", "item" and "condition". By default they are task
        and item, and also condition if every trial has the same conditions.
    systems_only : bool, default False
        Whether the ANOVA leaves out the hidden reference and the anchors.

    Returns
    -------
    Anova
        The table of effects, the tests of sphericity and the notes.

    Raises
    ------
    AnalysisError
        If the table is malformed or too large, or if a factor is unknown or cannot be used.

    Examples
    --------
    >>> import pandas as pd
    >>> import analysis
    >>> ratings = pd.DataFrame({"subject": ["s1", "s2", "s3"] * 2, "condition": list("AAABBB")})
    >>> ratings = ratings.assign(task="overall", item="song", score=[70, 80, 90, 40, 55, 55])
    >>> analysis.mixed_anova(ratings).table[["effect", "df1", "df2", "F", "p"]].round(3)
          effect  df1  df2      F      p
    0  condition    1    2  108.0  0.009
    """
    unknown = sorted(set(within or ()) - set(FACTORS))
    if unknown:
        raise AnalysisError(f"{listing(unknown)} cannot be a within-subject factor. Use {listing(FACTORS)}.")
    first = first_presentations(ratings)
    if systems_only:
        first = first[~hidden_rows(first)]
    notes: list[str] = []
    design = lay_out(first, None if between is None else subject_groups(ratings, between), within, notes)
    rows = pd.DataFrame(effects(design) if design else [], columns=[*COLUMNS, *SPHERICITY_COLUMNS[1:]])
    # An interaction with the groups shares the error matrix of the effect without them.
    own = rows["effect"].map(lambda effect: set(effect.split(":")) <= set(FACTORS)).astype(bool)
    sphericity = rows.loc[own & (rows["df1"] > 1) & rows["epsilon_gg"].notna(), SPHERICITY_COLUMNS]
    if design is not None:
        notes += _remarks(design, rows, sphericity)
    return Anova(rows[COLUMNS], sphericity.reset_index(drop=True), design, systems_only, tuple(notes))


def subject_groups(ratings: pd.DataFrame, column: str) -> pd.Series:
    """Each subject's value in a column, whatever the case of its name. Blank subjects are left out."""
    others = [name for name in ratings.columns if name not in (*KEYS, "score", "repeat")]
    matches = [name for name in others if str(name).casefold() == column.strip().casefold()]
    if not matches:
        remedy = (
            f"Choose from {listing(others, 20)}." if others else "Add one that gives each subject's group."
        )
        raise AnalysisError(f"There is no column {column!r} that describes the subjects. {remedy}")
    name = matches[0]
    pairs = ratings[["subject", name]].dropna().drop_duplicates().astype(str)
    values = pairs.set_index("subject")[name].str.strip()
    pairs = values[values != ""].reset_index().drop_duplicates()
    mixed = pairs[pairs.duplicated("subject", keep=False)]
    if not mixed.empty:
        subject = mixed["subject"].iloc[0]
        theirs = mixed.loc[mixed["subject"] == subject, name]
        raise AnalysisError(
            f"Subject {subject} has more than one {name} ({listing(theirs)}). "
            "A between-subjects factor needs one value for each subject."
        )
    return pairs.set_index("subject")[name]


def _remarks(design: Design, rows: pd.DataFrame, sphericity: pd.DataFrame) -> list[str]:
    if rows.empty and design.between:
        return [f"There is no ANOVA. {_UNLINKED.format(design.between)}"]
    if rows.empty:
        return ["There is no ANOVA: no factor has two levels that the same subjects rated."]
    remarks = []
    if design.subsets and "item" in design.within:
        remarks.append(
            "Subjects rated different subsets of the items. The ANOVA compares items within subjects, and "
            "takes the items' effects out before it tests the rest. Every p has the Greenhouse–Geisser "
            "correction, and the item is not crossed with a between-subjects factor."
        )
    if (
        design.between
        and rows.loc[rows["effect"] == design.between, "df1"].sum() < len(design.group_names) - 1
    ):
        remarks.append(_UNLINKED.format(design.between))
    if "item" in design.within:
        items = design.scores.shape[1 + design.within.index("item")]
        if rows.loc[rows["effect"] == "item", "df1"].sum() < items - 1:
            remarks.append("The ANOVA cannot test differences between items that no subjects have in common.")
    untested = rows.loc[rows["F"].isna(), "effect"]
    if len(untested):
        remarks.append(
            f"Subjects do not vary at all in {listing(untested.map(effect_name))}, so there is no F to test."
        )
    singular = sphericity.loc[sphericity["mauchly_w"].isna(), "effect"]
    if len(singular) and not design.subsets:
        remarks.append(
            f"Mauchly's test is undefined for {listing(singular.map(effect_name))}: it needs more subjects "
            "than contrasts, and variation in each contrast. The corrected p values do not depend on it."
        )
    return remarks
