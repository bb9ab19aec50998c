from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from scipy import stats
from scipy.spatial.distance import mahalanobis

from analysis import AnalysisError, screen
from analysis.screening.robust import Features, robust_distances
from harness.panels import PUBLIC_RATINGS, Panel, random_panel, simulate, with_bad_subjects, with_idler
from mushra_app.formats.ratings import read_ratings

BAD = {"clicker", "inverter", "swapper"}
USUAL = Panel(systems=0)
DESIGNS = {
    "usual": USUAL,
    "many scores": replace(USUAL, tasks=4, anchors=3),
    "few scores, varied subjects": Panel(1, 3, 1, 0, bias_sd=12, range_sd=0.24, taste_sd=8, noise_sd=16),
    "no reference": replace(USUAL, reference=False),
    "subsets": replace(USUAL, items=12, items_each=4),
    "unfinished": replace(USUAL, unfinished_share=0.25),
    "five points": replace(USUAL, categories=5),
}


@pytest.mark.parametrize("seed", range(5))
def test_bad_subjects_are_found_among_the_singing_listeners(shared_data, seed):
    ratings = with_bad_subjects(pd.read_csv(shared_data / "singing" / "ratings.csv"), seed)
    untouched = ratings.copy()
    screening = screen(ratings)
    assert set(screening.excluded) == BAD
    assert screening.table["distance"].nunique() > 20
    pd.testing.assert_frame_equal(ratings, untouched)


@pytest.mark.parametrize("panel", DESIGNS.values(), ids=DESIGNS)
def test_honest_panels_are_kept_and_bad_subjects_are_not(panel):
    honest = [simulate(panel, size, seed) for seed, size in enumerate([10, 10, 12, 16, 24, 40])]
    assert pd.concat(screen(each, scale=panel.scale).table for each in honest)["flagged"].mean() <= 0.05
    for seed, ratings in enumerate(honest[::4]):
        spoilt = with_bad_subjects(ratings, seed, panel.scale)
        assert set(screen(spoilt, scale=panel.scale).excluded) >= BAD & set(spoilt["subject"])


@pytest.mark.slow
@pytest.mark.parametrize("path", PUBLIC_RATINGS.values(), ids=PUBLIC_RATINGS)
def test_real_listeners_are_kept_in_panels_of_any_size(shared_data, path):
    ratings, rng = read_ratings(shared_data / path), np.random.default_rng(0)
    assert not screen(ratings.table, scale=ratings.scale).excluded
    panels = [random_panel(ratings.table, size, rng) for size in (10, 10, 10, 10, 13, 13)]
    assert pd.concat(screen(each, scale=ratings.scale).table for each in panels)["flagged"].mean() <= 0.025


@pytest.mark.parametrize("method", ["mahalanobis", "bs1534", "none"])
@pytest.mark.parametrize("panel", [Panel(1, 3, 0, 2), Panel(2, 5, 0, 3, reference=False, categories=5)])
def test_one_score_for_everything_is_flagged_by_any_method(method, panel):
    ratings = with_idler(simulate(replace(panel, missed_reference_share=0), 5, 0), panel.scale[1])
    screening = screen(ratings, method=method, scale=panel.scale)
    row = screening.table.set_index("subject").loc["idler"]
    assert screening.flagged_by["one_score"] == ("idler",)
    assert f"Gave {panel.scale[1]:g} to all" in row["reason"]
    assert row["excluded"] == (method != "none")


def test_unrelated_scores_are_flagged_without_any_hidden_condition():
    ratings = with_bad_subjects(simulate(Panel(1, 10, 0, 5, reference=False), 10, 0), 0)
    excluded = screen(ratings).excluded
    assert list(excluded) == ["clicker", "inverter"]
    assert "no relation" in excluded["clicker"]
    assert "run against" in excluded["inverter"]


def test_nobody_is_flagged_where_there_is_nothing_to_tell_apart():
    ratings = simulate(Panel(1, 10, 0, 5, reference=False), 12, 0)
    assert not screen(ratings.assign(score=100)).excluded
    assert not screen(ratings.assign(score=np.random.default_rng(0).uniform(0, 100, len(ratings)))).excluded


def test_failed_attention_checks_exclude_in_any_kind_of_task():
    ratings = simulate(Panel(), 4, 0).assign(attention_checks=10)
    ratings["attention_failed"] = ratings["subject"].map({"sim001": 2, "sim002": 1, "sim003": 0})
    for ungraded in ([], ["overall", "target"]):
        assert screen(ratings, ungraded=ungraded).excluded == {"sim001": "Failed 2 of 10 attention checks."}


def test_a_hasty_subject_is_named_and_kept():
    ratings = simulate(Panel(), 6, 0)
    ratings["trial_seconds"] = ratings["subject"].map({"sim001": 3, "sim002": 25, "sim003": 0}).fillna(60)
    screening = screen(ratings)
    assert not screening.excluded
    assert screening.table.loc[screening.table["too_fast"].eq(True), "subject"].tolist() == ["sim001"]
    assert "sim001 (0.5 s a sound)" in screening.notes[-1]


def test_each_task_is_screened_on_its_own_scale():
    ratings = with_bad_subjects(simulate(Panel(), 10, 0), 0)
    mixed = ratings.assign(
        score=ratings["score"].mask(ratings["task"] == "target", 1 + ratings["score"] / 25)
    )
    pd.testing.assert_frame_equal(screen(mixed, scales={"target": (1, 5)}).table, screen(ratings).table)


