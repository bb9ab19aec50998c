import os
import shutil
import subprocess

import numpy as np
import soundfile

from harness.servers import MUSHRA, mushra
from harness.studies import make_study
from mushra_app.studies.audio import read_audio


def line_on(output, name):
    (line,) = [line for line in output.splitlines() if name in line]
    return line


def test_every_problem_is_listed_at_once(tmp_path):
    folder = make_study(tmp_path, items=3, settings="titel: x")
    estimates = folder / "item1" / "estimates"
    good = read_audio(estimates / "system-a.wav").samples
    (estimates / "broken.wav").write_bytes(b"RIFF and nothing more")
    (estimates / "phone.m4a").write_bytes(b"")
    sounds = {
        "mute": good * 0,
        "invalid": np.where(np.arange(len(good)) == 8000, np.nan, good),
        "loud": np.clip(good * 50, -1, 1),
        "half": good[:8000],
        "nearly": good[:-80],
        "reference": good,
    }
    for name, samples in sounds.items():
        soundfile.write(estimates / f"{name}.wav", samples, 16000, "FLOAT")
    soundfile.write(estimates / "slow.wav", good[:4000], 4000)
    soundfile.write(estimates / "system-b.flac", good, 16000)
    (folder / "item2" / "target.wav").unlink()
    shutil.rmtree(folder / "item3" / "estimates")
    result = mushra("check", folder)
    assert result.exit_code == 1
    expected = {
        "study.yaml": ("error", "line 1"),
        "broken.wav": ("error", "unreadable"),
        "phone.m4a": ("error", "unreadable"),
        "mute.wav": ("error", "silent"),
        "invalid.wav": ("error", "NaN or infinite samples, from 0.50 s"),
        "loud.wav": ("warning", "clipped"),
        "half.wav": ("error", "wrong length, 0.50 s against the target's 1.00 s"),
        "nearly.wav": ("warning", "5 ms shorter"),
        "reference.wav": ("error", "kept for hidden conditions"),
        "slow.wav": ("error", "4000 Hz"),
        "system-b.flac": ("error", "is named 'system-b' too"),
        "item2": ("error", "the target is missing"),
        "item3": ("error", "no estimates"),
    }
    for name, (severity, cause) in expected.items():
        line = line_on(result.stdout, name)
        assert line.startswith(severity) and cause in line


def test_long_and_crowded_trials_only_warn(tmp_path):
    result = mushra("check", make_study(tmp_path, items=1, systems=9, seconds=12.5, rate=8000))
    assert result.exit_code == 0
    assert "13 sounds in a trial" in result.stdout and "a trial of 12.5 s" in result.stdout


def test_anti_phase_stereo_is_not_silence_but_a_whisper_has_no_loudness(tmp_path):
    item = make_study(tmp_path, items=1, channels=2) / "item1"
    left = read_audio(item / "target.wav").samples[:, 0]
    soundfile.write(item / "target.wav", np.column_stack([left, -left]), 16000, "FLOAT")
    assert mushra("check", tmp_path).exit_code == 0
    (tmp_path / "study.yaml").write_text("loudness: bs1770")
    soundfile.write(item / "target.wav", np.column_stack([left, left]) * 1e-4 / left.std(), 16000, "FLOAT")
    assert line_on(mushra("check", tmp_path).stdout, "target.wav").startswith("error")


def test_init_writes_a_file_that_check_accepts_and_never_overwrites(tmp_path):
    folder = make_study(tmp_path)
    assert mushra("init", folder).exit_code == 0
    assert "2 items, 4 estimates, 0 errors, 0 warnings" in mushra("check", folder).stdout
    (folder / "study.yaml").write_text("title: Mine")
    assert "exists already" in mushra("init", folder).stderr
    assert (folder / "study.yaml").read_text() == "title: Mine"


def test_a_name_that_the_terminal_cannot_spell_is_escaped(tmp_path):
    command = [*MUSHRA, "check", make_study(tmp_path / "歌")]
    result = subprocess.run(command, env=os.environ | {"PYTHONIOENCODING": "cp1252"}, capture_output=True)
    assert result.returncode == 0 and rb"\u6b4c is ready" in result.stdout


def test_the_public_studies_pass(shared_data):
    assert "10 items, 50 estimates, 0 errors" in mushra("check", shared_data / "singing").stdout
    assert "4 items, 24 estimates, 0 errors" in mushra("check", shared_data / "stereo").stdout
