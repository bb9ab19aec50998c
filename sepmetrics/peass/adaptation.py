"""The auditory model's inner loop: gammatone filter, hair cell and five adaptation loops (steps R1 to R3).

Each vector lane is one band of one signal. Two things keep the processor's units busy:

- Each stage works on what the stage before it gave one sample earlier, so no stage waits for another.
  The output is the same, `LATENCY` samples late.
- Each loop's output and state are scaled so that the state's update is one multiply-add.
"""

import math
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from sepmetrics.peass.compiling import inlined, kernel
from sepmetrics.peass.lanes import SINGLES, larger, load, load_complex, mul_add, real, store, zero_like
from sepmetrics.peass.settings import LEVEL_GAIN, AuditorySettings

LATENCY = 9
TIME_CONSTANTS_S = np.array([0.005, 0.050, 0.129, 0.253, 0.500])
HAIR_CELL_HZ = 1000.0
TINY = 1e-20
"""Keeps the filters' states from decaying into denormal numbers, which are slow."""


class Loops(NamedTuple):
    """The kernel's constants, in the loops' scaled units."""

    hair_pole: np.float32
    threshold: np.float32
    poles: NDArray[np.float32]
    floors: NDArray[np.float32]
    resting: NDArray[np.float32]
    """Each loop's output in silence, rounded as the kernel rounds it, so that silence gives exactly zero."""


class Adaptation:
    """The model at one rate."""

    def __init__(self, rate: float, settings: AuditorySettings) -> None:
        threshold = LEVEL_GAIN * settings.threshold
        floors = threshold ** (0.5 ** np.arange(1, 6))
        poles = np.exp(-1 / (TIME_CONSTANTS_S * rate)).astype(np.float32)
        gains = [1.0]
        for pole in poles:
            gains.append(math.sqrt(gains[-1] * (1 - float(pole))))
        scales = np.array(gains[1:])
        scaled_floors = (floors * gains[:-1] / scales).astype(np.float32)
        resting = np.divide.accumulate(np.array([threshold, *scaled_floors], np.float32))
        hair_pole = np.float32(math.exp(-2 * math.pi * HAIR_CELL_HZ / rate))

        self.loops = Loops(hair_pole, resting[0], poles, scaled_floors, resting[1:])
        self.input_gain = LEVEL_GAIN * (1 - float(hair_pole))
        self.output_gain = 100 / (1 - floors[-1]) / scales[-1]
        self.limits = None
        if settings.max_overshoot is not None:
            headroom = (1 - floors**2) * settings.max_overshoot - 1
            self.limits = np.stack([scales, scales * headroom], axis=1, dtype=np.float32)

    def at_rest(self, vectors: int) -> NDArray[np.float32]:
        """The states: four complex filter stages, the hair cell, five loops and four outputs in transit."""
        levels = np.array([*np.zeros(9), *self.loops.floors, *self.loops.resting[:-1]], np.float32)
        return np.tile(levels[:, None], (vectors, 1, SINGLES))


@inlined
def _limited(y: Any, knee: float, headroom: float) -> Any:
    """Above the knee, y becomes knee + headroom tanh((y - knee) / headroom): Münkner's overshoot limit.

    The tangent is its continued fraction, which is within 1e-4 up to the clamp and 1 there.
    """
    x = 0.0 - larger(larger(y - knee, 0.0) * (-1.0 / headroom), -4.97)
    square = x * x
    above = mul_add(mul_add(square + 378.0, square, 17325.0), square, 135135.0)
    below = mul_add(mul_add(mul_add(28.0, square, 3150.0), square, 62370.0), square, 135135.0)
    return mul_add(headroom * x, above / below, 0.0 - larger(0.0 - y, -knee))


@inlined
def _adapt(x: Any, state: Any, constants: Any, loop: int, limits: NDArray | None) -> Any:
    """One adaptation loop: its output and its next state."""
    y = x / state
    if limits is not None:
        y = _limited(y, limits[loop, 0], limits[loop, 1])
    return y, larger(mul_add(constants[0][loop], state, y), constants[1][loop])


@inlined
def five(values: NDArray) -> Any:
    """As a tuple, which the compiler knows that no store can change."""
    return values[0], values[1], values[2], values[3], values[4]


@inlined
def four_vectors(state: NDArray, first: int) -> Any:
    at = first * SINGLES
    return (
        load(state, at),
        load(state, at + SINGLES),
        load(state, at + 2 * SINGLES),
        load(state, at + 3 * SINGLES),
    )


@inlined
def spread(value: Any, knot: int, taps: NDArray, output: NDArray, lane: int) -> None:
    """Add a knot to the output samples within the resampler's reach."""
    first, phase = divmod(np.uint32(knot), np.uint32(len(taps)))
    for n in range(taps.shape[1]):
        at = (np.intp(first) + n) * output.shape[1] + lane
        store(output, at, mul_add(taps[phase, n], value, load(output, at)))


@kernel
def hear(
    block: NDArray,
    lanes: Any,
    loops: Loops,
    limits: NDArray | None,
    knots: Any,
    states: NDArray,
    output: NDArray,
) -> None:
    """After knot `first_knot + j` come the samples up to `stops[j]`, which lies `ends[j]` knots past it."""
    rows, filters = lanes
    first_knot, stops, ends, knots_per_sample, taps = knots
    constants, rest = (five(loops.poles), five(loops.floors)), loops.resting[4]
    for vector in range(len(rows)):
        row_a, row_b, mine, state = rows[vector, 0], rows[vector, 1], filters[vector], states[vector]
        pole, gain_a, gain_b = load_complex(mine, 0), load(mine, 2 * SINGLES), load(mine, 3 * SINGLES)
        z1, z2 = load_complex(state, 0), load_complex(state, 1)
        z3, z4 = load_complex(state, 2), load_complex(state, 3)
        hair, s1 = load(state, 8 * SINGLES), load(state, 9 * SINGLES)
        s2, s3, s4, s5 = four_vectors(state, 10)
        y1, y2, y3, y4 = four_vectors(state, 14)
        start, for_next_knot = 0, zero_like(hair)
        for j in range(len(stops)):
            total = running = zero_like(hair)
            for t in range(np.uintp(start), np.uintp(stops[j])):
                y5, s5 = _adapt(y4, s5, constants, 4, limits)
                y4, s4 = _adapt(y3, s4, constants, 3, limits)
                y3, s3 = _adapt(y2, s3, constants, 2, limits)
                y2, s2 = _adapt(y1, s2, constants, 1, limits)
                y1, s1 = _adapt(larger(hair, loops.threshold), s1, constants, 0, limits)
                hair = mul_add(loops.hair_pole, hair, larger(real(z4), TINY))
                z4 = mul_add(pole, z4, z3)
                z3 = mul_add(pole, z3, z2)
                z2 = mul_add(pole, z2, z1)
                z1 = mul_add(
                    pole, z1, mul_add(block[row_a, t], gain_a, mul_add(block[row_b, t], gain_b, TINY))
                )
                total = total + (y5 - rest)
                running = running + total
            # The sum of the running sums weights each sample by its distance from the end.
            rising = ends[j] * total - knots_per_sample * running
            spread(total - rising + for_next_knot, first_knot + j, taps, output, vector * SINGLES)
            start, for_next_knot = stops[j], rising
        spread(for_next_knot, first_knot + len(stops), taps, output, vector * SINGLES)
        for slot, stage in enumerate((z1, z2, z3, z4)):
            store(state, slot, stage)
        for slot, level in enumerate((hair, s1, s2, s3, s4, s5, y1, y2, y3, y4)):
            store(state, (8 + slot) * SINGLES, level)
