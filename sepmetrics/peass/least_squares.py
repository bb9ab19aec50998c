"""Windowed complex least squares on delayed signals, for one frame in each vector lane.

Except in `add_share`, every array is `(rows, length, 2, lanes)` and is addressed in slots: row times length,
plus position. Regressor k = row * taps + delay starts at slot `starts[k]` of the sources. The matrix is the
conjugate of the Gram matrix, so the solution is the conjugate of the filter; then every product here is
conj(a) b.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from sepmetrics.peass.compiling import inlined
from sepmetrics.peass.lanes import (
    SINGLES,
    conj,
    larger,
    load,
    load_complex,
    mul_add,
    real,
    store,
    swap_pairs,
    zero_like,
)

_RELATIVE_RIDGE = 1e-12
"""Of a regressor's energy: above the rounding error of its single-precision band and of the matrix."""
SHARE_VALUES = 6 * SINGLES


@inlined
def _four_products(a: NDArray, at: int, b: NDArray, starts: Any, count: int, sums: Any) -> Any:
    """Add to each of four sums the inner product of a run in `a` with one of four runs in `b`."""
    s0, s1, s2, s3 = sums
    for t in range(count):
        x = conj(load_complex(a, at + t))
        s0 = mul_add(x, load_complex(b, starts[0] + t), s0)
        s1 = mul_add(x, load_complex(b, starts[1] + t), s1)
        s2 = mul_add(x, load_complex(b, starts[2] + t), s2)
        s3 = mul_add(x, load_complex(b, starts[3] + t), s3)
    return s0, s1, s2, s3


@inlined
def _four_zeros(array: NDArray) -> Any:
    zero = zero_like(load_complex(array, 0))
    return zero, zero, zero, zero


class Turns(NamedTuple):
    """A Hann window is a constant and one cosine. So three sums of a run's products give its windowed sum.

    They are the plain sum, and those by the cosine and the sine of an angle that turns once a frame. A frame
    is four hops, give or take two samples, and each hop's sums are found once for all frames that hold it.
    """

    frame: int
    hop: int
    at_samples: NDArray
    """The cosine and sine at each position of a lane."""
    at_middles: NDArray
    """The same in the middle of each hop."""
    from_middle: NDArray
    """The same for the angle from a hop's middle back to each sample of its first half."""
    hops: NDArray
    """The three sums over the last four hops of each run, by the run's number."""


@inlined
def _product(a: NDArray, a_at: int, b: NDArray, b_at: int) -> Any:
    return mul_add(conj(load_complex(b, b_at)), load_complex(a, a_at), 0.0)


@inlined
def _plus(sums: Any, product: Any, turns: Turns, position: int) -> Any:
    cos, sin = turns.at_samples[np.uintp(position + 1), 0], turns.at_samples[np.uintp(position + 1), 1]
    return sums[0] + product, mul_add(cos, product, sums[1]), mul_add(sin, product, sums[2])


@inlined
def _hop_sums(a: NDArray, a_at: int, b: NDArray, b_at: int, turns: Turns, number: int) -> Any:
    """Samples on either side of the middle share a cosine and, but for its sign, a sine."""
    first, last, half = number * turns.hop, (number + 1) * turns.hop - 1, len(turns.from_middle)
    plain = even = odd = zero_like(load_complex(a, 0))
    if turns.hop % 2:
        plain = even = _product(a, a_at + first + half, b, b_at + first + half)
    for t in range(half):
        early, late = (
            _product(a, a_at + first + t, b, b_at + first + t),
            _product(a, a_at + last - t, b, b_at + last - t),
        )
        both = early + late
        plain = plain + both
        even = mul_add(turns.from_middle[t, 0], both, even)
        odd = mul_add(turns.from_middle[t, 1], late - early, odd)
    cos, sin = turns.at_middles[np.uintp(number), 0], turns.at_middles[np.uintp(number), 1]
    return plain, mul_add(cos, even, -sin * odd), mul_add(sin, even, cos * odd)


@inlined
def _over_four_hops(hops: NDArray, at: int) -> Any:
    return (load_complex(hops, at) + load_complex(hops, at + 3)) + (
        load_complex(hops, at + 6) + load_complex(hops, at + 9)
    )


