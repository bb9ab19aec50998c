"""Split each estimate into the target, target distortion, interference and artifacts.

Work runs in blocks of time. Each block reads as much context as its filters and frames reach, so the
components do not depend on where the blocks meet, and all estimates share the work on the sources.
"""

import math
from collections.abc import Iterable, Iterator, Sequence
from itertools import pairwise
from typing import NamedTuple, TypeVar

import numpy as np
from numpy.typing import ArrayLike, NDArray

from sepmetrics.errors import MeasureError
from sepmetrics.paging import page_out
from sepmetrics.peass.filterbank import HALVING, RAISING, Band, design, output_length
from sepmetrics.peass.polyphase import Excerpt, hull, overlap
from sepmetrics.peass.projection import Framing, project
from sepmetrics.peass.results import Components
from sepmetrics.peass.settings import (
    HIGHEST_RATE_HZ,
    LOWEST_RATE_HZ,
    SHORTEST_CLIP_S,
    VERSION_2,
    DecompositionSettings,
)
from sepmetrics.signals import Audio, check_rate, check_signals

BLOCK_S = 10.0
BATCH_CHANNELS = 12
"""How many channels of estimates are decomposed together."""
MAX_UNKNOWNS = 600
"""Taps in one frame's fit. The time grows with the cube of this."""

BLOCK_SAMPLES = 25_000_000
"""Over all signals. Many channels or a high rate shorten the blocks."""
_ROUNDING_NOISE = 4e-7
"""Of a source's peak: more than the error of single precision, which must not be fitted as sound."""
_PEAK_ROWS = 1024
_STEPS_16_BITS = np.float32(2**15)


_Estimate = TypeVar("_Estimate")


class Stem(NamedTuple):
    """One of a `Decomposer`'s sources, as the very same array, and estimates of it."""

    target: Audio
    estimates: Sequence[Audio]


class Block(NamedTuple):
    """A stretch of the components."""

    target: NDArray[np.float32]
    """(channels, samples)"""
    errors: NDArray[np.float32]
    """(3, estimates, channels, samples): target distortion, interference and artifacts."""


