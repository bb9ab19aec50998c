"""Simulated panels of subjects, honest and not, for calibrating the screening and timing the analysis."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from analysis import mixed_model
from analysis.ratings import KEYS, SOUND, TASKS

ANCHORS = ("anchor_distortion", "anchor_interference", "anchor_artifacts", "anchor_lp35", "anchor_lp70")
PUBLIC_RATINGS = {
    "singing": "singing/ratings.csv",
    "similarity": "similarity/ratings.csv",
    "speech-codec": "speech-codec/ratings.csv",
    "SEBASS": "ratings/sebass-sisec08.csv",
    "timbre": "ratings/webmushra-timbre.csv",
}
"""Real listeners, in the public test data."""


@dataclass(frozen=True)
class Panel:
    """A design, and how its honest subjects differ. Standard deviations are in points of 100."""

    tasks: int = 2
    items: int = 10
    anchors: int = 2
    systems: int = 3
    reference: bool = True
    items_each: int | None = None
    """Each subject rates this many items, in rotation."""
    unfinished_share: float = 0.0
    categories: int | None = None
    """Scores are whole numbers from 1 to this."""
    bias_sd: float = 6.0
    range_sd: float = 0.12
    """Of the logarithm of the factor by which a subject stretches the scale downwards from 100."""
    taste_sd: float = 4.0
    """Of a subject's own view of a condition in a task, the same in every item."""
    noise_sd: float = 8.0
    noise_spread: float = 0.3
    """Of the logarithm of the factor by which subjects' noise differs."""
    missed_reference_share: float = 0.03
    """Of the trials, in which the reference is taken for a good system."""

    @property
    def scale(self) -> tuple[float, float]:
        return (0.0, 100.0) if self.categories is None else (1.0, float(self.categories))


def simulate(panel: Panel, subjects: int, seed: int) -> pd.DataFrame:
    """An honest panel's ratings. The reference and the anchors meet both ends of the scale."""
    rng = np.random.default_rng(seed)
    hidden = ["reference"] * panel.reference + list(ANCHORS[: panel.anchors])
    conditions = hidden + [f"system{number + 1}" for number in range(panel.systems)]
    shape = (subjects, panel.tasks, panel.items, len(conditions))
    truth = rng.uniform(25, 75, (panel.tasks, 1, len(conditions)))
    for task in range(panel.tasks):
        for anchor in range(panel.anchors):
            # Every anchor is poor in the first task, and each is poor in one of the others.
            poor = task == 0 or (task - 1) % 3 == anchor % 3
            truth[task, 0, panel.reference + anchor] = rng.uniform(3, 25) if poor else rng.uniform(75, 97)
    truth = truth + rng.normal(0, 5, shape[1:])
    each = (subjects, 1, 1, 1)
    noise = panel.noise_sd * rng.lognormal(0, panel.noise_spread, each) * rng.standard_normal(shape)
    scores = 100 - (100 - truth) * rng.lognormal(0, panel.range_sd, each) + noise
    scores += rng.normal(0, panel.bias_sd, each)
    scores += rng.normal(0, panel.taste_sd, (subjects, panel.tasks, 1, len(conditions)))
    if panel.reference:
        missed = rng.random(shape[:3]) < panel.missed_reference_share
        scores[..., 0] = np.where(missed, rng.uniform(70, 95, shape[:3]), 101 + noise[..., 0] / 4)
    low, high = panel.scale
    levels = [
        [f"sim{number + 1:03}" for number in range(subjects)],
        TASKS[: panel.tasks],
        [f"item{number + 1:02}" for number in range(panel.items)],
        conditions,
    ]
    table = pd.MultiIndex.from_product(levels, names=KEYS).to_frame(index=False)
    table["score"] = np.round(low + (high - low) * scores.clip(0, 100).ravel() / 100)
    rated = np.broadcast_to(_rated_trials(panel, subjects, rng)[..., None], shape)
    return table[rated.ravel()].assign(repeat=0, simulated=True).reset_index(drop=True)


