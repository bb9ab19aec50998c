"""The numbers and the words of the explorer, on rows made by hand."""

import math
import re

import numpy as np
import pytest
import soundfile
from matplotlib.image import imread
from scipy import stats

from mushra_app.console.explore import comparison
from mushra_app.console.explore.agreement import Pairing
from mushra_app.console.explore.comparison import Row
from mushra_app.console.explore.verdict import verdict
from mushra_app.jobs.explore.listeners import Listeners, Mean
from mushra_app.operations.explaining.axis import Axis
from mushra_app.operations.explaining.curves import ratio_charts
from mushra_app.operations.explaining.playback import write_playable
from mushra_app.operations.explaining.spectrograms import COLUMNS, spectrogram, write_spectrograms
from mushra_app.storage.models import Item

INF = math.inf


def row(condition="a", rated=None, **scores):
    means = {task: Mean(value, 1, 9) for task, value in (rated or {}).items()}
    return Row(Item(id=1, name="item"), condition, means, scores)


def test_correlations_are_scipys_over_the_finite_pairs():
    x, y = np.random.default_rng(0).integers(0, 9, (2, 30)).astype(float)
    rows = [row(rated={"own": b}, SDR=a) for a, b in zip(x, y, strict=True)]
    rows += [row(rated={"own": 5}, SDR=INF), row(rated={"own": 5}), row(SDR=3)]
    pairing = Pairing("", "SDR", "rated:own", rows)
    assert pairing.correlations == pytest.approx((stats.pearsonr(x, y)[0], stats.spearmanr(x, y)[0]))
    assert pairing.left_out == 3
    assert Pairing("", "SDR", "rated:own", rows[:2]).correlations is None
    assert Pairing("", "SDR", "SIR", [row(SDR=1, SIR=each) for each in range(5)]).correlations is None


def test_missing_values_sort_last_and_a_mean_says_what_it_lacks():
    rows = [row(SIR=2.0, SDR=INF), row(SDR=-INF), row(SIR=-4.0, SAR=INF), row(SIR=INF, SAR=1.0)]
    assert [each.value("SIR") for each in comparison.in_order(rows, "SIR")] == [-4, 2, INF, None]
    assert [each.value("SIR") for each in comparison.in_order(rows, "-SIR")] == [INF, 2, -4, None]
    (mean,) = comparison.condition_rows(rows[:3], Listeners())
    assert (mean.scores, mean.partial) == ({"SIR": -1, "SAR": INF}, {"SIR": "2 of 3", "SAR": "1 of 3"})


def test_an_axis_holds_its_values_between_round_ticks():
    rng = np.random.default_rng(1)
    for low, span in zip(rng.normal(0, 50, 200), [0, *10 ** rng.uniform(-2, 3, 199)], strict=True):
        axis = Axis.around(low, low + span)
        assert axis.low <= low and low + span <= axis.high and 2 <= len(axis.ticks) <= 8
        assert (axis.ticks[0][0], axis.ticks[-1][0]) == (0, 100)


def test_lines_break_where_undefined_and_the_histogram_counts_infinite_windows():
    ratios = {"SDR": np.array([0, np.nan, 30, INF, 15]), "SIR": np.full(5, np.nan)}
    lines = ratio_charts(ratios, np.arange(5.0), 4)["lines"]
    assert lines["SDR"]["in_time"] == "M0 100h0M50 50h0L75 0L100 75"
    steps = np.array(re.findall(r"H([\d.]+)V([\d.]+)", lines["SDR"]["cumulative"]), float)
    assert steps.tolist() == [[0, 75], [25, 50], [50, 25], [100, 0]]
    assert lines["SDR"]["median"] == "22.5"
    assert lines["SIR"] == {"in_time": "", "cumulative": "", "median": None}


def test_sounds_keep_their_relative_levels_and_none_clips(tmp_path):
    tone = np.sin(np.arange(800.0))
    lowered_db = write_playable({"loud": 4 * tone, "faint": tone / 25}, 8000, tmp_path)
    loud, faint = (soundfile.read(tmp_path / f"{name}.wav")[0] for name in ("loud", "faint"))
    assert np.abs(loud).max() < 1 and loud.std() / faint.std() == pytest.approx(100, rel=1e-4)
    assert lowered_db == pytest.approx(20 * np.log10(4 * tone.std() / loud.std()))


def test_spectrograms_put_a_tone_in_its_place_and_share_one_scale(tmp_path):
    time = np.arange(8000) / 8000
    tone = np.sin(2 * np.pi * 1000 * time) * (time > 0.5)
    ticks = write_spectrograms({"loud": tone, "faint": tone / 100, "silent": 0 * tone}, 8000, tmp_path)
    loud, faint, silent, scale = (
        imread(tmp_path / f"{n}.png").sum(axis=2) for n in ("loud", "faint", "silent", "scale")
    )
    height = 100 * (1 - (loud[:, 700].argmax() + 0.5) / len(loud))
    assert height == pytest.approx({text: place for place, text in ticks}["1 kHz"], abs=1)
    assert (loud[:, :400] == scale[0, 0]).all() and (silent == scale[0, 0]).all()
    assert faint.max() == pytest.approx(scale[0, int(256 * 30 / 70)], abs=0.02)


def test_a_click_in_a_long_sound_is_drawn():
    click = np.zeros(8000 * 90)
    click[400_003] = 1
    columns = spectrogram(click, 8000, np.geomspace(50, 4000, 11)).max(axis=0)
    assert columns.max() > 0.2 and columns.argmax() == pytest.approx(400_003 / len(click) * COLUMNS, abs=1)


LEVELS = {"target": 0, "estimate": 1, "target_distortion": -20, "interference": 3.2, "artifacts": -0.2}


@pytest.mark.parametrize(
    ("sound", "parts", "said"),
    [
        (
            row(OPS=20, TPS=60, IPS=10, APS=70, rated={"overall": 30, "target": 50, "artifacts": 90}),
            {"levels_db": LEVELS, "worst_s": 1.5},
            "PEASS gives it 20 out of 100, 2nd of 2 systems. Its weakest point is interference (IPS 10). "
            "The interference is 3 dB above the target. While the target sounds, the SDR is lowest around "
            "1.5 s. Simulated listeners gave it 30 overall, and marked it down most for distortion of the "
            "target (50).",
        ),
        (
            row(OPS=50, TPS=43, APS=40),
            {"levels_db": LEVELS},
            "PEASS gives it 50 out of 100, joint 1st of 2 systems. Its weakest points are artifacts (APS 40) "
            "and distortion of the target (TPS 43). The artifacts are as strong as the target.",
        ),
        (row("anchor_x", OPS=90, TPS=85), {}, "PEASS gives it 90 out of 100. No aspect scores under 80."),
        (row(rated={"warmth": 41}), {}, "Simulated listeners gave it 41 for warmth."),
    ],
)
def test_the_verdict_follows_the_numbers(sound, parts, said):
    assert (
        " ".join(verdict(sound, [sound, row("b", OPS=50), row("reference", OPS=99)], parts, simulated=True))
        == said
    )
