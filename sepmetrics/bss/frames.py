"""BSS Eval over time: the paper's local measures (section II-C), and the frames of BSS Eval version 4.

Both fit the allowed distortion to the whole signal. The paper then windows the terms; version 4 (museval)
cuts the frame out of the sources first and filters that, so its frames have edge effects.
"""

from collections.abc import Iterable

import numpy as np
from numpy.typing import ArrayLike

from sepmetrics.bss.blocks import Matrix
from sepmetrics.bss.decomposition import Decomposition
from sepmetrics.bss.distortion import Distortion, Shape, check_length, window_of
from sepmetrics.bss.measures import check_separation, check_stems
from sepmetrics.bss.projections import Projections
from sepmetrics.bss.ratios import CEILING_DB, Energies, LocalRatios, decibels, energies_of, framed_ratios
from sepmetrics.errors import MeasureError
from sepmetrics.signals import check_signals
from sepmetrics.waveform import frame_energies


def frame_starts(length: int, window: int, hop: int | None) -> np.ndarray:
    """Whole frames only, but one frame if the signal is shorter than that. By default they abut."""
    hop = window if hop is None else hop
    check_length(window, "window")
    check_length(hop, "hop")
    return np.arange(0, max(length - window, 0) + 1, hop)


def frame_sdr(target: ArrayLike, estimate: ArrayLike, window: int) -> Matrix:
    """The SDR of `frame_ratios` in abutting frames. It is the plain SNR, so it needs no filters."""
    signals = check_signals(target, [], [estimate])
    count = len(frame_starts(len(signals.target), window, None))
    sdr = decibels(*frame_energies(signals.target, signals.estimates[0], window)[:, :count])
    return np.where(sdr > CEILING_DB, np.inf, sdr)


def local_ratios(
    decomposition: Decomposition,
    window: int,
    hop: int | None = None,
    *,
    shape: Shape = "rectangular",
    images: bool = False,
) -> LocalRatios:
    """The ratios between the windowed terms of a decomposition, frame by frame.

    Parameters
    ----------
    decomposition : Decomposition
        The terms, from `decompose`.
    window : int
        The length of a frame, in samples. Only whole frames count, but a shorter signal is one frame.
    hop : int, optional
        Samples from the start of one frame to the next. By default, `window`.
    shape : {"rectangular", "triangular", "hann"}, default="rectangular"
        The window that weights each frame.
    images : bool, default=False
        Whether to measure as `image_ratios` does, instead of as `source_ratios`.

    Returns
    -------
    LocalRatios
        The ratios in dB, each of shape (frames,).

    Examples
    --------
    Artifacts that are ten times as strong in the second half:

    >>> import numpy as np
    >>> from sepmetrics import bss
    >>> voice, band, hiss = np.random.default_rng(0).normal(0, 0.1, (3, 16000))
    >>> estimate = voice + 0.1 * band + np.repeat([0.01, 0.1], 8000) * hiss
    >>> terms = bss.decompose(voice, [band], estimate, distortion=bss.Distortion.fixed_gain())
    >>> bss.local_ratios(terms, window=8000).sar.round().tolist()
    [40.0, 20.0]
    """
    starts = frame_starts(decomposition.length, window, hop)
    window = min(window, decomposition.length)
    weights = window_of(shape, window)

    def energies_from(start: int) -> Matrix:
        def cut(term: Matrix) -> Matrix:
            return np.atleast_2d(term[start : start + window].T) * weights

        target = cut(decomposition.target)
        sources = target + cut(decomposition.interference)
        explained = sources if decomposition.noise is None else sources + cut(decomposition.noise)
        true, estimate = cut(decomposition.true_target), cut(decomposition.estimate)
        return energies_of(true, target, sources, explained, estimate)

    energies = Energies(*np.transpose([energies_from(start) for start in starts]))
    return framed_ratios(energies, starts, window, images=images, noisy=decomposition.noise is not None)


def frame_ratios(
    sources: Iterable[ArrayLike],
    estimates: Iterable[ArrayLike],
    window: int,
    hop: int | None = None,
    *,
    targets: Iterable[int] | None = None,
    taps: int = 512,
) -> list[LocalRatios]:
    """The image ratios of each estimate in frames, as BSS Eval version 4 (museval) measures them.

    The filters are fitted once, to the whole signal.

    Parameters
    ----------
    sources : iterable of array-like, each of shape (samples,) or (samples, channels)
        The true sources, all of one shape.
    estimates : iterable of array-like, shaped like the sources
        One estimate for each source, or for each entry of `targets`.
    window : int
        The length of a frame, in samples. Only whole frames count, but a shorter signal is one frame.
    hop : int, optional
        Samples from the start of one frame to the next. By default, `window`.
    targets : iterable of int, optional
        For each estimate, the index of its source. By default estimate k is of source k.
    taps : int, default=512
        The length of the filters, in samples.

    Returns
    -------
    list of LocalRatios
        One for each estimate, in order: SDR, ISR, SIR and SAR in dB, each of shape (frames,).

    Examples
    --------
    >>> import numpy as np
    >>> from sepmetrics import bss
    >>> voice, band, hiss = np.random.default_rng(0).normal(0, 0.1, (3, 16000))
    >>> estimate = voice + np.repeat([0.1, 0.01], 8000) * band
    >>> (frames,) = bss.frame_ratios([voice, band], [estimate], window=8000, targets=[0])
    >>> frames.sdr.round().tolist()
    [20.0, 40.0]
    """
    if targets is None:
        references, separated = check_separation(sources, estimates)
        targets = range(len(references))
    else:
        references, separated = check_stems(sources, estimates)
    pairs = [(source, estimate) for estimate, source in enumerate(targets)]
    if len(pairs) != len(separated) or any(source not in range(len(references)) for source, _ in pairs):
        raise MeasureError("`targets` does not match. Give the index of a source for each estimate.")
    if not pairs:
        return []
    length = len(references[0])
    starts = frame_starts(length, window, hop)
    frames = [slice(start, start + window) for start in starts]
    energies = Projections(references, separated, Distortion(taps)).frame_energies(pairs, frames)
    return [framed_ratios(each, starts, min(window, length), images=True, noisy=False) for each in energies]
