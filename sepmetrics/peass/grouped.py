"""The auditory model's inner loop for a slow output: the adaptation loops take one step for several samples.

The filters and the hair cell run at the full rate. A loop's state then moves by the sum of its outputs over
a group of samples. That sum is the input's over the state halfway through the group, which one division
gives to second order. Each vector lane is one band of one signal, and as in `adaptation` each stage works on
what the stage before it gave one step earlier.
"""

import math
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from sepmetrics.peass.adaptation import HAIR_CELL_HZ, TIME_CONSTANTS_S, TINY, five, four_vectors, spread
from sepmetrics.peass.compiling import inlined, kernel
from sepmetrics.peass.lanes import SINGLES, larger, load, mul_add, store, zero_like
from sepmetrics.peass.settings import LEVEL_GAIN, AuditorySettings

_FILTER_LATENCY = 5
"""In samples."""
_LOOP_LATENCY = 4
"""In groups."""


class GroupedLoops(NamedTuple):
    """The kernel's constants. States and outputs are scaled so that a state's update is one multiply-add."""

    size: int
    hair_pole: np.float32
    threshold: np.float32
    poles: NDArray[np.float32]
    floors: NDArray[np.float32]
    leads: NDArray[np.float32]
    """How much of a loop's input has reached its state by the middle of a group."""
    least_divisors: NDArray[np.float32]


class GroupedAdaptation:
    """The model at one rate, in groups of `size` samples."""

    def __init__(self, rate: float, settings: AuditorySettings, size: int) -> None:
        threshold = LEVEL_GAIN * settings.threshold
        floors = threshold ** (0.5 ** np.arange(1, 6))
        # Rounded as `adaptation` rounds them.
        leaks = 1 - np.exp(-1 / (TIME_CONSTANTS_S * rate)).astype(np.float32).astype(np.float64)
        poles = ((1 - leaks) ** size).astype(np.float32)
        half_leaks, whole_leaks = (size - 1) / 2 * leaks, 1 - poles.astype(np.float64)
        gain, scales = float(size), np.empty(5)
        for loop in range(5):
            scales[loop] = math.sqrt(gain * (1 - half_leaks[loop]) / whole_leaks[loop])
            gain = scales[loop] * whole_leaks[loop]
        hair_pole = np.float32(math.exp(-2 * math.pi * HAIR_CELL_HZ / rate))
        scaled = floors * scales
        constants = np.array([scaled, half_leaks / whole_leaks, scaled**2 / (1 - half_leaks)], np.float32)
        self.loops = GroupedLoops(size, hair_pole, np.float32(threshold), poles, *constants)
        self.input_gain = LEVEL_GAIN * (1 - float(hair_pole))
        self.output_gain = 100 / (1 - floors[-1]) / gain
        self.latency = _LOOP_LATENCY + (_FILTER_LATENCY - (size - 1) / 2) / size
        """Step n gives the mean output around sample `size (n - latency)`."""

    def at_rest(self, vectors: int) -> NDArray[np.float32]:
        """The states: two for each filter section, the input, the hair cell, five loops and four outputs."""
        states = np.zeros((vectors, 19, SINGLES), np.float32)
        states[:, 10:15] = self.loops.floors[:, None]
        return states


def sections(poles: NDArray[np.complex128]) -> list[NDArray[np.float64]]:
    """The real part of four equal complex stages, as four real sections with one zero each (Slaney 1993).

    Returns the two feedback weights that they share, and minus each zero.
    """
    slopes = (math.sqrt(2) + 1, -math.sqrt(2) - 1, math.sqrt(2) - 1, 1 - math.sqrt(2))
    return [2 * poles.real, -(np.abs(poles) ** 2), *(-poles.real - slope * poles.imag for slope in slopes)]


@inlined
def _section(x: Any, last_x: Any, zero: Any, last: Any, before_last: Any, feedback: Any) -> Any:
    return mul_add(feedback[0], last, mul_add(feedback[1], before_last, mul_add(zero, last_x, x)))


