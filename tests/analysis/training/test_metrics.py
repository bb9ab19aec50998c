import numpy as np
import pandas as pd
import pytest
from scipy import stats

from analysis.training.dataset import join
from analysis.training.metrics import agreement, bound
from analysis.training.verdict import Verdict, compare_with_published
from harness.training_panel import simulated_study


@pytest.fixture(scope="module")
def dataset():
    return join(*simulated_study(subjects=8, noise=25), "overall", ["OPS"])


@pytest.mark.parametrize("means", [True, False])
@pytest.mark.parametrize("hidden", [True, False])
def test_the_three_criteria_match_their_definitions(dataset, means, hidden):
    predicted = dataset.per_rating(dataset.column("OPS"))
    table = dataset.ratings.assign(x=predicted, sd=dataset.ratings.groupby("row")["score"].transform("std"))
    table = table if hidden else table[table["condition"].isin(list("abcd"))]
    table = table.groupby("row")[["x", "score", "sd"]].mean().round(9) if means else table
    found = agreement(dataset, predicted, means=means, hidden=hidden)
    assert found.accuracy == pytest.approx(stats.pearsonr(table["x"], table["score"])[0])
    assert found.monotonicity == pytest.approx(stats.spearmanr(table["x"], table["score"])[0])
    assert found.consistency == pytest.approx(
        1 - ((table["x"] - table["score"]).abs() > 2 * table["sd"]).mean()
    )


@pytest.mark.parametrize("means", [True, False])
def test_the_bound_is_about_what_the_true_scores_reach(means):
    dataset = join(*simulated_study(subjects=12, items=60, noise=30), "overall", ["OPS"])
    truth = agreement(dataset, dataset.per_rating(dataset.column("true_overall")), means=means)
    assert bound(dataset, means=means).accuracy == pytest.approx(truth.accuracy, abs=0.02 if means else 0.07)


def test_the_published_figures_of_the_singing_study(shared_data):
    ratings, scores = (
        pd.read_csv(shared_data / "singing" / name) for name in ("ratings.csv", "published.csv")
    )
    for task, measure, expected in [("artifacts", "APS", 0.88), ("interference", "IPS", 0.76)]:
        dataset = join(ratings, scores, task, [measure])
        found = agreement(dataset, dataset.per_rating(dataset.column(measure)))
        assert found.accuracy == pytest.approx(expected, abs=0.006)
        assert bound(dataset).accuracy == pytest.approx(0.99, abs=0.006)


def test_the_verdict_follows_the_evidence(dataset):
    truth = dataset.per_rating(dataset.column("true_overall"))
    noise = dataset.per_rating(np.random.default_rng(0).normal(0, 60, len(dataset.rows)))
    assert "beats the published" in compare_with_published(dataset, truth, truth + noise).sentence
    assert compare_with_published(dataset, truth + noise, truth).outcome == "worse"
    assert "does not beat" in compare_with_published(dataset, truth, truth).sentence
    assert "no published scores" in compare_with_published(dataset, truth, truth * np.nan).sentence
    assert "does not beat" in Verdict(0.05, -0.4, 0.1, 0.8).sentence
    for close in (Verdict(0.884, 0.876, -0.03, 0.04), Verdict(0.884, 0.876, 0.001, 0.02)):
        assert "ties with" in close.sentence
        assert close.outcome == "unclear"
    assert "may be chance" in Verdict(0.9, 0.88, -0.03, 0.07).sentence


def test_equally_good_measures_are_rarely_told_apart():
    dataset = join(*simulated_study(subjects=3), "overall", ["OPS"])
    random, item = np.random.default_rng(0), pd.factorize(dataset.rows["item"])[0]

    def measure():
        error = random.normal(0, 8, len(item)) + random.normal(0, 8, 10)[item]
        return dataset.per_rating(dataset.column("true_overall") + error)

    assert (
        sum(compare_with_published(dataset, measure(), measure()).outcome != "unclear" for _ in range(40))
        <= 4
    )
