import json

import numpy as np
import pandas as pd
import pytest
import soundfile as sf
from click.testing import CliRunner

from analysis.training import front_end
from harness.training_panel import quality_study, simulated_study
from mushra_app.commands import main
from mushra_app.operations.scoring import measure
from sepmetrics import perceptual_scores, quality_scores
from sepmetrics.mapping import SALIENCES, load_mapping
from sepmetrics.peass.settings import VERSION_1, Settings

pytestmark = pytest.mark.slow

QUICK = ["--sigmoids", "1", "--max-features", "2", "--screening", "none", "--jobs", "1"]
RATINGS, SCORES = simulated_study(subjects=4, items=5, noise=6)
TARGET = RATINGS[RATINGS["task"] == "target"]


@pytest.fixture(autouse=True)
def only_svg(monkeypatch):
    """Drawing is most of these tests' time, and the PDF files are the report base's concern."""
    monkeypatch.setattr("mushra_app.operations.reports.page.FIGURE_KINDS", ("svg",))


def mushra(*arguments):
    return CliRunner().invoke(main, list(map(str, arguments)), catch_exceptions=False)


def train_tables(folder, ratings, scores, *more):
    ratings.to_csv(folder / "ratings.csv", index=False)
    scores.to_csv(folder / "scores.csv", index=False)
    return mushra(
        "train",
        folder / "ratings.csv",
        "--scores",
        folder / "scores.csv",
        "--out",
        folder / "out",
        *QUICK,
        *more,
    )


def test_tables_give_a_marked_mapping_and_a_report_that_names_what_was_left_out(tmp_path):
    few = RATINGS[(RATINGS["task"] == "artifacts") & (RATINGS["item"] == "item00")]
    ratings = pd.concat(
        [RATINGS[RATINGS["task"].isin(["overall", "target"])], few, few.assign(task="timbre")]
    )
    # As `mushra score --mapping other` writes it: no reference, and scores that are not the published ones.
    scores = SCORES[SCORES["condition"] != "reference"].assign(TPS=SCORES["true_target"], mapping="other")
    scores.loc[0, "condition"] = "<b>typo"
    result = train_tables(tmp_path, ratings, scores, "--name", "mine", "--credit", "A <i>panel</i>")
    assert result.exit_code == 0, result.output
    assert "TPS (target, simulated ratings): The new mapping" in result.stdout
    for warning in (
        "Rated but not scored: item00/a.",
        "item00/<b>typo",
        "task timbre",
        "APS keeps the published",
    ):
        assert warning in result.stderr
    out = tmp_path / "out"
    mapping = load_mapping(out)
    assert list(mapping.sources.values()) == ["mine (simulated ratings)"] * 2 + ["published"] * 2
    predictions = pd.read_csv(out / "predictions.csv").query("task == 'target'").merge(SCORES)
    assert (predictions["condition"] == "reference").sum() == 5
    np.testing.assert_allclose(predictions["published"], predictions["TPS"], atol=1e-6)
    real = predictions[~predictions["hidden"]]
    stored = mapping.validation["target"]["honest by item"]["means"]["accuracy"]
    assert stored == pytest.approx(real["predicted"].corr(real["score"]), abs=1e-4)
    page = (out / "report.html").read_text(encoding="utf-8")
    for text in (
        "Simulated ratings",
        "20 by both",
        "true_target",
        'id="global"',
    ):
        assert text in page
    assert "<b>typo" not in page
    assert "The search goes without" in result.stderr
    assert set(pd.read_csv(out / "compare-sigmoids.csv")["sigmoids"]) == set(range(1, 9))
    assert set(pd.read_csv(out / "global-schemes.csv")["sounds"]) == {"estimates", "all", "anchors"}
    assert {"sigmoids", "global-sigmoids"} < {path.stem for path in out.glob("figures/*")}
    assert "<i>panel" not in page

    assert train_tables(tmp_path, TARGET, SCORES, "--compare", "none").exit_code == 0
    assert [path.name for path in (out / "figures").glob("*.svg")] == ["predictions-target.svg"]
    assert not list(out.glob("compare-*"))


