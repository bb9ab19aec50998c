"""The functions of `mir_eval.separation` (0.8), with its arguments, results and treatment of silence.

    from sepmetrics.compat import mir_eval as separation

Signals are (sources, samples) or, for images, (sources, samples, channels). Result j measures estimate
`perm[j]` against reference j. A silent signal is a ValueError, and makes a frame NaN for every source.
"""

import warnings
from collections import OrderedDict
from itertools import zip_longest
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from sepmetrics.bss.distortion import check_length
from sepmetrics.compat.conventions import as_floats, refitted, validate, whole

Results = tuple[np.ndarray, ...]

_RESULTS = (
    "Source to Distortion",
    "Image to Spatial",
    "Source to Interference",
    "Source to Artifact",
    "Source permutation",
)


def bss_eval_sources(
    reference_sources: ArrayLike, estimated_sources: ArrayLike, compute_permutation: bool = True
) -> Results:
    """BSS Eval of sources over the whole signal, allowing a filter of 512 taps.

    Parameters
    ----------
    reference_sources : array-like of shape (sources, samples) or (samples,)
        The true sources.
    estimated_sources : array-like of the same shape
        One estimate for each source.
    compute_permutation : bool, default=True
        Whether to match estimates to sources by the best mean SIR, instead of in order.

    Returns
    -------
    sdr, sir, sar : ndarray of shape (sources,)
        In dB, in the order of the references.
    perm : ndarray of int, of shape (sources,)
        Result j measures estimate `perm[j]` against reference j.

    Raises
    ------
    MeasureError
        If the shapes differ, a sample is not finite, or a signal is silent throughout. It is a `ValueError`.

    Examples
    --------
    >>> import numpy as np
    >>> from sepmetrics.compat import mir_eval
    >>> sources = np.random.default_rng(0).normal(0, 0.1, (2, 16000))
    >>> sdr, sir, sar, perm = mir_eval.bss_eval_sources(sources, sources[::-1] + 0.1 * sources)
    >>> sir.round().tolist(), perm.tolist()
    ([20.0, 20.0], [1, 0])
    """
    return _whole(reference_sources, estimated_sources, False, compute_permutation)


def bss_eval_images(
    reference_sources: ArrayLike, estimated_sources: ArrayLike, compute_permutation: bool = True
) -> Results:
    """BSS Eval of images over the whole signal. Filtering the target lowers SDR and ISR.

    Parameters
    ----------
    reference_sources : array-like of shape (sources, samples, channels) or (sources, samples)
        The true images: each source as it sounds in every channel.
    estimated_sources : array-like of the same shape
        One estimate for each source.
    compute_permutation : bool, default=True
        Whether to match estimates to sources by the best mean SIR, instead of in order.

    Returns
    -------
    sdr, isr, sir, sar : ndarray of shape (sources,)
        In dB, in the order of the references.
    perm : ndarray of int, of shape (sources,)
        Result j measures estimate `perm[j]` against reference j.

    Raises
    ------
    MeasureError
        If the shapes differ, a sample is not finite, or a signal is silent throughout. It is a `ValueError`.

    Examples
    --------
    >>> import numpy as np
    >>> from sepmetrics.compat import mir_eval
    >>> images = np.random.default_rng(0).normal(0, 0.1, (2, 16000, 2))
    >>> sdr, isr, sir, sar, perm = mir_eval.bss_eval_images(images, images + 0.1 * images[::-1])
    >>> sdr.round().tolist(), perm.tolist()
    ([20.0, 20.0], [0, 1])
    """
    return _whole(reference_sources, estimated_sources, True, compute_permutation)


def bss_eval_sources_framewise(
    reference_sources: ArrayLike,
    estimated_sources: ArrayLike,
    window: int = 30 * 44100,
    hop: int = 15 * 44100,
    compute_permutation: bool = False,
) -> Results:
    """`bss_eval_sources` in each whole frame, with the filters fitted to each frame anew.

    Parameters
    ----------
    reference_sources : array-like of shape (sources, samples) or (samples,)
        The true sources.
    estimated_sources : array-like of the same shape
        One estimate for each source.
    window : int, default=30 * 44100
        The length of a frame, in samples. If fewer than two frames fit, the whole signal is one frame.
    hop : int, default=15 * 44100
        Samples from the start of one frame to the next.
    compute_permutation : bool, default=False
        Whether to match estimates to sources in each frame by the best mean SIR, instead of in order.

    Returns
    -------
    sdr, sir, sar : ndarray of shape (sources, frames)
        In dB. A frame in which any signal is silent is NaN for every source.
    perm : ndarray of shape (sources, frames)
        The index of the estimate matched to each reference in each frame, or NaN as above.

    Raises
    ------
    MeasureError
        If the shapes differ, a sample is not finite, or a signal is silent throughout. It is a `ValueError`.

    Examples
    --------
    >>> import numpy as np
    >>> from sepmetrics.compat import mir_eval
    >>> sources = np.random.default_rng(0).normal(0, 0.1, (2, 16000))
    >>> estimates = sources + 0.1 * sources[::-1]
    >>> sdr, sir, sar, perm = mir_eval.bss_eval_sources_framewise(sources, estimates, 8000, 4000)
    >>> sir.round().tolist()
    [[20.0, 20.0, 20.0], [20.0, 20.0, 20.0]]
    """
    return _framewise(reference_sources, estimated_sources, window, hop, False, compute_permutation)


