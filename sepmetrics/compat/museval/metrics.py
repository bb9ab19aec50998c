"""`museval.metrics.bss_eval`, of which museval's other functions are special cases."""

import warnings
from collections.abc import Sequence
from itertools import product

import numpy as np
from numpy.typing import ArrayLike

from sepmetrics.bss.blocks import Matrix
from sepmetrics.bss.distortion import Distortion
from sepmetrics.bss.measures import best_permutation
from sepmetrics.bss.projections import Projections
from sepmetrics.bss.ratios import Energies, criteria
from sepmetrics.compat.conventions import as_floats, silent_frames, validate
from sepmetrics.errors import MeasureError

_SIR = 2


def bss_eval(
    reference_sources: ArrayLike,
    estimated_sources: ArrayLike,
    window: float = 2 * 44100,
    hop: float = 1.5 * 44100,
    compute_permutation: bool = False,
    filters_len: int = 512,
    framewise_filters: bool = False,
    bsseval_sources_version: bool = False,
) -> tuple[np.ndarray, ...]:
    """BSS Eval in frames, in any of its versions.

    Parameters
    ----------
    reference_sources : array-like of shape (sources, samples, channels) or (sources, samples)
        The true sources.
    estimated_sources : array-like of the same shape
        One estimate for each source.
    window : float, default=88200
        The length of a frame, in samples. Infinity makes the whole signal one frame.
    hop : float, default=66150
        Samples from the start of one frame to the next.
    compute_permutation : bool, default=False
        Whether to match estimates to sources by the best mean SIR, instead of in order. As in museval, a
        silent frame makes that mean undefined and the order stays; a warning then says if it looks wrong.
    filters_len : int, default=512
        The length of the filters, in samples.
    framewise_filters : bool, default=False
        Whether to fit the filters, and choose the permutation, in each frame anew, as version 3 does.
    bsseval_sources_version : bool, default=False
        Whether filtering the target is no error. ISR is then NaN.

    Returns
    -------
    sdr, isr, sir, sar : ndarray of shape (sources, frames)
        In dB. A frame in which any signal is silent is NaN for every source.
    perm : ndarray of int, of shape (sources, frames) with `framewise_filters` and otherwise (sources, 1)
        Result j measures estimate `perm[j]` against reference j.

    Raises
    ------
    MeasureError
        If the shapes differ, a sample is not finite, or a signal is silent throughout. It is a `ValueError`.

    Examples
    --------
    >>> import numpy as np
    >>> from sepmetrics.compat import museval
    >>> images = np.random.default_rng(0).normal(0, 0.1, (2, 16000, 1))
    >>> swapped = images[::-1] + 0.1 * images
    >>> sdr, isr, sir, sar, perm = museval.metrics.bss_eval(images, swapped, 8000, 8000, True)
    >>> sdr.round().tolist(), perm.tolist()
    ([[20.0, 20.0], [20.0, 20.0]], [[1], [0]])
    """
    true, heard = (as_floats(np.atleast_3d(signals)) for signals in (reference_sources, estimated_sources))
    validate(true, heard)
    if true.size == 0:
        return tuple(np.array([]) for _ in range(5))
    count, frames, allowed = len(true), _frames(true.shape[1], window, hop), Distortion(filters_len)
    silent = silent_frames([*true, *heard], frames)
    places = range(count)
    pairs = list(product(places, places) if compute_permutation else zip(places, places, strict=True))
    ratios = np.full((4, count, count, len(frames)), np.nan)
    sources, estimates = np.transpose(pairs)
    if framewise_filters:
        for index in np.flatnonzero(~silent):
            cut = list(true[:, frames[index]]), list(heard[:, frames[index]])
            energies = Projections(*cut, allowed).energies(pairs)
            ratios[:, sources, estimates, index] = _table(energies, bsseval_sources_version)
    else:
        energies = Projections(list(true), list(heard), allowed).frame_energies(pairs, frames)
        ratios[:, sources, estimates] = np.where(silent, np.nan, _table(energies, bsseval_sources_version))
    orders = np.tile(np.arange(count)[:, None], len(frames) if framewise_filters else 1)
    if compute_permutation and framewise_filters:
        for index in np.flatnonzero(~silent):
            orders[:, index] = best_permutation(ratios[_SIR, :, :, index])
    elif compute_permutation and not silent.all():
        orders[:, 0] = _overall_order(ratios[_SIR], silent)
    return (*ratios[:, np.arange(count)[:, None], orders, np.arange(len(frames))], orders)


def _overall_order(sir: Matrix, silent: np.ndarray) -> Sequence[int]:
    best = best_permutation(sir[:, :, ~silent].mean(axis=2))
    if not silent.any():
        return best
    if list(best) != sorted(best):
        warnings.warn(
            f"The estimates look to be in the order {best}, but like museval this keeps their order when a "
            "frame is silent. Put them in order, or use sepmetrics.bss.separation_ratios.",
            stacklevel=3,
        )
    return sorted(best)


def _table(energies: Sequence[Energies], sources_version: bool) -> Matrix:
    values = [criteria(each, images=not sources_version) for each in energies]
    table = np.array([[pair[name] for pair in values] for name in ("SDR", "ISR", "SIR", "SAR")])
    if sources_version:
        table[1] = np.nan
    return table


def _frames(length: int, window: float, hop: float) -> list[slice]:
    """Lengths may be fractional or infinite."""
    if not (window >= 1 and hop > 0):
        raise MeasureError(f"The window is {window} and the hop is {hop}. Give both in samples, 1 or more.")
    if window >= length or hop > length:
        return [slice(0, int(min(window, length)))]
    count = int((length - window + hop) / hop)
    return [slice(int(index * hop), int(index * hop + window)) for index in range(count)]
