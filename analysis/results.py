"""Every statistic of a listening test, from one call."""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace

import numpy as np
import pandas as pd

from analysis import sensitivity
from analysis.agreement import correlation_with_others, panel_agreement, repeat_consistency
from analysis.anova import Anova, mixed_anova
from analysis.comparisons import paired_comparisons
from analysis.errors import AnalysisError
from analysis.friedman import friedman_tests
from analysis.intervals import condition_means, interval_widths, sound_means
from analysis.medians import medians
from analysis.mixed import MixedModel, mixed_model
from analysis.ratings import (
    KEYS,
    MUSHRA_SCALE,
    SOUND,
    Scale,
    first_presentations,
    hidden_rows,
    in_task_order,
    is_simulated,
    on_one_scale,
)
from analysis.screening import Screening, screen
from analysis.wording import count, listing

MAX_LEVELS = {"subject": 20_000, "task": 100, "item": 2_000, "condition": 2_000}
MAX_SOUNDS = 100_000


@dataclass(frozen=True)
class Results:
    """Every statistic of a listening test, as `analyze_ratings` returns it.

    Scores are on the ratings' own scale. Excluded subjects appear only in `screening` and `subjects`.

    Attributes
    ----------
    scale : (float, float)
        The lowest and the highest possible score.
    simulated : bool
        Whether the ratings' column `simulated` marks any of them as simulated.
    screening : analysis.screening.Screening
        Who was excluded, and why.
    subjects : pandas.DataFrame
        The screening's table, with each subject's number of `trials`, correlation with the rest of the
        panel (`agreement_r`), number of repeated scores (`repeats`), and those scores' mean absolute change
        (`repeat_change`) and correlation with the first ones (`repeat_r`).
    kept : pandas.DataFrame
        The first presentations on which the statistics rest: `subject, task, item, condition, score`.
    summary : pandas.DataFrame
        The table of `condition_means`, with the `median`, the quartiles `q1` and `q3`, and the median's 95%
        bootstrap interval (`median_ci_low`, `median_ci_high`), which is NaN under five subjects.
    sounds : pandas.DataFrame
        The table of `sound_means`, with the same five columns added.
    widths : pandas.DataFrame
        The table of `interval_widths`.
    comparisons : pandas.DataFrame
        The table of `paired_comparisons`. `contradicted` marks a pair that differs on the items it shares,
        while the model of all ratings puts it the other way round; such a pair is not `significant`.
    friedman : pandas.DataFrame
        The table of `friedman_tests`.
    agreement : pandas.DataFrame
        The table of `panel_agreement`.
    anova : analysis.anova.Anova
        The result of `mixed_anova`.
    notes : tuple of str
        Sentences on unfinished subjects and on pairs that could not be compared. `screening` and `anova`
        have notes of their own.
    model : MixedModel
        The result of `mixed_model`. Its conclusions carry over to other items; those of the other tables
        hold for these items only.
    scales : mapping of str to (float, float)
        Each task's scale.
    without_exclusions : tuple of str
        Clauses on the conclusions that would change if nobody were excluded.

    Examples
    --------
    >>> import pandas as pd
    >>> import analysis
    >>> ratings = pd.DataFrame({"subject": ["s1", "s2", "s3"] * 2, "condition": list("AAABBB")})
    >>> ratings = ratings.assign(task="overall", item="song", score=[70, 80, 90, 40, 55, 55])
    >>> results = analysis.analyze_ratings(ratings)
    >>> results.tasks, results.systems["median"].tolist()
    (['overall'], [80.0, 55.0])
    """

    scale: Scale
    simulated: bool
    screening: Screening
    subjects: pd.DataFrame
    kept: pd.DataFrame
    summary: pd.DataFrame
    sounds: pd.DataFrame
    widths: pd.DataFrame
    comparisons: pd.DataFrame
    friedman: pd.DataFrame
    agreement: pd.DataFrame
    anova: Anova
    notes: tuple[str, ...]
    model: MixedModel = field(default_factory=lambda: mixed_model(pd.DataFrame(columns=[*KEYS, "score"])))
    scales: Mapping[str, Scale] = field(default_factory=dict)
    without_exclusions: tuple[str, ...] = ()

    def __post_init__(self) -> None:
        object.__setattr__(self, "scales", {task: self.scales.get(task, self.scale) for task in self.tasks})

    @property
    def tasks(self) -> list[str]:
        """The rated tasks' names: the papers' four in their order, then any others by name."""
        return in_task_order(self.summary["task"])

    @property
    def systems(self) -> pd.DataFrame:
        """The systems' rows of `summary`."""
        return self.summary[~hidden_rows(self.summary)]

    @property
    def hidden(self) -> pd.DataFrame:
        """The rows of `summary` for the hidden reference and the anchors."""
        return self.summary[hidden_rows(self.summary)]

    @property
    def system_pairs(self) -> pd.DataFrame:
        """The rows of `comparisons` that compare two systems."""
        return self.comparisons[self.comparisons["family"] == "systems"]

    def shares_items(self, task: str) -> bool:
        """Tell whether a task's systems were all rated on the same items, so that their means can be ranked.

        Parameters
        ----------
        task : str
            One of `tasks`.

        Returns
        -------
        bool
            True if every system of the task is in every item that has systems.

        Examples
        --------
        >>> import pandas as pd
        >>> import analysis
        >>> ratings = pd.DataFrame({"subject": ["s1", "s2", "s3"] * 2, "condition": list("AAABBB")})
        >>> ratings = ratings.assign(task="overall", item="song", score=[70, 80, 90, 40, 55, 55])
        >>> analysis.analyze_ratings(ratings).shares_items("overall")
        True
        """
        sounds = self.sounds[(self.sounds["task"] == task) & ~hidden_rows(self.sounds)]
        return len(sounds) == sounds["item"].nunique() * sounds["condition"].nunique()


