"""Bounded Levenberg-Marquardt for the small networks, compiled: one search fits 100,000s of them.

Parameters are laid out sigmoid by sigmoid as (input weights, bias, output weight), with the output's bias
last. Inputs are (features, rows) and targets lie between 0 and 1. `squash` puts a sigmoid on the output.
"""

from functools import partial

import numpy as np
from numpy.typing import NDArray

from sepmetrics.peass.compiling import kernel

Floats = NDArray[np.float64]

TRIAL_STEPS = 3
"""Every starting point is improved for this many steps, and only the best one is then fitted to the end."""

compiled = partial(kernel, _nrt=True, fastmath=True)


@compiled
def _sigmoid(x: float) -> float:
    # exp(-x) as a short series raised to the 64th power: good to 1e-9, and unlike libm's it vectorises.
    t = -min(max(x, -24.0), 24.0) / 64
    e = 1 + t * (1 + t * (1 / 2 + t * (1 / 6 + t * (1 / 24 + t * (1 / 120 + t * (1 / 720 + t / 5040))))))
    for _ in range(6):
        e *= e
    return 1 / (1 + e)


@compiled
def forward(theta: Floats, z: Floats, squash: bool, hidden: Floats, out: Floats) -> None:
    """Fill `hidden` (sigmoids, rows) and `out` (rows)."""
    inputs, rows = z.shape
    for n in range(rows):
        out[n] = theta[-1]
    for k in range(len(hidden)):
        at, unit = k * (inputs + 2), hidden[k]
        bias, gain = theta[at + inputs], theta[at + inputs + 1]
        for n in range(rows):
            unit[n] = bias
        for i in range(inputs):
            weight, feature = theta[at + i], z[i]
            for n in range(rows):
                unit[n] += weight * feature[n]
        for n in range(rows):
            unit[n] = _sigmoid(unit[n])
        for n in range(rows):
            out[n] += gain * unit[n]
    if squash:
        for n in range(rows):
            out[n] = _sigmoid(out[n])


@compiled
def jacobian(
    theta: Floats, z: Floats, squash: bool, hidden: Floats, out: Floats, root_weight: Floats, into: Floats
) -> None:
    """Fill `into` (parameters, rows) with the weighted output's derivatives, after `forward`."""
    inputs, rows = z.shape
    outer = into[len(theta) - 1]
    for n in range(rows):
        outer[n] = root_weight[n] * (out[n] * (1 - out[n]) if squash else 1.0)
    for k in range(len(hidden)):
        at, unit = k * (inputs + 2), hidden[k]
        gain, by_bias, by_gain = theta[at + inputs + 1], into[at + inputs], into[at + inputs + 1]
        for n in range(rows):
            by_gain[n] = outer[n] * unit[n]
        for n in range(rows):
            by_bias[n] = by_gain[n] * gain * (1 - unit[n])
        for i in range(inputs):
            by_weight, feature = into[at + i], z[i]
            for n in range(rows):
                by_weight[n] = by_bias[n] * feature[n]
    if not squash:  # Equation 18 has no output bias.
        for n in range(rows):
            outer[n] = 0.0


@compiled
def _loss(theta: Floats, ridge: Floats, out: Floats, y: Floats, root_weight: Floats) -> float:
    total = 0.0
    for n in range(len(y)):
        total += (root_weight[n] * (out[n] - y[n])) ** 2
    for p in range(len(theta)):
        total += ridge[p] * theta[p] ** 2
    return total


@compiled
def _solve(matrix: Floats, vector: Floats, size: int) -> None:
    """Cholesky's method in place on the leading upper triangle; `vector` becomes the solution."""
    for j in range(size):
        pivot_row = matrix[j]
        inverse = 1 / max(pivot_row[j], 1e-14)
        for i in range(j + 1, size):
            factor, row = pivot_row[i] * inverse, matrix[i]
            vector[i] -= factor * vector[j]
            for c in range(np.uint64(i), np.uint64(size)):
                row[c] -= factor * pivot_row[c]
        pivot_row[j] = inverse
    for j in range(size - 1, -1, -1):
        rest = vector[j]
        for c in range(j + 1, size):
            rest -= matrix[j, c] * vector[c]
        vector[j] = rest * matrix[j, j]


