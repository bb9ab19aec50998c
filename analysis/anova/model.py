"""The univariate tests of a mixed design, with type III sums of squares.

Each within-subject effect is a set of orthonormal contrasts of every subject's scores. The effect itself
is the test that those contrasts average zero, every group counting equally; its interaction with the
between-subjects factor is the test that the groups' contrasts are the same.
"""

from collections.abc import Iterator
from itertools import combinations

import numpy as np
from scipy import linalg, special

from analysis.anova.design import Design
from analysis.anova.sphericity import sphericity
from analysis.anova.subsets import Subsets, Test

Row = dict[str, object]


def effects(design: Design) -> Iterator[Row]:
    """One row for each effect, in the order and with the names that R's afex gives them."""
    axes = range(len(design.within))
    sets = [chosen for size in range(len(axes) + 1) for chosen in combinations(axes, size)]
    negligible = 1e-20 * np.nansum(np.square(design.scores))
    if design.subsets and "item" in design.within:
        yield from _subset_effects(design, sets, negligible)
        return
    for chosen in sets:
        names = [design.within[axis] for axis in chosen]
        contrasts = _contrasts(design, chosen).reshape(len(design.scores), -1)
        sizes = np.bincount(design.groups)
        means = np.array([contrasts[design.groups == group].mean(axis=0) for group in range(len(sizes))])
        residuals = contrasts - means[design.groups]
        q, error_df = contrasts.shape[1], len(contrasts) - len(sizes)
        error = np.square(residuals).sum()
        error = error if error > negligible else np.nan
        epsilons = sphericity(residuals if error > 0 else 0 * residuals, error_df)
        if names:
            squares = np.square(means.sum(axis=0)).sum() / (1 / sizes).sum()
            yield _row(names, squares, error, (q, q * error_df), epsilons)
        if design.between:
            squares = sizes @ np.square(means - contrasts.mean(axis=0)).sum(axis=1)
            yield _row(
                [design.between, *names], squares, error, (q * (len(sizes) - 1), q * error_df), epsilons
            )


def _contrasts(design: Design, chosen: tuple[int, ...]) -> np.ndarray:
    """Contrast the chosen factors and average over the others. Subsets of items are left as they are."""
    scores = design.scores
    for axis, name in enumerate(design.within, start=1):
        if design.subsets and name == "item":
            continue
        if axis - 1 in chosen:
            scores = np.moveaxis(np.tensordot(linalg.helmert(scores.shape[axis]), scores, (1, axis)), 0, axis)
        else:
            scores = scores.mean(axis=axis, keepdims=True)
    return scores


def _subset_effects(design: Design, sets: list[tuple[int, ...]], negligible: float) -> Iterator[Row]:
    def by_item(chosen: tuple[int, ...]) -> np.ndarray:
        contrasts = np.moveaxis(_contrasts(design, chosen), design.within.index("item") + 1, 1)
        return contrasts.reshape(*contrasts.shape[:2], -1)

    subsets = Subsets(np.isfinite(by_item(())[..., 0]))
    for chosen in sets:
        names = [design.within[axis] for axis in chosen]
        tests: list[tuple[list[str], Test | None]]
        if "item" in names:
            tests = [(names, subsets.item_test(by_item(chosen)))]
        else:
            overall, of_groups = subsets.subject_tests(by_item(chosen), design.groups)
            tests = [(names, overall), ([str(design.between), *names], of_groups)]
        yield from (_corrected_row(effect, test, negligible) for effect, test in tests if effect and test)


def _corrected_row(names: list[str], test: Test, negligible: float) -> Row:
    """Only the corrected test holds in such a design, so it stands for `p` as well."""
    error = test.error if test.error > max(negligible, 1e-12 * test.squares) else np.nan
    row = _row(names, test.squares, error, test.df, {"epsilon_gg": test.epsilon})
    p = special.fdtrc(test.df[0] * test.epsilon, test.error_df * test.epsilon, row["F"])
    return row | {"p": p, "p_gg": p}


def _row(
    names: list[str], squares: float, error: float, df: tuple[int, int], epsilons: dict[str, float]
) -> Row:
    """`error` is NaN where the scores leave no variation to test against."""
    f = squares / df[0] / (error / df[1])
    factors = {
        "p": 1.0,
        "p_gg": epsilons.get("epsilon_gg", np.nan),
        "p_hf": epsilons.get("epsilon_hf", np.nan),
    }
    return {
        "effect": ":".join(names),
        "df1": df[0],
        "df2": df[1],
        "F": f,
        "partial_eta2": squares / (squares + error),
        **{name: special.fdtrc(df[0] * factor, df[1] * factor, f) for name, factor in factors.items()},
        **epsilons,
    }
