"""The auditory model from sound to its adapted and resampled bands, with nothing stored at the full rate.

The kernel sums its output onto knots with triangular weights, and the resampler's filter then works on the
knots. That equals resampling with a filter that is exact at every knot and straight between them.
"""

import math

import numpy as np
from numpy.typing import NDArray

from sepmetrics.peass import adaptation, grouped
from sepmetrics.peass.filterbank import RAISING
from sepmetrics.peass.gammatone import Gammatones, centres_hz
from sepmetrics.peass.lanes import SINGLES, aligned_zeros
from sepmetrics.peass.polyphase import Excerpt, kaiser_sinc
from sepmetrics.peass.settings import AuditorySettings

OUTPUT_RATES_HZ = {"lowpass": 100, "modulation": 800}
_KNOTS_PER_OUTPUT = {"lowpass": 16, "modulation": 8}
_REACH = 10
"""Output samples on each side of the resampler's centre."""
_GROUPS_PER_OUTPUT = 55
"""At least. Scores then differ from those of sample-by-sample loops by 0.02 points on average."""


class Periphery:
    """Hears `rows` signals of `samples` each, block after block."""

    def __init__(self, rows: int, samples: int, rate: int, settings: AuditorySettings) -> None:
        top_hz = min(rate / 2, settings.max_hz)
        self.centres_hz = centres_hz(settings.min_hz, top_hz)
        self._raiser = _Raiser(rows, samples) if rate < 3 * top_hz else None
        fine_rate = 1.5 * rate if self._raiser else float(rate)
        samples = math.ceil(1.5 * samples) if self._raiser else samples
        output_rate, knots = OUTPUT_RATES_HZ[settings.version], _KNOTS_PER_OUTPUT[settings.version]
        self._length = math.ceil(samples * output_rate / fine_rate)

        size = int(fine_rate / (_GROUPS_PER_OUTPUT * output_rate)) if settings.max_overshoot is None else 1
        self._model: grouped.GroupedAdaptation | adaptation.Adaptation
        if size > 1:
            self._model = grouped.GroupedAdaptation(fine_rate, settings, size)
            self._size, self._latency = size, self._model.latency
        else:
            self._model = adaptation.Adaptation(fine_rate, settings)
            self._size, self._latency = 1, adaptation.LATENCY
        self._unheard, self._steps = samples, 0
        self._all_steps = math.ceil((samples - 0.5) / self._size + self._latency)
        self._held = np.zeros((rows, 0), np.float32)

        self._spacing = fine_rate / (self._size * output_rate * knots)
        taps = np.pad(kaiser_sinc(knots, _REACH) * self._model.output_gain / self._spacing, (0, knots - 1))
        self._taps = np.ascontiguousarray(taps.reshape(-1, knots).T[:, ::-1], np.float32)

        self._row_lanes = max(len(self.centres_hz), SINGLES)
        vectors = -(-rows * self._row_lanes // SINGLES)
        self._lanes = self._lay_out(rows, vectors, Gammatones(self.centres_hz, fine_rate))
        self._states = self._model.at_rest(vectors)
        self._output = aligned_zeros((self._length + 2 * _REACH + 2, vectors * SINGLES), np.float32)

    def _lay_out(self, rows: int, vectors: int, bank: Gammatones) -> tuple[NDArray, NDArray]:
        """Pack the rows' bands end to end. A vector then holds at most two rows, each with its own gains."""
        row, band = np.divmod(np.arange(vectors * SINGLES).reshape(vectors, SINGLES), self._row_lanes)
        row, band = np.minimum(row, rows - 1), np.minimum(band, len(self.centres_hz) - 1)
        poles, gains, is_first = (
            bank.poles[band],
            self._model.input_gain * bank.gains[band],
            row == row[:, :1],
        )
        feedback = grouped.sections(poles) if self._size > 1 else [poles.real, poles.imag]
        filters = np.stack([*feedback, gains * is_first, gains * ~is_first], 1, dtype=np.float32)
        return np.ascontiguousarray(row[:, [0, -1]]), filters

    def hear(self, block: NDArray[np.float32]) -> None:
        """Take the next `(rows, samples)`."""
        block = self._raiser.raised(block) if self._raiser else block
        self._unheard -= block.shape[1]
        if self._held.size:
            block = np.concatenate([self._held, block], axis=1)
        whole = block.shape[1] // self._size * self._size
        self._held = block[:, whole:].copy()
        if whole:
            self._run(np.ascontiguousarray(block), whole // self._size)
        if not self._unheard:
            steps = self._all_steps - self._steps
            self._run(np.pad(self._held, ((0, 0), (0, steps * self._size - self._held.shape[1]))), steps)

    def _run(self, block: NDArray[np.float32], steps: int) -> None:
        start, stop = self._steps, self._steps + steps
        self._steps = stop
        first, last = (math.floor(max(0, n - self._latency) / self._spacing) for n in (start, stop - 1))
        knots = np.arange(first, last + 1)
        stops = np.clip(np.ceil((knots + 1) * self._spacing + self._latency), start, stop).astype(np.int64)
        stops[-1] = stop
        ends = ((stops - self._latency) / self._spacing - knots).astype(np.float32)
        timing = (first, stops - start, ends, np.float32(1 / self._spacing), self._taps)
        model = self._model
        if isinstance(model, grouped.GroupedAdaptation):
            sums = aligned_zeros((steps, SINGLES), np.float32)
            grouped.hear(block, self._lanes, model.loops, timing, self._states, sums, self._output)
        else:
            adaptation.hear(block, self._lanes, model.loops, model.limits, timing, self._states, self._output)

    def output(self, row: int) -> NDArray[np.float32]:
        """One signal's `(time, bands)`, in model units, once every block has been heard."""
        first = row * self._row_lanes
        return self._output[_REACH : _REACH + self._length, first : first + len(self.centres_hz)]


class _Raiser:
    """Raises the rate of consecutive blocks by half, holding back what still depends on the next block."""

    def __init__(self, rows: int, samples: int) -> None:
        self._samples, self._given = samples, 0
        self._margin = len(RAISING.real_span(range(2)))
        self._held = Excerpt(np.zeros((rows, self._margin), np.float32), -self._margin)

    def raised(self, block: NDArray[np.float32]) -> NDArray[np.float32]:
        known = self._held.span.stop + block.shape[1]
        padding = np.zeros((len(block), self._margin), np.float32)
        signal = Excerpt(np.concatenate([self._held.samples, block, padding], axis=1), self._held.start)
        stop = math.ceil(1.5 * known) if known == self._samples else 3 * (known - self._margin) // 4 * 2
        wanted, self._given = range(self._given, stop), stop
        held = range(known - 2 * self._margin, known)
        self._held = Excerpt(signal[held].copy(), held.start)
        return RAISING.analyse(signal, range(wanted.start // 2, -(-stop // 2))).unpaired()[wanted]
