import zipfile

import pytest

from mushra_app.errors import MushraError
from mushra_app.formats import limits
from mushra_app.formats.export import export_study
from mushra_app.formats.ratings import read_ratings
from tests.mushra_app.formats.samples import saved, snapshot, study_rows, table_text


@pytest.mark.parametrize(
    ("name", "content", "message"),
    [
        ("rows.csv", lambda: "a\n" * 5_000_010, "5,000,000 rows"),
        ("line.csv", lambda: "a" * 3_000_000, "bytes in a line"),
        ("wide.csv", lambda: "subject,score," + "a," * 1000, "1,000 columns"),
        ("deep.json", lambda: "[" * 100_000, "nested too deeply"),
    ],
)
def test_text_past_a_limit_is_refused(tmp_path, name, content, message):
    with pytest.raises(MushraError, match=message):
        read_ratings(saved(tmp_path, content(), name))


@pytest.mark.parametrize(
    ("suffix", "limit"),
    [
        *[(suffix, "MAX_ROWS") for suffix in (".csv", ".json", ".xlsx", ".mat", ".zip")],
        *[(suffix, "MAX_TABLE_BYTES") for suffix in (".csv", ".zip")],
        (".csv", "MAX_CELLS"),
        (".xlsx", "MAX_WORKBOOK_BYTES"),
        (".mat", "MAX_MATRIX_CELLS"),
        (".zip", "MAX_ARCHIVE_BYTES"),
    ],
)
def test_each_format_keeps_to_its_limits(tmp_path, frozen_folder, monkeypatch, suffix, limit):
    export_study(snapshot(study_rows(), frozen_folder), tmp_path / f"r{suffix}")
    monkeypatch.setattr(limits, limit, 5)
    with pytest.raises(MushraError, match="more than 5 "):
        read_ratings(tmp_path / f"r{suffix}")


def test_a_mat_file_is_measured_unpacked(tmp_path, monkeypatch):
    export_study(snapshot(study_rows()), tmp_path / "r.mat")
    monkeypatch.setattr(limits, "MAX_TABLE_BYTES", (tmp_path / "r.mat").stat().st_size)
    with pytest.raises(MushraError, match="bytes when unpacked"):
        read_ratings(tmp_path / "r.mat")


def zipped(path, members):
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in members.items():
            archive.writestr(name, content)
    return path


@pytest.mark.parametrize("name", ["bomb.zip", "bomb.xlsx"])
def test_an_archive_that_swells_is_refused(tmp_path, name):
    with pytest.raises(MushraError, match="200 times its size"):
        read_ratings(zipped(tmp_path / name, {"ratings.csv": bytes(21 * 2**20)}))


@pytest.mark.parametrize("name", ["../x.wav", "/x.wav", "a\\..\\..\\x.wav", "C:\\x.wav"])
def test_an_archive_path_cannot_leave_it(tmp_path, name):
    with pytest.raises(MushraError, match="a path that leaves it"):
        read_ratings(zipped(tmp_path / "r.zip", {"ratings.csv": table_text(), name: ""}))


def test_an_export_that_was_zipped_again_is_read(tmp_path):
    members = {"study/ratings.csv": table_text(), "__MACOSX/study/._ratings.csv": "x"}
    ratings = read_ratings(zipped(tmp_path / "r.zip", members))
    with ratings.study_folder() as folder:
        assert (len(ratings.table), folder) == (9, None)