def check_size(ratings: pd.DataFrame) -> None:
    """Refuse a design past the limits, which most often means that a wrong column was named."""
    first = first_presentations(ratings)
    sizes = {key: first[key].nunique() for key in MAX_LEVELS} | {"sound": len(first.drop_duplicates(SOUND))}
    for key, limit in (MAX_LEVELS | {"sound": MAX_SOUNDS}).items():
        if sizes[key] > limit:
            raise AnalysisError(
                f"The ratings have {count(sizes[key], key)}; the analysis takes up to {limit:,}. "
                "Check that the right columns are named, or split the table."
            )


def analyze_ratings(
    ratings: pd.DataFrame,
    *,
    screening: Screening | None = None,
    scale: Scale = MUSHRA_SCALE,
    between: str | None = None,
    within: Sequence[str] | None = None,
    systems_only: bool = False,
    scales: Mapping[str, Scale] | None = None,
) -> Results:
    """Screen the subjects, and compute every statistic of a report from those who are kept.

    Parameters
    ----------
    ratings : pandas.DataFrame
        One row for each rating, with the columns `subject, task, item, condition, score`. Rows whose
        optional `repeat` is not 0 serve only to measure each subject's consistency.
    screening : analysis.screening.Screening, optional
        A result of `screen` for these ratings. By default `screen` is run with its default method.
    scale : (float, float), default (0, 100)
        The lowest and the highest score that a subject could give.
    between : str, optional
        The column of `ratings` that gives each subject's group, such as "location".
    within : sequence of str, optional
        The ANOVA's within-subject factors, among "task", "item" and "condition". By default they are task
        and item, and also condition if every trial has the same conditions.
    systems_only : bool, default False
        Whether the ANOVA leaves out the hidden reference and the anchors.
    scales : mapping of str to (float, float), optional
        The scales of the tasks that do not have `scale`. The ANOVA takes only tasks of one scale.

    Returns
    -------
    Results
        The mixed model, means, medians, comparisons, agreement and the ANOVA.

    Raises
    ------
    AnalysisError
        If the table is malformed or too large, or if no rating is left after screening.

    Examples
    --------
    >>> import pandas as pd
    >>> import analysis
    >>> ratings = pd.DataFrame({"subject": ["s1", "s2", "s3"] * 2, "condition": list("AAABBB")})
    >>> ratings = ratings.assign(task="overall", item="song", score=[70, 80, 90, 40, 55, 55])
    >>> results = analysis.analyze_ratings(ratings)
    >>> results.summary[["condition", "subjects", "mean", "median"]]
      condition  subjects  mean  median
    0         A         3  80.0    80.0
    1         B         3  50.0    55.0
    """
    check_size(ratings)
    screening = screening or screen(ratings, scale=scale, scales=scales)
    everybody = first_presentations(ratings)
    kept = screening.keep(everybody)
    if kept.empty:
        raise AnalysisError(
            f"No first presentation is left to analyse, with {len(screening.excluded)} of "
            f"{count(len(screening.table), 'subject')} excluded. Include some, or choose another screening."
        )
    scales = {task: (scales or {}).get(task, scale) for task in in_task_order(everybody["task"].unique())}

    def anova_of(table: pd.DataFrame) -> Anova:
        alike, notes = _of_one_scale(table, scales)
        anova = mixed_anova(alike, between=between, within=within, systems_only=systems_only)
        return replace(anova, notes=(*notes, *anova.notes))

    anova, comparisons = anova_of(screening.keep(ratings)), paired_comparisons(kept)
    model = mixed_model(kept)
    comparisons = _mark_contradicted(comparisons, model)
    changes: list[str] = []
    if len(kept) < len(everybody):
        unscreened = mixed_model(everybody[~hidden_rows(everybody)])
        changes += sensitivity.changed_leaders(model.means[~hidden_rows(model.means)], unscreened.means)
        changes += sensitivity.changed_pairs(model, unscreened)
        # An excluded subject's rows may not fit the ANOVA that was asked for.
        with suppress(AnalysisError):
            changes += sensitivity.changed_effects(anova, anova_of(ratings))
    summary = condition_means(kept).merge(medians(kept, ["task", "condition"]), how="left")
    sounds = sound_means(kept).merge(medians(kept, SOUND), how="left")
    alike = on_one_scale(ratings, scale, scales)
    subjects = _describe_subjects(alike, on_one_scale(everybody, scale, scales), screening)
    return Results(
        scale=scale,
        simulated=is_simulated(ratings),
        screening=screening,
        subjects=subjects,
        kept=kept,
        summary=summary,
        sounds=sounds,
        widths=interval_widths(sounds),
        comparisons=comparisons,
        friedman=friedman_tests(kept),
        agreement=panel_agreement(kept),
        anova=anova,
        notes=(*model.notes, *_design_notes(kept, subjects, summary, comparisons)),
        model=model,
        scales=scales,
        without_exclusions=tuple(changes),
    )


