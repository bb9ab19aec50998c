import os
import shutil

import pytest
import soundfile

from mushra_app.operations.scoring.folder import score_folder
from mushra_app.operations.scoring.options import ScoringOptions

QUICK = ScoringOptions(measures=("bss",))


@pytest.fixture
def run(study, tmp_path):
    return lambda options=QUICK, **more: score_folder(study, options, cache=tmp_path / "cache", **more)


def test_an_interrupted_run_resumes(run, study):
    def interrupt(done, total, label):
        if done == 2:
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        run(progress=interrupt)
    resumed = run()
    assert resumed.reused == 2
    assert resumed.json() == score_folder(study, QUICK).json()


@pytest.mark.parametrize(
    ("name", "kept"), [("estimates/system-a.wav", 3), ("other.wav", 2), ("target.wav", 2)]
)
def test_a_changed_file_is_noticed_even_with_its_old_size_and_date(run, study, name, kept):
    run()
    path = study / "item1" / name
    before = path.stat()
    soundfile.write(path, soundfile.read(path)[0][::-1], 8000, "PCM_24")
    os.utime(path, ns=(before.st_atime_ns, before.st_mtime_ns))
    again = run()
    assert again.reused == kept
    assert again.json() == score_folder(study, QUICK).json()


def test_a_file_that_changes_during_a_run_is_not_remembered(run, study):
    path = study / "item2/estimates/system-a.wav"
    original = path.read_bytes()

    def change(done, total, label):
        if done == 1:
            shutil.copy(study / "item2/other.wav", path)

    run(progress=change)
    path.write_bytes(original)
    assert run().json() == score_folder(study, QUICK).json()


def test_settings_count_but_the_mapping_does_not(run):
    assert run(ScoringOptions(mapping=False)).reused == 0
    mapped = run(ScoringOptions())
    assert mapped.reused == 4
    assert 0 < mapped.rows[0]["OPS"] < 100
    assert run(ScoringOptions(align=True)).reused == 0


def test_generated_anchors_follow_the_study_s_settings(run, study):
    options = ScoringOptions(measures=("bss",), anchors=True)
    for seed, kept in [(1, 0), (1, 6), (2, 4)]:
        (study / "study.yaml").write_text(f"anchors: [distortion]\nseed: {seed}\n", encoding="utf-8")
        assert run(options).reused == kept


def test_missing_components_are_written_again(run, tmp_path):
    options = ScoringOptions(measures=("peass",), components=tmp_path / "parts")
    run(options)
    lost = tmp_path / "parts/item2/system-b_artifacts.wav"
    lost.unlink()
    assert run(options).reused == 3
    assert lost.is_file()


def test_damaged_entries_are_measured_again(run, tmp_path):
    first = run()
    for path, text in zip((tmp_path / "cache").iterdir(), ["", "[]", '{"paths": 1}'], strict=False):
        path.write_text(text, encoding="utf-8")
    again = run()
    assert (again.reused, again.json()) == (1, first.json())


def test_remembered_warnings_name_the_files_where_they_are_now(run, study, tmp_path):
    path = study / "item1/estimates/system-a.wav"
    soundfile.write(path, soundfile.read(path)[0][:-8], 8000)
    (warning,) = run().warnings
    moved = score_folder(study.rename(tmp_path / "moved"), QUICK, cache=tmp_path / "cache")
    assert (moved.reused, moved.warnings) == (4, (warning.replace(str(study), str(tmp_path / "moved")),))
