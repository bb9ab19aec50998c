"""Screen ratings as they were loaded: on their scale, and with the exclusions stored beside them."""

from collections.abc import Iterable, Mapping

from analysis.screening import Screening, screen
from mushra_app.formats.ratings import Ratings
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
    return screen(ratings.table, method=method, scale=ratings.scale, exclude=reasons, include=include)


def screen_as_asked(ratings: Ratings, options: ScreeningOptions) -> Screening:
    return screen_ratings(ratings, method=options.screening, exclude=options.exclude, include=options.include)
