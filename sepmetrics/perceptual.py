"""The PEASS scores: overall (OPS), target (TPS), interference (IPS) and artifacts (APS), from 0 to 100.

Emiya, Vincent, Harlander and Hohmann, "Subjective and objective quality assessment of audio source
separation" (2011), and Vincent, "Improved perceptual metrics for the evaluation of audio source
separation" (2012). Audio is `(samples,)` or `(samples, channels)` with full scale at 1; the level matters.
"""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Literal

from numpy.typing import ArrayLike, NDArray

from sepmetrics.errors import MeasureError
from sepmetrics.mapping import Mapping, load_mapping
from sepmetrics.paging import page_out
from sepmetrics.peass.caveats import Caveats
from sepmetrics.peass.decomposition import Decomposer, channel_peaks
from sepmetrics.peass.front_end import measure_stems
from sepmetrics.peass.results import Components, EnergyRatios, Saliences
from sepmetrics.peass.settings import VERSION_2, Settings
from sepmetrics.resynthesis import resynthesis_notes
from sepmetrics.signals import Signals, check_signals

_SCORES = ("OPS", "TPS", "IPS", "APS")


@dataclass(frozen=True)
class PerceptualScores:
    """One estimate's PEASS scores, and what they were mapped from.

    Attributes
    ----------
    ops, tps, ips, aps : float
        The overall, target, interference and artifacts scores, from 0 to 100. Higher is better. They are NaN
        if the target or the estimate is silent, or if no mapping was applied.
    saliences : peass.Saliences
        The four auditory similarities, from -1 to 1.
    ratios : peass.EnergyRatios
        SDR, ISR, SIR and SAR in dB. They are of the PEASS decomposition, so not those of BSS Eval.
    cues : dict of str to float
        Further features by name, each 0 for a perfect estimate and lower for a worse one. Empty unless they
        were asked for or the mapping needs them.
    notes : tuple of str
        Why a value is NaN, infinite or not to be trusted.
    components : peass.Components or None
        The four signals of the decomposition, if they were asked for.

    Examples
    --------
    >>> import numpy as np
    >>> import sepmetrics
    >>> voice, band = np.random.default_rng(0).normal(0, 0.1, (2, 16000))
    >>> (perfect,) = sepmetrics.perceptual_scores(voice, [band], [voice], 16000)
    >>> round(perfect.ops), round(perfect.saliences.overall, 2), perfect.ratios.sdr
    (99, 1.0, inf)
    >>> list(perfect.as_dict())[:6]
    ['OPS', 'TPS', 'IPS', 'APS', 'q_overall', 'q_target']
    """

    ops: float
    tps: float
    ips: float
    aps: float
    saliences: Saliences
    ratios: EnergyRatios
    cues: dict[str, float] = field(hash=False)
    notes: tuple[str, ...]
    components: Components | None = field(repr=False, compare=False)

    @property
    def features(self) -> dict[str, float]:
        """What a mapping can use, by column of the scores table: `q_*`, `peass_*` (dB) and any cues."""
        saliences = {f"q_{name}": value for name, value in self.saliences._asdict().items()}
        ratios = {f"peass_{name.upper()}": value for name, value in self.ratios._asdict().items()}
        return saliences | ratios | self.cues

    def as_dict(self) -> dict[str, float]:
        """The scores and features, as a row of the scores table.

        Returns
        -------
        dict of str to float
            "OPS", "TPS", "IPS" and "APS", followed by `features`.
        """
        return dict(zip(_SCORES, (self.ops, self.tps, self.ips, self.aps), strict=True)) | self.features


