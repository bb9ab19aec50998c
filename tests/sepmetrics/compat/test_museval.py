import json
import sys
from itertools import product
from types import SimpleNamespace

import museval
import numpy as np
import pandas as pd
import pytest
import soundfile

from sepmetrics.bss import frame_ratios, museval_json
from sepmetrics.compat.museval import eval_dir, eval_mus_track, evaluate, metrics


def test_real_stereo_agrees_with_museval(shared_data):
    """An excerpt from Ward, Mason, Kim, Stöter, Liutkus and Plumbley, WIMP 2018."""
    item = shared_data / "stereo" / "track05"
    paths = [item / "target.flac", item / "accompaniment.flac", min((item / "estimates").iterdir())]
    voice, band, estimate = (soundfile.read(path, frames=4 * 44100)[0] for path in paths)
    references, estimates = [voice, band], [estimate, voice + band - estimate]
    expected = museval.evaluate(references, estimates)
    np.testing.assert_allclose(evaluate(references, estimates), expected, atol=0.01, rtol=0)
    own = [(each.sdr, each.isr, each.sir, each.sar) for each in frame_ratios(references, estimates, 44100)]
    np.testing.assert_allclose(np.swapaxes(own, 0, 1), expected, atol=0.01, rtol=0)


@pytest.fixture
def signals():
    references, noise = np.random.default_rng(0).standard_normal((2, 2, 6000, 1))
    references[0, 2000:4000] = 0
    return references, references + 0.3 * references.sum(axis=0) + 0.2 * noise


@pytest.mark.parametrize(
    ("length", "options"),
    [
        (6000, {"win": 2000, "hop": 2000}),
        (5000, {"win": 1500.5, "hop": 700.25}),
        (6500, {"win": np.inf, "hop": np.inf}),
        (6000, {}),
        (6000, {"win": 3000, "hop": 2500, "mode": "v3"}),
    ],
)
def test_framing_padding_and_nan_follow_museval(signals, length, options):
    references, estimates = signals[0], np.tile(signals[1], (1, 2, 1))[:, :length]
    expected = museval.evaluate(references, estimates, **options)
    np.testing.assert_allclose(evaluate(references, estimates, **options), expected, atol=1e-6, strict=True)


@pytest.mark.parametrize(
    ("options", "message"),
    [({"padding": False}, "same shape"), ({"mode": "v5"}, "v4 or v3"), ({"hop": 0}, "hop")],
)
def test_bad_arguments_are_value_errors(signals, options, message):
    with pytest.raises(ValueError, match=message):
        evaluate(signals[0], signals[1][:, :-1], **options)


def test_museval_reads_our_json(signals):
    ratios = dict(zip(("vocals", "drums"), frame_ratios(*signals, 2000), strict=True))
    store = museval.TrackStore("song")
    store.scores = json.loads(museval_json(ratios, 1000))
    store.validate()
    table = store.df.query("target == 'vocals' and metric == 'SIR'")
    assert table.time.tolist() == [0, 2, 4]
    np.testing.assert_allclose(table.score, ratios["vocals"].sir, atol=1e-5)


@pytest.mark.parametrize(("permute", "framewise", "sources"), list(product([False, True], repeat=3)))
def test_bss_eval_follows_museval(permute, framewise, sources):
    references, noise = np.random.default_rng(1).standard_normal((2, 3, 3000, 2))
    estimates = (references + 0.3 * references.sum(axis=0) + 0.2 * noise)[[1, 2, 0]]
    if framewise:
        estimates[0, :1000] = 0
    arguments = references, estimates, 1000, 800, permute, 8, framewise, sources
    for found, expected in zip(
        metrics.bss_eval(*arguments), museval.metrics.bss_eval(*arguments), strict=True
    ):
        np.testing.assert_allclose(found, expected, atol=1e-6, strict=True)


def test_an_order_that_a_silent_frame_keeps_is_warned_of(signals):
    arguments = signals[0], signals[1][::-1], 2000, 2000, True, 8
    with pytest.warns(UserWarning, match=r"in the order \(1, 0\)"):
        found = metrics.bss_eval(*arguments)
    for ours, theirs in zip(found, museval.metrics.bss_eval(*arguments), strict=True):
        np.testing.assert_allclose(ours, theirs, atol=1e-6)


