"""The one error of this package."""


class AnchorError(ValueError):
    """Audio or settings from which no anchor or loudness can be made. It is a `ValueError`.

    Examples
    --------
    >>> import anchors
    >>> try:
    ...     anchors.Meter("rms")
    ... except anchors.AnchorError as error:
    ...     print(error)
    There is no loudness method 'rms'. Choose iso532 or bs1770.
    """
