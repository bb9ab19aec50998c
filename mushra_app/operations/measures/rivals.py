"""What the measures from other projects' packages have in common: one pair at a time, at a rate of theirs."""

import math
from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING

from mushra_app.operations.measures.entry import MeasureInput, MeasureResult
from sepmetrics.errors import MeasureError

if TYPE_CHECKING:
    import numpy as np

Pairwise = Callable[["np.ndarray", "np.ndarray"], Sequence[float]]
"""From a target and an estimate, both `(samples, channels)`, to a value for each column."""


class Undefined(Exception):
    """The measure has no value for this pair. The text goes on from "X is undefined: "."""


def each_pair(
    given: MeasureInput,
    pairwise: Pairwise,
    columns: Sequence[str],
    *,
    rate: int,
    seconds: tuple[float, float],
    mono: bool = False,
) -> list[MeasureResult]:
    """Measure at `rate`. With `mono`, each channel in which the target sounds is measured, and averaged.

    `seconds` are the shortest and the longest sound that the measure takes.
    """
    import numpy as np

    from mushra_app.studies.audio import resample

    if not seconds[0] <= (duration_s := len(given.target) / given.rate) <= seconds[1]:
        raise MeasureError(
            f"It takes sounds of {seconds[0]:g} to {seconds[1]:g} s, and these last {duration_s:.3g} s."
        )

    def prepared(sound: "np.ndarray") -> "np.ndarray":
        return resample(sound.astype(np.float64), given.rate, rate).reshape(-1, sound.size // len(sound))

    target = prepared(given.target)
    groups = [[index] for index in range(target.shape[1])] if mono else [list(range(target.shape[1]))]
    groups = [group for group in groups if target[:, group].any()]

    def measured(estimate: "np.ndarray") -> MeasureResult:
        try:
            if not groups or not all(estimate[:, group].any() for group in groups):
                silent = "the estimate, or a channel of it," if groups else "the target"
                raise Undefined(f"{silent} is silent")
            twins = mono and all((each == each[:, :1]).all() for each in (target, estimate))
            pairs = [(target[:, group], estimate[:, group]) for group in (groups[:1] if twins else groups)]
            values = np.mean([pairwise(*pair) for pair in pairs], axis=0)
            if np.isnan(values).any():
                raise Undefined("its package gives no number for these sounds")
        except Undefined as cause:
            note = f"{', '.join(columns)} {'are' if columns[1:] else 'is'} undefined: {cause}."
            return MeasureResult(dict.fromkeys(columns, math.nan), [note])
        return MeasureResult(dict(zip(columns, values.tolist(), strict=True)))

    return [measured(prepared(estimate)) for estimate in given.estimates]
