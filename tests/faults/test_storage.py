"""A database that cannot be written. Permissions would not stop root, so the faults are of other kinds."""

import os
import shlex
import shutil
import sqlite3
import subprocess
import sys
from contextlib import closing, contextmanager, suppress
from pathlib import Path

import pytest

from harness.servers import MUSHRA, Server
from mushra_app.storage.engine import FILE_NAME
from tests.faults.disks import no_writes
from tests.remote import Ledger, stored, taker_at

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="the faults are made with Linux's means")


def fails_and_recovers(taker, ledger, fault):
    """The subject is told, still gets the page and the sounds, and the same request works afterwards."""
    body = taker.get(taker.home).body([len(ledger.saved), 50, 100])
    with fault:
        reply = ledger.save(taker, body)
        assert (reply["saved"], reply["reason"]) == (False, "storage") and "Not saved" in reply["message"]
        assert taker.get(taker.url).trial["sliders"]["scores"] == [None] * 3
        assert taker.client.get(taker.trial["playlist"]["urls"]["1"]).status_code == 200
    assert ledger.save(taker, body) == {"saved": True, "revision": 1}


@contextmanager
def locked(path):
    with closing(sqlite3.connect(path)) as connection:
        connection.execute("BEGIN IMMEDIATE")
        yield


def test_sqlite_that_is_unwritable_locked_or_moved_away(server, ledger):
    taker, path = taker_at(server).consent().to_trial(), server.data / FILE_NAME
    fails_and_recovers(taker, ledger, no_writes(server))
    # The log can take the first page of the transaction, but not the last.
    fails_and_recovers(taker, ledger, no_writes(server, beyond=Path(f"{path}-wal").stat().st_size + 5000))
    fails_and_recovers(taker, ledger, locked(path))

    body = taker.get(taker.home).body()
    path.rename(server.data / "elsewhere")
    assert ledger.save(taker, body)["reason"] == "storage"
    assert "moved or replaced" in server.output and not path.exists()
    (server.data / "elsewhere").rename(path)
    assert ledger.save(taker, body)["saved"]

    with no_writes(server):
        newcomer = taker_at(server).consent()
        assert newcomer.response.status_code == 503 and "Not saved" in newcomer.page
    assert newcomer.consent().step == "guidelines" and "Traceback" not in server.output


def test_a_disk_that_is_really_full(tmp_path, folder):
    """The data folder is a file system of 4 MB that only the server's process has mounted."""
    (data := tmp_path / "data").mkdir()
    mount = f"mount -t tmpfs -o size=4m tmpfs {shlex.quote(str(data))}"
    private = ["unshare", "--map-root-user", "--mount", "sh", "-c"]
    if not shutil.which("unshare") or subprocess.run([*private, mount], capture_output=True).returncode:
        pytest.skip("this system lets no process mount a file system of its own")

    with Server(data, folder, command=(*private, f'{mount} && exec "$@"', "sh", *MUSHRA, "serve")) as server:
        inside = Path(f"/proc/{server.process.pid}/root{data}")

        @contextmanager
        def full():
            with suppress(OSError):
                (inside / "filler").write_bytes(bytes(4 * 2**20))
            yield
            (inside / "filler").unlink()

        taker, ledger = taker_at(server).consent().to_trial(), Ledger()
        for _ in range(2):
            fails_and_recovers(taker, ledger, full())
        assert "disk is full" in server.output
        shutil.copytree(inside, tmp_path / "copy")
    assert stored(tmp_path / "copy") == ledger.saved and len(ledger.saved) == 2


@pytest.mark.parametrize("database", ["postgresql"], indirect=True)
def test_postgresql_that_is_read_only(database, postgres, server, ledger):
    name = os.environ["MUSHRA_DATABASE_URL"].rsplit("/", 1)[1]

    @contextmanager
    def read_only():
        for setting in ("on", "off"):
            postgres.execute(f"ALTER DATABASE {name} SET default_transaction_read_only = {setting}")
            postgres.execute(
                f"SELECT pg_terminate_backend(pid, 9000) FROM pg_stat_activity WHERE datname = '{name}'"
            )
            if setting == "on":
                yield

    fails_and_recovers(taker_at(server).consent().to_trial(), ledger, read_only())
