import pytest

from anchors import PAPER_ANCHORS
from harness.studies import make_study
from mushra_app.operations.synthesis.simulation import simulate_ratings


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return make_study(tmp_path_factory.mktemp("study"), items=3, systems=3)


@pytest.fixture(scope="module")
def ratings(folder):
    return simulate_ratings(folder)


def test_the_table_is_complete_and_marked_as_simulated(ratings):
    assert len(ratings) == len(ratings.groupby(["subject", "task", "item", "condition"])) == 16 * 4 * 3 * 7
    assert set(ratings.condition) == {"reference", "system-a", "system-b", "system-c", *PAPER_ANCHORS}
    assert ratings.subject.iloc[[0, -1]].tolist() == ["sim01", "sim16"]
    assert ratings.groupby("location").subject.nunique().tolist() == [8, 8]
    assert ratings.simulated.all()
    assert ratings.score.between(0, 100).all()


def test_scores_follow_the_audio(ratings):
    means = ratings[ratings.subject != "sim16"].groupby(["task", "condition"]).score.mean()
    assert means["overall"][["reference", "system-a", "system-b", "system-c"]].is_monotonic_decreasing
    assert means[:, "reference"].min() > 97
    for task, anchor in zip(("target", "interference", "artifacts"), PAPER_ANCHORS, strict=True):
        assert means[task].idxmin() == anchor


def test_the_last_subject_is_careless(ratings):
    references = ratings[ratings.condition == "reference"].groupby("subject").score.mean()
    assert references[references < 90].index.tolist() == ["sim16"]


def test_the_seed_decides_the_scores(folder, ratings):
    assert simulate_ratings(folder).equals(ratings)
    assert not simulate_ratings(folder, seed=1).equals(ratings)


def test_an_item_with_no_other_source_has_no_interference_anchor(tmp_path):
    (make_study(tmp_path, items=1) / "item1" / "other.wav").unlink()
    ratings = simulate_ratings(tmp_path, subjects=2)
    assert "anchor_interference" not in set(ratings.condition)
    assert ratings.score.notna().all()
