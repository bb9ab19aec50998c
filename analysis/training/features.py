"""The families of features that the papers compare, and how each enters a network."""

import numpy as np
from numpy.typing import NDArray

from analysis.errors import AnalysisError
from analysis.ratings import TASKS
from sepmetrics.mapping import SALIENCES, Input

# Each family has one feature a task, in the order of TASKS.
OLD_SALIENCES = tuple(f"bss_{name}" for name in SALIENCES)
OLD_RATIOS = ("SDR", "ISR", "SIR", "SAR")
NEW_RATIOS = tuple(f"peass_{name}" for name in OLD_RATIOS)
FAMILIES = {
    "New decomposition, saliences": SALIENCES,
    "New decomposition, energy ratios": NEW_RATIOS,
    "Old decomposition, saliences": OLD_SALIENCES,
    "Old decomposition, energy ratios": OLD_RATIOS,
}

RATIO_LIMIT_DB = 40.0
"""Energy ratios are infinite for the hidden reference. Figure 4 of Emiya et al. (2010) stops here too."""

# Table 3 of Emiya et al. (2010): the feature vectors of each task, as places in a family.
TABLE_3 = {
    "overall": ((0,), (1, 2, 3), (0, 1, 2, 3)),
    "target": ((1,), (1, 3), (1, 2, 3), (0, 1, 2, 3)),
    "interference": ((2,), (1, 2, 3), (0, 1, 2, 3)),
    "artifacts": ((3,), (1, 3), (1, 2, 3), (0, 1, 2, 3)),
}

_TASK_OF = {name: task for family in FAMILIES.values() for name, task in zip(family, TASKS, strict=True)}


def table_3_signs(task: str, features: tuple[str, ...]) -> tuple[bool, ...]:
    """Table 3's plus signs, for any subset: the features in which the score may only rise.

    A specific score rises with its own feature. The overall score rises with every feature, except that
    it is unconstrained when four or more features are used. A task of the user's own is treated likewise.
    """
    if task not in TASKS[1:]:
        return tuple(name in _TASK_OF and len(features) < len(TASKS) for name in features)
    return tuple(_TASK_OF.get(name) == task for name in features)


def network_input(feature: str, values: NDArray[np.float64], *, log: bool) -> Input:
    """Saliences are log-mapped if `log`. An unknown measure is clipped to the range of `values`."""
    if feature in SALIENCES + OLD_SALIENCES:
        if (np.abs(values) > 1 + 1e-6).any():
            raise AnalysisError(
                f"{feature} is a similarity from -1 to 1, but not in the scores table. Correct it."
            )
        return Input(feature, log=True) if log else Input(feature, low=-1.0, high=1.0)
    if feature in OLD_RATIOS + NEW_RATIOS:
        return Input(feature, low=-RATIO_LIMIT_DB, high=RATIO_LIMIT_DB)
    finite = values[np.isfinite(values)]
    low, high = (finite.min(), finite.max()) if finite.size else (0.0, 0.0)
    return Input(feature, low=float(low), high=float(high))