@inlined
def _frame_sums(a: NDArray, a_at: int, b: NDArray, b_at: int, turns: Turns, run: int, step: int) -> Any:
    """The three sums over a lane's frame number `step`, for the run that starts at those slots."""
    for number in range(step + 3 if step else 0, step + 4):
        plain, by_cos, by_sin = _hop_sums(a, a_at, b, b_at, turns, number)
        at = 12 * run + 3 * (number & 3)
        store(turns.hops, at, plain)
        store(turns.hops, at + 1, by_cos)
        store(turns.hops, at + 2, by_sin)
    at = 12 * run
    sums = (
        _over_four_hops(turns.hops, at),
        _over_four_hops(turns.hops, at + 1),
        _over_four_hops(turns.hops, at + 2),
    )
    end, hops_end = step * turns.hop + turns.frame, (step + 4) * turns.hop
    for t in range(hops_end, end):
        sums = _plus(sums, _product(a, a_at + t, b, b_at + t), turns, t)
    for t in range(end, hops_end):
        sums = _plus(sums, -1.0 * _product(a, a_at + t, b, b_at + t), turns, t)
    return sums


@inlined
def _windowed(sums: Any, turns: Turns, start: int) -> Any:
    """Under the window that starts at that position."""
    cos, sin = turns.at_samples[np.uintp(start), 0], turns.at_samples[np.uintp(start), 1]
    return 0.5 * (sums[0] - mul_add(cos, sums[1], sin * sums[2]))


@inlined
def fill_diagonal(
    sources: NDArray,
    a: int,
    b: int,
    turns: Turns,
    matrix: NDArray,
    at: int,
    count: int,
    run: int = 0,
    step: int = 0,
) -> Any:
    """Fill `count` entries down a diagonal from `at`: the runs at `a` and `b`, ever more delayed together.

    Each entry after the first costs two products instead of a frame's. Returns the unwindowed sum at both
    ends.
    """
    sums, now = _frame_sums(sources, a, sources, b, turns, run, step), step * turns.hop
    ends = sums[0]
    store(matrix, at, _windowed(sums, turns, now))
    for t in range(now, now + count - 1):
        entering = _product(sources, a + t + turns.frame, sources, b + t + turns.frame)
        sums = _plus(sums, entering - _product(sources, a + t, sources, b + t), turns, t)
        store(matrix, at + (t + 1 - now) * (matrix.shape[1] + 1), _windowed(sums, turns, t + 1))
    return real(ends + sums[0])


@inlined
def fill_matrix(
    sources: NDArray, now: int, taps: int, turns: Turns, floors: NDArray, matrix: NDArray, ridges: NDArray
) -> int:
    """The lower triangle for the frame that starts at position `now`, and each source's ridge.

    A lane's frames must come in order. Returns how many runs that took.
    """
    length, width, step, run = sources.shape[1], matrix.shape[1], now // turns.hop, 0
    for a in range(len(sources)):
        for b in range(a + 1):
            for lag in range(0 if a == b else 1 - taps, taps):
                i, j = max(lag, 0), max(-lag, 0)
                at = (a * taps + i) * width + b * taps + j
                energy = fill_diagonal(
                    sources, a * length + i, b * length + j, turns, matrix, at, taps - i - j, run, step
                )
                run += 1
                if a == b and lag == 0:
                    store(ridges, a * ridges.shape[1], mul_add(_RELATIVE_RIDGE, energy, floors[a]))
    return run


