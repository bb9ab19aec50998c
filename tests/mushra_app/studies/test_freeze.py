import numpy as np
import pyloudnorm
import pytest
import soundfile

from anchors import Meter
from harness.studies import make_study
from mushra_app.studies.audio import read_audio
from mushra_app.studies.folder import open_study
from mushra_app.studies.freeze import freeze
from mushra_app.studies.items import load_item


def uneven_study(folder, settings=""):
    """The second item is 20 dB down, and one estimate of the first has a spike far past full scale."""
    make_study(folder, settings=settings)
    for path in (folder / "item2").rglob("*.wav"):
        soundfile.write(path, read_audio(path).samples / 10, 16000, "FLOAT")
    spiked = folder / "item1" / "estimates" / "system-b.wav"
    samples = read_audio(spiked).samples
    samples[5000] = 4
    soundfile.write(spiked, samples, 16000, "FLOAT")
    return open_study(folder)


def heard(study, out):
    levels = freeze(study, out).levels
    return [load_item(files) for files in open_study(out).items], levels


def gain_between(new, old):
    return new @ old / (old @ old)


def test_references_share_one_loudness_and_nothing_clips(tmp_path):
    study = uneven_study(tmp_path / "study", "loudness: {level: 30}")
    items, levels = heard(study, tmp_path / "out")
    sones = [Meter().loudness(item.target, item.rate) for item in items]
    assert sones[0] == pytest.approx(sones[1], rel=0.01)
    assert f"at {sones[0]:.1f} sones" in levels and "lowered from 30.0" in levels
    assert 0.8 < np.abs(items[0].estimates["system-b"]).max() < 1
    for item, files, level in zip(items, study.items, sones, strict=True):
        original = load_item(files)
        gain = gain_between(item.target, original.target)
        np.testing.assert_allclose(
            item.estimates["system-b"], gain * original.estimates["system-b"], atol=1e-6
        )
        np.testing.assert_allclose(item.mixture, gain * original.mixture, atol=1e-6)
        for name in ("anchor_interference", "anchor_artifacts"):
            assert Meter().loudness(item.anchors[name] - item.target, item.rate) == pytest.approx(
                level, rel=0.01
            )


def test_equalising_gives_every_rated_sound_that_loudness(tmp_path):
    make_study(
        tmp_path / "study", channels=2, settings="loudness: {method: bs1770, level: -30, equalize: yes}"
    )
    items, _ = heard(open_study(tmp_path / "study"), tmp_path / "out")
    sounds = [
        each for item in items for each in (item.target, *item.estimates.values(), *item.anchors.values())
    ]
    assert [pyloudnorm.Meter(16000, "DeMan").integrated_loudness(each) for each in sounds] == pytest.approx(
        [-30] * 12, abs=0.05
    )


def test_without_matching_one_gain_serves_the_whole_study(tmp_path):
    study = uneven_study(tmp_path / "study", "loudness: none")
    items, _ = heard(study, tmp_path / "out")
    gains = [
        gain_between(item.target, load_item(files).target)
        for item, files in zip(items, study.items, strict=True)
    ]
    assert gains == pytest.approx([10 ** (-1 / 20) / 4] * 2, rel=1e-4)


def test_anchors_follow_the_seed(tmp_path):
    def anchor(name, seed):
        study = open_study(make_study(tmp_path / name, items=1, settings=f"seed: {seed}"))
        return heard(study, tmp_path / f"{name}-out")[0][0].anchors["anchor_artifacts"]

    first = anchor("first", 1)
    assert np.array_equal(first, anchor("again", 1)) and not np.array_equal(first, anchor("other", 2))


def test_given_anchors_replace_generated_ones_and_absent_sources_drop_theirs(tmp_path):
    folder = make_study(tmp_path / "study")
    (folder / "item1" / "anchors").mkdir()
    (folder / "item1" / "estimates" / "system-b.wav").rename(folder / "item1" / "anchors" / "dull.wav")
    (folder / "item2" / "other.wav").unlink()
    first, second = freeze(open_study(folder), tmp_path / "out").items
    assert set(first.sounds) == {"reference", "system-a", "anchor_dull"}
    assert set(second.sounds) == {
        "reference",
        "system-a",
        "system-b",
        "anchor_distortion",
        "anchor_artifacts",
    }
    assert second.mixture is None
