"""The `_v4` columns and `--museval` against museval itself, on generated tracks."""

import json
from pathlib import Path
from types import SimpleNamespace

import museval
import numpy as np
import pytest
import soundfile
from scipy.signal import lfilter

from mushra_app.operations.scoring.museval_rules import scored_beside
from sepmetrics.bss import frame_ratios

RATE = 8000
STEMS = ("vocals", "drums", "bass", "other")
RATIOS = ("SDR", "ISR", "SIR", "SAR")


def write(folder, sounds):
    Path(folder).mkdir(parents=True, exist_ok=True)
    for name, samples in sounds.items():
        soundfile.write(f"{folder}/{name}.wav", samples, RATE, "DOUBLE")


def song(seed=0, stems=STEMS, channels=1, **silences):
    """Stems whose levels change each second, so that every frame counts; and an estimate of every target."""
    rng = np.random.default_rng(seed)

    def sound():
        levels = np.repeat(rng.uniform(0.01, 0.06, 6), RATE)[: 5 * RATE + 1234, None]
        return levels * lfilter([1], [1, rng.uniform(-0.7, 0.7)], rng.normal(size=(len(levels), channels)), 0)

    true = {name: sound() for name in stems}
    for name, (start, stop) in silences.items():
        true[name][start * RATE : stop * RATE] = 0
    mixture = sum(true.values())
    targets = true | {"accompaniment": sum(true[name] for name in stems[1:])}
    write("ref/test/song", true | {"mixture": mixture})
    return targets, {name: 0.8 * each + 0.1 * mixture + 0.1 * sound() for name, each in targets.items()}


def expected_of(targets, estimates):
    audio = {name: SimpleNamespace(audio=each) for name, each in targets.items()}
    track = SimpleNamespace(name="song", subset="test", rate=RATE, targets=audio)
    return museval.eval_mus_track(track, estimates).df


def rows_of(result):
    assert result.exit_code == 0, result.stderr
    return {(row["condition"], row["item"].rpartition("/")[2]): row for row in json.loads(result.stdout)}


def assert_like_museval(score, targets, systems):
    trees = [word for name in systems for word in ("--estimates", name)]
    rows = rows_of(score("ref/test", *trees, "--measures", "frames", "--museval", "out", "--json"))
    quick = rows_of(score("ref/test", *trees, "--measures", "bss", "--json"))
    for system, estimates in systems.items():
        expected, store = expected_of(targets, estimates), museval.EvalStore()
        store.add_eval_dir(f"out/{system}")
        frames = [
            each.set_index(["target", "metric", "time"]).score.sort_index() for each in (store.df, expected)
        ]
        assert list(frames[0].index) == list(frames[1].index)
        np.testing.assert_allclose(*frames, atol=0.01, rtol=0)
        for (stem, ratio), median in expected.groupby(["target", "metric"]).score.median().items():
            assert rows[system, stem][f"{ratio}_v4"] == pytest.approx(median, abs=0.01)
            assert quick[system, stem]["SDR_v4"] == pytest.approx(rows[system, stem]["SDR_v4"])
    return rows


@pytest.mark.slow
@pytest.mark.parametrize(
    "names",
    [
        "vocals drums bass other",
        "vocals drums bass other accompaniment",
        "vocals accompaniment",
        "vocals drums",
        "vocals bass accompaniment",
        "drums accompaniment",
    ],
)
def test_the_figures_are_musevals(score, names):
    targets, estimates = song(len(names), vocals=(0, 1), bass=(2, 3))
    estimates = {name: estimates[name] for name in names.split()}
    estimates[names.split()[-1]][3 * RATE : 4 * RATE] = 0
    write("ours/song", estimates)
    assert_like_museval(score, targets, {"ours": estimates})


@pytest.mark.slow
def test_each_system_has_its_own_groups_lengths_and_silences(score):
    targets, estimates = song(stems=STEMS[:3], channels=2, vocals=(0, 2))
    short = {name: estimates[name][:-700].copy() for name in ("vocals", "drums")}
    short["drums"][4 * RATE :, 1] = -short["drums"][4 * RATE :, 0]  # Silence, to museval.
    long = {name: np.pad(estimates[name], ((0, 900), (0, 0)), "wrap") for name in ("vocals", "accompaniment")}
    write("short/song", short)
    write("long/song", {"vocals": long["vocals"], "no_vocals": long["accompaniment"]})
    rows = assert_like_museval(score, targets, {"short": short, "long": long})
    assert "the estimate of drums is silent" in rows["short", "vocals"]["notes"]


@pytest.mark.slow
def test_what_the_mixture_holds_beyond_the_stems_is_no_source_to_museval(score):
    targets, estimates = song()
    Path("ref/test/song/other.wav").unlink()
    estimates = {name: estimates[name] for name in ("vocals", "drums", "bass")}
    write("ours/song", estimates)
    assert_like_museval(score, targets, {"ours": estimates})


@pytest.mark.slow
def test_a_changed_estimate_changes_the_remembered_figures_of_its_group(score):
    targets, estimates = song(stems=STEMS[:2])
    estimates = {name: estimates[name] for name in STEMS[:2]}
    write("ours/song", estimates)
    words = "ref/test", "--estimates", "ours", "--measures", "frames", "--json", "--out", "scores.csv"
    score(*words)
    estimates["drums"][: 3 * RATE] = 0
    write("ours/song", {"drums": estimates["drums"]})
    result = score(*words)
    assert "1 results were kept" in result.stderr
    expected = expected_of(targets, estimates).query("target == 'vocals' and metric == 'SDR'").score.median()
    assert rows_of(result)["ours", "vocals"]["SDR_v4"] == pytest.approx(expected, abs=0.01)


@pytest.mark.slow
def test_a_silent_stem_blanks_musevals_figures_but_not_those_of_own_frames(score):
    targets, estimates = song(stems=STEMS[:3], bass=(0, 6))
    write("ours/song", {name: estimates[name] for name in STEMS[:3]})
    row = rows_of(score("ref", "--estimates", "ours", "--measures", "frames,own_frames", "--json"))[
        "ours", "drums"
    ]
    assert [row[f"{name}_v4"] for name in RATIOS] == [None] * 4
    assert "--measures own_frames" in row["notes"]
    (own,) = frame_ratios([targets["drums"], targets["vocals"]], [estimates["drums"]], RATE, targets=[0])
    assert row["SIR_own_frames"] == pytest.approx(np.median(own.sir))


@pytest.mark.slow
def test_a_lone_estimate_is_scored_among_all_the_stems(score):
    targets, estimates = song(stems=STEMS[:3], drums=(1, 3))
    write("ours/song", {"vocals": estimates["vocals"]})
    row = rows_of(score("ref", "--estimates", "ours", "--measures", "frames", "--json"))["ours", "vocals"]
    expected = museval.evaluate(
        *([side[name] for name in STEMS[:3]] for side in (targets, estimates)), RATE, RATE
    )
    assert [row[f"{name}_v4"] for name in RATIOS] == pytest.approx(
        np.nanmedian(expected, axis=2)[:, 0], abs=0.01
    )


def test_a_stem_and_its_complement_are_a_pair():
    estimated = ["bass", "drums", "no_drums", "no_piano", "vocals"]
    assert [scored_beside(stem, estimated) for stem in estimated] == [
        ("drums", "vocals"),
        ("no_drums",),
        ("drums",),
        (),
        ("bass", "drums"),
    ]