def _rated_trials(panel: Panel, subjects: int, rng: np.random.Generator) -> np.ndarray:
    each = panel.items_each or panel.items
    place = (np.arange(panel.items) - np.arange(subjects)[:, None]) % panel.items
    order = np.arange(panel.tasks)[:, None] * each + place[:, None, :]
    trials = panel.tasks * each
    done = np.where(
        rng.random(subjects) < panel.unfinished_share, rng.integers(1, trials + 1, subjects), trials
    )
    return (place < each)[:, None, :] & (order < done[:, None, None])


def with_bad_subjects(
    ratings: pd.DataFrame, seed: int, scale: tuple[float, float] = (0, 100)
) -> pd.DataFrame:
    """Add `clicker`, who rates at random, `inverter`, and with several tasks `swapper`, who confuses them.

    The last two start from the ratings of subjects drawn from those who rated the most.
    """
    rng = np.random.default_rng(seed)
    first = ratings[ratings["repeat"] == 0]
    sizes = first["subject"].value_counts().sort_index()
    models = rng.choice(sizes.index[sizes == sizes.max()], 3)
    clicker, inverter, swapper = (first[first["subject"] == model].sort_values(SOUND) for model in models)
    low, high = scale
    bad = [
        clicker.assign(subject="clicker", score=rng.integers(int(low), int(high) + 1, len(clicker))),
        inverter.assign(subject="inverter", score=low + high - inverter["score"]),
    ]
    tasks = list(swapper["task"].unique())
    if len(tasks) > 1:
        following = dict(zip(tasks, np.roll(tasks, 1), strict=True))
        bad.append(swapper.assign(subject="swapper", task=swapper["task"].map(following)))
    return pd.concat([ratings, *bad], ignore_index=True)


def with_idler(ratings: pd.DataFrame, score: float) -> pd.DataFrame:
    """Add `idler`, who gives one score to every sound that the first subject rated."""
    model = ratings[ratings["subject"] == ratings["subject"].iloc[0]]
    return pd.concat([ratings, model.assign(subject="idler", score=score)], ignore_index=True)


def random_panel(ratings: pd.DataFrame, size: int, rng: np.random.Generator) -> pd.DataFrame:
    return ratings[ratings["subject"].isin(rng.choice(sorted(set(ratings["subject"])), size, replace=False))]


def crossed(subjects: int, items: int, means, variances, seed) -> pd.DataFrame:
    """Ratings that follow the mixed model exactly. `variances` are in the order of its terms."""
    rng, shape = np.random.default_rng(seed), (subjects, items, len(means))
    spans = [(1, 0, 0), (0, 1, 0), (1, 0, 1), (0, 1, 1), (1, 1, 0), (1, 1, 1)]
    scores = np.broadcast_to(means, shape) + sum(
        rng.normal(0, np.sqrt(variance), np.where(span, shape, 1))
        for variance, span in zip(variances, spans, strict=True)
    )
    levels = [
        [f"sim{number + 1:03}" for number in range(subjects)],
        TASKS[:1],
        [f"item{number + 1:02}" for number in range(items)],
        [f"system{number + 1}" for number in range(len(means))],
    ]
    table = pd.MultiIndex.from_product(levels, names=KEYS).to_frame(index=False)
    return table.assign(score=scores.ravel(), repeat=0, simulated=True)


def simulated_power(difference, subjects, items, systems, each, variances, runs) -> float:
    """How often the mixed model finds that the first two systems differ. The others lie between them."""
    means = [50 + difference / 2, 50 - difference / 2] + [50] * (systems - 2)
    terms = [90, 40, variances.subject_condition, variances.item_condition, 40, variances.residual]
    ratings = pd.concat(
        crossed(subjects, items, means, terms, run).assign(task=f"{run}") for run in range(runs)
    )
    subject, item = (pd.factorize(ratings[key])[0] for key in ("subject", "item"))
    each = each or items
    pairs = mixed_model(ratings[(item - subject * each) % items < each]).pairs
    return pairs.groupby("task")["significant"].first().mean()
