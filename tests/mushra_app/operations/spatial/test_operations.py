import json
from pathlib import Path

import numpy as np
import pytest
import soundfile

import binaural
from mushra_app.errors import USER_ERRORS, MushraError
from mushra_app.operations.spatial import study
from mushra_app.operations.spatial.locating import locate_file
from mushra_app.operations.spatial.mixing import mix_files
from mushra_app.operations.spatial.options import LocatingOptions
from mushra_app.operations.spatial.plots import histogram_figure, spectrogram_figure
from mushra_app.operations.spatial.scene import source_names
from mushra_app.operations.spatial.separating import separate_file
from mushra_app.studies.folder import open_study
from mushra_app.studies.items import load_item
from tests.binaural.scenes import RATE, melody, noise, ratio_db, scene


def save(path, samples, rate=RATE):
    soundfile.write(path, samples, rate, "FLOAT")
    return path


def read(path):
    return soundfile.read(path)[0]


@pytest.fixture
def sources(tmp_path):
    return [
        save(tmp_path / f"{name}.wav", melody(seed)) for seed, name in enumerate(["oboe", "flûte", "horn"])
    ]


@pytest.fixture
def mixed(sources, tmp_path):
    return mix_files(sources, [-40, 55, 5], tmp_path / "mix.wav")


def test_the_mixture_is_the_sum_of_the_images(mixed):
    assert list(mixed.images) == ["oboe", "flûte", "horn"] and not mixed.warnings
    assert np.abs(read(mixed.mixture) - sum(map(read, mixed.images.values()))).max() < 1e-6


def test_unlike_sources_are_made_alike_and_nothing_clips(tmp_path):
    stereo = save(tmp_path / "a.wav", np.outer(melody(0, 1, 8_000), [9, 7]), 8_000)
    result = mix_files([stereo, save(tmp_path / "b.wav", melody(1))], [30, -30], tmp_path / "mix.flac")
    for words, warning in zip(
        ["averaged", "resampled", "silence follows", "lowered"], result.warnings, strict=True
    ):
        assert words in warning
    assert read(result.mixture).shape == (1.5 * RATE, 2) and result.gain_db < 0
    assert np.abs(read(result.mixture) - sum(map(read, result.images.values()))).max() < 1e-6
    assert locate_file(result.mixture).localisation.azimuths_deg == pytest.approx([30, -30], abs=1)


def test_names_are_distinct_and_never_an_items_own():
    paths = ["a/target.wav", "b/Bass.wav", "c/bass.flac", "c/bass.wav", "d/.voice.wav"]
    assert source_names(list(map(Path, paths))) == ["a-target", "b-Bass", "c-bass", "c-bass-2", "voice"]


def test_no_input_is_overwritten(sources, mixed, tmp_path):
    before = sources[0].read_bytes()
    for out, images in ((sources[0], None), (tmp_path / "new.wav", tmp_path)):
        with pytest.raises(MushraError, match="would be overwritten"):
            mix_files(sources, [0, 20, 40], out, images=images)
    with pytest.raises(MushraError, match="would be overwritten"):
        separate_file(mixed.mixture.rename(tmp_path / "source2.wav"), tmp_path)
    assert sources[0].read_bytes() == before


def test_sources_at_one_azimuth_mix_with_a_warning_and_make_no_study(sources, tmp_path):
    assert "cannot be separated" in mix_files(sources, [20, 20, 0], tmp_path / "mix.wav").warnings[0]
    with pytest.raises(USER_ERRORS, match="cannot be separated"):
        study.make_study(sources, [20, 20, 0], tmp_path / "study")
    assert not (tmp_path / "study").exists()


def test_the_report_describes_the_files_that_were_written(mixed, tmp_path):
    out = tmp_path / "out"
    separate_file(mixed.mixture, out, targets=[tmp_path / "mix-images"], plots=False)
    report = json.loads((out / "separation.json").read_text(encoding="utf-8"))
    assert [source["target"] for source in report["sources"]] == ["flûte", "horn", "oboe"]
    for source in report["sources"]:
        image = read(mixed.images[source["target"]])
        assert source["snr_db"] == pytest.approx(
            ratio_db(image, read(out / source["file"]) - image), abs=0.01
        )
    again = separate_file(
        mixed.mixture, out, LocatingOptions(sources=2), targets=[*mixed.images.values()], plots=False
    )
    assert "source3.wav: it is left" in again.warnings[0] and "no source was found" in again.warnings[1]


def test_infinite_ratios_are_null(sources, tmp_path):
    alone = mix_files(sources[:1], [10], tmp_path / "mix.wav")
    result = separate_file(alone.mixture, tmp_path / "out", targets=[alone.images["oboe"]], plots=False)
    assert result.as_json()["sources"][0]["sir_gain_db"] is None


def test_wrong_targets_are_refused_before_anything_is_written(sources, mixed, tmp_path):
    stranger = save(tmp_path / "stranger.wav", binaural.spatialise(noise(seconds=1.5), RATE, 5))
    for target, message in ((sources[0], "two-channel image"), (stranger, "not a part of the mixture")):
        with pytest.raises(MushraError, match=message):
            separate_file(mixed.mixture, tmp_path / "out", targets=[target])
    assert not (tmp_path / "out").exists()


def test_the_plots_name_what_they_show():
    mixture, images = scene([35, -20])
    result = binaural.separate(mixture, RATE, localisation=binaural.locate(mixture, RATE, method="em"))
    above, below = histogram_figure(result.localisation).axes
    assert [text.get_text() for text in above.texts] == ["35°", "−20°"] and len(below.lines) == 2
    axes = spectrogram_figure(mixture, RATE, result, {1: ("$x", images[1])}).axes
    titles = [axis.get_title("left") for axis in axes if axis.images]
    assert titles == ["Mixture", "Source 1 at 35°", "Source 2 at −20°", "Target: $x"]


def test_a_study_has_each_source_as_a_target_with_its_own_estimates(sources, tmp_path):
    made = study.make_study(sources, [-40, 55, 5], tmp_path / "study")
    assert [item.found_deg for item in made.items] == pytest.approx([-40, 55, 5], abs=1)
    folder = open_study(made.folder)
    assert [item.name for item in folder.items] == ["flûte", "horn", "oboe"] and not folder.problems
    for item in map(load_item, folder.items):
        assert len(item.others) == 2 and not item.problems
        assert np.abs(item.mixture - item.target - item.interference).max() < 1e-6
        assert list(item.estimates) == ["binaural-map", "binaural-ml"]
        assert not np.allclose(*item.estimates.values())
        assert all(ratio_db(item.target, each - item.target) > 7 for each in item.estimates.values())


def test_a_study_grows_only_by_new_items(sources, tmp_path):
    out = tmp_path / "study"
    assert [item.azimuth_deg for item in study.make_study(sources[:2], None, out).items] == [20, -20]
    with pytest.raises(MushraError, match="exists already"):
        study.make_study(sources, None, out)
    with pytest.raises(MushraError, match="cannot name an item"):
        study.make_study(sources, None, out, prefix="a/b")
    study.make_study(sources[:2], [0, 70], out, prefix="wide", given_directions=True)
    assert sorted(path.name for path in out.iterdir()) == ["flûte", "oboe", "wide-flûte", "wide-oboe"]


def test_a_failed_study_leaves_no_item(sources, tmp_path):
    with pytest.raises(USER_ERRORS, match="floor"):
        study.make_study(sources, None, tmp_path / "study", floor_db=3)
    assert not list(tmp_path.glob("study/*"))
