from dataclasses import dataclass
from pathlib import Path

import pytest
from flask import Flask
from jinja2 import FileSystemBytecodeCache
from sqlalchemy import select

from harness.servers import exported
from harness.studies import make_study
from harness.subjects import Taker
from mushra_app.storage.database import db
from mushra_app.storage.models import Subject, Trial
from mushra_app.storage.publishing import publish
from mushra_app.studies.folder import open_study
from mushra_app.web.app import create_app


@dataclass
class Lab:
    """An application with one study, named `study`."""

    app: Flask
    data: Path
    folder: Path
    link: str

    def taker(self):
        return Taker(self.app, self.link)

    def conditions(self, taker):
        """What the sliders of the subject's next trial stand for, from left to right."""
        due = select(Trial.conditions).join(Subject).where(Subject.code == taker.code, Trial.revision == 0)
        with self.app.app_context():
            return db.session.scalar(due.order_by(Trial.id))

    def rows(self):
        return exported(self.data, "study")


@pytest.fixture(autouse=True)
def _templates_compile_once(tmp_path_factory, monkeypatch):
    (cache := tmp_path_factory.getbasetemp() / "templates").mkdir(exist_ok=True)
    monkeypatch.setattr(Flask, "jinja_options", {"bytecode_cache": FileSystemBytecodeCache(str(cache))})


@pytest.fixture
def data_dir(tmp_path):
    return tmp_path / "data"


@pytest.fixture
def make_lab(tmp_path, data_dir):
    apps = []

    def make(settings="", **options):
        folder = make_study(tmp_path / "study", settings=settings, **options)
        apps.append(app := create_app(data_dir))
        app.testing = True
        with app.app_context():
            return Lab(app, data_dir, folder, f"/s/{publish(open_study(folder)).study.key}/")

    yield make
    for app in apps:
        with app.app_context():
            db.engine.dispose()
