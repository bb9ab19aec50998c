"""BSS Eval over the whole signal."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from itertools import product

import numpy as np
from numpy.typing import ArrayLike

from sepmetrics.bss.distortion import FIXED_FILTER, Distortion
from sepmetrics.bss.projections import Projections
from sepmetrics.bss.ratios import Energies, Ratios, decibels, whole_ratios
from sepmetrics.errors import MeasureError
from sepmetrics.signals import Audio, check_group, check_scales, check_signals


@dataclass(frozen=True)
class Separation:
    """The ratios of every source, and which estimate each was measured on.

    Attributes
    ----------
    ratios : tuple of Ratios
        One for each source, in the order of the sources.
    permutation : tuple of int
        `ratios[j]` measures estimate `permutation[j]` against source j.

    Examples
    --------
    >>> import numpy as np
    >>> from sepmetrics import bss
    >>> voice, band, hiss = np.random.default_rng(0).normal(0, 0.1, (3, 16000))
    >>> result = bss.separation_ratios([voice, band], [band + 0.1 * voice, voice + hiss], permute=True)
    >>> result.permutation, round(result.ratios[1].sir)
    ((1, 0), 20)
    """

    ratios: tuple[Ratios, ...]
    permutation: tuple[int, ...]


def source_ratios(
    target: ArrayLike,
    others: Iterable[ArrayLike],
    estimates: Iterable[ArrayLike],
    *,
    noises: Iterable[ArrayLike] = (),
    distortion: Distortion = FIXED_FILTER,
) -> list[Ratios]:
    """BSS Eval of each estimate of one source, over the whole signal.

    The allowed distortion of the target, by default a filter, is no error.

    Parameters
    ----------
    target : array-like of shape (samples,) or (samples, channels)
        The true source. Integer PCM is scaled so that full scale is 1.
    others : iterable of array-like, each of the shape of `target`
        The sources that were mixed with the target. There may be none.
    estimates : iterable of array-like, each of the shape of `target`
        Estimates of the target. Those given in one call share most of the work.
    noises : iterable of array-like, default=()
        Known noise signals, each shaped like the sources. What they explain counts as noise, not as
        artifacts.
    distortion : Distortion, default=Distortion.fixed_filter(512)
        How each source may be changed and still be counted as that source.

    Returns
    -------
    list of Ratios
        One for each estimate, in order: SDR, SIR and SAR in dB, and SNR if there are noises. `isr` is None.

    Examples
    --------
    >>> import numpy as np
    >>> from sepmetrics import bss
    >>> voice, band, hiss = np.random.default_rng(0).normal(0, 0.1, (3, 16000))
    >>> estimate = voice + 0.1 * band + 0.01 * hiss
    >>> (ratios,) = bss.source_ratios(voice, [band], [0.5 * estimate])
    >>> round(ratios.sdr), round(ratios.sir), round(ratios.sar)
    (20, 20, 40)
    """
    return _of_one_target(target, others, estimates, noises, distortion, images=False)


def image_ratios(
    target: ArrayLike,
    others: Iterable[ArrayLike],
    estimates: Iterable[ArrayLike],
    *,
    noises: Iterable[ArrayLike] = (),
    distortion: Distortion = FIXED_FILTER,
) -> list[Ratios]:
    """BSS Eval of each estimate of one source's image, over the whole signal.

    Unlike in `source_ratios`, scaling or filtering the target is an error: it lowers SDR, and ISR measures
    it.

    Parameters
    ----------
    target : array-like of shape (samples,) or (samples, channels)
        The true source. Integer PCM is scaled so that full scale is 1.
    others : iterable of array-like, each of the shape of `target`
        The sources that were mixed with the target. There may be none.
    estimates : iterable of array-like, each of the shape of `target`
        Estimates of the target. Those given in one call share most of the work.
    noises : iterable of array-like, default=()
        Known noise signals, each shaped like the sources. What they explain counts as noise, not as
        artifacts.
    distortion : Distortion, default=Distortion.fixed_filter(512)
        How each source may be changed and still be counted as that source.

    Returns
    -------
    list of Ratios
        One for each estimate, in order: SDR, ISR, SIR and SAR in dB, and SNR if there are noises.

    Examples
    --------
    >>> import numpy as np
    >>> from sepmetrics import bss
    >>> voice, band, hiss = np.random.default_rng(0).normal(0, 0.1, (3, 16000))
    >>> estimate = voice + 0.1 * band + 0.01 * hiss
    >>> (ratios,) = bss.image_ratios(voice, [band], [0.5 * estimate])
    >>> round(ratios.sdr), round(ratios.isr), round(ratios.sir), round(ratios.sar)
    (6, 6, 20, 40)
    """
    return _of_one_target(target, others, estimates, noises, distortion, images=True)


def separation_ratios(
    sources: Iterable[ArrayLike],
    estimates: Iterable[ArrayLike],
    *,
    images: bool = False,
    permute: bool = False,
    noises: Iterable[ArrayLike] = (),
    distortion: Distortion = FIXED_FILTER,
) -> Separation:
    """BSS Eval of one estimate of every source, over the whole signal.

    Parameters
    ----------
    sources : iterable of array-like, each of shape (samples,) or (samples, channels)
        The true sources, all of one shape.
    estimates : iterable of array-like, shaped like the sources
        As many estimates as there are sources.
    images : bool, default=False
        Whether to measure as `image_ratios` does, instead of as `source_ratios`.
    permute : bool, default=False
        Whether to match estimates to sources by the best mean SIR, instead of in order.
    noises : iterable of array-like, default=()
        Known noise signals, each shaped like the sources. What they explain counts as noise, not as
        artifacts.
    distortion : Distortion, default=Distortion.fixed_filter(512)
        How each source may be changed and still be counted as that source.

    Returns
    -------
    Separation
        Each source's ratios in dB, and the index of the estimate that was matched to it.

    Examples
    --------
    >>> import numpy as np
    >>> from sepmetrics import bss
    >>> voice, band, hiss = np.random.default_rng(0).normal(0, 0.1, (3, 16000))
    >>> swapped = [band + 0.1 * voice, voice + 0.01 * band]
    >>> result = bss.separation_ratios([voice, band], swapped, permute=True)
    >>> result.permutation, [round(ratios.sir) for ratios in result.ratios]
    ((1, 0), [40, 20])
    """
    sources = _reusable(sources)
    references, separated = check_separation(sources, estimates)
    checked_noises = check_noises(noises, references[0], next(iter(sources)))
    projections = Projections(references, separated, distortion, checked_noises)
    energies, permutation = matched_energies(projections, len(references), permute=permute)
    ratios = (whole_ratios(each, images=images, noisy=bool(checked_noises)) for each in energies)
    return Separation(tuple(ratios), permutation)


def stem_ratios(
    sources: Iterable[ArrayLike], estimates: Iterable[ArrayLike], targets: Iterable[int]
) -> list[Ratios]:
    """The `image_ratios` of each estimate against the source that `targets` gives it, sharing the work."""
    projections = Projections(*check_stems(sources, estimates), FIXED_FILTER)
    energies = projections.energies([(source, estimate) for estimate, source in enumerate(targets)])
    return [whole_ratios(each, images=True, noisy=False) for each in energies]


def check_stems(
    sources: Iterable[ArrayLike], estimates: Iterable[ArrayLike]
) -> tuple[tuple[Audio, ...], tuple[Audio, ...]]:
    """Check any number of estimates against the sources."""
    sources, estimates = _reusable(sources), _reusable(estimates)
    references = check_group(sources, "source")
    if not references:
        raise MeasureError("There are no sources. Give at least one.")
    separated = check_group(estimates, "estimate", references[0])
    check_scales([*sources, *estimates])
    return references, separated


def check_noises(noises: Iterable[ArrayLike], checked: Audio, given: ArrayLike) -> tuple[Audio, ...]:
    """Check noises against a source, as it is after its check and as it was given."""
    noises = _reusable(noises)
    found = check_group(noises, "noise", checked)
    check_scales([given, *noises])
    return found


def _reusable(signals: Iterable[ArrayLike]) -> Iterable[ArrayLike]:
    return list(signals) if isinstance(signals, Iterator) else signals


def check_separation(
    sources: Iterable[ArrayLike], estimates: Iterable[ArrayLike]
) -> tuple[tuple[Audio, ...], tuple[Audio, ...]]:
    references, separated = check_stems(sources, estimates)
    if len(separated) != len(references):
        raise MeasureError(
            f"There are {len(references)} sources but {len(separated)} estimates. Give one estimate a source."
        )
    return references, separated


def matched_energies(
    projections: Projections, count: int, *, permute: bool
) -> tuple[list[Energies], tuple[int, ...]]:
    """The energies for each source, and which estimate they are of."""
    if not permute:
        return projections.energies([(index, index) for index in range(count)]), tuple(range(count))
    energies = projections.energies(list(product(range(count), range(count))))
    sir = np.array([decibels(each.target, each.interference) for each in energies])
    permutation = best_permutation(sir.reshape(count, count))
    return [energies[source * count + estimate] for source, estimate in enumerate(permutation)], permutation


def best_permutation(sir: np.ndarray) -> tuple[int, ...]:
    """The estimate for each source that makes the mean of `sir[source, estimate]` highest."""
    from scipy.optimize import linear_sum_assignment  # Slow to import, and seldom needed.

    count = len(sir)
    # Silent estimates go to silent sources, and equal estimates keep their order.
    sir = np.nan_to_num(sir, nan=-400, posinf=400, neginf=-400)
    distance = np.subtract.outer(np.arange(count), np.arange(count)) ** 2
    return tuple(linear_sum_assignment(sir - 1e-7 * distance, maximize=True)[1].tolist())


def _of_one_target(
    target: ArrayLike,
    others: Iterable[ArrayLike],
    estimates: Iterable[ArrayLike],
    noises: Iterable[ArrayLike],
    distortion: Distortion,
    images: bool,
) -> list[Ratios]:
    signals = check_signals(target, others, estimates)
    checked_noises = check_noises(noises, signals.target, target)
    projections = Projections(
        [signals.target, *signals.others], signals.estimates, distortion, checked_noises
    )
    energies = projections.energies([(0, index) for index in range(len(signals.estimates))])
    return [whole_ratios(each, images=images, noisy=bool(checked_noises)) for each in energies]
