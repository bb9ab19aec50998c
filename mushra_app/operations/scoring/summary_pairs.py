"""Paired tests between the systems of a summary, with the track as the unit."""

import math
from collections.abc import Iterator
from itertools import combinations
from typing import Any

import numpy as np
import pandas as pd
from scipy import stats

from analysis.paired import holm
from mushra_app.operations.scoring.summary import CONFIDENCE, MEDIANS, Summary

COLUMNS = ("stem", "measure", "first", "second", "tracks", "test", "difference", "low", "high", "p")


def paired_tests(summary: Summary) -> pd.DataFrame:
    """`difference` is `first` minus `second`. Holm's correction is within a stem and a measure."""
    table = pd.DataFrame(_pairs(summary), columns=list(COLUMNS)).astype({"p": float})
    return table.assign(p_holm=table.groupby(["stem", "measure"])["p"].transform(holm))


def _pairs(summary: Summary) -> Iterator[dict[str, Any]]:
    for stem, rows in summary.by_stem().items():
        for measure in summary.measures:
            for first, second in combinations(rows, 2):
                ours, theirs = first.averages[measure].by_track, second.averages[measure].by_track
                differences = [ours[track] - theirs[track] for track in ours if track in theirs]
                finite = np.array(list(filter(math.isfinite, differences)))
                names = {
                    "stem": stem,
                    "measure": measure,
                    "first": first.condition,
                    "second": second.condition,
                }
                yield names | {"tracks": len(finite)} | (_ranked if measure in MEDIANS else _t_test)(finite)


def _ranked(differences: np.ndarray) -> dict[str, Any]:
    """Frame medians have far outliers, so they are compared by rank, and their median difference is given."""
    found: dict[str, Any] = {"test": "Wilcoxon"}
    if len(differences):
        found["difference"] = np.median(differences)
    if len(differences) > 1:
        found["p"] = stats.wilcoxon(differences).pvalue if differences.any() else 1.0
    return found


def _t_test(differences: np.ndarray) -> dict[str, Any]:
    found: dict[str, Any] = {"test": "t"}
    if len(differences):
        found["difference"] = differences.mean()
    # Values have seven digits. A difference that is the same on every track has no variance to test with.
    if len(differences) > 1 and np.ptp(differences) > 1e-5:
        result = stats.ttest_1samp(differences, 0)
        low, high = result.confidence_interval(CONFIDENCE)
        found |= {"low": low, "high": high, "p": result.pvalue}
    return found
