"""Fixtures for tests that run on both databases. PostgreSQL is a real one, in a temporary folder."""

import os
import shutil
import tempfile
from pathlib import Path

import pytest

from harness.postgres import DEBIAN_FOLDERS, Postgres
from harness.servers import free_port  # noqa: F401
from mushra_app.storage.engine import URL_VARIABLE


def program(name, *folders):
    """The path of a system program. Without it the test is skipped, or in CI fails."""
    path = shutil.which(name, path=os.pathsep.join([*map(str, folders), os.environ["PATH"]]))
    if path is None:
        (pytest.fail if os.environ.get("CI") else pytest.skip)(f"{name} is not installed; see the Makefile")
    return path


@pytest.fixture(scope="session")
def postgres():
    # Not under pytest's own folder, which another user cannot enter.
    with tempfile.TemporaryDirectory(prefix="mushra-postgres-") as folder:
        cluster = Postgres(Path(folder), program("initdb", *DEBIAN_FOLDERS))
        cluster.start()
        yield cluster
        cluster.crash()


@pytest.fixture
def use_database(request, monkeypatch):
    """Call it to point this process and its children at SQLite, or at a new PostgreSQL database."""

    def use(kind):
        monkeypatch.delenv(URL_VARIABLE, raising=False)
        if kind == "postgresql":
            monkeypatch.setenv(URL_VARIABLE, request.getfixturevalue("postgres").new_database())
        return kind

    return use


@pytest.fixture(params=["sqlite", "postgresql"])
def database(request, use_database):
    return use_database(request.param)
