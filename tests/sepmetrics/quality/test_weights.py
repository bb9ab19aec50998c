import json
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
import soundfile as sf

from mushra_app.operations.measures import quality as measure
from sepmetrics import MeasureError, quality_scores
from sepmetrics.mapping import QUALITY_FEATURES, Mapping, QualityWeights, dumps, load_mapping, loads
from sepmetrics.quality.weights import SHIPPED_FILE, shipped_weights

ONLY_TIMBRE = Mapping("mine", quality=QualityWeights((0.0, 0.0, 1.0, 0.0, 0.0)))


def test_the_shipped_weights_are_a_named_and_credited_mapping():
    mapping = load_mapping(SHIPPED_FILE)
    assert mapping.quality == shipped_weights()
    assert not mapping.simulated
    assert "CVSSP" in mapping.training["credit"]
    assert "Stahl" in mapping.training["credit"]
    # Cached scores were made with the weights, so new weights need a new revision.
    assert mapping.name == f"quality-{measure.MEASURE.revision}"
    assert measure.FEATURES == QUALITY_FEATURES


def test_no_feature_can_raise_the_score_by_getting_worse():
    random = np.random.default_rng(0)
    features = pd.DataFrame(-random.random((500, 6)), columns=QUALITY_FEATURES)
    for weights in (shipped_weights(), ONLY_TIMBRE.quality, QualityWeights(tuple(random.dirichlet([1] * 5)))):
        assert weights.predict(dict.fromkeys(QUALITY_FEATURES, 0.0)) == 100
        assert (weights.predict(features.assign(quality_resemblance=-1.0)) == 0).all()
        for name in QUALITY_FEATURES:
            worse = features.assign(**{name: features[name] - 0.05})
            assert (weights.predict(worse) <= weights.predict(features)).all()


def test_a_mapping_brings_its_own_weights(tmp_path):
    (tmp_path / "mapping.json").write_text(dumps(ONLY_TIMBRE), encoding="utf-8")
    assert load_mapping(tmp_path) == ONLY_TIMBRE
    target, other = np.random.default_rng(0).normal(size=(2, 8000))
    shipped, singing, own = (
        quality_scores(target, [other], [target + other / 2], 8000, mapping=mapping)[0]
        for mapping in (None, "singing", tmp_path)
    )
    assert singing == shipped
    assert own.quality == ONLY_TIMBRE.quality.predict(shipped.features) > shipped.quality + 10
    assert replace(ONLY_TIMBRE, simulated=True).sources["quality"] == "mine (simulated ratings)"


@pytest.mark.parametrize(
    ("edit", "message"),
    [
        (lambda entry: entry.update(version=2), "version 2 of the features"),
        (lambda entry: entry.update(weights=[1]), '"version" and "weights"'),
        (lambda entry: entry["weights"].pop("quality_timbre"), "a number for each"),
        (lambda entry: entry["weights"].update(quality_timbre="1"), "a number for each"),
        (lambda entry: entry["weights"].update(quality_timbre=float("nan")), "none of them negative"),
        (lambda entry: entry["weights"].update(quality_timbre=2, quality_loudness=-1), "negative"),
        (lambda entry: entry["weights"].update(quality_timbre=3), "add up to 1"),
    ],
)
def test_damaged_weights_are_refused(edit, message):
    document = json.loads(dumps(ONLY_TIMBRE))
    edit(document["quality"])
    with pytest.raises(MeasureError, match=message):
        loads(json.dumps(document))


def scored(folder):
    rows = []
    for item in sorted(path for path in folder.iterdir() if path.is_dir()):
        target, rate = sf.read(item / "target.flac", dtype="float32")
        others = [sf.read(path, dtype="float32")[0] for path in item.glob("accompaniment.flac")]
        paths = sorted(item.glob("estimates/*"))
        estimates = [sf.read(path, len(target), dtype="float32", fill_value=0)[0] for path in paths]
        found = quality_scores(target, others, estimates, rate)
        rows += [(item.name, path.stem, each.quality) for path, each in zip(paths, found, strict=True)]
    means = pd.read_csv(folder / "ratings.csv").pivot_table("score", ["item", "condition"], "task")
    return pd.DataFrame(rows, columns=["item", "condition", "quality"]).merge(means.reset_index())


@pytest.mark.data
@pytest.mark.slow
@pytest.mark.parametrize(
    ("study", "overall", "within"), [("similarity", 0.89, 0.88), ("speech-codec", 0.71, 0.69)]
)
def test_it_agrees_with_the_listeners_that_it_was_trained_on(shared_data, study, overall, within):
    table = scored(shared_data / study)
    assert table["quality"].corr(table["overall"]) > overall
    ranks = [item["quality"].corr(item["overall"], method="spearman") for _, item in table.groupby("item")]
    assert np.mean(ranks) > within


@pytest.mark.data
@pytest.mark.slow
def test_artifacts_and_interference_each_lower_it_on_songs_that_it_never_saw(shared_data):
    table = scored(shared_data / "singing")
    design = np.column_stack([table["artifacts"], table["interference"], np.ones(len(table))])
    slopes, residual = np.linalg.lstsq(design, table["quality"])[:2]
    errors = np.sqrt(np.diag(np.linalg.inv(design.T @ design)) * residual / (len(table) - 3))
    assert (slopes[:2] > 2 * errors[:2]).all()
