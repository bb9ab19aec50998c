import pytest

from harness.servers import Server
from harness.studies import make_study
from tests.databases import database, postgres, use_database  # noqa: F401
from tests.remote import Ledger, stored


@pytest.fixture
def folder(tmp_path, request):
    settings = getattr(request, "param", "tasks: [overall]\nanchors: []\nloudness: none\n")
    return make_study(tmp_path / "study", items=6, seconds=0.5, rate=8000, settings=settings)


@pytest.fixture
def server(tmp_path, folder):
    with Server(tmp_path / "data", folder) as server:
        yield server


@pytest.fixture
def ledger(server):
    """Every test that takes it ends with a comparison of the export with what was called saved."""
    yield (ledger := Ledger())
    assert stored(server.data) == ledger.saved != {}