@compiled
def _descend(
    theta: Floats,
    z: Floats,
    y: Floats,
    root_weight: Floats,
    squash: bool,
    bounded: NDArray[np.bool_],
    ridge: Floats,
    steps: int,
    tolerance: float,
) -> float:
    """Improve `theta` in place, keeping the `bounded` entries non-negative, and return its loss."""
    count, rows = len(theta), len(y)
    hidden, out = np.empty((count // (len(z) + 2), rows)), np.empty(rows)
    # The residual is one more row, so that one product gives the curvature and the gradient.
    derivatives, products = np.empty((count + 1, rows)), np.empty((count + 1, count + 1))
    system, step, trial = np.empty((count, count)), np.empty(count), np.empty(count)
    free = np.empty(count, np.int64)
    forward(theta, z, squash, hidden, out)
    loss, damping = _loss(theta, ridge, out, y, root_weight), 3e-4
    for _ in range(steps):
        jacobian(theta, z, squash, hidden, out, root_weight, derivatives)
        for n in range(rows):
            derivatives[count, n] = root_weight[n] * (out[n] - y[n])
        np.dot(derivatives, derivatives.T, products)
        gradient, size = products[count], 0
        for p in range(count):
            gradient[p] += ridge[p] * theta[p]
            if not (bounded[p] and theta[p] <= 0 and gradient[p] > 0):
                free[size] = p
                size += 1
        while True:
            for i in range(size):
                for j in range(i, size):
                    system[i, j] = products[free[i], free[j]]
                system[i, i] += ridge[free[i]] + damping
                step[i] = gradient[free[i]]
            _solve(system, step, size)
            for p in range(count):
                trial[p] = theta[p]
            for i in range(size):
                moved = theta[free[i]] - step[i]
                trial[free[i]] = max(moved, 0.0) if bounded[free[i]] else moved
            forward(trial, z, squash, hidden, out)
            reached = _loss(trial, ridge, out, y, root_weight)
            if reached < loss:
                break
            damping *= 6
            if damping > 100:
                return loss
        for p in range(count):
            theta[p] = trial[p]
        settled = loss - reached < tolerance * loss and damping < 1e-4
        loss, damping = reached, max(damping / 4, 1e-9)
        if settled:
            break
    return loss


@compiled
def _standardise(z: Floats, root_weight: Floats, centre: Floats, scale: Floats) -> None:
    for i in range(len(z)):
        mean = spread = 0.0
        for n in range(len(root_weight)):
            mean += root_weight[n] ** 2 * z[i, n]
        for n in range(len(root_weight)):
            spread += (root_weight[n] * (z[i, n] - mean)) ** 2
        # A constant feature is switched off: its rounding noise must not be blown up.
        centre[i], scale[i] = mean, 1 / np.sqrt(spread) if spread > 1e-20 * mean**2 + 1e-200 else 0.0
        for n in range(len(root_weight)):
            z[i, n] = (z[i, n] - mean) * scale[i]


@compiled
def fit_folds(
    z: Floats,
    targets: Floats,
    weights: Floats,
    squash: bool,
    starts: Floats,
    bounded: NDArray[np.bool_],
    ridge: Floats,
    steps: int,
    tolerance: float,
) -> tuple[Floats, Floats]:
    """Fit a network for each fold. Returns its parameters, and its output for every row, held out or not.

    `targets` and `weights` are (folds, rows); a row of weight 0 has no effect, even on the inputs' scaling.
    The loss is the weighted mean squared error plus the `ridge` over the number of rows.
    """
    (inputs, rows), count = z.shape, starts.shape[1]
    fitted, outputs = np.zeros((len(targets), count)), np.zeros(targets.shape)
    hidden, centre, scale = np.empty((count // (inputs + 2), rows)), np.empty(inputs), np.empty(inputs)
    theta, penalty, used = np.empty(count), np.empty(count), np.empty(rows, np.int64)
    for fold in range(len(targets)):
        size, total = 0, 0.0
        for n in range(rows):
            if weights[fold, n] > 0:
                used[size] = n
                size += 1
                total += weights[fold, n]
        if size == 0:
            continue
        x, y, root_weight = np.empty((inputs, size)), np.empty(size), np.empty(size)
        for n in range(size):
            y[n], root_weight[n] = targets[fold, used[n]], np.sqrt(weights[fold, used[n]] / total)
            for i in range(inputs):
                x[i, n] = z[i, used[n]]
        _standardise(x, root_weight, centre, scale)
        best, least = fitted[fold], 1e300
        for start in range(len(starts)):
            for p in range(count):
                theta[p], penalty[p] = starts[start, p], ridge[p] / size
            loss = _descend(theta, x, y, root_weight, squash, bounded, penalty, TRIAL_STEPS, tolerance)
            if loss < least:
                least = loss
                for p in range(count):
                    best[p] = theta[p]
        _descend(best, x, y, root_weight, squash, bounded, penalty, steps, tolerance)
        for at in range(0, count - 1, inputs + 2):
            for i in range(inputs):
                best[at + i] *= scale[i]
                best[at + inputs] -= best[at + i] * centre[i]
        forward(best, z, squash, hidden, outputs[fold])
    return fitted, outputs
