import shutil
import stat
import sys
import zipfile
from contextlib import suppress
from types import SimpleNamespace

import pytest

from harness.experimenters import zipped
from mushra_app import limits
from mushra_app.errors import MushraError
from mushra_app.files.zips import ZipKind, open_zip

every_kind = pytest.mark.parametrize("kind", ZipKind)


def unpacked(tmp_path, content, kind, **options):
    (tmp_path / "in.zip").write_bytes(content)
    out = tmp_path / "a" / "out"
    with open_zip(tmp_path / "in.zip", kind, "in.zip") as opened:
        opened.unpack(out, **options)
    return {path.relative_to(out).as_posix(): path.read_bytes() for path in out.rglob("*") if path.is_file()}


def patched(offset, value):
    """One field of the entry in the central directory changed."""
    content = zipped({"a.wav": bytes(1000)})
    at = content.index(b"PK\x01\x02") + offset
    return content[:at] + value + content[at + len(value) :]


@every_kind
@pytest.mark.parametrize(
    ("content", "message"),
    [
        (patched(8, b"\x01"), "password"),
        (patched(10, b"\x09"), "compression"),
        (patched(24, (4 * 10**9).to_bytes(4, "little")), "the limit is 3 GB"),
        (zipped({"a": b"1"})[:-30], "damaged"),
    ],
    ids=["password", "compression", "bomb", "cut short"],
)
def test_a_bad_zip_is_refused_before_anything_is_written(tmp_path, monkeypatch, kind, content, message):
    monkeypatch.setattr(limits, "MAX_UNPACKED_BYTES", 3 * 10**9)
    with pytest.raises(MushraError, match=f"^in.zip.*{message}"):
        unpacked(tmp_path, content, kind)
    assert not (tmp_path / "a").exists()


@every_kind
def test_the_disk_must_have_room(tmp_path, monkeypatch, kind):
    monkeypatch.setattr(shutil, "disk_usage", lambda _: SimpleNamespace(free=100))
    with pytest.raises(MushraError, match="no room"):
        unpacked(tmp_path, zipped({"x": bytes(60)}), kind, spare_bytes=41)
    assert unpacked(tmp_path, zipped({"x": bytes(60)}), kind, spare_bytes=40) == {"x": bytes(60)}


@every_kind
def test_no_path_leaves_and_no_link_is_made(tmp_path, kind):
    link = zipfile.ZipInfo("link")
    link.external_attr = (stat.S_IFLNK | 0o777) << 16
    for name in ("../x", "b/../../x", "..\\x", str(tmp_path / "x"), link):
        with suppress(MushraError):
            unpacked(tmp_path, zipped({name: b".."}), kind)
    outside = [path for path in tmp_path.rglob("*") if not path.is_relative_to(tmp_path / "a" / "out")]
    assert {path.name for path in outside} <= {"in.zip", "a"}
    assert not any(path.is_symlink() for path in tmp_path.rglob("*"))


@every_kind
def test_an_entry_yields_no_more_than_its_stated_size(tmp_path, kind):
    with pytest.raises(MushraError, match="damaged"):
        unpacked(tmp_path, patched(24, (10).to_bytes(4, "little")), kind)
    assert (tmp_path / "a" / "out" / "a.wav").stat().st_size <= 10


@every_kind
@pytest.mark.parametrize(
    ("lowered", "message"),
    [
        ({"MAX_ARCHIVE_FILES": 1}, "more than 1 files"),
        ({"MAX_UNPACKED_BYTES": 10}, "the limit is"),
        ({"EXPANSION_FREE_BYTES": 0}, "200 times its size"),
    ],
)
def test_one_limit_alone_refuses_any_zip_but_a_backup(tmp_path, monkeypatch, kind, lowered, message):
    for name, value in lowered.items():
        monkeypatch.setattr(limits, name, value)
    files = {"x": bytes(10**6), "y": b"1"}
    if kind is ZipKind.BACKUP:
        assert unpacked(tmp_path, zipped(files), kind) == files
    else:
        with pytest.raises(MushraError, match=message):
            unpacked(tmp_path, zipped(files), kind)


@pytest.mark.skipif(sys.platform != "linux", reason="other systems cannot hold these names")
@pytest.mark.parametrize("kind", [ZipKind.EXPORT, ZipKind.BACKUP])
def test_our_own_zips_keep_every_name(tmp_path, kind):
    names = [
        ".hidden/a",
        "Thumbs.db",
        "e\u0301",
        "\xe9",
        "A",
        "a",
        "b\\c",
        "tab\t",
        "x" * 250,
        "d/" * 25 + "e",
    ]
    files = {name: name.encode() for name in names}
    assert unpacked(tmp_path, zipped(files), kind) == files
