import shutil
import stat
import tempfile
import unicodedata
import zipfile
from pathlib import Path
from types import SimpleNamespace

import pytest
from hypothesis import given
from hypothesis import strategies as st

from harness.experimenters import folder_files, zipped
from mushra_app import limits
from mushra_app.errors import MushraError
from mushra_app.files.names import safe_path
from mushra_app.jobs import uploads
from mushra_app.jobs.archives import unpack


@given(st.lists(st.binary(max_size=20), min_size=1, max_size=6).filter(any), st.randoms())
def test_pieces_in_any_order_give_the_files(contents, random):
    names = [f"a/{'.' * (n == 1)}{n}" for n in range(len(contents))]
    with tempfile.TemporaryDirectory() as folder, pytest.MonkeyPatch.context() as patch:
        patch.setattr(limits, "UPLOAD_PIECE_BYTES", 7)
        data, whole = Path(folder), b"".join(contents)
        token = uploads.begin(data, [(name, len(each)) for name, each in zip(names, contents, strict=True)])
        starts = random.sample(range(0, len(whole), 7), -(-len(whole) // 7))
        for start in starts:
            with pytest.raises(MushraError, match="incomplete"):
                uploads.uploaded_names(data, token)
            uploads.store_piece(data, token, start // 7, whole[start : start + 7])
        uploads.store_piece(data, token, 0, whole[:7])
        for number, piece in ((0, bytes(8)), (len(starts), b"x")):
            with pytest.raises(MushraError, match="changed"):
                uploads.store_piece(data, token, number, piece)
        uploads.collect(data, token, data / "out")
        expected = {name: each for name, each in zip(names, contents, strict=True) if "." not in name}
        assert folder_files(data / "out", "") == expected


@pytest.mark.parametrize(
    ("files", "message"),
    [
        ([("a", limits.MAX_UPLOAD_BYTES), ("b", 1)], "the limit is 10 GB"),
        ([(str(n), 1) for n in range(10_001)], "the limit is 10,000"),
        ([], "nothing"),
        ([("a.wav", 0)], "nothing"),
        ([("../a", 1)], "leads out"),
        ([("a/b", 1), ("A/B", 1)], "two files"),
        ([("a", 1), ("a/b", 1)], "two files"),
        ([("x" * 241, 1)], "past the limits"),
        ([("a\0b", 1)], "control characters"),
    ],
)
def test_an_upload_is_refused_from_its_list(tmp_path, files, message):
    with pytest.raises(MushraError, match=message):
        uploads.begin(tmp_path, files)
    assert not list(tmp_path.iterdir())


def test_an_upload_leaves_room_for_ratings(tmp_path, monkeypatch):
    monkeypatch.setattr(shutil, "disk_usage", lambda _: SimpleNamespace(free=10**9))
    with pytest.raises(MushraError, match="disk"):
        uploads.begin(tmp_path, [("a", 450 * 10**6)])


@pytest.mark.parametrize(
    ("name", "safe"), [("a/C:x.wav", "a/C_x.wav"), ("a./NUL.wav", "a_/_NUL.wav"), ("<b>?", "_b__")]
)
def test_names_that_windows_would_misread(name, safe):
    assert str(safe_path(name, windows=True)) == safe


def unpacked(tmp_path, content):
    (tmp_path / "in.zip").write_bytes(content)
    unpack(tmp_path / "in.zip", tmp_path / "out")
    return folder_files(tmp_path / "out", "")


def with_raw_names(files):
    """A zip whose names are these bytes, not marked as UTF-8."""
    stand_ins = {chr(ord("Q") + n) * len(name): name for n, name in enumerate(files)}
    content = zipped({stand_in: files[name] for stand_in, name in stand_ins.items()})
    for stand_in, name in stand_ins.items():
        content = content.replace(stand_in.encode(), name)
    return content


def test_a_zip_from_macos(tmp_path):
    folder = unicodedata.normalize("NFD", "étude/").encode()
    files = {folder: b"", folder + b"a.wav": b"1", folder + b".DS_Store": b"2", b"__MACOSX/._a.wav": b"3"}
    assert unpacked(tmp_path, with_raw_names(files)) == {"étude/a.wav": b"1"}


def test_a_zip_from_windows(tmp_path):
    files = {"Søren\\": b"", "Søren\\Flöte.wav": b"1", "Søren\\Thumbs.db": b"2"}
    content = with_raw_names({name.encode("cp850"): data for name, data in files.items()})
    assert unpacked(tmp_path, content) == {"Søren/Flöte.wav": b"1"}


def link():
    entry = zipfile.ZipInfo("link.wav")
    entry.external_attr = (stat.S_IFLNK | 0o777) << 16
    return zipped({entry: b"../elsewhere"})


def patched(offset, value):
    """One field of the entry in the central directory changed."""
    content = zipped({"a.wav": bytes(1000)})
    at = content.index(b"PK\x01\x02") + offset
    return content[:at] + value + content[at + len(value) :]


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: zipped({"ok": b"1", "a/../../b": b"1"}), "leads out"),
        (lambda: zipped({"..\\b": b"1"}), "leads out"),
        (lambda: zipped({"/b": b"1"}), "leads out"),
        (lambda: zipped({"C:\\b": b"1"}), "leads out"),
        (link, "is a link"),
        (lambda: patched(8, b"\x01"), "password"),
        (lambda: patched(10, b"\x09"), "compression"),
        (lambda: patched(24, (10**9).to_bytes(4, "little")), "200 times its size"),
        (lambda: zipped({"a": b"1"})[:-30], "damaged"),
        (lambda: zipped(dict.fromkeys("abcd", b"")), "more than 3 files"),
    ],
)
def test_a_zip_is_refused_before_anything_is_written(tmp_path, monkeypatch, make, message):
    monkeypatch.setattr(limits, "MAX_ARCHIVE_FILES", 3)
    with pytest.raises(MushraError, match=message):
        unpacked(tmp_path, make())
    assert [path.name for path in tmp_path.iterdir()] == ["in.zip"]


def test_a_zip_that_understates_its_size_yields_no_more(tmp_path):
    with pytest.raises(MushraError, match="damaged"):
        unpacked(tmp_path, patched(24, (10).to_bytes(4, "little")))
    assert (tmp_path / "out" / "a.wav").stat().st_size <= 10