@inlined
def _hair_cells(
    block: NDArray, rows: NDArray, filters: NDArray, loops: Any, state: NDArray, sums: NDArray
) -> None:
    """Steps R1 and R2, summed over each group."""
    one, two, zero_a, zero_b = four_vectors(filters, 0)
    zero_c, zero_d, gain_a, gain_b = four_vectors(filters, 4)
    a1, a2, b1, b2 = four_vectors(state, 0)
    c1, c2, d1, d2 = four_vectors(state, 4)
    last, hair = load(state, 8 * SINGLES), load(state, 9 * SINGLES)
    row_a, row_b, size = np.uintp(rows[0]), np.uintp(rows[1]), np.uintp(loops.size)
    for group in range(np.uintp(len(sums))):
        total = zero_like(hair)
        for t in range(group * size, group * size + size):
            total = total + larger(hair, loops.threshold)
            hair = mul_add(loops.hair_pole, hair, larger(d1, TINY))
            d1, d2 = _section(c1, c2, zero_d, d1, d2, (one, two)), d1
            c1, c2 = _section(b1, b2, zero_c, c1, c2, (one, two)), c1
            b1, b2 = _section(a1, a2, zero_b, b1, b2, (one, two)), b1
            x = mul_add(block[row_a, t], gain_a, mul_add(block[row_b, t], gain_b, TINY))
            a1, a2, last = _section(x, last, zero_a, a1, a2, (one, two)), a1, x
        store(sums, np.intp(group) * SINGLES, total)
    for slot, level in enumerate((a1, a2, b1, b2, c1, c2, d1, d2, last, hair)):
        store(state, slot * SINGLES, level)


@inlined
def _adapt(x: Any, state: Any, constants: Any, loop: int) -> Any:
    """Step R3: one loop's output for a group, and its next state."""
    poles, floors, leads, least_divisors = constants
    y = x * state / larger(mul_add(state, state, leads[loop] * x), least_divisors[loop])
    return y, larger(mul_add(poles[loop], state, y), floors[loop])


@inlined
def _resting(zero: Any, loops: Any, constants: Any) -> Any:
    """Each loop's output in silence, rounded as the kernel rounds it, so that silence gives exactly zero."""
    x = zero
    for _ in range(loops.size):
        x = x + (zero + loops.threshold)
    y1 = _adapt(x, zero + loops.floors[0], constants, 0)[0]
    y2 = _adapt(y1, zero + loops.floors[1], constants, 1)[0]
    y3 = _adapt(y2, zero + loops.floors[2], constants, 2)[0]
    y4 = _adapt(y3, zero + loops.floors[3], constants, 3)[0]
    return y1, y2, y3, y4, _adapt(y4, zero + loops.floors[4], constants, 4)[0]


@kernel
def hear(
    block: NDArray,
    lanes: Any,
    loops: GroupedLoops,
    knots: Any,
    states: NDArray,
    sums: NDArray,
    output: NDArray,
) -> None:
    """As `adaptation.hear`, with `knots` counted in groups. `sums` has room for a vector a group."""
    rows, filters = lanes
    first_knot, stops, ends, knots_per_group, taps = knots
    constants = five(loops.poles), five(loops.floors), five(loops.leads), five(loops.least_divisors)
    zero = zero_like(load(sums, 0))
    rest = _resting(zero, loops, constants)
    for vector in range(len(rows)):
        state = states[vector]
        _hair_cells(block, rows[vector], filters[vector], loops, state, sums)
        s1, (s2, s3, s4, s5) = load(state, 10 * SINGLES), four_vectors(state, 11)
        # The outputs in transit are positive, so zero marks the start.
        y1, y2, y3, y4 = four_vectors(state, 15) if state[15, 0] else rest[:4]
        start, for_next_knot = 0, zero
        for j in range(len(stops)):
            total = running = zero
            for group in range(start, stops[j]):
                y5, s5 = _adapt(y4, s5, constants, 4)
                y4, s4 = _adapt(y3, s4, constants, 3)
                y3, s3 = _adapt(y2, s3, constants, 2)
                y2, s2 = _adapt(y1, s2, constants, 1)
                y1, s1 = _adapt(load(sums, group * SINGLES), s1, constants, 0)
                total = total + (y5 - rest[4])
                running = running + total
            rising = ends[j] * total - knots_per_group * running
            spread(total - rising + for_next_knot, first_knot + j, taps, output, vector * SINGLES)
            start, for_next_knot = stops[j], rising
        spread(for_next_knot, first_knot + len(stops), taps, output, vector * SINGLES)
        for slot, level in enumerate((s1, s2, s3, s4, s5, y1, y2, y3, y4)):
            store(state, (10 + slot) * SINGLES, level)
