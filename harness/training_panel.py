"""A simulated study of the papers' design, whose true scores are known."""

import numpy as np
import pandas as pd

from sepmetrics.mapping import QUALITY_FEATURES, SALIENCES, SCORES, QualityWeights, load_mapping
from sepmetrics.mapping.network import sigmoid

CONDITIONS = ("a", "b", "c", "d", "anchor_distortion", "anchor_interference", "anchor_artifacts", "reference")

# What each task's simulated listeners attend to: weights on the log-mapped saliences.
TASTE = {
    "overall": (0.0, 0.3, 0.5, 0.4),
    "target": (0.0, 1.0, 0.0, 0.0),
    "interference": (0.0, 0.0, 1.0, 0.0),
    "artifacts": (0.0, 0.3, 0.0, 0.8),
}


def simulated_study(
    subjects: int = 20, items: int = 10, *, noise: float = 15.0, seed: int = 0
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """The ratings table and the scores table. The latter has each task's true score as true_<task>."""
    random = np.random.default_rng(seed)
    sounds = [(f"item{i:02}", condition) for i in range(items) for condition in CONDITIONS]
    scores = pd.DataFrame(sounds, columns=["item", "condition"])
    z = random.uniform(1.0, 4.5, (items, len(CONDITIONS), 4))
    z[:, 4:7, 1:] = np.where(np.eye(3), random.uniform(0.2, 1.0, (items, 3, 3)), z[:, 4:7, 1:] + 1)
    z[..., 0] = z[..., 1:].min(axis=-1) * random.uniform(0.6, 1.0, z.shape[:2])
    z[:, 7] = np.inf
    z = z.reshape(-1, 4)
    scores[list(SALIENCES)] = np.tanh(z / 2)
    panels = []
    for task, taste in TASTE.items():
        scores[SCORES[task]] = load_mapping().network(task).predict({q: scores[q] for q in SALIENCES})
        scores[f"true_{task}"] = true = 100 * sigmoid(1.3 * (np.minimum(z, 5.5) - 2.7) @ taste)
        for subject in range(subjects):
            heard = true + random.normal(0, noise / 3) + random.normal(0, noise, len(true))
            rated = np.where(scores["condition"] == "reference", 100, np.clip(heard, 0, 100).round())
            panels.append(
                scores[["item", "condition"]].assign(subject=f"s{subject:02}", task=task, score=rated)
            )
    return pd.concat(panels, ignore_index=True).assign(repeat=0, simulated=True), scores


QUALITY_TASTE = (0.05, 0.6, 0.05, 0.25, 0.05)


def quality_study(seed: int, *, offset: float = 0, scale: float = 1, faults=(0.05, 0.6), items: int = 6):
    """Ratings and scores of a study whose listeners use the scale their way. `true` is what they hear."""
    random = np.random.default_rng(seed)
    sounds = [(f"item{i}", condition) for i in range(items) for condition in "abcdef"]
    scores = pd.DataFrame(sounds, columns=["item", "condition"])
    scores[list(QUALITY_FEATURES)] = -random.uniform(*faults, (len(scores), 6))
    scores["quality_resemblance"] = -0.1
    scores["true"] = QualityWeights(QUALITY_TASTE).predict(scores)
    ratings = scores[["item", "condition", "true"]].merge(
        pd.DataFrame({"subject": list("wxyz")}), how="cross"
    )
    heard = offset + scale * ratings.pop("true") + random.normal(0, 2, len(ratings))
    return ratings.assign(task="overall", score=heard.clip(0, 100).round(1), simulated=True), scores
