import pytest
from flask import Flask
from jinja2 import FileSystemBytecodeCache

from harness.experimenters import Experimenter
from mushra_app.storage.database import db
from mushra_app.web.app import create_app
from tests.databases import database, postgres, use_database  # noqa: F401


@pytest.fixture(scope="session")
def compiled_templates(tmp_path_factory):
    return FileSystemBytecodeCache(str(tmp_path_factory.mktemp("templates")))


@pytest.fixture(autouse=True)
def quick_start(monkeypatch, compiled_templates):
    monkeypatch.setattr(Flask, "jinja_options", {"bytecode_cache": compiled_templates})
    monkeypatch.setattr("mushra_app.console.access.HASH_METHOD", "scrypt:256:8:1")


@pytest.fixture
def make_app(data_dir):
    """Each is another server on the same data folder."""
    apps = []

    def make():
        apps.append(app := create_app(data_dir))
        app.testing = True
        return app

    yield make
    for app in apps:
        with app.app_context():
            db.engine.dispose()


@pytest.fixture
def console(make_app):
    return Experimenter(make_app())