def test_another_scale_task_name_and_outside_feature(tmp_path):
    ratings = TARGET.assign(task="quality", score=1 + TARGET["score"] / 25)
    scores = SCORES[["item", "condition"]].assign(MOS=SCORES["true_target"] / 20)
    more = ["--task", "quality=overall", "--scale", 1, 5, "--features", "MOS", "--compare", "none"]
    result = train_tables(tmp_path, ratings, scores, *more)
    assert "no published scores" in result.stdout
    assert "OPS uses MOS" in result.stderr
    assert load_mapping(tmp_path / "out").network("overall").predict({"MOS": 3.0}) == pytest.approx(60, abs=5)


@pytest.mark.parametrize(
    ("ratings", "scores", "more", "message"),
    [
        (TARGET[TARGET["item"] < "item02"], SCORES, [], "at least 3 subjects, 3 items and 6 estimates"),
        (TARGET, SCORES.assign(item=SCORES["item"] + ".wav"), [], "Rated but not scored: item00/a"),
        (TARGET, SCORES.drop(columns="q_target"), [], "lacks q_target"),
        (TARGET, SCORES.assign(q_target=SCORES["q_target"] * 100), [], "from -1 to 1"),
        (TARGET, SCORES, ["--task", "target=timbre"], "no score for the task 'timbre'"),
        (TARGET, SCORES, ["--only", "quality"], "learns from the task overall"),
        (TARGET, SCORES, ["--papers", "--cues"], "Give one of them"),
        (TARGET, SCORES, ["--task", "overall"], "The rated tasks are target"),
        (TARGET, SCORES, ["--front-end", "v3"], "v3 is not a front end"),
        (TARGET, SCORES, ["--network", "deep"], "must be among v1"),
        (TARGET, SCORES, ["--search-front-end"], "Give a study"),
    ],
)
def test_bad_input_gets_one_message_and_writes_nothing(tmp_path, ratings, scores, more, message):
    result = train_tables(tmp_path, ratings, scores, *more)
    assert result.exit_code == 1
    assert message in result.stderr
    assert not (tmp_path / "out").exists()


def test_ratings_alone_are_refused_and_inputs_are_not_overwritten(tmp_path):
    TARGET.to_csv(tmp_path / "predictions.csv", index=False)
    assert "Add --scores" in mushra("train", tmp_path / "predictions.csv", "--out", tmp_path / "out").stderr
    assert "would be overwritten" in mushra("train", tmp_path / "predictions.csv", "--out", tmp_path).stderr


@pytest.fixture
def study(tmp_path):
    """Three items with three degrees of leakage, which the simulated subjects rate accordingly."""
    folder, random, time = tmp_path / "study", np.random.default_rng(0), np.arange(8000) / 8000
    leaks = {
        "estimates/a": (0.03, 80),
        "estimates/b": (0.15, 55),
        "estimates/c": (0.4, 30),
        "anchors/anchor_mix": (1, 5),
    }
    rows = []
    for item in range(3):
        target = 0.1 * np.sin(2 * np.pi * (400 + 60 * item) * time) * np.sin(np.pi * 2 * time) ** 2
        other = random.normal(0, 0.03, len(time)) * np.exp(-15 * (time % 0.2))
        sounds = {"target": target, "drums": other} | {
            name: target + gain * other for name, (gain, _) in leaks.items()
        }
        for name, samples in sounds.items():
            path = folder / f"item{item}" / f"{name}.wav"
            path.parent.mkdir(parents=True, exist_ok=True)
            sf.write(path, samples, 8000)
        means = {name.split("/")[1]: mean for name, (_, mean) in leaks.items()} | {"reference": 97}
        rows += [
            (f"s{s}", f"item{item}", name, mean + random.integers(-3, 4))
            for s in range(3)
            for name, mean in means.items()
        ]
    ratings = pd.DataFrame(rows, columns=["subject", "item", "condition", "score"])
    ratings.assign(task="interference", simulated=True).to_csv(folder / "ratings.csv", index=False)
    return folder


