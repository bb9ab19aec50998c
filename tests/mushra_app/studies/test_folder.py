import shutil
import unicodedata

import numpy as np
import pytest
import soundfile

from harness.studies import make_study
from mushra_app.errors import MushraError
from mushra_app.studies.audio import read_audio
from mushra_app.studies.folder import open_study
from mushra_app.studies.items import load_item


def tone(rate, seconds=1.0, channels=1):
    samples = 0.3 * np.sin(2 * np.pi * 440 * np.arange(round(rate * seconds)) / rate)
    return samples if channels == 1 else np.column_stack([samples] * channels)


@pytest.mark.parametrize(
    ("name", "subtype", "rate", "error"),
    [
        ("a.wav", "PCM_16", 8000, 1e-4),
        ("a.WAV", "PCM_24", 96000, 1e-4),
        ("a.wav", "PCM_32", 44100, 1e-4),
        ("a.wav", "FLOAT", 16000, 1e-6),
        ("a.flac", "PCM_16", 48000, 1e-4),
        ("a.aiff", "PCM_24", 22050, 1e-4),
        ("a.ogg", "VORBIS", 44100, 0.02),
        ("a.Mp3", "MPEG_LAYER_III", 44100, 0.02),
    ],
)
def test_every_format_and_rate_lands_on_the_targets_samples(tmp_path, name, subtype, rate, error):
    (tmp_path / "song" / "estimates").mkdir(parents=True)
    soundfile.write(tmp_path / "song" / "target.wav", tone(16000), 16000, "FLOAT")
    soundfile.write(tmp_path / "song" / "estimates" / name, tone(rate), rate, subtype)
    audio = load_item(open_study(tmp_path).items[0])
    assert audio.estimates["a"].shape == (16000,)
    assert np.abs(audio.estimates["a"] - audio.target)[800:-800].max() < error


def test_names_as_people_have_them(tmp_path):
    folder = make_study(tmp_path / "Étude n°1", items=1)
    item = (folder / "item1").rename(folder / unicodedata.normalize("NFD", "chanson d'été [1]"))
    (item / "target.wav").rename(item / "Target.WAV")
    (item / "estimates" / "system-a.wav").rename(item / "estimates" / "Système v1.2.wav")
    (item / "estimates").rename(item / "Estimates")
    for litter in (".DS_Store", "._Target.WAV", "Estimates/._system-b.wav", "notes.txt"):
        (item / litter).write_bytes(b"\0\5\26\7")
    (folder / "figures").mkdir()
    study = open_study(folder)
    (files,) = study.items
    assert (study.name, files.name, study.problems) == ("Étude n°1", "chanson d'été [1]", ())
    assert (set(files.estimates), list(files.others)) == ({"Système v1.2", "system-b"}, ["other"])


def test_with_only_a_mixture_the_interference_is_the_rest(tmp_path):
    item = make_study(tmp_path, items=1) / "item1"
    target, other = (read_audio(item / f"{name}.wav").samples for name in ("target", "other"))
    np.testing.assert_allclose(load_item(open_study(tmp_path).items[0]).mixture, target + other)
    soundfile.write(item / "mixture.wav", target + other, 16000, "DOUBLE")
    (item / "other.wav").unlink()
    np.testing.assert_allclose(load_item(open_study(tmp_path).items[0]).interference, other, atol=1e-12)


def test_mono_beside_stereo_is_in_both_channels(tmp_path):
    item = make_study(tmp_path, items=1) / "item1"
    soundfile.write(item / "estimates" / "wide.wav", tone(16000, channels=2), 16000)
    audio = load_item(open_study(tmp_path).items[0])
    assert {each.shape for each in (audio.target, audio.mixture, *audio.estimates.values())} == {(16000, 2)}
    np.testing.assert_array_equal(audio.target[:, 0], audio.target[:, 1])


def test_patterns_name_files_anywhere(tmp_path):
    source = make_study(tmp_path / "set")
    for item in ("item1", "item2"):
        (tmp_path / "runs" / f"net_{item}").mkdir(parents=True)
        shutil.copy(source / item / "estimates" / "system-a.wav", tmp_path / "runs" / f"net_{item}" / "v.WAV")
    (folder := tmp_path / "study").mkdir()
    (folder / "study.yaml").write_text(
        "files:\n  target: ../set/{item}/target.wav\n  others: ..\\set\\{item}\\*.wav\n"
        f"  estimates: {tmp_path}/runs/{{system}}_{{item}}/v.wav\n"
    )
    found = [(item.name, list(item.others), list(item.estimates)) for item in open_study(folder).items]
    assert found == [("item1", ["other"], ["net"]), ("item2", ["other"], ["net"])]
    with pytest.raises(MushraError, match="outside the study's folder"):
        open_study(folder, confined=True)


def test_an_item_can_list_its_files(tmp_path):
    settings = "items:\n  one: {target: item2/target.wav, estimates: {mine: item1/other.wav}}"
    (item,) = open_study(make_study(tmp_path, settings=settings)).items
    assert (item.name, item.estimates) == ("one", {"mine": tmp_path / "item1" / "other.wav"})


def test_what_is_no_study_folder_is_told_so(tmp_path):
    with pytest.raises(MushraError, match="no such folder"):
        open_study(tmp_path / "absent")
    with pytest.raises(MushraError, match="no items were found"):
        open_study(tmp_path)
    with pytest.raises(MushraError, match="this is one item"):
        open_study(make_study(tmp_path) / "item1")