@pytest.fixture
def track():
    *stems, noise = 0.05 * np.random.default_rng(2).standard_normal((4, 6500, 1))
    stems[1][:2000] = 0
    audio = dict(zip(("vocals", "drums", "bass"), stems, strict=True)) | {
        "accompaniment": stems[1] + stems[2]
    }
    targets = {name: SimpleNamespace(audio=sound) for name, sound in audio.items()}
    estimates = {name: (sound + 0.2 * sum(stems) + 0.1 * noise)[:6300] for name, sound in audio.items()}
    return SimpleNamespace(name="A - One", subset="test", rate=2000, targets=targets), estimates


@pytest.mark.slow
@pytest.mark.parametrize("names", ["bass vocals", "accompaniment vocals", "accompaniment bass drums vocals"])
def test_a_track_goes_into_musevals_stores(track, names, tmp_path):
    track, estimates = track[0], {name: track[1][name] for name in names.split()}
    expected = museval.eval_mus_track(track, estimates, hop=0.5)
    added, read = museval.EvalStore(), museval.EvalStore()
    added.add_track(eval_mus_track(track, estimates, tmp_path, hop=0.5))
    read.add_eval_dir(tmp_path)
    for store in (added, read):
        pd.testing.assert_frame_equal(store.df, expected.df.reset_index(drop=True), atol=1e-4)


def test_a_track_is_scored_without_museval(track, monkeypatch, tmp_path):
    expected = eval_mus_track(*track)
    monkeypatch.setitem(sys.modules, "museval", None)
    found = eval_mus_track(*track)
    assert not isinstance(found, museval.TrackStore)
    pd.testing.assert_frame_equal(found.df, expected.df.reset_index(drop=True))
    found.save(tmp_path / "saved.json")
    assert (tmp_path / "saved.json").read_text(encoding="utf-8") == json.dumps(
        json.loads(expected.json), indent=2
    )
    assert repr(found) == repr(expected)


def test_what_is_not_scored_of_a_track_is_warned_of(track):
    with pytest.warns(UserWarning, match="at least two"), pytest.warns(UserWarning, match="no target piano"):
        store = eval_mus_track(track[0], {"vocals": track[1]["vocals"], "piano": track[1]["bass"]})
    assert store.scores["targets"] == []
    with pytest.raises(ValueError, match="samples, channels"):
        eval_mus_track(track[0], {name: sound.T for name, sound in track[1].items()})


def test_folders_are_paired_by_name(track, tmp_path):
    names = ("bass", "vocals")
    true, heard = (
        [side[name] for name in names]
        for side in ({n: t.audio for n, t in track[0].targets.items()}, track[1])
    )
    for folder, sounds, step in (("song", true, 1), ("ours", heard, -1)):
        (tmp_path / folder).mkdir()
        for name, sound in list(zip(names, sounds, strict=True))[::step]:
            soundfile.write(tmp_path / folder / f"{name}.wav", sound, 2000, "DOUBLE")
    store = eval_dir(tmp_path / "song", tmp_path / "ours", tmp_path / "out")
    found = store.df.query("metric == 'SIR' and target == 'vocals.wav' and track == 'song'").score
    np.testing.assert_allclose(found, museval.evaluate(true, heard, 2000, 2000)[2][1], atol=1e-4)
    assert (tmp_path / "out/test/song.json").read_text(encoding="utf-8") == store.json
    soundfile.write(tmp_path / "ours/bass.wav", heard[0], 4000)
    with pytest.raises(ValueError, match=r"bass\.wav: its rate is 4000 Hz"):
        eval_dir(tmp_path / "song", tmp_path / "ours")
    (tmp_path / "ours/bass.wav").rename(tmp_path / "ours/low.wav")
    with pytest.raises(ValueError, match=r"bass\.wav: the other folder has no file of that name"):
        eval_dir(tmp_path / "song", tmp_path / "ours")
