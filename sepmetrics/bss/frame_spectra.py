"""The energies of version 4's frames, taken from their spectra by Parseval's theorem.

A frame and its filters' tail fit in one transform, so no term has to be brought back to the time domain.
"""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from sepmetrics.bss.blocks import Matrix, rows, spans
from sepmetrics.bss.ratios import Energies
from sepmetrics.peass.compiling import inlined, kernel
from sepmetrics.peass.lanes import DOUBLES, conj, lane_sum, load_pairs, mul_add, real, zero_like
from sepmetrics.signals import Audio

_MOST_SPECTRA = 2**21
"""Complex numbers of the frames that are transformed together."""
_BINS = 128
"""Taken at a time, so that the filters' responses stay in the processor's cache for all those frames."""


class FilteredPair(NamedTuple):
    """An estimate and its two filters, each (input channels, taps, output channels)."""

    source: int
    estimate: Audio
    on_target: Matrix
    on_sources: Matrix


def spectral_energies(
    sources: Sequence[Audio], pairs: Sequence[FilteredPair], frames: Sequence[range]
) -> list[Energies]:
    """Each pair's energies in each frame."""
    channels, signals = sources[0].shape[1], [*sources, *(pair.estimate for pair in pairs)]
    size = _transform_size(max(map(len, frames)) + pairs[0].on_target.shape[1] - 1)
    # The spare bins are zero. An odd number of cache lines keeps the rows from evicting each other.
    bins = ((size // 2 // DOUBLES + 1) | 1) * DOUBLES
    filters = np.array([np.concatenate([pair.on_target, pair.on_sources]) for pair in pairs])
    responses = np.zeros((len(pairs), channels, filters.shape[1], bins), complex)
    np.fft.rfft(filters.transpose(0, 3, 1, 2), size, out=responses[..., : size // 2 + 1])
    at_once = max(1, _MOST_SPECTRA // (len(signals) * channels * bins))
    spectra = np.zeros((min(at_once, len(frames)), len(signals) * channels, bins), complex)
    totals = np.zeros((len(frames), len(pairs), 9))
    targets = np.array([pair.source for pair in pairs])
    for first, last in spans(len(frames), at_once):
        for into, frame in zip(spectra, frames[first:last], strict=False):
            cut = rows([signal[frame.start : frame.stop] for signal in signals], 0, size)
            np.fft.rfft(cut, out=into[:, : size // 2 + 1])
            into[:, [0, size // 2]] *= np.sqrt(0.5)  # Every other bin stands for two.
        _add_energies(spectra.view(np.float64), responses.view(np.float64), targets, totals[first:last])
    return [
        Energies(true, heard, target, explained, explained, spatial, interference, 0 * true, *errors)
        for true, heard, target, explained, spatial, interference, *errors in (2 / size * totals).transpose(
            1, 2, 0
        )
    ]


def _transform_size(samples: int) -> int:
    """The least even length that holds `samples` and has no prime factor above 5."""
    odd = (3**threes * 5**fives for threes in range(5) for fives in range(5))
    return min(factor << max(1, (-(-samples // factor) - 1).bit_length()) for factor in odd)


@inlined
def _filtered(responses: NDArray, response: int, spectra: NDArray, spectrum: int, count: int) -> Any:
    """The sum of the products of `count` rows of each array, from those flat places on."""
    total, row = zero_like(load_pairs(spectra, 0)), spectra.shape[2]
    for n in range(count):
        total = mul_add(
            load_pairs(responses, response + n * row), load_pairs(spectra, spectrum + n * row), total
        )
    return total


@inlined
def _plus_power(total: Any, z: Any) -> Any:
    return total + real(mul_add(conj(z), z, 0.0))


@kernel
def _add_energies(spectra: NDArray, responses: NDArray, targets: NDArray, totals: NDArray) -> None:
    pairs, channels, filters, row = responses.shape
    inputs = filters - channels
    for low in range(0, row, 2 * _BINS):
        for frame, pair, channel in np.ndindex(len(totals), pairs, channels):
            first = frame * spectra.shape[1] * row
            own = first + targets[pair] * channels * row
            estimate = first + (inputs + pair * channels + channel) * row
            response = (pair * channels + channel) * filters * row
            a = b = c = d = e = f = g = h = i = zero_like(real(load_pairs(spectra, 0)))
            for at in range(low, min(low + 2 * _BINS, row), 2 * DOUBLES):
                true, heard = (
                    load_pairs(spectra, own + channel * row + at),
                    load_pairs(spectra, estimate + at),
                )
                target = _filtered(responses, response + at, spectra, own + at, channels)
                explained = _filtered(responses, response + channels * row + at, spectra, first + at, inputs)
                a, b, c = _plus_power(a, true), _plus_power(b, heard), _plus_power(c, target)
                d, e = _plus_power(d, explained), _plus_power(e, target - true)
                f, g = _plus_power(f, explained - target), _plus_power(g, heard - explained)
                h, i = _plus_power(h, heard - target), _plus_power(i, heard - true)
            for field, total in enumerate((a, b, c, d, e, f, g, h, i)):
                totals[frame, pair, field] += lane_sum(total)
