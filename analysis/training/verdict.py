"""Does the new mapping beat the published one?"""

from dataclasses import dataclass
from typing import Literal

import numpy as np
from scipy.stats import t as student

from analysis.training.dataset import Dataset
from analysis.training.metrics import Floats, by_sound, pearson

Conclusion = Literal["better", "worse", "unclear", "unknown"]

NO_SIGNAL = 0.3
"""A new mapping whose accuracy is at most this is never called better, however bad the published one is."""


@dataclass(frozen=True)
class Verdict:
    """Accuracies against the mean ratings of real estimates, and the 95% interval of new minus published."""

    new: float
    published: float
    low: float
    high: float

    @property
    def outcome(self) -> Conclusion:
        if np.isnan(self.new - self.published):
            return "unknown"
        return "better" if self.low > 0 and self.new > NO_SIGNAL else "worse" if self.high < 0 else "unclear"

    @property
    def sentence(self) -> str:
        if np.isnan(self.new):
            return (
                "The new mapping does not beat the published one: its scores or the mean ratings do not vary."
            )
        if np.isnan(self.published):
            return (
                f"The new mapping has r = {self.new:.2f}. There are no published scores to compare it with."
            )
        figures = f"r = {self.new:.2f} against {self.published:.2f}"
        if not np.isnan(self.low):
            figures += f" (95% interval of the difference: {self.low:+.2f} to {self.high:+.2f})"
        if self.outcome == "better":
            return f"The new mapping beats the published one: {figures}."
        if self.new > max(self.published, NO_SIGNAL):
            return f"The new mapping is ahead of the published one, but that may be chance: {figures}."
        return f"The new mapping does not beat the published one: {figures}."


def compare_with_published(dataset: Dataset, new: Floats, published: Floats) -> Verdict:
    """Compare two mappings' accuracies. `new` and `published` each hold one prediction for each rating.

    The interval is a jackknife that leaves out whole items, because one item's sounds are not independent.
    """
    table = by_sound(dataset, new).assign(published=by_sound(dataset, published)["predicted"])
    table = table[~table["hidden"]]
    if table["published"].notna().any():
        table = table.dropna(subset="published")
    ours, theirs, scores = (table[name].to_numpy(dtype=float) for name in ("predicted", "published", "score"))
    rests = [(table["item"] != item).to_numpy() for item in table["item"].unique()]
    gains = [_fisher(ours[rest], scores[rest]) - _fisher(theirs[rest], scores[rest]) for rest in rests]
    freedom = len(rests) - 1
    margin = float(student.ppf(0.975, freedom) * np.sqrt(freedom * np.var(gains)))
    accuracy, rival = pearson(ours, scores), pearson(theirs, scores)
    low, high = np.tanh(_fisher(ours, scores) + np.array([-margin, margin])) - np.tanh(
        _fisher(theirs, scores)
    )
    return Verdict(accuracy, rival, float(low), float(high))


def _fisher(x: Floats, y: Floats) -> float:
    """Fisher's z, whose sampling error, unlike that of r, does not depend on its size."""
    return float(np.arctanh(np.clip(pearson(x, y), -0.999999, 0.999999)))
