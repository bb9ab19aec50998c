"""FIR filters between a real signal and a complex one whose rates are in any rational ratio.

Both signals lie on one fine grid: real sample n at n `real_step`, complex sample m at m `complex_step`.
Samples keep their absolute numbers, so any excerpt can be filtered on its own with the same result.
"""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from sepmetrics.peass.compiling import inlined, kernel
from sepmetrics.peass.lanes import SINGLES, aligned_zeros, lane_sum, load, mul_add, store, zero_like

_TILE = 2 * SINGLES


def kaiser_sinc(period: int, periods: int = 10, beta: float = 5.0) -> NDArray[np.float64]:
    """The toolbox's resampling low-pass, with unit gain and zeros `period` samples apart."""
    half = np.arange(periods * period + 1) / period
    # The Bessel function by its power series, which is quicker than np.i0 and as exact for these betas.
    series = [1 / math.factorial(k) ** 2 for k in range(10 + round(2 * beta), -1, -1)]
    half = np.sinc(half) * np.polyval(series, beta**2 / 4 * (1 - (half / periods) ** 2))
    taps = np.concatenate([half[:0:-1], half])
    return taps / taps.sum()


def hull(*spans: range) -> range:
    return range(min(span.start for span in spans), max(span.stop for span in spans))


def overlap(a: range, b: range) -> range:
    start = max(a.start, b.start)
    return range(start, max(start, min(a.stop, b.stop)))


