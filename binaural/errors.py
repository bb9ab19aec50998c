"""The one error of this package."""


class BinauralError(ValueError):
    """Audio or settings that cannot be spatialised, located or separated. It is a `ValueError`.

    Examples
    --------
    >>> import binaural
    >>> try:
    ...     binaural.spatialise([0.0, 1.0, 0.0], 16_000, 120)
    ... except binaural.BinauralError as error:
    ...     print(error)
    An azimuth of 120 degrees is out of range. Give one from -90 (right) to 90 (left).
    """
