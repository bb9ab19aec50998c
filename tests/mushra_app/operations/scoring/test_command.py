import csv
import json
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
import soundfile

import sepmetrics
from harness.studies import make_study
from mushra_app.storage.database import open_store
from mushra_app.storage.publishing import publish
from mushra_app.studies.folder import open_study
from sepmetrics.mapping import dumps, load_mapping
from sepmetrics.peass import VERSION_1

CONTRACT = "item condition OPS TPS IPS APS q_overall q_target q_interference q_artifacts SDR ISR SIR SAR"
ONE = ["--target", "study/item1/target.wav", "--other", "study/item1/other.wav"]
ESTIMATE = "study/item1/estimates/system-a.wav"

pytestmark = pytest.mark.usefixtures("study")


def rows_of(result):
    """Parse as strictly as other languages do."""
    return json.loads(result.stdout, parse_constant=lambda word: pytest.fail(f"{word} is not JSON"))


def read_csv(path):
    with Path(path).open(encoding="utf-8", newline="") as file:
        return list(csv.DictReader(file))


def test_a_folder_gives_the_library_s_scores(score):
    result = score("study", "--out", "scores.csv")
    assert result.exit_code == 0
    rows = read_csv("scores.csv")
    assert list(rows[0])[:14] == CONTRACT.split()
    assert [(row["item"], row["condition"]) for row in rows] == [
        (item, system) for item in ("item1", "item2") for system in ("system-a", "system-b")
    ]
    target, other, estimate = (soundfile.read(path)[0] for path in (ONE[1], ONE[3], ESTIMATE))
    (heard,) = sepmetrics.perceptual_scores(target, [other], [estimate], 8000)
    (ratios,) = sepmetrics.bss.image_ratios(target, [other], [estimate])
    expected = (heard.ops, heard.tps, heard.ips, heard.aps, *heard.saliences)
    expected += (ratios.sdr, ratios.isr, ratios.sir, ratios.sar)
    assert [float(rows[0][name]) for name in CONTRACT.split()[2:]] == pytest.approx(expected, abs=1e-3)
    assert f"{heard.ops:.1f}" in result.stdout.splitlines()[1]
    assert "median of 2" in result.stdout
    assert "Mapping: published" in result.stdout


def test_infinite_ratios_are_null_and_explained(score):
    (row,) = rows_of(score(*ONE[:2], ESTIMATE, "--json"))
    assert row["SIR"] is None
    assert "SIR is infinite: there is no other source" in row["notes"]


def test_a_mixture_stands_in_for_the_other_sources(score):
    soundfile.write("mix.wav", soundfile.read(ONE[1])[0] + soundfile.read(ONE[3])[0], 8000, "FLOAT")
    given, derived = (
        rows_of(score(*a, ESTIMATE, "--json"))[0] for a in (ONE, [*ONE[:2], "--mixture", "mix.wav"])
    )
    assert derived == pytest.approx(given)


def test_components_are_written_under_their_own_names(score):
    score(*ONE, ESTIMATE, "--components", "parts")
    target, other, estimate = (soundfile.read(path)[0] for path in (ONE[1], ONE[3], ESTIMATE))
    (expected,) = sepmetrics.peass.decompose(target, [other], [estimate], 8000)
    for name in ("target", "target_distortion", "interference", "artifacts"):
        written = soundfile.read(f"parts/system-a_{name}.wav", always_2d=True)[0]
        np.testing.assert_allclose(written, getattr(expected, name), atol=1e-6)


def test_anchors_and_the_hidden_reference_are_added_on_request(score, study):
    (study / "item2/anchors").mkdir()
    (study / "item2/estimates/system-b.wav").rename(study / "item2/anchors/low.wav")
    rows = rows_of(score("study", "--anchors", "--reference", "--cues", "--json"))
    generated = ["anchor_distortion", "anchor_interference", "anchor_artifacts"]
    assert [row["condition"] for row in rows] == [
        *("system-a", "system-b", *generated, "reference"),
        *("system-a", "anchor_low", "reference"),
    ]
    assert rows[5]["OPS"] > 95
    assert rows[3]["IPS"] < rows[0]["IPS"]
    assert any(name.startswith("cue_") for name in rows[0])


def test_a_stored_study_is_scored_as_it_was_heard(score, tmp_path):
    folder = make_study(tmp_path / "source", items=1, settings="name: heard\nanchors: [interference]\n")
    with open_store(tmp_path / "data", create=True):
        publish(open_study(folder))
    before = rows_of(score(folder, "--measures", "bss", "--json"))
    (folder / "item1/estimates/system-a.wav").unlink()
    rows = rows_of(score("heard", "--data", "data", "--anchors", "--measures", "bss", "--json"))
    assert [row["condition"] for row in rows] == ["system-a", "system-b", "anchor_interference"]
    assert rows[0]["SDR"] == pytest.approx(before[0]["SDR"], abs=0.01)


