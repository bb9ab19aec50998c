"""One shared gain keeps a set of sounds from clipping and leaves their levels' ratios alone."""

from collections.abc import Iterable

import numpy as np
from numpy.typing import ArrayLike

from anchors.errors import AnchorError

# Short of full scale, because resampling to the sound card's rate brings out peaks between samples.
CEILING_DB = -1.0


def headroom_gain(sounds: Iterable[ArrayLike]) -> float:
    """Find one gain that keeps a set of sounds from clipping.

    Parameters
    ----------
    sounds : iterable of arrays
        Sounds of any shapes, with full scale at 1.

    Returns
    -------
    float
        The largest factor, at most 1, that keeps every sample at least 1 dB below full scale. Multiply all
        the sounds by it, so that their relative levels stay the same.

    Raises
    ------
    AnchorError
        If a sample is NaN or infinite.

    Examples
    --------
    >>> import anchors
    >>> round(anchors.headroom_gain([[0.5, -2.0], [0.1, 0.3]]), 3)
    0.446
    >>> anchors.headroom_gain([[0.1, 0.3]])
    1.0
    """
    ceiling = 10 ** (CEILING_DB / 20)
    peak = np.max([ceiling, *(np.abs(sound).max(initial=0) for sound in sounds)])
    if not np.isfinite(peak):
        raise AnchorError("A sound has NaN or infinite samples. Export it again.")
    return float(ceiling / peak)