def perceptual_scores(
    target: ArrayLike,
    others: Iterable[ArrayLike],
    estimates: Iterable[ArrayLike],
    rate: float,
    *,
    settings: Settings | None = None,
    mapping: Mapping | str | Path | Literal[False] | None = None,
    cues: bool = False,
    components: bool = False,
) -> list[PerceptualScores]:
    """Predict listeners' ratings of each estimate of a target, with PEASS.

    The level matters: give audio with full scale at 1, at least 0.5 s long.

    Parameters
    ----------
    target : array-like of shape (samples,) or (samples, channels)
        The true source. Integer PCM is scaled so that full scale is 1.
    others : iterable of array-like, each of the shape of `target`
        The sources that were mixed with the target. There may be none.
    estimates : iterable of array-like, each of the shape of `target`
        Estimates of the target. Those given in one call share most of the work.
    rate : float
        The sample rate: a whole number of Hz from 8000 to 96000.
    settings : peass.Settings, optional
        The front end. By default it is the mapping's own, and a mapping refuses any other. With
        `mapping=False` the default is `peass.VERSION_2`.
    mapping : Mapping, str, Path or False, optional
        What turns features into scores: anything that `mapping.load_mapping` takes, or False to leave the
        four scores NaN. By default, the weights published with PEASS 2.0.
    cues : bool, default=False
        Whether to compute the results' `cues` even if the mapping needs none.
    components : bool, default=False
        Whether to keep the four signals of each decomposition in the results.

    Returns
    -------
    list of PerceptualScores
        One for each estimate, in order. Scores run from 0 to 100, and `notes` explains any NaN.

    Raises
    ------
    MeasureError
        If the signals differ in shape, are too short or are not finite, if the rate is out of range, or if
        the mapping cannot be read or was trained with other settings.

    Examples
    --------
    >>> import numpy as np
    >>> import sepmetrics
    >>> voice, band = np.random.default_rng(0).normal(0, 0.1, (2, 16000))
    >>> perfect, mixture = sepmetrics.perceptual_scores(voice, [band], [voice, voice + band], 16000)
    >>> [round(score) for score in (perfect.ops, perfect.tps, perfect.ips, perfect.aps)]
    [99, 93, 97, 87]
    >>> mixture.ips < perfect.ips
    True
    """
    chosen = None if mapping is False else load_mapping(mapping)
    if settings is None:
        settings = chosen.settings if chosen else VERSION_2
    if not isinstance(settings, Settings):
        raise MeasureError(f"The settings are {settings!r}. Give sepmetrics.peass.Settings(...) or a preset.")
    if chosen:
        chosen.check_front_end(settings)
    signals = check_signals(target, others, estimates)
    (measured,) = stem_features(
        [signals], rate, settings, cues or bool(chosen and chosen.needs_cues), components
    )
    (published,) = (
        stem_features([signals], rate, VERSION_2) if chosen and chosen.needs_published_pass else [measured]
    )
    further: list[dict[str, float]] = [{}] * len(measured)
    if chosen and chosen.needs_quality_features:
        from sepmetrics.quality.scores import quality_scores

        further = [
            each.features for each in quality_scores(signals.target, signals.others, signals.estimates, rate)
        ]
    results = []
    for own, standard, more in zip(measured, published, further, strict=True):
        scores = chosen.apply(own.features | more, standard.features) if chosen else {}
        ops, tps, ips, aps = (scores.get(name, math.nan) for name in _SCORES)
        results.append(replace(own, ops=ops, tps=tps, ips=ips, aps=aps))
    return results


def stem_features(
    stems: Sequence[Signals], rate: float, settings: Settings, cues: bool = False, components: bool = False
) -> list[list[PerceptualScores]]:
    """The results for each target's estimates, with no mapping.

    Targets whose sources are the very same arrays, as a song's stems are, share the work on those.
    """
    decomposers = [Decomposer(each.target, each.others, rate, settings.decomposition) for each in stems]
    # What needs a whole estimate is found first, while the blocks do not yet take memory.
    previews: list[list[tuple[NDArray, tuple[str, ...]]]] = [[] for _ in stems]
    for each, decomposer, own_previews in zip(stems, decomposers, previews, strict=True):
        for estimate in each.estimates:
            redrawn = resynthesis_notes(each.target, estimate, decomposer.rate)
            own_previews.append((channel_peaks(estimate), tuple(redrawn)))
            page_out(estimate)
    groups: dict[int, list[int]] = {}
    for place, decomposer in enumerate(decomposers):
        alike = (first for first in groups if decomposers[first].shares_sources_with(decomposer))
        fresh = (
            first
            for first in alike
            if all(stems[at].target is not stems[place].target for at in groups[first])
        )
        groups.setdefault(next(fresh, place), []).append(place)
    results: list[list[PerceptualScores]] = [[] for _ in stems]
    for places in groups.values():
        together = [(decomposers[place], stems[place].estimates) for place in places]
        measured = measure_stems(together, settings, cues=cues, components=components)
        for place in places:
            signals, decomposer = stems[place], decomposers[place]
            caveats = Caveats(decomposer, len(signals.others), settings)
            for estimate, (peaks, redrawn) in zip(signals.estimates, previews[place], strict=True):
                own, notes = caveats.review(estimate, next(measured), peaks)
                notes += redrawn
                unmapped = math.nan, math.nan, math.nan, math.nan
                results[place].append(
                    PerceptualScores(*unmapped, own.saliences, own.ratios, own.cues, notes, own.components)
                )
    return results
