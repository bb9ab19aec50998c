from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from analysis.training.dataset import join
from analysis.training.folds import Cells, Fold
from analysis.training.metrics import agreement
from analysis.training.nested import Validation
from analysis.training.search import NETWORKS, Search
from harness.training_panel import simulated_study
from sepmetrics.mapping import SALIENCES

SMALL = Search(max_features=2, sigmoids=(1, 2), penalties=(0.003, 0.03))
RATINGS, SCORES = simulated_study(subjects=6, items=5)


def dataset_of(ratings=RATINGS, scores=SCORES, task="artifacts"):
    return join(ratings, scores, task, SALIENCES)


@pytest.mark.parametrize("scheme", ["item", "subject", "both"])
def test_withheld_ratings_move_neither_the_choice_nor_the_fit(scheme):
    def withheld(table):
        item, subject = table["item"] == "item01", table["subject"] == "s03"
        return {
            "item": (item, item),
            "subject": (subject, subject),
            "both": (item | subject, item & subject),
        }[scheme]

    noise = np.random.default_rng(0).uniform(0, 100, len(RATINGS))
    spoilt = RATINGS.assign(score=RATINGS["score"].mask(withheld(RATINGS)[0], noise))
    before, after = (Validation(dataset_of(table), SMALL).honest(scheme)[0] for table in (RATINGS, spoilt))
    tested = withheld(dataset_of().ratings)[1].to_numpy()
    np.testing.assert_array_equal(before[tested], after[tested])
    assert np.abs(before - after)[~tested].mean() > 1


def test_a_fold_by_item_is_the_whole_procedure_run_without_that_item():
    dataset = dataset_of()
    predicted, choices = Validation(dataset, SMALL).honest("item")
    network, chosen = Validation(dataset_of(RATINGS[RATINGS["item"] != "item02"]), SMALL).final()
    expected = dataset.per_rating(network.predict(dataset.rows))
    tested = (dataset.ratings["item"] == "item02").to_numpy()
    assert chosen == choices[2]
    np.testing.assert_allclose(predicted[tested], expected[tested], atol=1e-3)


def test_shuffled_ratings_give_an_honest_figure_near_zero_and_a_higher_optimistic_one():
    ratings, scores = simulated_study(subjects=8, items=10)
    honest, optimistic = [], []
    for seed in range(6):
        shuffled = ratings.assign(score=np.random.default_rng(seed).permutation(ratings["score"]))
        validation = Validation(dataset_of(shuffled, scores), Search(max_features=2, sigmoids=(1,)))
        honest.append(agreement(validation.dataset, validation.honest("both")[0], means=False).accuracy)
        optimistic.append(
            agreement(validation.dataset, validation.optimistic("both")[0], means=False).accuracy
        )
    assert abs(np.mean(honest)) < 0.1
    assert max(honest) < 0.1
    assert np.mean(optimistic) > np.mean(honest) + 0.03


def test_the_papers_design_has_200_folds_and_counts_the_reference_once():
    dataset = dataset_of(*simulated_study())
    cells = Cells(dataset)
    assert [len(cells.folds(scheme)) for scheme in ("item", "subject", "both")] == [10, 20, 200]
    [weights] = cells.targets([Fold(frozenset([0]), frozenset([0]))])[1]
    by_condition = pd.Series(weights).groupby(dataset.rows["condition"]).sum()
    assert by_condition["reference"] == pytest.approx(19)
    assert by_condition["anchor_artifacts"] == by_condition["a"] == 19 * 9


def test_a_large_study_is_dealt_into_as_many_folds():
    assert len(Cells(dataset_of(*simulated_study(subjects=25, items=13))).folds("both")) == 200


def test_an_incomplete_design_gets_a_good_prediction_for_every_rating():
    ratings, scores = simulated_study(subjects=12, items=8)
    subject, item = (ratings[name].str[-2:].astype(int) for name in ("subject", "item"))
    dataset = dataset_of(ratings[((subject + item) % 8 < 3) & ((subject > 0) | (item == 0))], scores)
    predicted = Validation(dataset, SMALL).honest("both")[0]
    assert np.abs(predicted - dataset.per_rating(dataset.column("true_artifacts"))).mean() < 7


@pytest.mark.parametrize("name", NETWORKS)
def test_each_network_learns_the_truth_and_keeps_its_constraints(name):
    dataset = dataset_of(*simulated_study(noise=3), task="interference")
    search = Search(subsets=(SALIENCES[1:],), networks=(name,), sigmoids=(4,), penalties=(0.0,))
    network, _ = Validation(dataset, search).final()
    assert np.abs(network.predict(dataset.rows) - dataset.column("true_interference")).mean() < 3
    assert min(network.output_weights) >= 0
    assert min(row[1] for row in network.weights) >= 0
    assert network.output == "sigmoid" or network.output_bias == 0


def test_a_monotone_network_does_not_follow_ratings_that_fall():
    dataset = dataset_of(RATINGS.assign(score=100 - RATINGS["score"]))
    search = Search(features=("q_artifacts",), sigmoids=(3,))
    ramp = {"q_artifacts": np.linspace(0, 1, 50)}
    held, free = (
        Validation(dataset, replace(search, monotone=rule)).final()[0] for rule in ("paper", "none")
    )
    assert np.diff(held.predict(ramp)).min() >= 0
    assert np.diff(free.predict(ramp)).sum() < -50


def test_neither_threads_nor_the_order_of_rows_change_the_result():
    first = Validation(dataset_of(), SMALL, jobs=1).final()
    assert Validation(dataset_of(RATINGS[::-1], SCORES[::-1]), SMALL, jobs=3).final() == first


def test_a_constant_feature_gets_no_weight():
    search = Search(subsets=(("q_target", "q_artifacts"),), sigmoids=(2,))
    network, _ = Validation(dataset_of(scores=SCORES.assign(q_target=0.7)), search).final()
    assert [row[0] for row in network.weights] == [0, 0]