@pytest.mark.parametrize("more", [[], ["--cues"], ["--papers", "--front-end", "v1"]])
def test_the_loop_closes_from_a_study_to_new_scores(study, tmp_path, monkeypatch, more):
    training = ["train", study, "--out", tmp_path / "out", *QUICK, "--compare", "none", *more]
    assert mushra(*training).exit_code == 0
    assert (load_mapping(tmp_path / "out").settings == VERSION_1) == ("v1" in more)
    mushra("score", study, "--out", tmp_path / "new.csv", "--mapping", tmp_path / "out" / "mapping.json")
    mushra("score", study, "--out", tmp_path / "old.csv")
    new, old = (pd.read_csv(tmp_path / name) for name in ("new.csv", "old.csv"))
    np.testing.assert_allclose(new.groupby("condition")["IPS"].mean(), [80, 55, 30], atol=6)
    pd.testing.assert_frame_equal(new[["OPS", "TPS", "APS"]], old[["OPS", "TPS", "APS"]])
    baseline = pd.read_csv(tmp_path / "out" / "predictions.csv").merge(old, on=["item", "condition"])
    np.testing.assert_allclose(baseline["published"], baseline["IPS"], atol=1e-3)

    sounds = [sf.read(study / "item0" / f"{name}.wav")[0] for name in ("target", "drums", "estimates/a")]
    (found,) = perceptual_scores(sounds[0], sounds[1:2], sounds[2:], 8000, mapping=tmp_path / "out")
    assert found.ips == pytest.approx(new["IPS"][0], abs=0.01)

    first = (tmp_path / "out" / "mapping.json").read_bytes()
    monkeypatch.setattr(measure, "run_task", lambda task: pytest.fail("the features were not cached"))
    assert mushra(*training).exit_code == 0
    assert (tmp_path / "out" / "mapping.json").read_bytes() == first


def test_every_comparison_runs_on_audio(study, tmp_path, monkeypatch):
    monkeypatch.setitem(front_end.search_front_end.__kwdefaults__, "sweeps", front_end.SWEEPS[:1])
    outside = pd.read_csv(study / "ratings.csv").groupby(["item", "condition"])["score"].mean()
    outside.rename("oracle").to_csv(tmp_path / "outside.csv")
    out, more = (
        tmp_path / "out",
        ["--compare", "all", "--search-front-end", "--scores", tmp_path / "outside.csv"],
    )
    result = mushra("train", study, "--out", out, *QUICK, *more)
    assert result.exit_code == 0, result.output
    assert pd.read_csv(out / "compare-features.csv")["family"].nunique() == 4
    assert (out / "figures" / "decompositions.svg").is_file()
    measures = pd.read_csv(out / "compare-measures.csv").set_index("measure")
    assert measures.loc["oracle", "raw_accuracy"] == pytest.approx(1)
    assert {"SIR", *SALIENCES[2:3]} < set(measures.index)
    tried = pd.read_csv(out / "compare-front-ends.csv")
    best = Settings.from_dict(json.loads((out / "best-front-end.json").read_bytes()))
    assert best.auditory.version in tried.loc[tried["average"][1:].idxmax(), "setting"]


def test_a_served_study_and_its_archive_give_the_same_networks(make_lab, tmp_path):
    lab = make_lab("tasks: [interference]", items=3, seconds=0.6, rate=8000)
    data = ["--data", lab.data]
    for _ in range(3):
        lab.taker().consent().finish()
    lab.taker().consent().to_trial().rate()
    assert mushra("export", "study", "--out", tmp_path / "study.zip", *data).exit_code == 0
    mappings = []
    for source in ("study", tmp_path / "study.zip"):
        more = ["--compare", "none", "--cache", tmp_path / "cache"]
        result = mushra("train", source, "--out", tmp_path / "out", *data, *QUICK, *more)
        assert result.exit_code == 0, result.output
        assert "not scored" not in result.stderr
        mappings.append(load_mapping(tmp_path / "out"))
    assert mappings[0].networks == mappings[1].networks
    assert mappings[0].training["tasks"]["interference"]["ratings"] == len(lab.rows())


def test_a_lone_task_of_any_name_and_scale_is_the_overall_rating(tmp_path):
    ratings, scores = quality_study(0)
    ratings = ratings.assign(task="Naturalness", method="rating", scale_low=1, scale_high=5)
    ratings["score"] = 1 + ratings["score"] / 25
    choices = ratings.assign(task="which", method="pair", versus="z", score=1, scale_low=-1, scale_high=1)
    result = train_tables(tmp_path, pd.concat([ratings, choices]), scores, "--compare", "none")
    assert result.exit_code == 0, result.output
    assert "'Naturalness' is taken for the overall rating" in result.stderr
    assert "Left out: which (pair)" in result.stderr
    mapping = load_mapping(tmp_path / "out")
    assert mapping.quality
    assert np.abs(mapping.network("overall").predict(scores) - scores["true"]).mean() < 4

    refused = train_tables(tmp_path, choices, scores)
    assert refused.exit_code == 1
    assert "only which (pair)" in refused.stderr


