import sqlite3
from contextlib import closing
from pathlib import PurePosixPath, PureWindowsPath
from types import SimpleNamespace

import psutil
import pytest

from harness.servers import mushra
from mushra_app.storage.database import open_store
from mushra_app.storage.drives import ALLOW_VARIABLE, network_file_system, sqlite_uri


def mount(monkeypatch, mounts):
    partitions = [SimpleNamespace(mountpoint=place, fstype=kind) for place, kind in mounts]
    monkeypatch.setattr(psutil, "disk_partitions", lambda **_: partitions)


@pytest.mark.parametrize(
    ("path", "kind"),
    [
        (PurePosixPath("/home/ann/data"), "nfs4"),
        (PurePosixPath("/home/ann/scratch/data"), None),
        (PurePosixPath("/homely"), None),
        (PurePosixPath("/mnt/lab"), "sshfs"),
        (PureWindowsPath(r"\\server\share\data"), "a Windows share"),
        (PureWindowsPath(r"\\?\UNC\server\share\data"), "a Windows share"),
        (PureWindowsPath(r"C:\data"), None),
        (PureWindowsPath(r"\\?\C:\data"), None),
    ],
)
def test_network_drives_are_told_from_disks(monkeypatch, path, kind):
    mounts = {"/": "ext4", "/home": "nfs4", "/home/ann/scratch": "xfs", "/mnt/lab": "fuse.sshfs"}
    mount(monkeypatch, [("/home", "autofs"), *mounts.items()])
    assert network_file_system(path) == kind


@pytest.mark.slow
def test_serving_from_a_network_drive_is_refused_but_its_data_still_open(monkeypatch, tmp_path):
    mount(monkeypatch, [(str(tmp_path), "cifs")])
    result = mushra("serve", "--port", 0, "--data", tmp_path / "data")
    assert result.exit_code and "network drive (cifs)" in result.output and not (tmp_path / "data").exists()
    monkeypatch.setenv(ALLOW_VARIABLE, "1")
    with open_store(tmp_path / "data", create=True):
        monkeypatch.delenv(ALLOW_VARIABLE)
    assert mushra("backup", "--data", tmp_path / "data", "--out", tmp_path / "backup.zip").exit_code == 0


def test_a_uri_names_no_host(tmp_path):
    assert sqlite_uri(PureWindowsPath(r"\\server\share\a b.db")) == "file:////server/share/a%20b.db"
    assert sqlite_uri(PureWindowsPath(r"C:\é#1.db")) == "file:///C:/%C3%A9%231.db"
    (path := tmp_path / "100% é?#.db").touch()
    # With two slashes in front, as a share has.
    with closing(sqlite3.connect(f"{sqlite_uri(PurePosixPath(f'/{path}'))}?mode=ro", uri=True)) as connection:
        assert connection.execute("SELECT count(*) FROM sqlite_master").fetchone() == (0,)