@inlined
def factorise(matrix: NDArray, taps: int, ridges: NDArray, scratch: NDArray, pivots: NDArray) -> None:
    """Turn the matrix plus its ridge into L D L*, with L in its place and the inverse of D in `pivots`.

    The ridge makes a rank-deficient frame give its projection, shared evenly among equal regressors.
    """
    unknowns, lanes = pivots.shape
    width = matrix.shape[1]
    for j in range(unknowns):
        for k in range(j):
            store(scratch, k, load(pivots, k * lanes) * load_complex(matrix, j * width + k))
        for i in range(j, unknowns, 4):
            rows = (i * width, (i + 1) * width, (i + 2) * width, (i + 3) * width)
            sums = _four_products(scratch, 0, matrix, rows, j, _four_zeros(matrix))
            for n in range(4):
                store(matrix, rows[n] + j, load_complex(matrix, rows[n] + j) - sums[n])
        ridge = load(ridges, j // taps * lanes)
        pivot = larger(real(load_complex(matrix, j * width + j)), 0.0) + ridge
        store(pivots, j * lanes, pivot)
        inverse = 1.0 / pivot
        for i in range(j + 1, unknowns):
            store(matrix, i * width + j, inverse * load_complex(matrix, i * width + j))
    for j in range(unknowns):
        store(pivots, j * lanes, 1.0 / load(pivots, j * lanes))


@inlined
def correlate(weighted: NDArray, sources: NDArray, now: int, starts: NDArray, solution: NDArray) -> None:
    """The right-hand side for one windowed frame of an error. `starts` is padded to a multiple of four."""
    for k in range(0, len(starts), 4):
        runs = (now + starts[k], now + starts[k + 1], now + starts[k + 2], now + starts[k + 3])
        sums = _four_products(weighted, 0, sources, runs, len(weighted), _four_zeros(sources))
        for n in range(4):
            store(solution, k + n, sums[n])


@inlined
def correlate_by_hops(
    errors: NDArray,
    at: int,
    sources: NDArray,
    starts: NDArray,
    turns: Turns,
    run: int,
    step: int,
    solution: NDArray,
) -> None:
    """As `correlate`, for the error at slot `at`, in half the time once a lane is under way."""
    for k in range(len(starts)):
        sums = _frame_sums(sources, starts[k], errors, at, turns, run + k, step)
        store(solution, k, _windowed(sums, turns, step * turns.hop))


@inlined
def solve(matrix: NDArray, pivots: NDArray, solution: NDArray) -> None:
    """Turn the right-hand side into the solution."""
    unknowns, lanes = pivots.shape
    width = matrix.shape[1]
    # What is known so far is kept conjugated, which is how `_four_products` takes it.
    for i in range(0, unknowns, 4):
        rows = (i * width, (i + 1) * width, (i + 2) * width, (i + 3) * width)
        sums = _four_products(solution, 0, matrix, rows, i, _four_zeros(matrix))
        for n in range(4):
            total = sums[n]
            for k in range(i, i + n):
                total = mul_add(conj(load_complex(solution, k)), load_complex(matrix, rows[n] + k), total)
            store(solution, i + n, conj(load_complex(solution, i + n) - total))
    for k in range(unknowns):
        store(solution, k, load(pivots, k * lanes) * conj(load_complex(solution, k)))
    for i in range(unknowns - 1, 0, -2):
        last = -1.0 * load_complex(solution, i)
        known = mul_add(conj(load_complex(matrix, i * width + i - 1)), last, load_complex(solution, i - 1))
        store(solution, i - 1, known)
        known = -1.0 * known
        for k in range(i - 1):
            total = mul_add(conj(load_complex(matrix, i * width + k)), last, load_complex(solution, k))
            store(solution, k, mul_add(conj(load_complex(matrix, (i - 1) * width + k)), known, total))


@inlined
def _plus_tap(sums: Any, sources: NDArray, at: int, re: float, im: float) -> Any:
    x = load(sources, at)
    return mul_add(re, x, sums[0]), mul_add(im, x, sums[1])


@inlined
def add_share(
    solution: NDArray,
    sources: NDArray,
    now: int,
    rows: Any,
    taps: int,
    window: NDArray,
    shares: NDArray,
    at: int,
) -> None:
    """Overlap-add at flat `at` what the sources in `rows` explain of the frame that starts at `now`.

    This is one frame in single precision, with time along the lanes: real and imaginary parts alternate in
    every array. `rows` is a first row and a count; they go on from the last source to the first. `window`
    is padded to a multiple of `SHARE_VALUES`, and its second row is negative at the imaginary parts.
    """
    for t in range(0, window.shape[1], SHARE_VALUES):
        a = b = c = d = e = f = (zero_like(load(window, 0)), zero_like(load(window, 0)))
        for place in range(rows[0], rows[0] + rows[1]):
            row = place - len(sources) if place >= len(sources) else place
            for tap in range(taps):
                k, x = np.uintp(row * taps + tap), row * sources.shape[1] + 2 * (now + tap) + t
                re, im = solution[k, 0], solution[k, 1]
                a, b = _plus_tap(a, sources, x, re, im), _plus_tap(b, sources, x + SINGLES, re, im)
                x += 2 * SINGLES
                c, d = _plus_tap(c, sources, x, re, im), _plus_tap(d, sources, x + SINGLES, re, im)
                x += 2 * SINGLES
                e, f = _plus_tap(e, sources, x, re, im), _plus_tap(f, sources, x + SINGLES, re, im)
        for n, (by_re, by_im) in enumerate((a, b, c, d, e, f)):
            here = t + n * SINGLES
            total = mul_add(load(window, here), by_re, load(shares, at + here))
            store(shares, at + here, mul_add(load(window, window.shape[1] + here), swap_pairs(by_im), total))
