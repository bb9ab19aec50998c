"""Null data sets: real listeners' scores, relabelled so that an effect is absent, in designs that people run.

A cube holds complete ratings of systems, shaped (subjects, tasks, items, systems).
"""

from dataclasses import replace

import numpy as np
import pandas as pd

from analysis import friedman_tests, mixed_anova, mixed_model, paired_comparisons
from analysis.anova.model import effects
from analysis.paired import ALPHA
from analysis.ratings import first_presentations, hidden_rows

MOST_SYSTEMS = 6


def real_cubes(data):
    """The three complete public tests. Singing's systems differ between songs, so they are numbered."""
    sebass = pd.read_csv(data / "ratings" / "sebass-sisec08.csv").query("Condition != 'orig'")
    sebass.columns = ["task", "subject", "item", "condition", "score"]
    cubes = []
    for ratings in (
        sebass,
        *(pd.read_csv(data / name / "ratings.csv") for name in ("similarity", "singing")),
    ):
        first = first_presentations(ratings)
        first = first[~hidden_rows(first)].sort_values(["subject", "task", "item", "condition"])
        sizes = [first[key].nunique() for key in ("subject", "task", "item")]
        cubes.append(first["score"].to_numpy().reshape(*sizes, -1))
    return cubes


def _some_items_each(shape, rng):
    subjects, _, items, _ = shape
    ranks = rng.permuted(np.tile(np.arange(items), (subjects, 1)), axis=1)
    return (ranks < rng.integers(3, items // 2 + 1))[:, None, :, None], _any_groups(subjects, rng)


def _items_split(shape, rng):
    """Each group has its own items, and none to three that the other has too."""
    subjects, _, items, _ = shape
    groups, ranks = _any_groups(subjects, rng), rng.permutation(items)
    rated = (ranks % 2 == groups[:, None]) | (ranks < rng.integers(0, 4))
    return rated[:, None, :, None], groups


def _sounds_split(shape, rng):
    """Each sound goes to one group, to the other or to both."""
    groups, owners = _any_groups(shape[0], rng), rng.integers(0, 3, shape[2:])
    return ((owners == 2) | (owners == groups[:, None, None]))[:, None], groups


def _unfinished(shape, rng):
    """A third to nine tenths of the subjects stop at some trial, and all meet the trials in one order."""
    subjects, tasks, items, _ = shape
    stops = rng.random(subjects) < rng.uniform(0.33, 0.9)
    done = np.where(stops, rng.integers(1, tasks * items, subjects), tasks * items)
    order = np.arange(tasks)[:, None] * items + rng.permutation(items)
    return (order < done[:, None, None])[..., None], _any_groups(subjects, rng)


def _systems_in_some_items(shape, rng):
    ranks = rng.permuted(np.tile(np.arange(shape[3]), (shape[2], 1)), axis=1)
    return ranks < 3, _any_groups(shape[0], rng)


def _any_groups(subjects, rng):
    return (rng.permutation(subjects) < rng.integers(subjects // 4 + 1, subjects // 2 + 1)).astype(int)


DESIGNS = {
    "complete": lambda shape, rng: (True, _any_groups(shape[0], rng)),
    "subset": _some_items_each,
    "split items": _items_split,
    "split sounds": _sounds_split,
    "unfinished": _unfinished,
    "systems in some items": _systems_in_some_items,
}
"""Each gives a mask of the ratings that are made, and each subject's group."""


def shuffled(cube, axis, each, rng):
    """Relabel the levels of an axis, anew for every level of the axes in `each`."""
    shape = [size if place in (axis, *each) else 1 for place, size in enumerate(cube.shape)]
    return np.take_along_axis(cube, rng.random(shape).argsort(axis), axis)


def _parts(cube):
    """Each trial's mean, and what the subject, the item and chance add to a system."""
    trials = cube.mean(axis=3, keepdims=True)
    rest = cube - trials - (cube - trials).mean(axis=(0, 2), keepdims=True)
    of_subject, of_item = rest.mean(axis=2, keepdims=True), rest.mean(axis=0, keepdims=True)
    return trials, of_subject, of_item, rest - of_subject - of_item


def equal_systems(cube, rng):
    """Systems that are equal over all subjects and items, although each subject and item favours some."""
    trials, *parts = _parts(cube)
    return trials + sum(shuffled(part, 3, [each], rng) for part, each in zip(parts, (0, 2, 0), strict=True))


def false_with_unequal_variances(cube, seed, sets):
    """Whether the model finds a pair, in null sets whose systems keep their own, unequal variances."""
    rng, (trials, of_subject, of_item, rest) = np.random.default_rng(seed), _parts(cube[:, :1])
    subject, item = (
        rng.choice([-1, 1], shape) for shape in ((len(cube), sets, 1, 1), (sets, cube.shape[2], 1))
    )
    nulls = trials + subject * of_subject + item * of_item + subject * item * rest
    pairs = mixed_model(table(nulls, True, np.zeros(len(cube), dtype=int))).pairs
    return pairs.groupby("task")["significant"].any()


def table(cube, rated, groups):
    places = np.nonzero(np.broadcast_to(rated, cube.shape))
    columns = {
        key: np.array([f"{key}{number:02}" for number in range(size)])[place]
        for key, size, place in zip(("subject", "task", "item", "condition"), cube.shape, places, strict=True)
    }
    return pd.DataFrame({**columns, "score": cube[places], "group": np.array(["a", "b"])[groups[places[0]]]})


def false_findings(cube, design, seed, sets):
    """Draw one design, and `sets` null data sets for it. Return a row for each and a column for each test.

    A cell says whether the test was significant, and is NaN if a report would not print it. A family of tests
    with Holm's correction counts as one.
    """
    rng = np.random.default_rng(seed)
    cube = cube[..., rng.permutation(cube.shape[3])[: rng.integers(4, MOST_SYSTEMS + 1)]]
    rated, groups = DESIGNS[design](cube.shape, rng)
    rated = np.broadcast_to(rated, cube.shape)

    def as_tasks(nulls):
        """Each task is analysed alone, so one table can hold the first task of every null set."""
        return table(np.stack([null[:, 0] for null in nulls], axis=1), rated[:, :1], groups)

    def any_significant(tests, column):
        tests = tests.dropna(subset=column)
        return (tests[column] < ALPHA).groupby(tests["task"].str[4:].astype(int)).any()

    pairs = mixed_model(as_tasks(equal_systems(cube, rng) for _ in range(sets))).pairs
    found = {"model's pairs": any_significant(pairs, "p_holm")}
    found["model's interval"] = any_significant(pairs.groupby("task").head(1), "p")

    # Each subject has their own labels for the systems and the tasks. The items keep their differences.
    nulls = [shuffled(shuffled(cube, 3, [0], rng), 1, [0], rng) for _ in range(sets)]
    ratings = as_tasks(nulls)
    paired = paired_comparisons(ratings)
    found["paired t"] = any_significant(paired, "p_holm")
    found["Wilcoxon"] = any_significant(paired, "wilcoxon_p_holm")
    found["Friedman"] = any_significant(friedman_tests(ratings), "p_holm")
    # The groups are drawn with the design, so the subjects are dealt out to them anew.
    nulls = [rng.permutation(null) for null in nulls]
    found |= _significant_effects(nulls, rated, groups, "group").drop(columns="item", errors="ignore")

    # Each subject has their own labels for the items. The systems and the tasks keep their differences.
    nulls = [shuffled(cube, 2, [0], rng) for _ in range(sets)]
    if (rated != rated[..., :1]).any():
        # Items that have different systems would really differ.
        nulls = [shuffled(null, 3, [0], rng) for null in nulls]
    found |= _significant_effects(nulls, rated, groups, None).filter(like="item")
    return pd.DataFrame(found, index=range(sets), dtype=float)


def _significant_effects(nulls, rated, groups, between):
    """Which ratings an ANOVA uses does not depend on their scores, so that is found only once."""
    design = mixed_anova(table(nulls[0], rated, groups), between=between).design
    if design is None:
        return pd.DataFrame()
    used = np.zeros(rated.shape, dtype=bool)
    used.flat[np.flatnonzero(rated)[design.rows]] = True
    levels = np.ix_(*(np.unique(place) for place in np.nonzero(used)))

    def laid_out(null):
        scores = np.ma.masked_array(null, ~used)[levels]
        return (scores if "condition" in design.within else scores.mean(axis=3)).filled(np.nan)

    np.testing.assert_allclose(laid_out(nulls[0]).reshape(design.scores.shape), design.scores)
    designs = (replace(design, scores=laid_out(null).reshape(design.scores.shape)) for null in nulls)
    p = pd.DataFrame([{row["effect"]: row["p_gg"] for row in effects(each)} for each in designs])
    return (p < ALPHA).where(p.notna())
