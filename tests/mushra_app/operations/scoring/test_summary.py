import json
import math

import numpy as np
import pandas as pd
import pytest
import soundfile
from scipy import stats
from statsmodels.stats.multitest import multipletests

from harness.servers import mushra
from mushra_app.operations.scoring.applicability import DITHER_NOTE
from mushra_app.operations.scoring.summary import summarise
from mushra_app.operations.scoring.summary_files import write_summary
from mushra_app.operations.scoring.summary_pairs import paired_tests
from mushra_app.operations.scoring.table import Scores


def scores_of(table):
    return Scores(tuple(table), table.to_dict("records"), {}, (), (), 0)


@pytest.fixture
def table():
    rng = np.random.default_rng(0)
    rows = [
        {"item": f"t{track}/{stem}", "condition": system}
        | {name: track + gain + rng.normal() for name in ("SDR_v4", "SDR_MDX")}
        for track in range(12)
        for stem in ("vocals", "drums", "accompaniment")
        for system, gain in (("a", 0), ("b", 1), ("c_&", 1.1))
    ]
    return pd.DataFrame(rows)


def values(table, stem, system, name):
    return table[table["item"].str.endswith(stem) & (table.condition == system)][name].to_numpy()


def test_averages_and_intervals_are_scipys(table):
    found = pd.DataFrame(summarise(scores_of(table)).records()).set_index(["stem", "condition"])
    row, frames, whole = (
        found.loc["drums", "b"],
        *(values(table, "drums", "b", n) for n in ("SDR_v4", "SDR_MDX")),
    )
    expected = [np.median(frames), *stats.quantile_test(frames).confidence_interval()]
    expected += [whole.mean(), *stats.ttest_1samp(whole, 0).confidence_interval()]
    names = ["SDR_v4_median", "SDR_v4_low", "SDR_v4_high", "SDR_MDX_mean", "SDR_MDX_low", "SDR_MDX_high"]
    np.testing.assert_allclose(row[names], expected, atol=1e-5)
    parts = found.loc[[("drums", "b"), ("vocals", "b")], ["SDR_v4_median", "SDR_MDX_mean"]].mean()
    np.testing.assert_allclose(found.loc["all stems", "b"][parts.index], parts, atol=1e-4)


def test_paired_tests_are_scipys_on_the_tracks_that_both_have(table):
    table.loc[(table["item"] == "t11/vocals") & (table.condition == "a"), "SDR_MDX"] = math.nan
    summary = summarise(scores_of(table))
    pairs = paired_tests(summary).set_index(["stem", "measure", "first", "second"]).sort_index()
    a, b = (values(table, "vocals", system, "SDR_MDX")[:11] for system in "ab")
    row = pairs.loc["vocals", "SDR_MDX", "a", "b"]
    assert (row.tracks, row.difference) == (11, pytest.approx((a - b).mean()))
    assert row.p == pytest.approx(stats.ttest_rel(a, b).pvalue)
    ranked = stats.wilcoxon(*(values(table, "vocals", system, "SDR_v4") for system in "ab"))
    family = pairs.loc["vocals", "SDR_v4"]
    assert family.p["a", "b"] == pytest.approx(ranked.pvalue)
    np.testing.assert_allclose(family.p_holm, multipletests(family.p, method="holm")[1])
    assert "for vocals rest on different tracks" in summary.cautions()[0]


@pytest.mark.slow
def test_infinite_values_single_tracks_and_anchors(tmp_path):
    rows = [("x", "a", math.inf), ("y", "a", 3.0), ("x", "b", 1.0), ("x", "anchor_lp35", 0.0)]
    table = pd.DataFrame(rows, columns=["item", "condition", "SI_SDR"])
    written = write_summary(summarise(scores_of(table)), tmp_path / "s.json")
    assert [path.name for path in written] == ["s.json", "s-pairs.json", "s.tex", "s.pdf", "s.svg"]
    assert [row["SI_SDR_mean"] for row in json.loads(written[0].read_text())] == [None, 0, 1]
    (pair,) = json.loads(written[1].read_text())
    assert (pair["first"], pair["second"], pair["tracks"], pair["p_holm"]) == ("a", "b", 0, None)


@pytest.mark.slow
def test_the_command_prints_and_saves_what_papers_report(tmp_path):
    rng = np.random.default_rng(1)
    for track in ("one", "two", "three"):
        voice, drums = rng.normal(0, 0.1, (2, 24_000))
        sounds = {"ref": voice, "good": voice + 0.1 * drums, "poor_1": voice + 0.5 * drums}
        for tree, sound in sounds.items():
            (tmp_path / tree / track).mkdir(parents=True)
            soundfile.write(tmp_path / tree / track / "vocals.wav", sound, 8000, "FLOAT")
        soundfile.write(tmp_path / "ref" / track / "drums.wav", drums, 8000, "FLOAT")
    given = [tmp_path / "ref", "--estimates", tmp_path / "good", "--estimates", tmp_path / "poor_1"]
    result = mushra("score", *given, "--measures", "bss", "--summary", tmp_path / "s.csv")
    summary = pd.read_csv(tmp_path / "s.csv")
    for column in ("SDR_v4_median", "SDR_MDX_mean", "SI_SDR_mean", "SDRi_mean", "SI_SDRi_mean"):
        np.testing.assert_allclose(summary[column], [20, 6.02], atol=0.15)
    assert f"{summary.SI_SDRi_mean[0]:.2f} [" in result.stdout
    assert r"poor\_1" in (tmp_path / "s.tex").read_text() and "poor_1" in (tmp_path / "s.svg").read_text()
    clash = mushra("score", *given, "--summary", tmp_path / "s.csv", "--out", tmp_path / "s-pairs.csv")
    assert clash.exit_code == 2 and "would overwrite" in clash.output


def test_a_target_of_dither_stays_out_of_the_averages():
    rows = [("x/bass", "a", 10.0, ""), ("y/bass", "a", -30.0, DITHER_NOTE)]
    summary = summarise(scores_of(pd.DataFrame(rows, columns=["item", "condition", "SDR_v4", "notes"])))
    (record,) = summary.records()
    assert (record["SDR_v4_median"], record["SDR_v4_tracks"], summary.dithered) == (10, 1, 1)
