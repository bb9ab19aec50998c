"""The analyses that test methods have of their own. Each is one entry of `FURTHER`."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

from analysis.screening import Screening, bs1116
from analysis.screening.verdicts import Verdicts
from mushra_app.formats.ratings import Ratings

if TYPE_CHECKING:
    from mushra_app.operations.reports.parts import Section

SCORED = ("mushra", "rating", "bs1116")
"""The methods whose rows are scores of one sound. Only those go to `analysis.analyze_ratings`."""


@dataclass(frozen=True)
class Further:
    """Both functions get the ratings of this method's tasks only, with those of excluded subjects."""

    method: str
    section: Callable[[Ratings, Screening], "Section"] | None = None
    rule: Callable[[Ratings], Verdicts] | None = None
    """Flags subjects. Its `measures` become columns of screening.csv."""
    rule_sentence: str = ""
    """For the methods paragraph: "Subjects were screened by ...", with no full stop."""
    tables: tuple[str, ...] = ()
    charts: tuple[str, ...] = ()
    """All that the section may write, so that no input is overwritten and nothing stale stays."""


# Screening needs the rules alone, so the sections, which draw, are imported late.
def _preferences(ratings: Ratings, screening: Screening) -> "Section":
    from mushra_app.operations.reports.preference import section

    return section(ratings, screening)


def _abx(ratings: Ratings, screening: Screening) -> "Section":
    from mushra_app.operations.reports.abx import section

    return section(ratings, screening)


FURTHER: tuple[Further, ...] = (
    Further(
        "pair",
        _preferences,
        tables=("preferences", "bradley-terry"),
        charts=("preferences", "comparison-grades", "bradley-terry"),
    ),
    Further("abx", _abx, tables=("abx", "abx-subjects"), charts=("abx",)),
    Further(
        "bs1116",
        rule=lambda ratings: bs1116.judge(ratings.table),
        rule_sentence="Subjects were post-screened after ITU-R BS.1116: a one-sided t test of their "
        "difference grades, without the easy sounds",
    ),
)


def applying_to(ratings: Ratings) -> list[Further]:
    return [each for each in FURTHER if each.method in ratings.methods.values()]


def of_method(ratings: Ratings, *methods: str) -> Ratings:
    tasks = [task for task, method in ratings.methods.items() if method in methods]
    if len(tasks) == len(ratings.methods):
        return ratings
    return replace(ratings, table=ratings.table[ratings.table["task"].isin(tasks)])
