"""`museval.evaluate`."""

import numpy as np
from numpy.typing import ArrayLike

from sepmetrics.compat.conventions import as_floats
from sepmetrics.compat.museval.metrics import bss_eval
from sepmetrics.errors import MeasureError


def evaluate(
    references: ArrayLike,
    estimates: ArrayLike,
    win: float = 44100,
    hop: float = 44100,
    mode: str = "v4",
    padding: bool = True,
) -> tuple[np.ndarray, ...]:
    """BSS Eval of images in frames, with filters of 512 taps. Estimate j is of reference j.

    Parameters
    ----------
    references : array-like of shape (sources, samples, channels) or (sources, samples)
        The true images: each source as it sounds in every channel.
    estimates : array-like of the same shape
        One estimate for each source. With `padding`, the number of samples may differ.
    win : float, default=44100
        The length of a frame, in samples. Infinity makes the whole signal one frame.
    hop : float, default=44100
        Samples from the start of one frame to the next.
    mode : {"v4", "v3"}, default="v4"
        v4 fits the filters to the whole signal, and v3 to each frame.
    padding : bool, default=True
        Whether estimates are cut, or padded with zeros, to the references' length.

    Returns
    -------
    sdr, isr, sir, sar : ndarray of shape (sources, frames)
        In dB. A frame in which any signal is silent is NaN for every source.

    Raises
    ------
    MeasureError
        If the shapes differ, a sample is not finite, or a signal is silent throughout. It is a `ValueError`.

    Examples
    --------
    >>> import numpy as np
    >>> from sepmetrics.compat import museval
    >>> images = np.random.default_rng(0).normal(0, 0.1, (2, 16000, 1))
    >>> sdr, isr, sir, sar = museval.evaluate(images, images + 0.1 * images[::-1], win=8000, hop=8000)
    >>> sdr.round().tolist()
    [[20.0, 20.0], [20.0, 20.0]]
    """
    if mode not in ("v3", "v4"):
        raise MeasureError(f"There is no mode {mode!r}. Give v4 or v3.")
    true, heard = (as_floats(np.atleast_3d(np.asarray(signals))) for signals in (references, estimates))
    length = true.shape[1]
    if padding and heard.ndim == 3:
        missing = length - heard.shape[1]
        heard = np.pad(heard, ((0, 0), (0, missing), (0, 0))) if missing > 0 else heard[:, :length]
    return bss_eval(true, heard, win, hop, framewise_filters=mode == "v3")[:4]
