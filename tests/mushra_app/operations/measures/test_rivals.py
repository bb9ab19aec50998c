import json
import math
import os
import subprocess
import sys

import numpy as np
import pytest
import soundfile
import soxr

from harness.servers import mushra
from mushra_app.operations.measures import MeasureInput, measure_named
from sepmetrics import MeasureError

DIRECT = """
import json, sys, pesq, pystoi, soundfile, soxr, visqol, zimtohrli
from seabass.core.models.mms import estimated_mean_mushra_score_file
target, estimate = (soundfile.read(path)[0] for path in sys.argv[1:])
model = visqol.VisqolApi()
model.create(mode="audio")
print(json.dumps({
    "2f_model": float(estimated_mean_mushra_score_file(sys.argv[2], sys.argv[1])),
    "Zimtohrli": zimtohrli.mos_from_signals(target, estimate),
    "ViSQOL": model.measure(*sys.argv[1:]).moslqo,
    "PESQ": pesq.pesq(16000, *(soxr.resample(x, 48000, 16000, "VHQ") for x in (target, estimate)), "wb"),
    "STOI": pystoi.stoi(target, estimate, 48000),
}))
"""
# ViSQOL's own way without numba spares the test its compiling.
WITHOUT_COMPILING = "import visqol.numba_accel; visqol.numba_accel._HAS_NUMBA = False\n"


def computed(name, target, estimates, rate):
    return measure_named(name).compute(MeasureInput(target, [], estimates, rate, None))


@pytest.mark.slow
def test_each_rival_gives_what_its_own_package_gives(shared_data, tmp_path):
    item, paths = shared_data / "speech-codec" / "stim_02", [tmp_path / "target.wav", tmp_path / "codec.wav"]
    for source, path in zip((item / "target.flac", item / "estimates" / "lyra_6.flac"), paths, strict=True):
        samples, rate = soundfile.read(source)
        soundfile.write(path, soxr.resample(samples[rate // 2 : 2 * rate, 0], rate, 48_000), 48_000)

    def run(script, *arguments, **variables):
        command = [sys.executable, "-c", WITHOUT_COMPILING + script, *arguments]
        return json.loads(subprocess.check_output(command, env=os.environ | variables))

    chosen = "--measures=2f,zimtohrli,visqol,pesq,stoi,composite,distances"
    (row,) = run(
        "from mushra_app.commands import main; main()", "score", chosen, "--json", "--target", *paths
    )
    expected = run(DIRECT, *paths, NUMBA_DISABLE_JIT="1")
    assert {name: row[name] for name in expected} == pytest.approx(expected, rel=1e-5)
    assert all(1 < row[name] < 5 for name in ("CSIG", "CBAK", "COVL")) and 0 < row["LLR"] < 2


@pytest.mark.parametrize("name", ["2f", "zimtohrli", "visqol", "pesq", "stoi", "composite"])
def test_silence_is_undefined_and_a_wrong_length_is_refused(name):
    noise = np.random.default_rng(0).normal(0, 0.1, 16_000)
    for target, estimate, cause in ((noise, 0 * noise, "the estimate"), (0 * noise, noise, "the target")):
        (result,) = computed(name, target, [estimate], 16_000)
        assert all(map(math.isnan, result.values.values())) and f"undefined: {cause}" in result.notes[0]
    for length in (800, 301 * 8000):
        with pytest.raises(MeasureError, match="It takes sounds of"):
            computed(name, np.ones(length), [np.ones(length)], 8000)


@pytest.mark.slow
def test_stoi_of_a_click_is_no_score_and_narrow_band_pesq_has_its_own_column():
    noise = np.random.default_rng(0).normal(0, 0.1, 16_000)
    click = noise * (np.arange(16_000) < 800)
    assert math.isnan(computed("stoi", click, [click], 8000)[0].values["STOI"])
    bursts = noise * (np.arange(16_000) % 8000 < 4000)
    assert computed("pesq", bursts, [bursts], 8000)[0].values == {"PESQ_nb": pytest.approx(4.55, abs=0.01)}


def test_a_missing_package_gets_its_install_command(tmp_path, monkeypatch):
    monkeypatch.setitem(sys.modules, "seabass", None)
    soundfile.write(sound := tmp_path / "sound.wav", np.sin(np.arange(8000)) / 2, 8000)
    result = mushra("score", "--target", sound, sound, "--measures", "2f")
    assert result.exit_code == 1 and "pip install seabass-2f" in result.output
