"""A track's stems are scored together, and get the scores that each would get alone."""

import json
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
import soundfile

from mushra_app.operations.scoring import measure
from sepmetrics.paging import page_out, paged
from sepmetrics.peass import decomposition

STEMS = ("bass", "drums", "vocals")
MEASURES = ("--measures", "peass,bss,own_frames", "--json")


@pytest.fixture
def tree(score):
    sources, noise = 0.05 * np.random.default_rng(0).standard_normal((2, 3, 12_000, 2))
    for folder, sounds in (("ref", sources), ("ours", 0.8 * sources + 0.1 * (sources.sum(axis=0) + noise))):
        Path(folder, "song").mkdir(parents=True)
        for name, sound in zip(STEMS, sounds, strict=True):
            soundfile.write(f"{folder}/song/{name}.wav", sound, 8000, "FLOAT")


def figures(row):
    return {name: value for name, value in row.items() if isinstance(value, float) and name != "SDR_v4"}


@pytest.mark.slow
@pytest.mark.parametrize("silent", [None, "drums"])
def test_stems_together_score_as_they_do_alone(score, tree, monkeypatch, silent):
    if silent:
        soundfile.write(f"ref/song/{silent}.wav", np.zeros((12_000, 2)), 8000)
    passes, original = [], decomposition.Decomposer.stem_blocks
    with monkeypatch.context() as patch:
        patch.setattr(measure, "BATCH_SAMPLES", 0)  # As for a long song, the estimates wait on disk.
        patch.setattr(
            decomposition.Decomposer,
            "stem_blocks",
            lambda self, stems: passes.append(len(stems)) or original(self, stems),
        )
        rows = json.loads(score("ref", "--estimates", "ours", *MEASURES).stdout)
    assert passes == ([2, 1] if silent else [3])
    for stem, row in zip(STEMS, rows, strict=True):
        others = [
            word for name in STEMS[::-1] if name != stem for word in ("--other", f"ref/song/{name}.wav")
        ]
        result = score("--target", f"ref/song/{stem}.wav", *others, f"ours/song/{stem}.wav", *MEASURES)
        assert figures(row) == pytest.approx(figures(json.loads(result.stdout)[0]), abs=1e-4)


@pytest.mark.slow
def test_a_bad_estimate_costs_its_companions_nothing(score, tree):
    Path("ours/song/bass.wav").write_bytes(b"RIFF")
    result = score("ref", "--estimates", "ours", "--measures", "bss", "--json")
    rows = json.loads(result.stdout)
    assert (result.exit_code, [row["item"] for row in rows]) == (1, ["song/drums", "song/vocals"])
    assert "The estimate of bass was not scored" in rows[0]["notes"]


@pytest.mark.slow
def test_peass_hears_a_high_rate_at_half_of_it(score):
    sounds = 0.05 * np.random.default_rng(0).standard_normal((2, 100_000))
    for name, sound in (("target", sounds[0]), ("estimate", sounds[0] + 0.1 * sounds[1])):
        soundfile.write(f"{name}.wav", sound, 192_000, "FLOAT")
    (row,) = json.loads(
        score("--target", "target.wav", "estimate.wav", "--measures", "peass", "--json").stdout
    )
    assert 0 < row["OPS"] < 100
    assert "at 96000 Hz" in row["notes"]


def test_paged_audio_keeps_its_samples_and_other_mappings_are_left_alone(tmp_path):
    sound = np.random.default_rng(0).random((5000, 2), np.float32)
    stored = paged(sound.T)
    page_out(stored[1:])
    np.testing.assert_array_equal(stored, sound.T, strict=True)
    sound.tofile(tmp_path / "sound")
    private = np.memmap(tmp_path / "sound", np.float32, "c")
    private[0] = 7
    page_out(private)
    assert private[0] == 7


@pytest.mark.slow
def test_a_clip_is_scored_without_the_slow_imports(score, tree):
    words = ["score", "--target", "ref/song/bass.wav", "--other", "ref/song/drums.wav", "ours/song/bass.wav"]
    assert score(*words[1:]).exit_code == 0  # Compiling the kernels does need SciPy.
    code = (
        f"import sys; from mushra_app.commands import main; main({words}, standalone_mode=False); "
        "print([name for name in ('scipy.linalg', 'scipy.fft', 'pandas', 'pydantic') if name in sys.modules])"
    )
    printed = subprocess.run([sys.executable, "-c", code], check=True, capture_output=True, text=True).stdout
    assert printed.splitlines()[-1] == "[]"
