"""Screen ratings as they were loaded: on their scale, and with the exclusions stored beside them."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace

from analysis.errors import AnalysisError
from analysis.screening import Screening, screen
from analysis.wording import listing
from mushra_app.formats.ratings import Ratings
from mushra_app.operations.reports.further import SCORED, applying_to, of_method
from mushra_app.operations.reports.options import ScreeningOptions


def screen_ratings(
    ratings: Ratings,
    *,
    method: str = "mahalanobis",
    exclude: Mapping[str, str] | None = None,
    include: Iterable[str] = (),
) -> Screening:
    """`exclude` adds to the experimenter's stored exclusions, and `include` overrides any exclusion."""
    rated = set(ratings.table["subject"].unique())
    # A study may have excluded somebody who never rated.
    reasons = {subject: reason for subject, reason in ratings.exclusions.items() if subject in rated}
    for subject, reason in (exclude or {}).items():
        reasons[subject] = "; ".join(filter(None, [reasons.get(subject), reason]))
    further = {
        analysis.method: analysis.rule(of_method(ratings, analysis.method))
        for analysis in applying_to(ratings)
        if analysis.rule
    }
    return screen(
        ratings.table,
        method=method,
        scale=ratings.scale,
        exclude=reasons,
        include=include,
        scales=ratings.scales,
        ungraded=[task for task, name in ratings.methods.items() if name not in SCORED],
        further=further,
    )


def only_tasks(ratings: Ratings, tasks: Sequence[str]) -> Ratings:
    """With no `tasks`, all of them."""
    if not tasks:
        return ratings
    rated = sorted(ratings.methods)
    unknown = sorted(set(tasks) - set(rated))
    if unknown:
        raise AnalysisError(f"There is no task {listing(unknown)}. The tasks are {listing(rated)}.")
    return replace(ratings, table=ratings.table[ratings.table["task"].isin(tasks)])


def screen_as_asked(ratings: Ratings, options: ScreeningOptions) -> Screening:
    return screen_ratings(ratings, method=options.screening, exclude=options.exclude, include=options.include)
