import warnings

import numpy as np
import pandas as pd
import pytest
import statsmodels.formula.api as smf
from scipy import optimize, stats

from analysis import mixed_model
from analysis.mixed import tables
from analysis.mixed.likelihood import Likelihood
from analysis.mixed.terms import TERMS, Codes
from harness.panels import crossed

VARIANCES = [60, 30, 25, 40, 20, 80]


def codes_of(ratings):
    return Codes(*(pd.factorize(ratings[key], sort=True)[0] for key in ("subject", "item", "condition")))


def textbook(ratings, variances):
    """The deviance, the means and their covariance, from the covariance matrix of all the scores."""
    codes, y = codes_of(ratings), ratings["score"].to_numpy()
    v = sum(each * (levels == levels[:, None]) for each, levels in zip(variances, codes.levels, strict=True))
    x, inverse = np.eye(codes.conditions)[codes.condition], np.linalg.inv(v)
    covariance = np.linalg.inv(x.T @ inverse @ x)
    means = covariance @ x.T @ inverse @ y
    rest = y - x @ means
    return (
        np.linalg.slogdet(v)[1] - np.linalg.slogdet(covariance)[1] + rest @ inverse @ rest,
        means,
        covariance,
    )


@pytest.mark.parametrize("name", ["singing", "similarity", "speech-codec"])
def test_the_pairs_equal_lmertest(shared_data, name):
    pairs = mixed_model(pd.read_csv(shared_data / name / "ratings.csv")).pairs
    expected = pd.read_csv(shared_data / name / "mixed.csv")
    found = pairs.sort_values(["task", "first", "second"], ignore_index=True)[list(expected)]
    pd.testing.assert_frame_equal(
        found.drop(columns="difference"), expected.drop(columns="difference"), rtol=2e-3, atol=0
    )
    np.testing.assert_allclose(found["difference"], expected["difference"], atol=1e-3)


@pytest.mark.parametrize(("subjects", "items", "share"), [(7, 4, 1), (7, 4, 0.7), (3, 9, 0.7), (12, 6, 0.25)])
def test_the_likelihood_equals_its_slow_twin(subjects, items, share):
    ratings = crossed(subjects, items, [50, 55, 60], VARIANCES, 0).sample(frac=share, random_state=0)
    variances = np.array(VARIANCES, dtype=float)
    point = Likelihood(codes_of(ratings), ratings["score"].to_numpy()).at(variances)
    for found, expected in zip(
        (point.deviance, point.means, point.covariance), textbook(ratings, variances), strict=True
    ):
        np.testing.assert_allclose(found, expected, rtol=1e-9)
    slopes = optimize.approx_fprime(variances, lambda moved: textbook(ratings, moved)[0], 1e-5)
    np.testing.assert_allclose(point.gradient, slopes, atol=1e-6)


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(6))
def test_small_ragged_designs_reach_the_maximum(seed):
    rng = np.random.default_rng(seed)
    variances = np.array(VARIANCES) * np.append(rng.random(5) < 0.5, 1)
    ratings = crossed(5, 4, [50, 55, 60], variances, seed).sample(frac=0.7, random_state=seed)
    found = mixed_model(ratings).variances[list(TERMS)].iloc[0].to_numpy(float)
    best = optimize.minimize(lambda roots: textbook(ratings, roots**2)[0], np.sqrt(VARIANCES))
    assert textbook(ratings, found)[0] <= best.fun + 1e-5


@pytest.mark.slow
def test_unfinished_subjects_equal_statsmodels():
    ratings = crossed(8, 5, [50, 58, 60], VARIANCES, 3).query("subject > 'sim003' or item < 'item03'")
    formulas = {term: "0 + " + ":".join(f"C({key})" for key in term.split(":")) for term in TERMS[:-1]}
    with warnings.catch_warnings(action="ignore"):
        peer = smf.mixedlm(
            "score ~ 0 + condition", ratings, groups="task", re_formula="0", vc_formula=formulas
        )
        peer = peer.fit(method="powell")
    model = mixed_model(ratings)
    np.testing.assert_allclose(model.means["mean"], peer.fe_params, atol=0.01)
    expected = dict(zip(peer.model.exog_vc.names, peer.vcomp, strict=True)) | {"residual": peer.scale}
    np.testing.assert_allclose(
        model.variances[list(expected)].iloc[0], list(expected.values()), rtol=0.02, atol=0.3
    )


@pytest.mark.parametrize(("subjects", "items", "unit"), [(9, 1, "subject"), (1, 9, "item")])
def test_one_item_or_one_subject_gives_the_paired_t_test(subjects, items, unit):
    ratings = crossed(subjects, items, [50, 60], [200, 200, 10, 10, 20, 30], 1)
    model, wide = mixed_model(ratings), ratings.pivot(index=unit, columns="condition", values="score")
    expected = stats.ttest_rel(wide["system1"], wide["system2"])
    np.testing.assert_allclose(model.pairs[["p", "df"]], [[expected.pvalue, 8]], rtol=1e-3)
    assert model.variances[["over_subjects", "over_items"]].iloc[0].tolist() == [subjects > 1, items > 1]


