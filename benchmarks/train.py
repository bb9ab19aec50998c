"""Training at the papers' size, on simulated ratings: python -m benchmarks.train"""

import time

import numpy as np
from scipy.optimize import minimize

from analysis.training import Search, train_task
from analysis.training.dataset import Dataset
from analysis.training.fitting import Fitter, seeded_starts
from analysis.training.folds import Cells
from analysis.training.search import Candidate
from benchmarks.timing import cpu_seconds, hardware
from harness.training_panel import TASTE, simulated_study
from sepmetrics.mapping import SALIENCES, Input
from sepmetrics.mapping.network import sigmoid

TARGET_S = 120


def against_scipy(dataset: Dataset, sigmoids: int = 4) -> None:
    """The same ten fits by SciPy's L-BFGS-B, with analytic gradients and one start."""
    candidate = Candidate(SALIENCES[1:], (False,) * 3, "v2", sigmoids, 0.003)
    cells = Cells(dataset)
    targets, weights = cells.targets(cells.folds("item"))
    z = np.column_stack([Input(name, log=True)(dataset.column(name)) for name in candidate.features])
    z = np.column_stack([(z - z.mean(axis=0)) / z.std(axis=0), np.ones(len(z))])
    ridge = candidate.penalty / 72 * np.array([1, 1, 1, 1 / 16, 1 / 16] * sigmoids + [0])

    def loss(theta: np.ndarray, y: np.ndarray, weight: np.ndarray) -> tuple[float, np.ndarray]:
        units = theta[:-1].reshape(sigmoids, 5)
        hidden = sigmoid(z @ units[:, :4].T)
        out = sigmoid(hidden @ units[:, 4] + theta[-1])
        outer = 2 * weight * (out - y) * out * (1 - out)
        by_unit = np.column_stack(
            [(outer[:, None] * hidden * (1 - hidden) * units[:, 4]).T @ z, outer @ hidden]
        )
        return weight @ (out - y) ** 2 + ridge @ theta**2, np.append(by_unit, outer.sum()) + 2 * ridge * theta

    def peer() -> None:
        bounds = ([(None, None)] * 4 + [(0, None)]) * sigmoids + [(None, None)]
        for y, weight in zip(targets / 100, weights / weights.sum(axis=1, keepdims=True), strict=True):
            minimize(loss, seeded_starts(candidate, True, 1, 0)[0], (y, weight), jac=True, bounds=bounds)

    fitter = Fitter(dataset, Search())
    ours, theirs = cpu_seconds(lambda: fitter.predict(candidate, targets, weights)), cpu_seconds(peer)
    print(f"One fit: {ours * 100:.2f} ms, SciPy's L-BFGS-B {theirs * 100:.1f} ms, {theirs / ours:.0f} times")


def main() -> None:
    print(hardware())
    ratings, scores = simulated_study(subjects=20, items=10)
    wall, cpu = time.perf_counter(), time.process_time()
    for task in TASTE:
        result = train_task(ratings, scores, task, jobs=2)
        honest, optimistic = (result.accuracy(name, "both", "ratings") for name in ("honest", "optimistic"))
        print(
            f"{task} (simulated ratings, {result.folds['both']} folds): accuracy {honest:.3f}, "
            f"optimistic {optimistic:.3f}, bound {result.accuracy('bound', against='ratings'):.3f}"
        )
    wall, cpu = time.perf_counter() - wall, time.process_time() - cpu
    verdict = "reached" if wall < TARGET_S else "MISSED"
    print(f"Four tasks on two threads: {wall:.1f} s, {cpu:.1f} s of CPU (target {TARGET_S} s: {verdict})")
    against_scipy(result.dataset)


if __name__ == "__main__":
    main()
