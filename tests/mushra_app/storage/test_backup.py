import json
import shutil
import sqlite3
import zipfile
from contextlib import closing

import pytest

from harness.servers import exported, mushra
from mushra_app.storage.engine import FILE_NAME


def files(folder):
    return {path.relative_to(folder): path.read_bytes() for path in folder.rglob("*") if path.is_file()}


def altered(archive, **members):
    out = archive.with_name("altered.zip")
    with zipfile.ZipFile(archive) as old, zipfile.ZipFile(out, "w") as new:
        for name, content in ({name: old.read(name) for name in old.namelist()} | members).items():
            if content is not None:
                new.writestr(name, content)
    return out


@pytest.fixture
def archive(lab, tmp_path):
    lab.taker().consent().finish()
    result = mushra("backup", "--data", lab.data, "--out", tmp_path / "backup.zip")
    assert "studies: 1, subjects: 1, ratings: 6" in result.stderr
    return tmp_path / "backup.zip"


on_sqlite = pytest.mark.parametrize("database", ["sqlite"], indirect=True)


@pytest.mark.parametrize("target", ["sqlite", "postgresql"])
def test_a_restored_study_is_whole_and_goes_on(lab, tmp_path, use_database, open_lab, target):
    lab.taker().consent().finish()
    halfway = lab.taker().consent().to_trial().rate([1, 2, 3])
    halfway.put(halfway.body([7, None, 9]), "draft")
    rows = lab.rows()
    assert mushra("backup", "--data", lab.data, "--out", tmp_path).exit_code == 0
    (archive,) = tmp_path.glob("mushra-backup-*.zip")

    use_database(target)
    assert mushra("restore", archive, "--data", tmp_path / "new").exit_code == 0
    restored = open_lab(tmp_path / "new")
    assert restored.rows() == rows
    assert files(restored.data / "studies") == files(lab.data / "studies")
    halfway.client.application = restored.app
    assert halfway.get(halfway.home).trial["sliders"]["scores"] == [7, None, 9]
    halfway.finish()
    restored.taker().consent().finish()
    assert len(restored.rows()) == 18


def test_restoring_never_overwrites_a_study(lab, archive):
    lab.taker().consent().finish()
    rows = lab.rows()
    result = mushra("restore", archive, "--data", lab.data)
    assert result.exit_code == 1 and "never overwritten" in result.stderr
    assert lab.rows() == rows and len(rows) == 12


@pytest.mark.parametrize("database", ["postgresql"], indirect=True)
def test_a_lost_database_is_restored_beside_the_sounds(lab, archive, use_database):
    rows = lab.rows()
    use_database("postgresql")
    assert mushra("restore", archive, "--data", lab.data).exit_code == 0
    assert lab.rows() == rows


@on_sqlite
def test_bad_backups_are_refused_and_leave_nothing(archive, tmp_path):
    with zipfile.ZipFile(archive) as whole:
        stamp, stored = json.loads(whole.read("backup.json")), whole.extract(FILE_NAME, tmp_path)
    content = (tmp_path / FILE_NAME).read_bytes()
    with closing(sqlite3.connect(stored)) as connection, connection:
        connection.execute("UPDATE alembic_version SET version_num = '9999'")
    cases = [
        ({"backup.json": None}, "not a backup"),
        ({"backup.json": json.dumps(stamp | {"version": 2})}, "newer than this program's"),
        ({FILE_NAME: (tmp_path / FILE_NAME).read_bytes()}, "newer than this program's"),
        ({FILE_NAME: None}, "damaged"),
        ({FILE_NAME: content[:-8192] + b"\xff" * 8192}, "altered.zip: the database"),
    ]
    for members, message in cases:
        result = mushra("restore", altered(archive, **members), "--data", tmp_path / "new")
        assert result.exit_code == 1 and message in result.stderr and "altered.zip" in result.stderr
    archive.write_bytes(archive.read_bytes()[:-500])
    assert "damaged" in mushra("restore", archive, "--data", tmp_path / "new").stderr
    assert not list((tmp_path / "new").iterdir())


@on_sqlite
def test_a_backup_with_hidden_files_and_long_silence_is_restored(archive, tmp_path):
    added = {"sources/s/.notes": b"1", "sources/s/silence.wav": bytes(120 * 2**20)}
    with zipfile.ZipFile(archive, "a", zipfile.ZIP_BZIP2) as more:
        for name, content in added.items():
            more.writestr(name, content)
    assert 200 * archive.stat().st_size < 120 * 2**20
    assert mushra("restore", archive, "--data", tmp_path / "new").exit_code == 0
    assert all((tmp_path / "new" / name).read_bytes() == content for name, content in added.items())


@on_sqlite
def test_paths_in_a_backup_stay_in_the_data_folder(archive, tmp_path):
    mushra("restore", altered(archive, **{"../../out/side.txt": "x"}), "--data", tmp_path / "a" / "new")
    assert [path.relative_to(tmp_path).parts[:2] for path in tmp_path.rglob("side.txt")] == [("a", "new")]


@on_sqlite
def test_ratings_are_backed_up_even_without_their_sounds(lab, tmp_path):
    lab.taker().consent().finish()
    shutil.rmtree(lab.data / "studies")
    assert "not all its sounds" in mushra("backup", "--data", lab.data, "--out", tmp_path / "b.zip").stderr
    assert "not all its sounds" in mushra("restore", tmp_path / "b.zip", "--data", tmp_path / "new").stderr
    assert exported(tmp_path / "new", "study") == lab.rows() != []


@on_sqlite
def test_a_damaged_database_does_not_replace_a_good_backup(lab, archive, tmp_path):
    mushra("restore", archive, "--data", tmp_path / "new")
    path, good = tmp_path / "new" / FILE_NAME, archive.read_bytes()
    with closing(sqlite3.connect(path)) as connection:
        (page,) = connection.execute("SELECT rootpage FROM sqlite_master WHERE name = 'trials'").fetchone()
    with path.open("r+b") as file:
        file.seek((page - 1) * 4096)
        file.write(b"\xff" * 4096)
    result = mushra("backup", "--data", tmp_path / "new", "--out", archive)
    assert result.exit_code == 1 and "damaged" in result.stderr
    assert archive.read_bytes() == good and not list(tmp_path.glob(".partial*"))


def test_backup_names_what_is_wrong(tmp_path):
    assert "no database here" in mushra("backup", "--data", tmp_path, "--out", tmp_path).stderr
    assert "End the name in .zip" in mushra("backup", "--data", tmp_path, "--out", tmp_path / "b.db").stderr