def _of_one_scale(ratings: pd.DataFrame, scales: Mapping[str, Scale]) -> tuple[pd.DataFrame, list[str]]:
    """The ratings of the scale that has the most tasks, and a note on the others."""
    ends = list(scales.values())
    others = [task for task, own in scales.items() if own != max(ends, key=ends.count)]
    if not others:
        return ratings, []
    note = f"The ANOVA leaves out {count(len(others), 'task')} on another scale: {listing(others)}."
    return ratings[~ratings["task"].isin(others)], [note]


def _mark_contradicted(comparisons: pd.DataFrame, model: MixedModel) -> pd.DataFrame:
    means = model.means.set_index(["task", "condition"])["mean"].to_dict()
    keys = zip(comparisons["task"], comparisons["higher"], comparisons["lower"], strict=True)
    lead = np.array([means[task, higher] - means[task, lower] for task, higher, lower in keys])
    contradicted = comparisons["significant"] & (comparisons["family"] == "systems") & (lead < 1e-6)
    return comparisons.assign(
        significant=comparisons["significant"] & ~contradicted, contradicted=contradicted
    )


def _describe_subjects(ratings: pd.DataFrame, first: pd.DataFrame, screening: Screening) -> pd.DataFrame:
    panel = set(screening.table["subject"]) - set(screening.excluded)
    described = {
        "trials": first.drop_duplicates(["subject", "task", "item"]).groupby("subject").size(),
        "agreement_r": correlation_with_others(first, panel),
        **repeat_consistency(ratings),
    }
    table = screening.table.assign(
        **{key: screening.table["subject"].map(by) for key, by in described.items()}
    )
    return table.fillna({"trials": 0, "repeats": 0}).astype({"trials": int, "repeats": int})


def _design_notes(
    kept: pd.DataFrame, subjects: pd.DataFrame, summary: pd.DataFrame, comparisons: pd.DataFrame
) -> list[str]:
    notes = []
    trials = len(kept.drop_duplicates(["task", "item"]))
    partial = subjects[~subjects["excluded"] & (subjects["trials"] < trials)]
    if len(partial):
        fewest, most = partial["trials"].min(), partial["trials"].max()
        done = f"{most}" if fewest == most else f"{fewest} to {most}"
        notes.append(
            f"{count(len(partial), 'subject')} rated {done} of the {trials} trials "
            f"({listing(partial['subject'], 5)}). Means and comparisons use the trials that each one rated."
        )
    systems = summary[~hidden_rows(summary)].groupby("task").size()
    possible = int((systems * (systems - 1) // 2).sum())
    compared = int((comparisons["family"] == "systems").sum())
    if compared < possible:
        notes.append(
            f"Of {count(possible, 'pair')} of systems{' over all tasks' * (len(systems) > 1)}, "
            f"{possible - compared:,} {'has' if possible - compared == 1 else 'have'} no paired test, "
            "because too few of their ratings come from trials that had both. The mixed model uses every "
            "rating."
        )
    if contradicted := int(comparisons["contradicted"].sum()):
        notes.append(
            f"The paired test of {count(contradicted, 'pair')} of systems is set aside: it rests on part of "
            "their ratings, and the mixed model of all of them has the two the other way round."
        )
    return notes
