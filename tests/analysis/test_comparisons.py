import numpy as np
import pandas as pd
import pytest
from scipy import stats
from statsmodels.stats.multitest import multipletests

from analysis import AnalysisError, friedman_tests, paired_comparisons
from analysis.paired import holm, signed_rank_test
from harness.panels import Panel, simulate


@pytest.mark.slow
def test_pairs_equal_scipy_on_the_trials_they_share():
    ratings = simulate(Panel(2, 4, 1, 4, items_each=3), 14, 0).sample(frac=0.8, random_state=0)
    table = paired_comparisons(ratings)
    assert table.groupby("family").size().to_dict() == {"reference": 8, "systems": 12}
    for row in table.itertuples():
        trials = ratings[ratings["task"] == row.task].pivot(
            index=["subject", "item"], columns="condition", values="score"
        )
        means = trials[[row.higher, row.lower]].dropna().groupby("subject").mean()
        expected = stats.ttest_rel(means[row.higher], means[row.lower])
        found = [row.t, row.p, row.ci_low, row.ci_high]
        np.testing.assert_allclose(found, [*expected, *expected.confidence_interval()])
        assert row.dz == pytest.approx(row.t / np.sqrt(len(means)))
    for _, family in table.groupby(["task", "family"]):
        for name in ("p", "wilcoxon_p"):
            np.testing.assert_allclose(family[f"{name}_holm"], multipletests(family[name], method="holm")[1])


def test_holms_correction_as_worked_by_hand():
    corrected = holm(pd.Series([0.04, 0.01, np.nan, 0.03, 0.5]))
    np.testing.assert_allclose(corrected, [0.09, 0.04, np.nan, 0.09, 0.5])


def test_an_easy_item_favours_no_system():
    ratings = simulate(Panel(1, 3, 0, 2), 10, 0).query("item != 'item01' or condition != 'system1'")
    easier = ratings.assign(score=ratings["score"] + 40 * (ratings["item"] == "item01"))
    pd.testing.assert_frame_equal(paired_comparisons(easier), paired_comparisons(ratings))


@pytest.mark.parametrize(
    ("subjects", "decimals", "method"),
    [(7, 0, "auto"), (24, 8, "exact"), (50, 8, "exact"), (90, 0, "approx")],
)
def test_signed_ranks_equal_scipy(subjects, decimals, method):
    differences = np.random.default_rng(subjects).normal(0.7, 2, subjects).round(decimals)
    found, expected = signed_rank_test(differences), stats.wilcoxon(differences, method=method)
    np.testing.assert_allclose([found["wilcoxon_w"], found["wilcoxon_p"]], expected)


@pytest.mark.parametrize(("gap", "significant"), [(0, False), (10, True)])
def test_a_unanimous_difference_is_left_to_wilcoxon(gap, significant):
    ratings = simulate(Panel(1, 3, 0, 2, reference=False), 10, 0)
    ratings["score"] = 50.1 + gap * (ratings["condition"] == "system2")
    (row,) = paired_comparisons(ratings).itertuples()
    assert np.isnan(row.p)
    assert row.significant == significant
    assert row.rank_biserial == significant


def test_friedman_equals_scipy_for_each_line_up():
    ratings = simulate(Panel(1, 5, 1, 4, categories=5), 12, 0)
    ratings = ratings.query("item > 'item02' or condition != 'system1'")
    table = friedman_tests(ratings).set_index("items")
    systems = ratings[ratings["condition"].str.startswith("system")]
    blocks = {"item01 and item02": "item <= 'item02'", "item03, item04 and item05": "item > 'item02'"}
    for name, query in blocks.items():
        means = systems.query(query).pivot_table(index="condition", columns="subject", values="score")
        np.testing.assert_allclose(
            table.loc[name, ["chi2", "p"]].astype(float), stats.friedmanchisquare(*means.to_numpy())
        )


def test_too_many_pairs_are_refused():
    with pytest.raises(AnalysisError, match="the limit is 100,000"):
        paired_comparisons(simulate(Panel(1, 1, 0, 500), 2, 0))