@dataclass(frozen=True)
class Excerpt:
    """Rows of float32 or complex64 samples, the first of which has the number `start`."""

    samples: NDArray[Any]
    start: int

    @classmethod
    def zeros(cls, rows: int, span: range) -> "Excerpt":
        """Real zeros over `span`, widened to whole tiles of the kernels."""
        start = span.start // _TILE * _TILE
        return cls(aligned_zeros((rows, -((start - span.stop) // _TILE) * _TILE), np.float32), start)

    @property
    def span(self) -> range:
        return range(self.start, self.start + self.samples.shape[1])

    def __getitem__(self, span: range) -> NDArray[Any]:
        return self.samples[:, span.start - self.start : span.stop - self.start]

    def unpaired(self) -> "Excerpt":
        """Each complex sample as two consecutive real ones."""
        return Excerpt(self.samples.view(np.float32), 2 * self.start)

    def paired(self) -> "Excerpt":
        return Excerpt(self.samples.view(np.complex64), self.start // 2)


class Polyphase:
    """The weight `weights[n real_step - m complex_step - first]` joins real sample n and complex sample m."""

    def __init__(
        self, weights: NDArray[np.complex128], first: int, real_step: int, complex_step: int
    ) -> None:
        self._first, self._real_step, self._complex_step = first, real_step, complex_step
        self._taps = -(-len(weights) // real_step)
        phases = np.pad(weights, (0, self._taps * real_step - len(weights))).reshape(-1, real_step).T
        # Zeros on both sides let the kernels read whole vectors at any offset.
        self._table = aligned_zeros((real_step, 2, (self._taps // _TILE + 3) * _TILE), np.float32)
        self._table[:, 0, _TILE : _TILE + self._taps] = phases.real
        self._table[:, 1, _TILE : _TILE + self._taps] = phases.imag

    @classmethod
    def paired(cls, lowpass: NDArray[np.float64], input_step: int, output_step: int) -> "Polyphase":
        """A real resampler: the complex signal holds the even and the odd output samples."""
        weights = np.pad(lowpass, (0, output_step)) + 1j * np.pad(lowpass, (output_step, 0))
        return cls(weights, -(len(lowpass) // 2), input_step, 2 * output_step)

    def real_span(self, span: range) -> range:
        """The real samples that `analyse` reads to give the complex samples `span`."""
        start, last = (
            -(-(m * self._complex_step + self._first) // self._real_step) for m in (span[0], span[-1])
        )
        return range(start - SINGLES, last + self._taps + SINGLES)

    def complex_span(self, span: range) -> range:
        """The complex samples that reach the real samples `span`."""
        start = ((span.start - self._taps) * self._real_step - self._first) // self._complex_step
        return range(start, (span.stop * self._real_step - self._first) // self._complex_step + 1)

    def analyse(self, signal: Excerpt, span: range) -> Excerpt:
        """z[m] = sum over n of x[n] weight(n, m), for m in `span`."""
        if hull(signal.span, self.real_span(span)) != signal.span:
            raise IndexError("The excerpt does not cover the filter.")
        band = Excerpt(aligned_zeros((len(signal.samples), len(span)), np.complex64), span.start)
        _analyse(signal.samples, self._table, self._taps, self._places(band, signal), band.unpaired().samples)
        return band

    def synthesise(self, band: Excerpt, signal: Excerpt) -> None:
        """x[n] += sum over m of Re(z[m] conj weight(n, m)). `signal` comes from `Excerpt.zeros`."""
        if len(signal.span) % _TILE or len(signal.samples) != len(band.samples):
            raise IndexError("The excerpt does not fit the kernel's tiles.")
        _synthesise(
            band.unpaired().samples, self._table, self._taps, self._places(band, signal), signal.samples
        )

    def _places(self, band: Excerpt, signal: Excerpt) -> NDArray[np.int64]:
        places = np.empty((len(band.span), 2), np.int64)
        origin = band.start * self._complex_step + self._first - signal.start * self._real_step
        _locate(origin, self._real_step, self._complex_step, self._table[0].size, places)
        return places


@kernel
def _locate(origin: int, real_step: int, complex_step: int, phase_size: int, places: NDArray) -> None:
    """For each complex sample: its first real sample, and the offset from there into the table."""
    start = -(-origin // real_step)
    phase = start * real_step - origin
    whole, rest = divmod(complex_step, real_step)
    for m in range(len(places)):
        places[m, 0] = start
        places[m, 1] = phase * phase_size + _TILE - start
        start, phase = start + whole, phase - rest
        if phase < 0:
            start, phase = start + 1, phase + real_step


@inlined
def _four_rows(first: int, rows: int) -> tuple[int, int, int, int]:
    """Four rows share each load of the table. The last row stands in for those that are missing."""
    return first, min(first + 1, rows - 1), min(first + 2, rows - 1), min(first + 3, rows - 1)


@inlined
def _analyse_two(
    signal: NDArray, a: int, b: int, table: NDArray, taps: int, places: NDArray, band: NDArray
) -> None:
    length = signal.shape[1]
    for m in range(len(places)):
        start, shift = places[m, 0], places[m, 1]
        a_re = a_im = b_re = b_im = zero_like(load(table, 0))
        for n in range(start - start % SINGLES, start + taps, SINGLES):
            re, im = load(table, shift + n), load(table, shift + n + table.shape[2])
            x, y = load(signal, a * length + n), load(signal, b * length + n)
            a_re, a_im = mul_add(x, re, a_re), mul_add(x, im, a_im)
            b_re, b_im = mul_add(y, re, b_re), mul_add(y, im, b_im)
        band[a, 2 * m], band[a, 2 * m + 1] = lane_sum(a_re), lane_sum(a_im)
        band[b, 2 * m], band[b, 2 * m + 1] = lane_sum(b_re), lane_sum(b_im)


@kernel
def _analyse(signal: NDArray, table: NDArray, taps: int, places: NDArray, band: NDArray) -> None:
    rows, length = signal.shape
    for first in range(0, rows, 4):
        a, b, c, d = _four_rows(first, rows)
        if rows - first <= 2:
            _analyse_two(signal, a, b, table, taps, places, band)
            break
        for m in range(len(places)):
            start, shift = places[m, 0], places[m, 1]
            a_re = a_im = b_re = b_im = c_re = c_im = d_re = d_im = zero_like(load(table, 0))
            for n in range(start - start % SINGLES, start + taps, SINGLES):
                re, im = load(table, shift + n), load(table, shift + n + table.shape[2])
                x = load(signal, a * length + n)
                a_re, a_im = mul_add(x, re, a_re), mul_add(x, im, a_im)
                x = load(signal, b * length + n)
                b_re, b_im = mul_add(x, re, b_re), mul_add(x, im, b_im)
                x = load(signal, c * length + n)
                c_re, c_im = mul_add(x, re, c_re), mul_add(x, im, c_im)
                x = load(signal, d * length + n)
                d_re, d_im = mul_add(x, re, d_re), mul_add(x, im, d_im)
            band[a, 2 * m], band[a, 2 * m + 1] = lane_sum(a_re), lane_sum(a_im)
            band[b, 2 * m], band[b, 2 * m + 1] = lane_sum(b_re), lane_sum(b_im)
            band[c, 2 * m], band[c, 2 * m + 1] = lane_sum(c_re), lane_sum(c_im)
            band[d, 2 * m], band[d, 2 * m + 1] = lane_sum(d_re), lane_sum(d_im)


@inlined
def _load_tile(array: NDArray, index: int) -> Any:
    return load(array, index), load(array, index + SINGLES)


@inlined
def _store_tile(array: NDArray, index: int, tile: Any) -> None:
    store(array, index, tile[0])
    store(array, index + SINGLES, tile[1])


@inlined
def _add_sample(tile: Any, band: NDArray, row: int, m: int, re: Any, im: Any) -> Any:
    x, y = band[np.uintp(row), np.uintp(2 * m)], band[np.uintp(row), np.uintp(2 * m + 1)]
    return mul_add(y, im[0], mul_add(x, re[0], tile[0])), mul_add(y, im[1], mul_add(x, re[1], tile[1]))


@kernel
def _synthesise(band: NDArray, table: NDArray, taps: int, places: NDArray, signal: NDArray) -> None:
    rows, length = signal.shape
    for first in range(0, rows, 4):
        a, b, c, d = _four_rows(first, rows)
        oldest = newest = 0
        for n in range(0, length, _TILE):
            while oldest < len(places) and places[oldest, 0] + taps <= n:
                oldest += 1
            while newest < len(places) and places[newest, 0] < n + _TILE:
                newest += 1
            tile_a, tile_b = _load_tile(signal, a * length + n), _load_tile(signal, b * length + n)
            tile_c, tile_d = _load_tile(signal, c * length + n), _load_tile(signal, d * length + n)
            for m in range(oldest, newest):
                at = places[np.uintp(m), 1] + n
                re, im = _load_tile(table, at), _load_tile(table, at + table.shape[2])
                tile_a, tile_b = (
                    _add_sample(tile_a, band, a, m, re, im),
                    _add_sample(tile_b, band, b, m, re, im),
                )
                tile_c, tile_d = (
                    _add_sample(tile_c, band, c, m, re, im),
                    _add_sample(tile_d, band, d, m, re, im),
                )
            _store_tile(signal, a * length + n, tile_a)
            _store_tile(signal, b * length + n, tile_b)
            _store_tile(signal, c * length + n, tile_c)
            _store_tile(signal, d * length + n, tile_d)
