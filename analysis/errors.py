"""The one error of this package."""


class AnalysisError(ValueError):
    """Ratings or settings that cannot be analysed. It is a `ValueError` whose message names the cause.

    Examples
    --------
    >>> import pandas as pd
    >>> import analysis
    >>> try:
    ...     analysis.screen(pd.DataFrame(), method="vote")
    ... except analysis.AnalysisError as error:
    ...     print(error)
    There is no screening method 'vote'. Use mahalanobis, bs1534, none.
    """
