"""The analyses that test methods have of their own. Each is one entry of `FURTHER`."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

from analysis.screening import Screening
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


FURTHER: tuple[Further, ...] = ()


def applying_to(ratings: Ratings) -> list[Further]:
    return [each for each in FURTHER if each.method in ratings.methods.values()]


def of_method(ratings: Ratings, *methods: str) -> Ratings:
    tasks = [task for task, method in ratings.methods.items() if method in methods]
    if len(tasks) == len(ratings.methods):
        return ratings
    return replace(ratings, table=ratings.table[ratings.table["task"].isin(tasks)])
