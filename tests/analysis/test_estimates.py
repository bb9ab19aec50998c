import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

from analysis import AnalysisError, condition_means, interval_widths, panel_agreement, sound_means
from analysis.agreement import correlation_with_others, intraclass, repeat_consistency
from analysis.medians import median_interval, weighted_medians
from analysis.wording import p_value
from harness.panels import Panel, simulate

RATINGS = simulate(Panel(2, 4, 1, 2, unfinished_share=0.3), 12, 0)


def student(scores):
    return stats.ttest_1samp(scores, 0).confidence_interval()


def test_intervals_are_over_subjects_and_first_presentations():
    table = condition_means(pd.concat([RATINGS, RATINGS.assign(repeat=1, score=0)]))
    assert len(table) == 8
    for row in table.itertuples():
        scores = RATINGS.query("task == @row.task and condition == @row.condition").groupby("subject")[
            "score"
        ]
        np.testing.assert_allclose([row.ci_low, row.ci_high], student(scores.mean()))


def test_more_items_of_the_same_scores_narrow_nothing():
    doubled = pd.concat([RATINGS, RATINGS.assign(item=RATINGS["item"] + "b")])
    np.testing.assert_allclose(condition_means(doubled)["half_width"], condition_means(RATINGS)["half_width"])


def test_interval_widths_cover_the_systems_sounds():
    sounds = RATINGS.query("task == 'overall' and condition > 's'").groupby(["item", "condition"])["score"]
    widths = [np.ptp(student(scores)) / 2 for _, scores in sounds]
    found = interval_widths(sound_means(RATINGS)).set_index("task").loc["overall"]
    np.testing.assert_allclose(found, [8, min(widths), np.mean(widths), max(widths)])


def test_the_first_ratings_of_a_study_have_means_without_intervals():
    assert interval_widths(sound_means(RATINGS.iloc[:0])).empty
    assert condition_means(RATINGS.iloc[:0]).empty
    one = sound_means(RATINGS.iloc[:3])
    assert sorted(one["mean"]) == sorted(RATINGS["score"].iloc[:3])
    assert one["half_width"].isna().all()


@given(st.lists(st.tuples(st.integers(0, 9), st.integers(0, 39)), min_size=1), st.integers(0, 99))
def test_weighted_medians_equal_those_of_repeated_scores(ratings, seed):
    scores, subjects = np.array(ratings).T
    draws = np.random.default_rng(seed).geometric(0.2, (30, 40)) ** 2 - 1
    draws[:, subjects[0]] += 1
    expected = [np.median(np.repeat(scores, row[subjects])) for row in draws]
    np.testing.assert_array_equal(weighted_medians(scores, subjects, draws), expected)


def test_median_intervals_cover_the_truth_despite_subjects_biases():
    rng = np.random.default_rng(0)
    subjects = np.repeat(np.arange(20), 8)
    panels = (rng.normal(0, 10, 20)[subjects] + rng.normal(0, 3, 160) for _ in range(150))
    low, high = np.transpose([median_interval(scores, subjects) for scores in panels])
    assert 0.88 <= np.mean((low <= 0) & (high >= 0)) <= 0.99


def test_intraclass_correlations_equal_shrout_and_fleiss():
    scores = np.array([[9, 2, 5, 8], [6, 1, 3, 2], [8, 4, 6, 8], [7, 1, 2, 6], [10, 5, 6, 9], [6, 2, 4, 7]])
    np.testing.assert_allclose(intraclass(scores), [0.29, 0.62], atol=0.005)


def test_alpha_equals_its_definition_over_pairs_of_scores():
    systems = RATINGS.query("task == 'target' and condition > 's'")
    units = [scores.to_numpy() for _, scores in systems.groupby(["item", "condition"])["score"]]

    def disagreement(scores):
        return np.square(np.subtract.outer(scores, scores)).sum() / (len(scores) - 1)

    expected = 1 - sum(map(disagreement, units)) / disagreement(np.concatenate(units))
    assert panel_agreement(RATINGS).set_index("task").loc["target", "alpha"] == pytest.approx(expected)


def test_a_subject_is_correlated_with_the_rest_of_the_panel():
    ratings = simulate(Panel(), 5, 0)
    wide = ratings.query("condition > 's'").pivot(index=["task", "item", "condition"], columns="subject")[
        "score"
    ]
    panel = set(wide) - {"sim005"}
    for subject, found in correlation_with_others(ratings, panel).items():
        assert found == pytest.approx(wide[subject].corr(wide[sorted(panel - {subject})].mean(axis=1)))


def test_repeats_measure_consistency():
    again = (
        RATINGS.query("subject == 'sim001' and task == 'overall'").eval("score = score + 3").assign(repeat=1)
    )
    found = repeat_consistency(pd.concat([RATINGS, again]))
    assert list(found.index) == ["sim001"]
    np.testing.assert_allclose(found.loc["sim001", ["repeat_change", "repeat_r"]], [3, 1])


@pytest.mark.parametrize(
    ("ratings", "message"),
    [
        (RATINGS.drop(columns="item"), "no column item"),
        (pd.concat([RATINGS, RATINGS.iloc[:1]]), "sim001's score for reference .* is there twice"),
        (RATINGS.assign(score="good"), "not a number"),
        (RATINGS.assign(subject=None), "has no subject"),
    ],
)
def test_bad_tables_are_refused(ratings, message):
    with pytest.raises(AnalysisError, match=message):
        sound_means(ratings)


def test_rounding_never_hides_significance():
    assert [p_value(p) for p in (0.0004, 0.0497, 0.0503, 0.25)] == ["< 0.001", "< 0.050", "0.050", "0.250"]