def test_the_output_says_which_mapping_gave_each_score(score):
    published = load_mapping(None)
    own = replace(
        published, name="mine", settings=VERSION_1, networks={"artifacts": published.network("target")}
    )
    Path("mapping.json").write_text(dumps(own), encoding="utf-8")
    (plain,) = rows_of(score(*ONE, ESTIMATE, "--json"))
    (first,) = rows_of(score(*ONE, ESTIMATE, "--json", "--front-end", "v1", "--mapping", "none"))
    (row,) = rows_of(score(*ONE, ESTIMATE, "--json", "--mapping", "mapping.json"))
    assert first["OPS"] is None
    assert row["mapping"] == "OPS, TPS, IPS: published; APS: mine"
    assert row["q_target"] == first["q_target"] != plain["q_target"]
    assert row["OPS"] == plain["OPS"]
    assert row["APS"] == pytest.approx(published.apply(first)["TPS"])


def test_bss_eval_s_terms_have_saliences_too(score):
    better, worse = rows_of(score("study", "--measures", "bss_saliences", "--json"))[:2]
    assert 1 > better["bss_q_interference"] > worse["bss_q_interference"]


def test_an_mp3_s_delay_is_reported_and_can_be_removed(score):
    # A decoder that does not know the encoder's delay leaves it at the start.
    soundfile.write("late.mp3", np.pad(soundfile.read(ESTIMATE)[0], (1105, 0)), 8000, compression_level=0)
    words = (*ONE, ESTIMATE, "late.mp3", "--measures", "bss", "--json")
    left, removed = score(*words), score(*words, "--align")
    assert "late.mp3: it is 1105 samples (138 ms) late" in left.stderr
    assert [row["delay_samples"] for row in rows_of(left)] == [0, 1105]
    assert rows_of(left)[1]["SDR"] < 0
    on_time, aligned = rows_of(removed)
    assert aligned["SDR"] == pytest.approx(on_time["SDR"], abs=0.5)


def test_bad_files_are_reported_and_the_others_scored(score, study):
    (study / "item1/estimates/broken.wav").write_bytes(b"not audio")
    soundfile.write(study / "item1/estimates/short.wav", np.ones(100) / 2, 8000)
    soundfile.write(study / "item1/estimates/=silent.wav", np.zeros(8000), 8000)
    (study / "item2/other.wav").write_bytes(b"")
    result = score("study", "--out", "scores.csv")
    assert result.exit_code == 1
    for name in ("broken.wav", "short.wav", "item2/other.wav"):
        assert result.stderr.count(name) == 1, result.stderr
    silent, *rest = read_csv("scores.csv")
    assert [row["condition"] for row in rest] == ["system-a", "system-b"]
    assert not silent["condition"].startswith("=")
    assert (silent["SIR"], float(silent["SDR"])) == ("", 0)
    assert "the estimate is silent" in silent["notes"]


def test_a_study_with_no_estimates_says_where_they_go(score, tmp_path):
    result = score(make_study(tmp_path / "bare", systems=0))
    assert result.exit_code == 1
    assert "target.wav: it has no estimates" in result.stderr


def test_a_clip_too_short_for_peass_still_gets_bss_eval(score, tmp_path):
    result = score(make_study(tmp_path / "brief", items=1, seconds=0.2), "--json")
    assert result.exit_code == 1
    assert "PEASS was not measured" in result.stderr
    assert all(row["OPS"] is None and row["SDR"] > 0 for row in rows_of(result))


def test_a_stereo_estimate_does_not_change_the_mono_ones(score):
    (alone,) = rows_of(score(*ONE, ESTIMATE, "--json"))
    soundfile.write("system-a.wav", soundfile.read(ESTIMATE)[0][:, None] * [1, 0.5], 8000)
    mono, stereo = rows_of(score(*ONE, ESTIMATE, "system-a.wav", "--json"))
    assert mono["condition"] == "estimates-system-a" != stereo["condition"]
    assert mono | {"condition": "system-a"} == alone
    assert stereo["ISR"] < mono["ISR"]


@pytest.mark.parametrize(
    ("words", "message"),
    [
        (["nowhere"], "nowhere is not a folder"),
        ([ESTIMATE], "--target"),
        (["study", "study"], "one folder or study"),
        (["study", "--out", "scores.wav"], "end the name in .csv"),
        (["study", "--mapping", "nothing"], "no mapping 'nothing'"),
        (["study", "--front-end", "v1"], "trained on another front end"),
        (["study", "--measures", "polqa"], "no measure 'polqa'"),
        (["study", "--out", f"{ESTIMATE}/scores.csv"], "system-a.wav"),
        (["--target", "absent.wav", ESTIMATE], "absent.wav: there is no such file"),
        ([*ONE, "absent.wav", "--out", "scores.csv"], "absent.wav: there is no such file"),
        (["study", "--estimates", "absent"], "absent: no tracks were found"),
    ],
)
def test_bad_input_gets_one_message(score, words, message):
    result = score(*words)
    assert result.exit_code != 0
    assert result.stdout == ""
    assert result.stderr.count(message) == 1
    assert not Path("scores.csv").exists()