def decompose(
    target: ArrayLike,
    others: Iterable[ArrayLike],
    estimates: Iterable[ArrayLike],
    rate: float,
    settings: DecompositionSettings = VERSION_2.decomposition,
) -> list[Components]:
    """Split each estimate into the target, target distortion, interference and artifacts.

    This is the first stage of PEASS. Give audio with full scale at 1, at least 0.5 s long.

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
    settings : DecompositionSettings, default=VERSION_2.decomposition
        The filterbank, frames and filters of the fit.

    Returns
    -------
    list of Components
        One for each estimate, in order. The signals are float32 of shape (samples, channels), even for mono.
        They start with the input and, like the toolbox's, end up to 667 samples before it.

    Examples
    --------
    >>> import numpy as np
    >>> from sepmetrics import peass
    >>> voice, band = np.random.default_rng(0).normal(0, 0.1, (2, 16000))
    >>> (components,) = peass.decompose(voice, [band], [voice + 0.1 * band], 16000)
    >>> components.interference.shape, round(components.energy_ratios().sir)
    ((15525, 1), 20)
    """
    signals = check_signals(target, others, estimates)
    decomposer = Decomposer(signals.target, signals.others, rate, settings)
    components: list[Components] = []
    for batch in batches(signals.estimates, BATCH_CHANNELS // decomposer.channels):
        collector = Collector(decomposer, len(batch))
        for block in decomposer.blocks(batch):
            collector.add(block)
        components += collector.components()
    return components


def channel_peaks(audio: Audio) -> NDArray[np.float64]:
    whole = len(audio) // _PEAK_ROWS * _PEAK_ROWS if audio.flags.c_contiguous else 0
    parts = [audio[whole:]]
    if whole:  # Long rows are quick to compare, and a channel's scattered samples are slow.
        rows = audio[:whole].reshape(whole // _PEAK_ROWS, -1)
        parts += [extremes.reshape(_PEAK_ROWS, -1) for extremes in (rows.max(axis=0), rows.min(axis=0))]
    left = np.concatenate(parts) if whole else audio
    return np.array([max(channel.max(), -channel.min()) for channel in left.T], np.float64)


def batches(estimates: Sequence[_Estimate], size: int) -> list[Sequence[_Estimate]]:
    size = max(1, size)
    return [estimates[start : start + size] for start in range(0, len(estimates), size)]


class Decomposer:
    """The decomposition for one set of checked sources. A silent other source does not count as one."""

    def __init__(
        self, target: Audio, others: Sequence[Audio], rate: float, settings: DecompositionSettings
    ) -> None:
        if not isinstance(settings, DecompositionSettings):
            raise MeasureError(f"The settings are {settings!r}. Give DecompositionSettings(...).")
        self.rate = check_rate(rate, LOWEST_RATE_HZ, HIGHEST_RATE_HZ)
        self._samples, self.channels = target.shape
        if self._samples < int(SHORTEST_CLIP_S * self.rate):
            raise MeasureError(
                f"The audio lasts {1000 * self._samples // self.rate} ms, which is too short for PEASS. "
                f"Give at least {1000 * SHORTEST_CLIP_S:.0f} ms."
            )
        self.target_peaks = channel_peaks(target)
        sounding = [(other, peaks) for other in others if (peaks := channel_peaks(other)).any()]
        self.others = [other for other, _ in sounding]
        self.target = target
        # An order that follows from the sounds alone, so that rounding is the same whichever is the target.
        ordered = sorted(
            [(target, self.target_peaks), *sounding],
            key=lambda pair: (*pair[1], *pair[0][:: self._samples // 32].ravel()),
        )
        self._sources = [source for source, _ in ordered]
        self._settings = settings
        peaks = np.concatenate([peaks for _, peaks in ordered])
        self._noise_powers = (_ROUNDING_NOISE * peaks) ** 2
        self._bands = design(self.rate, settings.filters_per_erb)
        self._framings = [Framing.of(band, self._samples, len(peaks), settings) for band in self._bands]
        self.length = output_length(self._bands, self._samples)
        self.sources = len(self._sources)
        self.unknowns = len(peaks) * max(framing.taps for framing in self._framings)
        self.frame = min(framing.frame for framing in self._framings)
        if self.unknowns > MAX_UNKNOWNS:
            raise MeasureError(
                f"{self.sources} sources of {self.channels} channels need {self.unknowns} taps in each fit, "
                f"and the limit is {MAX_UNKNOWNS}. Sum some of the other sources, or mix down the channels."
            )

    def shares_sources_with(self, other: "Decomposer") -> bool:
        """Whether `stem_blocks` can take the other's target too."""
        mine, theirs = ([id(source) for source in each._sources] for each in (self, other))
        return mine == theirs and len(set(mine)) == len(mine)

    def blocks(self, estimates: Sequence[Audio]) -> Iterator[Block]:
        return (block for (block,) in self.stem_blocks([Stem(self.target, estimates)]))

    def stem_blocks(self, stems: Sequence[Stem]) -> Iterator[list[Block]]:
        """A block for each stem, stretch after stretch. The sources' bands and factors serve them all."""
        places = [id(source) for source in self._sources]
        errors = [_Error(places.index(id(stem.target)), each) for stem in stems for each in stem.estimates]
        rows_at_once = self.channels * (self.sources + 4 * len(errors) + len(stems))
        count = math.ceil(self.length / min(BLOCK_S * self.rate, BLOCK_SAMPLES / rows_at_once))
        splits = np.cumsum([len(stem.estimates) for stem in stems[:-1]], dtype=int)
        for start, stop in pairwise(self.length * n // count for n in range(count + 1)):
            rows = self._components(errors, len(stems), range(start, stop))
            if self._settings.round_to_16_bits:
                for row in rows:
                    row *= _STEPS_16_BITS
                    np.rint(row, out=row)
                    row *= 1 / _STEPS_16_BITS
            signals = rows.reshape(-1, self.channels, stop - start)
            parts = signals[len(stems) :].reshape(3, len(errors), *signals.shape[1:])
            yield list(map(Block, signals, np.split(parts, splits, axis=1)))
            del rows, signals, parts  # Free them before the next are made.

    def _components(self, errors: Sequence["_Error"], targets: int, span: range) -> NDArray[np.float32]:
        outputs = [Excerpt.zeros(self.channels * (targets + 3 * len(errors)), span)]
        for _ in range(self._bands[0].level):
            pairs = HALVING.complex_span(outputs[-1].span)
            outputs.append(Excerpt.zeros(len(outputs[0].samples), range(2 * pairs.start, 2 * pairs.stop)))
        jobs = [
            _Job.of(band, framing, outputs[band.level].span)
            for band, framing in zip(self._bands, self._framings, strict=True)
        ]
        inputs, ending = self._levels(errors, jobs), self._raised_ending(errors)
        places = [error.target for error in errors]
        for band, framing, read, written in jobs:
            analysed = band.analysis.analyse(inputs[band.level], read)
            band.ringing.remove(analysed, ending)
            components = project(
                analysed, band.noise_gain * self._noise_powers, self.channels, framing, written, places
            )
            band.synthesis.synthesise(components, outputs[band.level])
        for lower, higher in pairwise(reversed(outputs)):
            HALVING.synthesise(lower.paired(), higher)
        return outputs[0][span]

    def _levels(self, errors: Sequence["_Error"], jobs: list["_Job"]) -> list[Excerpt]:
        """The sources and the errors at each level, over all that the level's bands and lower levels read."""
        spans: list[range] = []
        for level in range(self._bands[0].level, -1, -1):
            wanted = [job.band.analysis.real_span(job.read) for job in jobs if job.band.level == level]
            wanted += [HALVING.real_span(range(lower.start // 2, lower.stop // 2)) for lower in spans[:1]]
            spans.insert(0, Excerpt.zeros(0, hull(*wanted)).span)
        levels = [self._faded(errors, spans[0])]
        for span in spans[1:]:
            levels.append(HALVING.analyse(levels[-1], range(span.start // 2, span.stop // 2)).unpaired())
        return levels

    def _raised_ending(self, errors: Sequence["_Error"]) -> Excerpt:
        stop = math.ceil(1.5 * self._samples)
        span = range(stop - self._bands[0].ringing.memory, stop)
        pairs = range(span.start // 2, stop // 2 + 1)
        raised = RAISING.analyse(self._faded(errors, RAISING.real_span(pairs)), pairs)
        return Excerpt(raised.unpaired()[span], span.start)

    def _faded(self, errors: Sequence["_Error"], span: range) -> Excerpt:
        excerpt = Excerpt.zeros((self.sources + len(errors)) * self.channels, span)
        inside = overlap(span, range(self._samples))
        rows, part = excerpt[inside].reshape(-1, self.channels, len(inside)), slice(inside.start, inside.stop)
        for row, source in zip(rows, self._sources, strict=False):
            for into, channel in zip(row, source[part].T, strict=True):
                into[:] = channel
        for row, (target, estimate) in zip(rows[self.sources :], errors, strict=True):
            for into, heard, true in zip(row, estimate[part].T, self._sources[target][part].T, strict=True):
                np.subtract(heard, true, out=into)
            page_out(estimate)
        fade = math.floor(self._settings.fade_s * self.rate + 0.5)
        for edge in (overlap(span, range(fade)), overlap(span, range(self._samples - fade, self._samples))):
            times = np.arange(edge.start, edge.stop)
            excerpt[edge][:] *= (
                np.sin(np.pi / 2 * np.minimum(times + 1, self._samples - times) / (fade + 1)) ** 2
            )
        return excerpt


class _Error(NamedTuple):
    """An estimate minus the source at the place `target`."""

    target: int
    estimate: Audio


class _Job(NamedTuple):
    """One band's part in a block: which of its samples are analysed, and which are synthesised."""

    band: Band
    framing: Framing
    read: range
    written: range

    @classmethod
    def of(cls, band: Band, framing: Framing, output: range) -> "_Job":
        written = overlap(band.synthesis.complex_span(output), range(framing.length))
        return cls(band, framing, framing.samples_behind(written), written)


class Collector:
    """Joins blocks into whole components."""

    def __init__(self, decomposer: Decomposer, estimates: int) -> None:
        self._rate, self._filled = decomposer.rate, 0
        self._target = np.empty((decomposer.length, decomposer.channels), np.float32)
        self._errors = np.empty((estimates, 3, *self._target.shape), np.float32)

    def add(self, block: Block) -> None:
        part = slice(self._filled, self._filled + block.target.shape[1])
        self._target[part] = block.target.T
        self._errors[:, :, part] = block.errors.transpose(1, 0, 3, 2)
        self._filled = part.stop

    def components(self) -> list[Components]:
        return [Components(self._target, e[0], e[1], e[2], self._rate) for e in self._errors]