def bss_eval_images_framewise(
    reference_sources: ArrayLike,
    estimated_sources: ArrayLike,
    window: int = 30 * 44100,
    hop: int = 15 * 44100,
    compute_permutation: bool = False,
) -> Results:
    """`bss_eval_images` in each whole frame, with the filters fitted to each frame anew.

    Parameters
    ----------
    reference_sources : array-like of shape (sources, samples, channels) or (sources, samples)
        The true images: each source as it sounds in every channel.
    estimated_sources : array-like of the same shape
        One estimate for each source.
    window : int, default=30 * 44100
        The length of a frame, in samples. If fewer than two frames fit, the whole signal is one frame.
    hop : int, default=15 * 44100
        Samples from the start of one frame to the next.
    compute_permutation : bool, default=False
        Whether to match estimates to sources in each frame by the best mean SIR, instead of in order.

    Returns
    -------
    sdr, isr, sir, sar : ndarray of shape (sources, frames)
        In dB. A frame in which any signal is silent is NaN for every source.
    perm : ndarray of shape (sources, frames)
        The index of the estimate matched to each reference in each frame, or NaN as above.

    Raises
    ------
    MeasureError
        If the shapes differ, a sample is not finite, or a signal is silent throughout. It is a `ValueError`.

    Examples
    --------
    >>> import numpy as np
    >>> from sepmetrics.compat import mir_eval
    >>> images = np.random.default_rng(0).normal(0, 0.1, (2, 16000, 1))
    >>> estimates = images + 0.1 * images[::-1]
    >>> sdr, isr, sir, sar, perm = mir_eval.bss_eval_images_framewise(images, estimates, 8000, 8000)
    >>> sdr.round().tolist()
    [[20.0, 20.0], [20.0, 20.0]]
    """
    return _framewise(reference_sources, estimated_sources, window, hop, True, compute_permutation)


def evaluate(
    reference_sources: ArrayLike, estimated_sources: ArrayLike, **kwargs: Any
) -> OrderedDict[str, list]:
    """All four functions above, by the names that mir_eval gives their results.

    Those of sources are left out if the signals have an axis of channels.

    Parameters
    ----------
    reference_sources : array-like of shape (sources, samples) or (sources, samples, channels)
        The true sources.
    estimated_sources : array-like of the same shape
        One estimate for each source.
    **kwargs
        `compute_permutation`, and the framewise functions' `window` and `hop`. Any other gives a warning.

    Returns
    -------
    OrderedDict of str to list
        Such as "Images - Source to Distortion" and "Sources Frames - Source permutation".

    Examples
    --------
    >>> import numpy as np
    >>> from sepmetrics.compat import mir_eval
    >>> sources = np.random.default_rng(0).normal(0, 0.1, (2, 16000))
    >>> scores = mir_eval.evaluate(sources, sources[::-1] + 0.1 * sources)
    >>> len(scores), scores["Sources - Source permutation"]
    (18, [1, 0])
    """
    framed = {name: kwargs.pop(name) for name in ("compute_permutation", "window", "hop") if name in kwargs}
    if kwargs:
        warnings.warn(f"There is no option {', '.join(kwargs)}, so that is ignored.", stacklevel=2)
    permute, signals = framed.get("compute_permutation", True), (reference_sources, estimated_sources)
    results = {
        "Images": bss_eval_images(*signals, permute),
        "Images Frames": bss_eval_images_framewise(*signals, **framed),
    }
    if np.ndim(reference_sources) < 3 and np.ndim(estimated_sources) < 3:
        results["Sources Frames"] = bss_eval_sources_framewise(*signals, **framed)
        results["Sources"] = bss_eval_sources(*signals, permute)
    scores: OrderedDict[str, list] = OrderedDict()
    for kind, values in results.items():
        names = [name for name in _RESULTS if kind.startswith("Images") or not name.startswith("Image")]
        for name, value in zip_longest(names, values, fillvalue=np.array([])):
            scores[f"{kind} - {name}"] = value.tolist()
    return scores


def _shaped(signals: ArrayLike, images: bool) -> np.ndarray:
    return as_floats(np.atleast_3d(signals) if images else np.atleast_2d(signals))


def _whole(
    reference_sources: ArrayLike, estimated_sources: ArrayLike, images: bool, permute: bool
) -> Results:
    references, estimates = _shaped(reference_sources, images), _shaped(estimated_sources, images)
    validate(references, estimates)
    if references.size == 0:
        return tuple(np.array([]) for _ in range(5 if images else 4))
    ratios, permutation = whole(references, estimates, images=images, permute=permute)
    return (*ratios, permutation)


def _framewise(
    reference_sources: ArrayLike,
    estimated_sources: ArrayLike,
    window: int,
    hop: int,
    images: bool,
    permute: bool,
) -> Results:
    references, estimates = _shaped(reference_sources, images), _shaped(estimated_sources, images)
    validate(references, estimates)
    if references.size == 0:
        return tuple(np.array([]) for _ in range(4))  # mir_eval returns four here even for images.
    if references.shape[1] < window + hop:
        ratios, permutation = whole(references, estimates, images=images, permute=permute)
        return tuple(result[:, None] for result in (*ratios, permutation))
    check_length(window, "window")
    check_length(hop, "hop")
    frames = [slice(start, start + window) for start in range(0, references.shape[1] - window + 1, hop)]
    return tuple(refitted(references, estimates, frames, images=images, permute=permute))
