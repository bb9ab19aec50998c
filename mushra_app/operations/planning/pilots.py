"""What the mixed model found in one task, in plain values that JSON can hold."""

from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from analysis.mixed import MixedModel
    from mushra_app.formats.ratings import Ratings


@dataclass(frozen=True)
class Pilot:
    task: str
    span: float
    """From the scale's lowest score to its highest."""
    fitted: dict[str, Any]
    """The task's row of `MixedModel.variances`."""
    pairs: list[dict[str, Any]]
    """Its rows of `MixedModel.pairs`."""


def pilots_of(model: "MixedModel", ratings: "Ratings") -> list[Pilot]:
    return [
        Pilot(
            row["task"],
            ratings.scales[row["task"]][1] - ratings.scales[row["task"]][0],
            row,
            model.pairs[model.pairs["task"] == row["task"]].to_dict("records"),
        )
        for row in model.variances.to_dict("records")
    ]