def test_tasks_of_their_own_become_columns(study, tmp_path):
    ratings = pd.read_csv(study / "ratings.csv")
    tasks = [
        ratings.assign(task="quality"),
        ratings.assign(task="Clear/ness", score=ratings["score"] / 2 + 50),
    ]
    pd.concat(tasks).to_csv(study / "ratings.csv", index=False)
    result = mushra("train", study, "--out", tmp_path / "out", *QUICK, "--compare", "none")
    assert result.exit_code == 0, result.output
    assert (tmp_path / "out" / "validation-clear_ness_score.csv").is_file()
    mushra("score", study, "--out", tmp_path / "new.csv", "--mapping", tmp_path / "out")
    means = pd.read_csv(tmp_path / "new.csv").groupby("condition").mean(numeric_only=True)
    np.testing.assert_allclose(means["quality_score"], [80, 55, 30], atol=6)
    np.testing.assert_allclose(means["clear_ness_score"], [90, 77, 65], atol=6)


def test_retrained_quality_weights_reach_the_scores_table(study, tmp_path):
    sources, tables = [], []
    for seed, name in enumerate(("lab", "web")):
        (tmp_path / name).mkdir()
        ratings, scores = quality_study(seed, offset=15 * seed, scale=0.8)
        ratings.to_csv(tmp_path / name / "ratings.csv", index=False)
        scores.to_csv(tmp_path / f"{name}.csv", index=False)
        sources.append(tmp_path / name / "ratings.csv")
        tables += ["--scores", tmp_path / f"{name}.csv"]
    out = tmp_path / "out"
    both = ["train", *sources, "--out", out, "--only", "quality", "--screening", "none"]
    result = mushra(*both, *tables, "--exclude", "web/w")
    assert result.exit_code == 0, result.output
    assert "With the whole study withheld, r = " in result.stdout
    assert "--same-item" in result.stderr
    mapping = load_mapping(out)
    assert (mapping.networks, mapping.training["subjects"]) == ({}, 7)
    assert pd.read_csv(out / "studies.csv")["study"].tolist() == ["lab", "web"]

    mushra("score", study, "--out", tmp_path / "new.csv", "--mapping", out)
    row = pd.read_csv(tmp_path / "new.csv").iloc[1]
    sounds = [sf.read(study / "item0" / f"{name}.wav")[0] for name in ("target", "drums", "estimates/b")]
    own, shipped = (
        quality_scores(sounds[0], sounds[1:2], sounds[2:], 8000, mapping=m)[0] for m in (out, None)
    )
    assert row["quality"] == pytest.approx(own.quality, abs=1e-3)
    assert abs(own.quality - shipped.quality) > 1
    assert row["mapping"].startswith("quality: lab+web (simulated ratings)")

    for more, message in (
        (tables[:2], "once for each of the 2 studies"),
        ([*tables, "--exclude", "w"], "as in lab/w"),
        ([*tables, "--same-item", "lab/item0=web/none"], "no rated item 'web/none'"),
        ([sources[0], *tables, *tables[:2]], "same ratings as an earlier study"),
    ):
        assert message in mushra(*both, *more).stderr


def test_align_measures_late_estimates_as_if_on_time(study, tmp_path):
    def features(*more):
        result = mushra("train", study, "--out", tmp_path / "out", *QUICK, "--compare", "none", *more)
        assert result.exit_code == 0, result.output
        return pd.read_csv(tmp_path / "out" / "features.csv").query("condition == 'c'")["SDR"].to_numpy()

    # A delay cannot be told from a tone alone.
    for item in study.glob("item*"):
        breath = np.random.default_rng(0).normal(0, 0.02, 8000)
        for path in [item / "target.wav", *item.glob("*/*.wav")]:
            sf.write(path, sf.read(path)[0] + breath, 8000)
    on_time = features()
    for path in study.glob("*/estimates/c.wav"):
        sf.write(path, np.pad(sf.read(path)[0], (611, 0)), 8000)
    assert (features() < on_time - 5).all()
    np.testing.assert_allclose(features("--align"), on_time, atol=0.01)
    assert load_mapping(tmp_path / "out").training["align"]
