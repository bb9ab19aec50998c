"""docs/limits.md against the code, and files past their limits given to the commands."""

import multiprocessing
import pkgutil
import re
import shutil
import struct
import sys
import zipfile
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

import pytest

from mushra_app import limits
from mushra_app.formats import limits as table_limits
from tests.faults.capped import run_capped

UNITS = {"MB": 10**6, "GB": 10**9, "MiB": 2**20, "GiB": 2**30}


def test_the_page_agrees_with_the_code():
    page = (Path(__file__).parents[2] / "docs" / "limits.md").read_text(encoding="utf-8")
    rows = re.findall(r"\| ([\d,]+) ?(\w*) \| `([\w.]+)` \|", page)
    assert len(rows) == page.count("` |")
    stated = {name: int(number.replace(",", "")) * UNITS.get(unit, 1) for number, unit, name in rows}
    assert stated == {name: pkgutil.resolve_name(name) for name in stated}
    for module in (limits, table_limits):
        assert {f"{module.__name__}.{name}" for name in vars(module) if re.match("M(AX|IN)_", name)} <= {
            *stated
        }


def hollow(path, size, start=b""):
    """A file that takes no room on the disk."""
    with path.open("wb") as file:
        file.write(start)
        file.truncate(size)


def wav(rate, channels, seconds):
    size = rate * channels * seconds * 2
    fields = (
        size + 36,
        b"WAVEfmt ",
        16,
        1,
        channels,
        rate,
        rate * channels * 2,
        channels * 2,
        16,
        b"data",
        size,
    )
    header = b"RIFF" + struct.pack("<I8sIHHIIHH4sI", *fields)
    return lambda folder: hollow(folder / "item1" / "target.wav", size + 44, header)


def copies(count, pattern):
    def write(folder):
        for number in range(count):
            (path := folder / pattern.format(number)).parent.mkdir(exist_ok=True)
            path.hardlink_to(folder / "item1" / "other.wav")

    return write


def settings(text):
    return lambda folder: (folder / "study.yaml").write_text(text, encoding="utf-8")


def swelling_zip(path):
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("ratings.csv", bytes(25_000_000))


ALIASES = "a0: &a0 [x]\n" + "".join(f"a{n}: &a{n} [{f'*a{n - 1}, ' * 9}]\n" for n in range(1, 12))
HEADER = b"subject,task,item,condition,score\n"
STUDIES = {
    "length": (wav(48000, 2, 10_000), "limit, at its rate and channels, is 1200 s"),
    "samples": (wav(96000, 16, 1_000), "limit, at its rate and channels, is 78 s"),
    "channels": (wav(48000, 1000, 10), "1000 channels and the limit is 16"),
    "rate": (wav(50_000_000, 1, 10), "between 8000 and 384000 Hz"),
    "sources": (copies(500, "item1/source{}.wav"), "502 sources; the limit is 32"),
    "estimates": (copies(200, "item1/estimates/{}.wav"), "limit of 200 estimates"),
    "sounds": (copies(28, "item1/estimates/{}.wav"), "31 sounds in a trial; the limit is 30"),
    "items": (copies(1995, "more{}/target.wav"), "2001 items; the limit is 2000"),
    "nesting": (settings("title: " + "[" * 400_000 + "]" * 400_000), "20 levels of nesting"),
    "aliases": (settings(ALIASES), "100,000 values"),
    "yaml": (lambda folder: hollow(folder / "study.yaml", 5 * 10**9), "limit of 1,000,000 bytes"),
}
TABLES = {
    "rows.csv": (lambda path: path.write_bytes(HEADER + b"s,t,i,c,1\n" * 5_000_001), "5,000,000 rows"),
    "columns.csv": (lambda path: path.write_bytes(b"x," * 100_000 + HEADER), "1,000 columns"),
    "size.csv": (lambda path: hollow(path, 5 * 10**9, HEADER), "1,073,741,824 bytes"),
    "swelling.zip": (swelling_zip, "200 times its size"),
}


@pytest.fixture(scope="module")
def refusal():
    if sys.platform != "linux":
        pytest.skip("the caps are Linux's")
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("OPENBLAS_NUM_THREADS", "1")  # Each thread's buffer would count against the cap.
        with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:

            def run(*arguments):
                status, output = pool.submit(run_capped, *arguments).result()
                assert status == 1, output
                return output

            yield run


@pytest.mark.parametrize("case", STUDIES)
def test_a_study_past_a_limit(refusal, folder, case):
    write, message = STUDIES[case]
    write(folder)
    assert message in refusal("check", folder)
    shutil.rmtree(folder)


@pytest.mark.parametrize("name", TABLES)
def test_a_table_past_a_limit(refusal, tmp_path, name):
    write, message = TABLES[name]
    write(tmp_path / name)
    output = refusal("analyze", tmp_path / name, "--out", tmp_path / "report")
    assert message in output and name in output
    (tmp_path / name).unlink()
