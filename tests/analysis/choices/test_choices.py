import choix
import numpy as np
import pandas as pd
import pytest
from scipy import stats
from statsmodels.regression.linear_model import OLS
from statsmodels.stats.sandwich_covariance import cov_cluster_2groups

from analysis.choices import abx_panel, abx_subjects, bradley_terry, preferences
from analysis.choices.abx import d_prime
from analysis.errors import AnalysisError
from analysis.screening import bs1116
from harness.choices import simulate_choices


def for_a(votes):
    return votes["score"].where(votes["condition"] == "a", -votes["score"])


@pytest.mark.parametrize("grades", [1, 3])
def test_a_preference_has_statsmodels_two_way_standard_error(grades):
    votes = simulate_choices({"b": 0, "a": 0.6}, 14, 9, 1, spread=0.8, grades=grades)
    fit = OLS(for_a(votes).to_numpy(), np.ones(len(votes))).fit()
    variance = cov_cluster_2groups(fit, *(votes[key].astype(int).to_numpy() for key in ("subject", "item")))[
        0
    ]
    row = preferences(votes).iloc[0]
    assert (row["first"], row["df"], row["for_first"]) == ("a", 8, (for_a(votes) > 0).sum())
    assert [row["mean"], row["se"] ** 2] == pytest.approx([fit.params[0], variance.item()])
    assert row["share"] == pytest.approx((row["for_first"] + row["ties"] / 2) / len(votes))


def test_one_item_gives_the_t_test_of_the_subjects():
    votes = simulate_choices({"a": 1, "b": 0}, 12, 1, 2, grades=3)
    assert preferences(votes)["p"].item() == pytest.approx(stats.ttest_1samp(for_a(votes), 0).pvalue)


def test_unanimity_needs_numbers_and_ties_show_nothing():
    def agreed(subjects, items, score):
        return preferences(
            simulate_choices({"a": 0, "b": 0}, subjects, items, 0).assign(
                condition="a", versus="b", score=score
            )
        ).iloc[0]

    assert agreed(3, 1, 1)["p"] > 0.2 and agreed(3, 1, 1)["share_low"] < 0.5
    assert agreed(20, 5, 1)["p"] < 0.001 and 0.8 < agreed(20, 5, 1)["share_low"] < 0.97
    assert (agreed(5, 5, 0)["p"], agreed(5, 5, 0)["share"]) == (1, 0.5)
    assert np.isnan(agreed(1, 1, 1)["p"])


@pytest.mark.slow
def test_leanings_of_subjects_and_items_are_not_taken_for_a_preference():
    panels = [simulate_choices({"a": 0, "b": 0}, 15, 6, seed, spread=0.7) for seed in range(150)]
    found = preferences(pd.concat(each.assign(task=str(n)) for n, each in enumerate(panels)))
    naive = stats.binom.sf(found[["for_first", "for_second"]].max(axis=1) - 1, 90, 0.5) < 0.025
    assert (found["p"] < 0.05).mean() <= 0.07 < 0.2 < naive.mean()


def test_bradley_terry_is_choixs():
    votes = simulate_choices({"a": 1, "b": 0.3, "c": 0, "d": -1}, 12, 6, 3, share=0.6)
    pairs = [
        [ord(name) - ord("a") for name in row][:: int(sign)]
        for *row, sign in votes[["condition", "versus", "score"]].to_numpy()
    ]
    found = bradley_terry(votes).set_index("condition").sort_index()
    np.testing.assert_allclose(found["strength"], choix.ilsr_pairwise(4, pairs), atol=1e-6)
    assert not found["smoothed"].any() and found["ci_low"]["a"] > found["ci_high"]["d"]


def test_bradley_terry_with_an_unbeaten_condition_or_with_groups_that_never_met():
    votes = simulate_choices({"a": 99, "b": 0, "c": 0}, 6, 3, 4)
    found = bradley_terry(votes)
    assert found["smoothed"].all() and found["condition"][0] == "a" and np.isfinite(found["ci_high"]).all()
    with pytest.raises(AnalysisError, match="never compared"):
        bradley_terry(pd.concat([votes, simulate_choices({"y": 0, "z": 0}, 6, 3, 5)]))


def test_abx_is_exact_for_a_subject_and_one_expert_does_not_speak_for_the_panel():
    trials = simulate_choices({"a": 0, "b": 0}, 4, 30, 6)
    trials["score"] = np.where(trials["subject"] == "0", 1, trials["item"].astype(int) % 2)
    subjects, panel = abx_subjects(trials), abx_panel(trials).iloc[0]
    exact = [stats.binomtest(k, n, alternative="greater").pvalue for k, n in ((30, 30), (15, 30), (75, 120))]
    assert [*subjects["p"][:2], panel["p_anyone"]] == pytest.approx(exact)
    assert panel["p_anyone"] < 0.01 and panel["p"] > 0.1 and subjects["d_prime"][1] == 0
    with pytest.raises(AnalysisError, match="neither 1"):
        abx_panel(trials.assign(score=2))


@pytest.mark.parametrize("sensitivity", [0.8, 2.5])
def test_d_prime_is_that_of_a_simulated_observer(sensitivity):
    a, b, x = np.random.default_rng(0).normal(np.array([[-1], [1], [-1]]) * sensitivity / 2, 1, (3, 200_000))
    assert d_prime(np.mean((a - b) * x > 0), 200_000) == pytest.approx(sensitivity, abs=0.03)


def difference_grades(experts, guessers):
    rng = np.random.default_rng(0)
    rows = [
        (f"s{subject}", f"i{item}", system, -3.0 if system == "poor" else grade)
        for subject in range(experts + guessers)
        for system in ("good", "poor")
        for item, grade in enumerate(rng.normal(-1 if subject < experts else 0, 0.5, 10))
    ]
    return pd.DataFrame(rows, columns=["subject", "item", "condition", "score"]).assign(task="basic")


def test_bs1116_flags_a_guesser_whom_only_the_easy_sounds_would_let_pass():
    grades = difference_grades(5, 1)
    verdicts, own = bs1116.judge(grades), grades[grades["subject"] == "s5"]
    expected = stats.ttest_1samp(own["score"][own["condition"] == "good"], 0, alternative="less").pvalue
    assert list(verdicts.reasons) == ["s5"] and verdicts.measures["expertise_p"]["s5"] == pytest.approx(
        expected
    )
    assert stats.ttest_1samp(own["score"], 0, alternative="less").pvalue < 0.01


def test_bs1116_excludes_nobody_on_too_little():
    transparent, brief = (
        bs1116.judge(difference_grades(1, 9)),
        bs1116.judge(difference_grades(2, 1).query("item < 'i2'")),
    )
    assert not transparent.reasons and "may be transparent" in transparent.notes[0]
    assert not brief.reasons and "too few" in brief.notes[0]
