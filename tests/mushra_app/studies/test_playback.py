"""The sounds as heard: their lengths, rates and bits, with and without a reference or other sources."""

import shutil

import numpy as np
import pytest
import soundfile

from harness.studies import make_study
from mushra_app.studies import loading
from mushra_app.studies.audio import read_audio, resample
from mushra_app.studies.check import check_folder
from mushra_app.studies.fitting import fit_to_audio
from mushra_app.studies.folder import open_study
from mushra_app.studies.freeze import audio_digest, freeze

QUICK = "loudness: none\nanchors: []\n"


def codec_study(folder, settings=None, **how):
    make_study(folder, settings=settings, **how)
    for path in folder.glob("*/other.wav"):
        path.unlink()
    return folder


def noise(seconds, rate=16000):
    return np.random.default_rng(0).normal(0, 0.05, round(seconds * rate))


def frozen(folder):
    """Each item's conditions, as they are stored."""
    check_folder(folder).raise_errors()
    out = folder.with_name("frozen")
    shutil.rmtree(out, ignore_errors=True)
    items = freeze(fit_to_audio(open_study(folder)), out).items
    return items, [{name: read_audio(out / path) for name, path in item.sounds.items()} for item in items]


def band_db(sound, low_hz, high_hz):
    power = np.abs(np.fft.rfft(sound.samples * np.hanning(len(sound.samples)))) ** 2
    hz = np.fft.rfftfreq(len(sound.samples), 1 / sound.rate)
    return 10 * np.log10(power[(hz >= low_hz) & (hz <= high_hz)].mean())


def test_sounds_of_different_lengths_are_whole_in_every_item(tmp_path):
    folder = codec_study(tmp_path / "s", QUICK)
    soundfile.write(folder / "item1/estimates/system-a.wav", noise(2), 16000, "FLOAT")
    soundfile.write(folder / "item2/estimates/system-a.wav", noise(1.1), 16000, "FLOAT")
    (warning,) = check_folder(folder).warnings
    assert "lasts 2.00 s and its reference 1.00 s" in warning.message
    items, sounds = frozen(folder)
    assert [item.frames for item in items] == [32000, 17600] and len(sounds[0]["reference"].samples) == 16000
    np.testing.assert_allclose(sounds[0]["system-a"].samples, noise(2), atol=1e-6)
    (folder / "study.yaml").write_text(QUICK + "lengths: own")
    assert not check_folder(folder).problems
    (folder / "study.yaml").write_text(QUICK + "lengths: equal")
    assert "wrong length" in check_folder(folder).errors[0].message


@pytest.mark.parametrize(("rate", "heard"), [(32000, 32000), (192_000, 96000), (176_400, 88200)])
def test_mixed_rates_go_up_to_the_highest_that_browsers_play(tmp_path, rate, heard):
    folder = codec_study(tmp_path / "s", "loudness: none\nanchors: [lp35, lp70]", items=1, rate=8000)
    soundfile.write(folder / "item1/estimates/system-a.wav", noise(1, rate), rate, "FLOAT")
    (item,), (sounds,) = frozen(folder)
    assert item.rate == heard and {(len(each.samples), each.rate) for each in sounds.values()} == {
        (heard, heard)
    }
    assert band_db(sounds["system-a"], 5000, 14000) == pytest.approx(
        band_db(sounds["system-a"], 0, 4000), abs=1
    )
    assert "anchor_lp70" not in sounds  # It would be the 8 kHz reference again.


@pytest.mark.slow
@pytest.mark.parametrize("rate", [8000, 11025, 16000, 22050, 48000, 192_000])
def test_codec_anchors_suit_the_rate(tmp_path, rate):
    folder = codec_study(tmp_path / "s", "tasks: [overall]\nanchors: [lp35, lp70]", rate=rate)
    for path in folder.glob("*/target.wav"):
        soundfile.write(path, noise(1, rate), rate, "FLOAT")
    assert sum("anchor_lp70 is left out" in each.message for each in check_folder(folder).warnings) == (
        rate < 16000
    )
    sounds = frozen(folder)[1][0]
    for name, (kept_hz, gone_hz) in {"anchor_lp35": (3500, 4000), "anchor_lp70": (7000, 8000)}.items():
        if rate >= 2 * gone_hz:
            assert band_db(sounds[name], 0, kept_hz) == pytest.approx(
                band_db(sounds["reference"], 0, kept_hz), abs=0.1
            )
            gone = (gone_hz - 1, gone_hz + 1000)
            assert band_db(sounds[name], *gone) < band_db(sounds["reference"], *gone) - 50


