from dataclasses import replace

import numpy as np
import pytest

from analysis import training
from analysis.errors import AnalysisError
from analysis.training.features import OLD_RATIOS
from analysis.training.global_score import EQUATION_1
from analysis.training.search import NETWORKS, Search
from harness.training_panel import simulated_study
from sepmetrics.mapping import SALIENCES
from sepmetrics.peass.settings import VERSION_1

RATINGS, SCORES = simulated_study(subjects=6, items=8, noise=8)
SMALL = Search(max_features=1, sigmoids=(1, 2))
NOISE = np.random.default_rng(0).normal(size=(len(SCORES), 4))


def test_informative_features_beat_noise_and_three_beat_one():
    scores = SCORES.assign(**dict(zip(OLD_RATIOS, 10 * NOISE.T, strict=True)))
    scores.loc[scores["condition"] == "reference", list(OLD_RATIOS)] = np.inf
    table = training.compare_features(RATINGS, scores, "overall", SMALL)
    accuracy = table.set_index(["family", "size"])["accuracy_of_means"]
    new, old = accuracy["New decomposition, saliences"], accuracy["Old decomposition, energy ratios"]
    assert list(new.index) == [1, 3, 4]
    assert old.max() < 0.4 < new[1] < 0.9 < new[3]


def test_an_outside_measure_may_fall_with_quality_and_have_any_unit():
    scores = SCORES.assign(distance=1e-6 * (200 - SCORES["true_target"]), noise=NOISE[:, 0], empty=np.nan)
    table = training.compare_measures(RATINGS, scores, "target", ["distance", "noise", "empty"])
    assert list(table["measure"]) == ["distance", "noise"]
    assert table["raw_accuracy"][0] < -0.98
    assert table["accuracy_of_means"][0] > 0.97 > 0.3 > table["accuracy_of_means"][1]


def test_every_network_is_compared():
    table = training.compare_networks(RATINGS, SCORES, "target", SMALL)
    assert list(table["network"]) == list(NETWORKS)
    assert table["accuracy_of_means"].min() > 0.9


def test_the_staged_search_finds_the_planted_settings_and_measures_each_once():
    asked = []

    def measure(settings):
        asked.append(settings)
        wrong = [settings.auditory.version != "lowpass", settings.similarity.assimilation != 0]
        wrong.append(settings.auditory.threshold != 1e-6)
        z = np.arctanh(SCORES[list(SALIENCES)].clip(upper=0.999)) + 0.25 * sum(wrong) * NOISE
        return SCORES.assign(**np.tanh(z))

    found = training.search_front_end(
        RATINGS, measure, ["target"], Search(features=("q_target",), sigmoids=(1,))
    )
    assert found.settings.differences(VERSION_1) == [
        "auditory.version: lowpass, not modulation",
        "auditory.threshold: 1e-06, not 1e-05",
        "similarity.assimilation: 0.0, not 0.5",
    ]
    assert len(asked) == len(set(asked))
    assert found.table.loc[found.table["kept"], "average"].is_monotonic_increasing


def test_the_global_score_finds_the_criterion_that_counts_and_personal_strategies():
    wide = RATINGS.pivot(index=["subject", "item", "condition"], columns="task", values="score")
    odd = wide.index.get_level_values("subject") == "s00"
    wide["overall"] = np.where(odd, wide["target"], 0.75 * wide["interference"] + 0.25 * wide["artifacts"])
    ratings = wide.stack().rename("score").reset_index()
    found = training.predict_global_score(ratings, replace(EQUATION_1, sigmoids=(1, 2)))
    accuracy = found.inputs.set_index("inputs")["accuracy"]
    assert len(accuracy) == 7
    assert accuracy["interference"] > max(accuracy["target, artifacts"] + 0.2, 0.6)
    assert list(found.schemes["scheme"].unique()) == ["item", "subject", "both"]
    subjects = found.subjects.set_index("subject")
    assert subjects["individual"].min() > 0.97
    assert subjects.loc["s00", "collective"] < 0.5 < subjects["collective"].median()


def test_the_global_score_needs_the_overall_task():
    with pytest.raises(AnalysisError, match="needs the task 'overall'"):
        training.predict_global_score(RATINGS[RATINGS["task"] != "overall"])
