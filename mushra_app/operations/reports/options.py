"""Whose ratings count, and how they are analysed. Importing this is quick."""

from collections.abc import Mapping
from dataclasses import dataclass

from mushra_app.formats.naming import Naming
from mushra_app.options import nested, option


@dataclass(frozen=True, kw_only=True)
class ScreeningOptions:
    screening: str = option(
        "--screening",
        "Screening",
        "How unreliable subjects are found.",
        hint="How unreliable subjects are found.",
        choices={"mahalanobis": "Robust distance", "bs1534": "ITU-R BS.1534", "none": "None"},
        default="mahalanobis",
    )
    exclude: Mapping[str, str] = option(
        "--exclude",
        "Also leave out",
        "Leave this subject out as well. May be repeated.",
        hint="A subject on each line, as SUBJECT or SUBJECT=REASON.",
        shape="pairs",
        metavar="SUBJECT[=REASON]",
    )
    include: tuple[str, ...] = option(
        "--include",
        "Keep in any case",
        "Keep this subject, whatever screening or the study says. May be repeated.",
        hint="A subject on each line.",
        shape="repeated",
        metavar="SUBJECT",
    )


@dataclass(frozen=True, kw_only=True)
class RatingsOptions(ScreeningOptions):
    """What every operation on ratings is told."""

    naming: Naming = nested(Naming)


@dataclass(frozen=True)
class AnalysisOptions(RatingsOptions):
    between: str | None = option(
        "--between",
        "Compare groups by",
        "A column that sorts subjects into groups, for the ANOVA.",
        hint="A column that sorts subjects into groups, for the ANOVA.",
        metavar="COLUMN",
    )
    within: tuple[str, ...] = option(
        "--within",
        "Factors of the ANOVA",
        "A within-subject factor of the ANOVA. May be repeated. By default: task, item, and condition if "
        "every trial has the same conditions.",
        hint="With none ticked, all that the design allows.",
        shape="repeated",
        choices={name: name for name in ("task", "item", "condition")},
    )
    systems_only: bool = option(
        "--systems-only",
        "Leave the reference and the anchors out of the ANOVA",
        "Leave the reference and the anchors out of the ANOVA.",
        type=bool,
    )
    tasks: tuple[str, ...] = option(
        "--task",
        "Only these tasks",
        "Analyse only this task. May be repeated.",
        hint="One on each line.",
        shape="repeated",
        metavar="TASK",
    )
    title: str | None = option(
        "--title", "The report's title", "The report's title, in place of the study's or the file's."
    )
    credit: str | None = option(
        "--credit",
        "Credit",
        "Whose ratings these are; shown under the title and in every caption.",
        hint="Whose ratings these are, for every caption.",
    )
