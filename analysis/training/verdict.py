"""Does the new mapping beat the published one?"""

from dataclasses import dataclass
from typing import Any, Literal

import numpy as np
from scipy.stats import t as student

from analysis.training.dataset import Dataset
from analysis.training.metrics import Floats, by_sound, pearson_within, sound_studies

Conclusion = Literal["better", "worse", "unclear", "unknown"]

NO_SIGNAL = 0.3
"""A new mapping whose accuracy is at most this is never called better, however bad the published one is."""
TIE = 0.01
"""Accuracies that differ by less, and so may print alike, are a tie."""


@dataclass(frozen=True)
class Verdict:
    """Accuracies against the mean ratings of real estimates, and the 95% interval of new minus published."""

    new: float
    published: float
    low: float
    high: float
    rival: str = "published"
    """What the sentence calls the mapping that the new one is compared with."""

    @property
    def is_tie(self) -> bool:
        return abs(self.new - self.published) < TIE

    @property
    def outcome(self) -> Conclusion:
        if np.isnan(self.new - self.published):
            return "unknown"
        if self.is_tie:
            return "unclear"
        return "better" if self.low > 0 and self.new > NO_SIGNAL else "worse" if self.high < 0 else "unclear"

    @property
    def sentence(self) -> str:
        rival = f"the {self.rival} one"
        if np.isnan(self.new):
            return f"The new mapping does not beat {rival}: its scores or the mean ratings do not vary."
        if np.isnan(self.published):
            lacking = f"There are no {self.rival} scores to compare it with."
            return f"The new mapping has r = {self.new:.2f}. {lacking}"
        figures = f"r = {self.new:.2f} against {self.published:.2f}"
        if not np.isnan(self.low):
            figures += f" (95% interval of the difference: {self.low:+.2f} to {self.high:+.2f})"
        if self.is_tie:
            return f"The new mapping ties with {rival} and does not beat it: {figures}."
        if self.outcome == "better":
            return f"The new mapping beats {rival}: {figures}."
        if self.new > max(self.published, NO_SIGNAL):
            return f"The new mapping is ahead of {rival}, but that may be chance: {figures}."
        return f"The new mapping does not beat {rival}: {figures}."


def compare_with_published(dataset: Dataset, new: Floats, published: Floats) -> Verdict:
    """Compare two mappings' accuracies. `new` and `published` each hold one prediction for each rating.

    The interval is a jackknife that leaves out whole items, because one item's sounds are not independent.
    """
    table = by_sound(dataset, new).assign(published=by_sound(dataset, published)["predicted"])
    table = table.assign(study=sound_studies(dataset))[~table["hidden"]]
    if table["published"].notna().any():
        table = table.dropna(subset="published")
    ours, theirs, scores = (table[name].to_numpy(dtype=float) for name in ("predicted", "published", "score"))
    study = table["study"].to_numpy()

    def accuracy(predicted: Floats, kept: Any = slice(None)) -> float:
        return pearson_within(predicted[kept], scores[kept], study[kept])

    rests = [(table["item"] != item).to_numpy() for item in table["item"].unique()]
    gains = [_fisher(accuracy(ours, rest)) - _fisher(accuracy(theirs, rest)) for rest in rests]
    freedom = len(rests) - 1
    margin = float(student.ppf(0.975, freedom) * np.sqrt(freedom * np.var(gains)))
    new_r, rival_r = accuracy(ours), accuracy(theirs)
    low, high = np.tanh(_fisher(new_r) + np.array([-margin, margin])) - np.tanh(_fisher(rival_r))
    return Verdict(new_r, rival_r, float(low), float(high))


def _fisher(r: float) -> float:
    """Fisher's z, whose sampling error, unlike that of r, does not depend on its size."""
    return float(np.arctanh(np.clip(r, -0.999999, 0.999999)))