def test_systems_with_their_own_items_are_compared_over_items():
    ratings = crossed(6, 10, [50, 60], [0, 200, 0, 0, 0, 30], 0).query(
        "(item < 'item06') == (condition == 'system1')"
    )
    # With each subject's own level taken out, only the items and the residual are left to vary.
    ratings["score"] -= ratings.groupby(["subject", "condition"])["score"].transform(
        "mean"
    ) - ratings.groupby("condition")["score"].transform("mean")
    expected = stats.ttest_ind(
        *(part for _, part in ratings.groupby(["condition", "item"])["score"].mean().groupby("condition"))
    )
    np.testing.assert_allclose(mixed_model(ratings).pairs[["p", "df"]], [[expected.pvalue, 8]], rtol=1e-3)


def test_the_unit_and_the_order_of_the_rows_do_not_matter():
    ratings = crossed(6, 5, [50, 55, 60], VARIANCES, 0).iloc[7:]
    other = ratings.assign(score=1000 + ratings["score"] / 25).sample(frac=1, random_state=0)
    one, two = mixed_model(ratings).pairs, mixed_model(other).pairs
    np.testing.assert_allclose(one[["se", "df", "p"]], two[["se", "df", "p"]] * [25, 1, 1], rtol=1e-4)


@pytest.mark.parametrize("bias", [0, 5])
def test_scores_without_noise_have_means_and_no_test(bias):
    ratings = crossed(4, 3, [70, 40], [bias, 0, 0, 0, 0, 0], 0)
    model = mixed_model(ratings)
    assert model.pairs["difference"].tolist() == pytest.approx([30])
    assert model.pairs["p"].isna().all()
    assert not model.pairs["significant"].any()
    assert not model.notes


def test_a_residual_of_zero_leaves_satterthwaites_sum_of_two_mean_squares():
    ratings = crossed(5, 4, [50, 60], [900, 900, 50, 50, 900, 0], 0)
    differences = np.diff(ratings["score"].to_numpy().reshape(5, 4, 2))[..., 0]
    parts = np.array([stats.sem(differences.mean(axis)) ** 2 for axis in (1, 0)])
    expected = [parts.sum() ** 0.5, parts.sum() ** 2 / (parts**2 / [4, 3]).sum()]
    np.testing.assert_allclose(mixed_model(ratings).pairs[["se", "df"]].iloc[0], expected, rtol=0.01)


@pytest.mark.slow
def test_tiny_pilots_on_categories_converge_and_claim_no_more_than_their_ratings():
    for seed in range(150):
        rng = np.random.default_rng(seed)
        ratings = crossed(*rng.integers(2, 5, 2), [3, 3], [*rng.choice([0, 0.5], 5), 0.1], seed)
        ratings = ratings.round({"score": 0}).sample(frac=0.9, random_state=seed)
        model = mixed_model(ratings)
        assert "converge" not in "".join(model.notes), seed
        assert not model.pairs["df"].item() > len(ratings) - 1.9, seed


def test_an_unbounded_difference_has_no_interval():
    ratings = pd.DataFrame({"subject": list("aabbbcc"), "condition": list("ABABCAC")})
    model = mixed_model(ratings.assign(task="overall", item="song", score=[3, 4, 2, 2, 5, 2, 3]))
    assert model.pairs.loc[0, "df"] < 0.5
    assert model.pairs.loc[0, ["ci_low", "ci_high"]].isna().all()
    assert not model.pairs["significant"].any()
    assert "no interval" in model.notes[0]


def test_pairs_are_alphabetical_whatever_the_case():
    ratings = crossed(4, 3, [1, 2, 3], VARIANCES, 0).replace({"system1": "b", "system2": "C", "system3": "a"})
    assert mixed_model(ratings).pairs[["first", "second"]].sum(axis=1).tolist() == ["ab", "aC", "bC"]


def test_a_task_past_the_limit_says_so(monkeypatch):
    monkeypatch.setattr(tables, "MAX_CELLS", 5)
    model = mixed_model(crossed(4, 3, [70, 40], VARIANCES, 0))
    assert "least-squares means" in model.notes[0]
    assert model.pairs["p"].isna().all()


def test_means_past_the_limit_still_allow_for_the_items(monkeypatch):
    ratings = crossed(6, 4, [60, 50], [0, 0, 0, 0, 0, 1], 0)
    ratings["score"] += 30 * (ratings["item"] == "item01")
    ratings = ratings.query("item == 'item01' or condition == 'system1'")
    monkeypatch.setattr(tables, "MAX_CELLS", 1)
    assert mixed_model(ratings).pairs["difference"].item() == pytest.approx(10, abs=2)
