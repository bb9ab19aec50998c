"""The one error of this package."""


class MeasureError(ValueError):
    """Audio or settings that cannot be measured. It is a `ValueError` that names the cause.

    Examples
    --------
    >>> import sepmetrics
    >>> try:
    ...     sepmetrics.snr([0.1, 0.2, 0.3], [0.1, 0.2])
    ... except sepmetrics.MeasureError as error:
    ...     print(error)
    There are 2 samples in estimate 1 but 3 in the reference. Pad or trim the signals to one length.
    """
