import numpy as np
import pandas as pd
import pytest
from statsmodels.stats.power import TTestPower

from analysis import AnalysisError, Variances, mixed_model, power
from analysis.planning import TYPICAL, fewest_items, fewest_subjects, undecided_pairs
from harness.panels import PUBLIC_RATINGS, crossed, simulated_power
from mushra_app.formats.ratings import read_ratings


@pytest.mark.slow
def test_the_typical_variances_are_those_of_the_public_tests(shared_data):
    tests = [read_ratings(shared_data / path) for path in PUBLIC_RATINGS.values()]
    terms = ["subject:condition", "item:condition", "residual"]
    found = [mixed_model(each.table).variances[terms].mean() for each in tests if each.scale == (0, 100)]
    assert len(found) == 4
    assert Variances(*pd.DataFrame(found).mean().round(1)) == TYPICAL


def test_where_only_subjects_vary_it_is_the_power_of_a_paired_t_test():
    found = power(5, subjects=14, items=6, variances=Variances(30, 0, 0))
    assert found == pytest.approx(TTestPower().power(5 / np.sqrt(60), 14, 0.05))


@pytest.mark.slow
def test_a_planned_test_has_its_power():
    subjects = fewest_subjects(16, items=10, wanted=0.8, systems=2, each=None, variances=TYPICAL)
    assert power(16, subjects=subjects - 1, items=10) < 0.8 <= power(16, subjects=subjects, items=10)
    found = simulated_power(16, subjects, 10, 2, None, TYPICAL, 120)
    assert found == pytest.approx(power(16, subjects=subjects, items=10), abs=0.09)


def test_no_number_of_subjects_makes_up_for_few_items():
    design = {"wanted": 0.8, "systems": 2, "each": None, "variances": TYPICAL}
    least = fewest_items(10, subjects=1000, **design)
    assert fewest_subjects(10, items=least - 1, **design) is None
    assert fewest_subjects(10, items=least, **design)


def test_power_grows_with_the_design_and_falls_with_the_pairs():
    powers = [power(10, subjects=size, items=size) for size in (1, 2, 3, 5, 10, 40, 1000)]
    assert powers == sorted(powers)
    assert (powers[0], powers[-1]) == (0, pytest.approx(1))
    usual = {"subjects": 15, "items": 15}
    assert power(10, **usual) > max(power(10, **usual, systems=8), power(10, **usual, items_per_subject=3))
    with pytest.raises(AnalysisError, match="difference above 0"):
        power(0, **usual)


@pytest.mark.parametrize(
    ("helps", "variances"), [("items", [9, 9, 0, 200, 9, 9]), ("subjects", [9, 9, 200, 0, 9, 9])]
)
def test_an_undecided_pair_is_told_what_would_help(helps, variances):
    pairs = mixed_model(crossed(8, 8, [50, 50, 120], variances, 0)).pairs
    (row,) = undecided_pairs(pairs, 5).to_dict("records")
    assert (row["second"], row["helps"]) == ("system2", helps)
    assert row[f"twice_{helps}"] == pytest.approx(row["half_width"] / np.sqrt(2), rel=0.03)
    assert undecided_pairs(pairs, 60).empty
