import pytest
from click.testing import CliRunner

from harness.studies import make_study
from mushra_app.commands import main


@pytest.fixture
def study(tmp_path):
    return make_study(tmp_path / "study", rate=8000)


@pytest.fixture
def score(tmp_path, monkeypatch):
    """Run `mushra score` in an empty folder."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.delenv("MUSHRA_DATA", raising=False)
    return lambda *words: CliRunner().invoke(main, ["score", *map(str, words)], catch_exceptions=False)
