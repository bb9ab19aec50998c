"""Correlation and filtering of long signals, a block at a time.

Here the channels of a list of signals are the rows of one matrix, and signals are zero outside their support.
"""

from collections.abc import Iterator, Sequence

import numpy as np
from numpy import fft
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from sepmetrics.paging import page_out
from sepmetrics.signals import Audio

Matrix = NDArray[np.float64]

BLOCK_SAMPLES = 2**16
"""Memory beyond the input is a few times this many samples of every channel, whatever the length."""
_CACHED_VALUES = 2**14


def spans(length: int, step: int = BLOCK_SAMPLES) -> Iterator[tuple[int, int]]:
    return ((start, min(start + step, length)) for start in range(0, length, step))


def rows(signals: Sequence[Audio], start: int, stop: int) -> Matrix:
    """Samples `start` to `stop` of every channel, in double precision."""
    length, channels = signals[0].shape
    first, last = min(max(start, 0), stop), max(min(stop, length), start)
    block = np.empty((len(signals), channels, stop - start))
    block[:, :, : first - start] = 0
    block[:, :, last - start :] = 0
    if first < last:
        for into, signal in zip(block, signals, strict=True):
            into[:, first - start : last - start] = signal[first:last].T
    return block.reshape(-1, stop - start)


def correlations(references: Sequence[Audio], estimates: Sequence[Audio], taps: int) -> Matrix:
    """`r[d, a, b]`: the inner product of reference row a, delayed by d, with row b of both lists.

    Abutting pieces are correlated as if each were a circle, so that one transform of a piece serves both
    sides. Shorter transforms then correct the products that wrapped round from a piece's end to its start.
    """
    signals, channels = [*references, *estimates], references[0].shape[1]
    edge = 1 << (taps - 1).bit_length()
    size, count = max(256, 8 * edge), len(references) * channels
    whole, ends = (np.zeros((n // 2 + 1, count, len(signals) * channels), complex) for n in (size, 2 * edge))
    # An odd number, since rows that are a power of two apart evict each other from the cache.
    step = size * (max(0, BLOCK_SAMPLES // size - 1) | 1)
    for start, stop in spans(len(references[0]), step):
        length = -(-(stop - start) // size) * size
        block = rows(signals, start, start + length + edge)
        pieces = block[:, :length].reshape(len(block), -1, size)
        _add_products(whole, fft.rfft(pieces), 0)
        heads = sliding_window_view(block, edge, axis=1)[:, ::size]
        edges = np.zeros((count + len(block), pieces.shape[1], 2 * edge))
        edges[:count, :, :edge] = pieces[:count, :, -edge:]
        np.subtract(heads[:, 1:], heads[:, :-1], out=edges[count:, :, :edge])
        _add_products(ends, fft.rfft(edges), count)
    for signal in signals:
        page_out(signal)
    return fft.irfft(whole, size, axis=0)[:taps] + fft.irfft(ends, 2 * edge, axis=0)[edge : edge + taps]


def _add_products(total: NDArray, spectra: NDArray, first_late: int) -> None:
    """Add the cross-spectra of the first rows with those from `first_late` on, a cacheful at a time."""
    for low, high in spans(len(total), max(8, _CACHED_VALUES // spectra[:, :, 0].size)):
        part = np.ascontiguousarray(spectra[:, :, low:high].transpose(2, 0, 1))
        total[low:high] += part[:, : total.shape[1]].conj() @ part[:, first_late:].mT


class Filters:
    """A fixed filter from every input row to every output row."""

    def __init__(self, coefficients: Matrix) -> None:
        """`coefficients[a, d, b]` is the weight of input a, delayed by d, in output b."""
        self._taps = coefficients.shape[1]
        self._size, self._hop = _transform(self._taps)
        self._response = np.ascontiguousarray(fft.rfft(coefficients, self._size, axis=1).transpose(1, 2, 0))

    def apply(self, signals: Sequence[Audio], start: int, stop: int) -> Matrix:
        """Samples `start` to `stop` of the outputs, by overlap-save."""
        pieces = -(-(stop - start) // self._hop)
        block = rows(signals, start - self._taps + 1, start + pieces * self._hop)
        spectra = _spectra(sliding_window_view(block, self._size, axis=1)[:, :: self._hop], self._size)
        output = fft.irfft((self._response @ spectra).transpose(1, 2, 0), self._size)
        return output[:, :, self._taps - 1 :].reshape(len(output), -1)[:, : stop - start]


def _transform(taps: int) -> tuple[int, int]:
    """A transform size that stays in the cache yet wastes little on overlap, and its useful samples."""
    size = max(256, 1 << (6 * taps).bit_length())
    return size, size - taps + 1


def _spectra(pieces: Matrix, size: int) -> NDArray[np.complex128]:
    """From (rows, pieces, samples) to (frequencies, rows, pieces), ready for a product a frequency."""
    return np.ascontiguousarray(fft.rfft(pieces, size).transpose(2, 0, 1))
