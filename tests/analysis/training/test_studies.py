"""Several studies at once, and the quality score's weights."""

import numpy as np
import pytest

from analysis import training
from analysis.errors import AnalysisError
from analysis.training.dataset import join
from analysis.training.folds import Cells, Fold
from analysis.training.metrics import agreement, bound, within_items
from analysis.training.studies import study_lines
from harness.training_panel import QUALITY_TASTE, quality_study

ONE = training.Search(features=("true",), sigmoids=(1,), networks=("v1",), monotone="all")


def opposed_studies():
    """The study with the better sounds has the harsher listeners, so pooling the raw ratings misleads."""
    return {
        "good": quality_study(0, offset=-70, scale=1.3, faults=(0.05, 0.3)),
        "poor": quality_study(1, offset=45, scale=0.7, faults=(0.3, 0.7)),
    }


def test_each_study_gets_its_own_offset_and_scale():
    result = training.train_task(*training.pool_studies(opposed_studies()), "overall", ONE, jobs=1)
    studies = result.studies.set_index("study")
    assert result.folds["study"] == 2
    assert (studies[["item_withheld", "study_withheld"]] > 0.9).all(axis=None)
    assert result.accuracy(scheme="study") == pytest.approx(studies["study_withheld"].mean())
    assert np.abs(result.sounds["predicted"] - result.sounds["score"]).mean() < 2
    low, high = result.network.predict({"true": [35, 85]})
    assert high > low + 25


def test_the_lines_are_each_studys_regression_up_to_one_common_line():
    random, study = np.random.default_rng(0), np.repeat([0, 1, 2], 20)
    x, weights = random.random((2, 2, 60))
    y = np.array([0.3, -0.1, 0.0])[study] + np.array([0.5, 1.5, 0.8])[study] * x
    weights[1, study == 2] = 0
    offset, scale = (each[:, ::20] for each in study_lines(x, y, weights, study))
    np.testing.assert_allclose(scale, [np.array([0.5, 1.5, 0.8]) / (2.8 / 3), [0.5, 1.5, 1]], rtol=1e-6)
    np.testing.assert_allclose(offset.sum(axis=1), 0, atol=1e-9)
    common = (y[0] - offset[0, study]) / scale[0, study]
    assert np.corrcoef(common, x[0])[0, 1] == pytest.approx(1)


def test_knowing_only_the_study_earns_no_accuracy():
    dataset = join(*training.pool_studies(opposed_studies()), "overall", ["true"])
    noise = dataset.per_rating(np.random.default_rng(0).normal(0, 1, len(dataset.rows)))
    predicted = 50.0 * dataset.study + noise
    assert np.corrcoef(predicted, dataset.ratings["score"])[0, 1] > 0.7
    assert abs(agreement(dataset, predicted).accuracy) < 0.3
    parts = [bound(part).accuracy for _, part in dataset.parts]
    assert bound(dataset).accuracy == pytest.approx(np.mean(parts))


def test_ranking_within_items_ignores_the_items_levels():
    ratings, scores = quality_study(0)
    dataset = join(ratings, scores, "overall", ["true"])
    means = dataset.ratings.groupby(["item", "condition"])["score"].transform("mean").to_numpy()
    level = dataset.ratings.groupby("item").ngroup().to_numpy()
    assert within_items(dataset, means - 100 * level) == pytest.approx(1)
    assert within_items(dataset, 1.0 * level) == 0


@pytest.mark.parametrize(
    "train", [training.train_quality, lambda *data: training.train_task(*data, "overall", ONE)]
)
def test_a_withheld_studys_ratings_do_not_reach_its_predictions(train):
    studies = opposed_studies()
    before = train(*training.pool_studies(studies)).studies.set_index("study")["study_withheld"]
    ratings, scores = studies["poor"]
    studies["poor"] = ratings.assign(score=100 - ratings["score"]), scores
    after = train(*training.pool_studies(studies)).studies.set_index("study")["study_withheld"]
    assert after["poor"] == pytest.approx(-before["poor"], abs=1e-9)


def test_one_recording_is_withheld_from_every_study_together():
    pooled = training.pool_studies(opposed_studies(), [("poor/item4", "good/item1")])
    dataset = join(*pooled, "overall", ["true"])
    cells = Cells(dataset)
    items = dataset.rows["item"].to_numpy()[cells.row]
    for fold in cells.folds("item"):
        assert len({name in items[cells.training(fold)] for name in ("poor/item4", "good/item1")}) == 1
    assert set(items[cells.training(Fold(studies=frozenset([0])))]) == {
        f"poor/item{i}" for i in (0, 1, 2, 3, 5)
    }
    with pytest.raises(AnalysisError, match="no rated item 'item4'"):
        training.pool_studies(opposed_studies(), [("item4", "good/item1")])


def test_the_quality_weights_move_towards_the_listeners_taste():
    result = training.train_quality(*training.pool_studies(opposed_studies()))
    shares = np.array(result.weights.shares)
    assert np.argsort(shares)[-2:].tolist() == np.argsort(QUALITY_TASTE)[-2:].tolist()
    assert shares.min() > 0
    assert result.verdict.outcome == "better"
    assert "beats the shipped one" in result.verdict.sentence
    np.testing.assert_allclose(
        result.studies["scale"] / result.studies["scale"].mean(), [1.3, 0.7], atol=0.15
    )


def test_quality_features_of_the_wrong_sign_are_refused():
    ratings, scores = quality_study(0)
    with pytest.raises(AnalysisError, match="quality_timbre must be 0 or"):
        training.train_quality(ratings, scores.assign(quality_timbre=0.3))
