import os
from pathlib import Path
from random import Random

import pytest
from hypothesis import settings

from mushra_app.operations.subjects import enrolment

SLOW_PLACES = (
    "tests/analysis/training/",
    "tests/browser/",
    "tests/docs/",
    "tests/faults/",
    "tests/mushra_app/console/",
    "tests/mushra_app/demo/",
    "tests/mushra_app/jobs/",
    "tests/mushra_app/storage/",
    "tests/test_installed.py",
)
"""Their tests start servers, browsers, jobs or installers, or fit many networks."""

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=25, database=None)
settings.load_profile("seeded")


class SeededSecrets(Random):
    def token_hex(self, size):
        return self.randbytes(size).hex()


def pytest_addoption(parser):
    parser.addoption(
        "--orders", default="0", help="the seed of the subjects' secrets, and so of their orders"
    )


@pytest.hookimpl(wrapper=True)
def pytest_runtest_protocol(item):
    """Give each test the same subjects in every run. A server in its own process keeps real secrets."""
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(enrolment, "secrets", SeededSecrets(f"{item.config.getoption('orders')}/{item.nodeid}"))
        return (yield)


@pytest.fixture(scope="session")
def shared_data():
    """The public test data, which is read in place and never copied into the project."""
    default = Path(__file__).resolve().parents[2] / "shared" / "data"
    folder = Path(os.environ.get("MUSHRA_TEST_DATA", default)).resolve()
    if not folder.is_dir():
        reason = f"no public test data in {folder}; set MUSHRA_TEST_DATA"
        if os.environ.get("CI"):
            pytest.fail(reason)
        pytest.skip(reason)
    return folder


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    for item in items:
        if "shared_data" in item.fixturenames:
            item.add_marker(pytest.mark.data)
        if item.nodeid.startswith(SLOW_PLACES) or "postgres" in item.name or item.get_closest_marker("data"):
            item.add_marker(pytest.mark.slow)
