"""A quick, seeded version of `benchmarks.analysis_null`."""

import pandas as pd
import pytest
from scipy import stats

from harness.nulls import DESIGNS, false_findings, real_cubes


@pytest.mark.slow
def test_no_printed_test_finds_what_is_not_there(shared_data):
    cubes = real_cubes(shared_data)
    found = pd.concat(
        {
            (design, draw): false_findings(cube, design, [number, draw], 10)
            for number, design in enumerate(DESIGNS)
            for draw, cube in enumerate(cubes)
        }
    )
    assert {"model's pairs", "paired t", "Friedman", "group", "item:condition"} <= set(
        found.dropna(axis=1, how="all")
    )
    for part in (found, *(part for _, part in found.groupby(level=0))):
        assert (part.sum() <= stats.binom.ppf(0.999, part.count(), 0.05)).all(), part.mean()
    assert found.sum().sum() / found.count().sum() <= 0.07
