import io
import sqlite3
import zipfile
from contextlib import closing

import pytest

from harness.experimenters import Experimenter, folder_files, words, zipped
from harness.servers import mushra
from harness.studies import make_study
from harness.subjects import Taker
from mushra_app.storage.database import db
from mushra_app.web.app import create_app


@pytest.fixture
def old(tmp_path):
    """Another server's backup, its export, its link, and a subject in the middle of the test."""
    console = Experimenter(app := create_app(tmp_path / "old"))
    folder = make_study(tmp_path / "study", settings="tasks: [overall]")
    console.run("new", study=console.upload(folder_files(folder)))
    console.post(console.at("state"), state="open")
    link = f"/s/{console.study().key}/"
    Taker(app, link).consent().finish()
    taker = Taker(app, link).consent().to_trial().rate()
    console.run(console.at("results/export"), format="csv")
    export = console.file("study-ratings.csv")
    console.run("tools/backup")
    backup = console.file(console.job.outcome["files"][0])
    with app.app_context():
        db.engine.dispose()
    return backup, export, taker


def members(backup):
    with zipfile.ZipFile(io.BytesIO(backup)) as archive:
        return {name: archive.read(name) for name in archive.namelist()}


def altered(backup, statement, tmp_path):
    files, copy = members(backup), tmp_path / "altered.sqlite3"
    copy.write_bytes(files["mushra.sqlite3"])
    with closing(sqlite3.connect(copy)) as connection, connection:
        connection.execute(statement)
    return files | {"mushra.sqlite3": copy.read_bytes()}


def restore(console, files):
    return words(console.run("tools/restore", backup=console.upload(files)))


def test_studies_ratings_and_places_come_back_and_are_never_overwritten(old, database, make_app):
    backup, export, taker = old
    console = Experimenter(make_app())
    assert "Restored 1 study, 2 subjects and 18 ratings" in restore(console, {"backup.zip": backup})
    console.run(console.at("results/export"), format="csv")
    assert console.file("study-ratings.csv") == export
    place, taker.client.application = taker.url, console.app
    assert taker.get(taker.home).url == place
    assert taker.client.get(taker.trial["playlist"]["urls"]["1"], buffered=True).status_code == 200
    taker.finish()
    assert "never overwritten" in restore(console, {"backup.zip": backup})
    assert "24 ratings by 2 subjects" in words(console.run(console.at("results/export"), format="csv"))


def test_a_backup_that_the_browser_unpacked_keeps_its_source_folder(old, console, data_dir):
    assert "Restored" in restore(console, {f"backup/{name}": data for name, data in members(old[0]).items()})
    assert (data_dir / console.study().source / "item1" / "target.wav").is_file()


def test_a_served_folder_is_not_looked_for_on_the_new_server(old, console, data_dir, tmp_path):
    files = altered(old[0], f"UPDATE studies SET source = '{tmp_path / 'study'}'", tmp_path)
    assert "Restored" in restore(console, {"backup.zip": zipped(files)})
    assert not (data_dir / console.study().source).exists()


def test_what_is_no_backup_of_ours_is_refused_and_leaves_nothing(old, console, data_dir, tmp_path):
    good = members(old[0])
    for files, message in [
        ({"ratings.csv": b"subject"}, "this is not a backup"),
        (good | {"backup.json": b"{"}, "this is not a backup"),
        (good | {"backup.json": b'{"format": "mushra-lab backup", "version": 99}'}, "format 99 is newer"),
        ({"backup.json": good["backup.json"]}, "has lost its database"),
        (good | {"mushra.sqlite3": b"not a database" * 99}, "The upload: "),
        (good | {"cache/scores/a.json": b"{}"}, "no backup has a folder 'cache'"),
        (altered(old[0], "UPDATE studies SET folder = 'studies/../../old'", tmp_path), "names files outside"),
        (altered(old[0], "UPDATE items SET mixture = '../../a.wav'", tmp_path), "names files outside"),
        (altered(old[0], "UPDATE studies SET settings_json = '{'", tmp_path), "damaged"),
    ]:
        assert message in restore(console, {"backup.zip": zipped(files)})
        assert console.job.state == "failed"
    assert "no study yet" in words(console.get("")) and not (data_dir / "studies").exists()


def test_the_commands_backup_restores_in_the_console(old, console, tmp_path):
    assert mushra("backup", "--data", tmp_path / "old", "--out", tmp_path / "b.zip").exit_code == 0
    assert "Restored 1 study" in restore(console, {"b.zip": (tmp_path / "b.zip").read_bytes()})
