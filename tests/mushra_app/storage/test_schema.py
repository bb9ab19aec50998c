import shutil
import sqlite3
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing

import pytest
from alembic.autogenerate import compare_metadata
from alembic.migration import MigrationContext

from harness.servers import mushra
from mushra_app.storage.engine import FILE_NAME, URL_VARIABLE, database_url, plain_engine
from mushra_app.storage.models import Base
from mushra_app.storage.schema import REVISIONS, prepare_schema, stored_revision


def execute(url, statement):
    with plain_engine(url).begin() as connection:
        connection.exec_driver_sql(statement)


@pytest.mark.parametrize("start", REVISIONS)
def test_the_migrations_lead_to_the_models(database, tmp_path, start):
    url = database_url(tmp_path)
    prepare_schema(url, start)
    prepare_schema(url)
    with plain_engine(url).connect() as connection:
        assert compare_metadata(MigrationContext.configure(connection), Base.metadata) == []
    kept = [path.name for path in tmp_path.glob("*-format-*")]
    assert kept == [f"mushra-format-{start}.sqlite3"] * (database == "sqlite" and start != REVISIONS[-1])


def test_servers_that_start_together_create_the_tables_once(database, tmp_path):
    url = database_url(tmp_path)
    with ThreadPoolExecutor(3) as pool:
        list(pool.map(prepare_schema, [url] * 3))
    assert stored_revision(url) == REVISIONS[-1]


def commands(data):
    out = data.parent / "out.zip"
    return [
        (*command, "--data", data)
        for command in (("serve", "--port", 0), ("export", "study", "--out", out), ("backup", "--out", out))
    ]


@pytest.mark.parametrize("killed", [False, True])
def test_a_newer_sqlite_format_is_refused_untouched(tmp_path, killed):
    (tmp_path / "live").mkdir()
    prepare_schema(database_url(tmp_path / "live"))
    with closing(sqlite3.connect(tmp_path / "live" / FILE_NAME, isolation_level=None)) as connection:
        connection.execute("UPDATE alembic_version SET version_num = '9999'")
        shutil.copytree(tmp_path / "live", tmp_path / "killed")  # The change is still in the log.
    data = tmp_path / ("killed" if killed else "live")

    def content():
        # The -shm file is only an index of the log, which every reader builds anew.
        return {path.name: path.read_bytes() for path in data.iterdir() if not path.name.endswith("-shm")}

    before = content()
    assert len(before) == 1 + killed
    for command in commands(data):
        result = mushra(*command)
        assert result.exit_code == 1 and "format 9999 is newer" in result.stderr
        assert content() == before


def test_a_newer_postgresql_format_is_refused(use_database, data_dir):
    use_database("postgresql")
    prepare_schema(url := database_url(data_dir))
    execute(url, "UPDATE alembic_version SET version_num = '9999'")
    for command in commands(data_dir):
        message = mushra(*command).stderr
        assert "format 9999 is newer" in message and url.password not in message


def test_another_programs_database_is_left_alone(database, data_dir):
    data_dir.mkdir()
    (data_dir / FILE_NAME).touch()
    execute(database_url(data_dir), "CREATE TABLE orders (id INTEGER)")
    assert "belongs to another program" in mushra("serve", "--port", 0, "--data", data_dir).stderr


def test_a_file_that_is_no_database_is_named(data_dir):
    data_dir.mkdir()
    (data_dir / FILE_NAME).write_text("subject,score\n" * 100)
    for command in commands(data_dir):
        assert f"{FILE_NAME}: the database cannot be used" in mushra(*command).stderr


def test_a_wrong_address_is_told_without_its_password(postgres, data_dir):
    absent = postgres.url("absent")
    for url, words in [("mysql://user:secret@127.0.0.1/x", "must look like"), (absent, "cannot be used")]:
        result = mushra("export", "study", "--out", "x.csv", "--data", data_dir, env={URL_VARIABLE: url})
        assert words in result.stderr and url.split(":")[2].split("@")[0] not in result.stderr