def test_outliers_that_agree_do_not_mask_one_another():
    ratings = simulate(USUAL, 20, 0)
    alike = ratings["subject"] <= "sim006"
    ratings.loc[alike, "score"] = 100 - ratings["score"]
    assert set(screen(ratings).excluded) == set(ratings.loc[alike, "subject"])


def test_a_large_normal_sample_gives_the_textbook_distance_and_its_tail():
    covariance = np.array([[4, 1.5, 0], [1.5, 2, 0.5], [0, 0.5, 1]])
    values = np.random.default_rng(0).multivariate_normal(np.zeros(3), covariance, 4000)
    values[0, 1] = np.nan
    found = robust_distances(Features(values, np.full(values.shape, 1e-9)), np.ones(len(values), bool))
    inverse = np.linalg.inv(covariance)
    textbook = [mahalanobis(row, np.zeros(3), inverse) ** 2 for row in values[1:]]
    assert np.median(found[1:] / textbook) == pytest.approx(1, abs=0.05)
    assert (found > stats.chi2.ppf(0.975, 3)).mean() == pytest.approx(0.025, abs=0.01)
    assert found[0] == pytest.approx(values[0, 0] ** 2 / 4 + values[0, 2] ** 2, rel=0.2)


def test_a_unanimous_panel_tolerates_a_small_difference_and_names_a_large_one():
    ratings = simulate(USUAL, 12, 0)
    ratings["score"] = np.where(ratings["condition"] == "reference", 100.0, 0.0)
    for subject, score in {"sim001": 95, "sim002": 60}.items():
        ratings.loc[(ratings["subject"] == subject) & (ratings["score"] == 100), "score"] = score
    excluded = screen(ratings).excluded
    assert list(excluded) == ["sim002"]
    assert "gave reference 60 on average in the overall task, against the panel's 100" in excluded["sim002"]


def test_systems_and_repeats_do_not_count():
    ratings = simulate(Panel(), 12, 0)
    changed = ratings.copy()
    changed.loc[changed["condition"].str.startswith("system") & (changed["subject"] == "sim001"), "score"] = 0
    changed = pd.concat([changed, ratings.assign(repeat=1, score=0)])
    pd.testing.assert_frame_equal(screen(changed).table, screen(ratings).table)


@pytest.mark.parametrize(
    ("ratings", "cause"),
    [
        (with_bad_subjects(simulate(USUAL, 4, 0), 0), "too few subjects"),
        (simulate(Panel(reference=False, anchors=0), 12, 0), "the ratings have neither"),
    ],
)
def test_no_distance_is_measured_without_evidence(ratings, cause):
    screening = screen(ratings)
    assert not screening.ran
    assert "mahalanobis" not in screening.flagged_by
    assert set(screening.excluded) <= BAD
    assert cause in screening.notes[0]


def test_overrides_keep_their_reasons():
    ratings = with_bad_subjects(simulate(USUAL, 12, 0), 0)
    screening = screen(ratings, exclude={"sim001": "had a cold", "sim002": ""}, include=["clicker", "sim002"])
    assert set(screening.excluded) == {"sim001", "inverter", "swapper"}
    assert screening.excluded["sim001"] == "Excluded by the experimenter: had a cold."
    clicker = screening.table.set_index("subject").loc["clicker"]
    assert clicker["flagged"]
    assert clicker["reason"].startswith("Kept on request")
    assert screening.keep(ratings)["subject"].nunique() == 12
    with pytest.raises(AnalysisError, match="no subject sim999"):
        screen(ratings, include=["sim999"])


def bs1534_panel():
    rows = [
        (f"s{subject}", "overall", f"i{item}", condition, score)
        for subject in range(8)
        for item in range(20)
        for condition, score in {"reference": 90.0, "anchor_lp70": 90.0, "anchor_lp35": 95.0}.items()
    ]
    ratings = pd.DataFrame(rows, columns=["subject", "task", "item", "condition", "score"])

    def rate(subjects, condition, items, score):
        chosen = ratings["subject"].isin(subjects) & ratings["item"].isin([f"i{item}" for item in items])
        ratings.loc[chosen & (ratings["condition"] == condition), "score"] = score

    return ratings, rate


@pytest.mark.parametrize("scale", [(0, 100), (1, 5)])
def test_bs1534_limits_are_strict(scale):
    ratings, rate = bs1534_panel()
    rate(["s0"], "reference", range(3), 89)
    rate(["s1"], "reference", range(4), 89)
    rate(["s2"], "anchor_lp70", range(3), 91)
    rate(["s3"], "anchor_lp70", range(4), 91)
    ratings["score"] = scale[0] + ratings["score"] * (scale[1] - scale[0]) / 100
    excluded = screen(ratings, method="bs1534", scale=scale).excluded
    assert list(excluded) == ["s1", "s3"]
    assert "4 of 20 trials" in excluded["s1"]


def test_bs1534_excuses_a_mid_anchor_that_fools_the_panel():
    ratings, rate = bs1534_panel()
    rate(["s0", "s1", "s2"], "anchor_lp70", range(5), 100)
    screening = screen(ratings, method="bs1534")
    assert not screening.excluded
    assert "In 5 trials" in screening.notes[0]