def test_sixteen_bits_are_dithered_and_the_same_each_time(tmp_path):
    folder = codec_study(tmp_path / "s", QUICK + "bits: 16", items=1)
    faint = 0.3 / 2**15 * np.sin(np.arange(16000))
    sound = np.where(np.arange(16000) < 100, 0.1, faint)
    soundfile.write(folder / "item1/estimates/system-a.wav", sound, 16000, "FLOAT")
    soundfile.write(folder / "item1/estimates/system-b.wav", noise(1), 16000, "PCM_16")
    sounds = frozen(folder)[1][0]
    assert {soundfile.info(path).subtype for path in tmp_path.glob("frozen/**/*.wav")} == {"PCM_16"}
    heard = sounds["system-a"].samples
    assert np.std(heard - sound) * 2**15 == pytest.approx(0.5, rel=0.05)
    assert heard[100:] @ faint[100:] / (faint @ faint) == pytest.approx(1, abs=0.1)  # Rounding would give 0.
    assert np.array_equal(
        sounds["system-b"].samples, read_audio(folder / "item1/estimates/system-b.wav").samples
    )
    assert np.array_equal(frozen(folder)[1][0]["system-a"].samples, heard)


@pytest.mark.slow
def test_items_with_no_reference_have_no_anchors_and_share_a_loudness(tmp_path):
    folder = codec_study(tmp_path / "s", "tasks: [mos]\nloudness: bs1770")
    for number, gain in ((1, 1), (2, 0.1)):
        (folder / f"item{number}/target.wav").unlink()
        soundfile.write(folder / f"item{number}/estimates/system-a.wav", gain * noise(1.5), 16000, "FLOAT")
        soundfile.write(
            folder / f"item{number}/estimates/system-b.wav",
            gain * resample(noise(1), 16000, 24000) / 2,
            24000,
        )
    items, sounds = frozen(folder)
    assert [(list(item.sounds), item.rate, item.frames) for item in items] == [
        (["system-a", "system-b"], 24000, 36000)
    ] * 2
    for name in sounds[0]:
        assert np.std(sounds[0][name].samples) == pytest.approx(np.std(sounds[1][name].samples), rel=0.01)
    assert not list(tmp_path.glob("frozen/*/target.wav"))
    assert not check_folder(tmp_path / "frozen").errors


def test_audio_with_no_other_sources_does_without_interference_unless_it_is_asked_for(tmp_path):
    folder = codec_study(tmp_path / "s")
    result, fitted = check_folder(folder), fit_to_audio(open_study(folder)).settings
    assert (
        not result.problems and result.trials == 6 and "`interference` is left out" in result.understood[-1]
    )
    assert fitted.anchors == ("anchor_distortion", "anchor_artifacts")
    (folder / "study.yaml").write_text(
        "tasks: [overall, target, interference, artifacts]\nanchors: [interference]"
    )
    result = check_folder(folder)
    assert result.trials == 8 and len(result.problems) == 2 and len(result.warnings) == 1


def test_an_item_that_is_too_long_is_refused_from_its_header(tmp_path, monkeypatch):
    folder = make_study(tmp_path, items=1, seconds=2)
    monkeypatch.setattr("mushra_app.limits.MAX_TRIAL_S", 1)
    monkeypatch.delattr(loading, "read_audio")
    (problem,) = check_folder(folder).problems
    assert "a trial of 2.00 s. Use an excerpt of 0.5 to 1 s" in problem.message


def test_a_folder_has_the_digest_that_the_first_release_stored_for_it(tmp_path):
    for name in ("target", "drums", "instrumental", "mixture", "estimates/a", "anchors/low"):
        path = tmp_path / "song" / f"{name}.wav"
        path.parent.mkdir(exist_ok=True)
        path.write_text(name)
    stored = "ec0255ca779d4cb630dbedc2ee542bee714b922af6572462cdb58a394fc2c7b7"
    assert audio_digest(open_study(tmp_path)) == stored
