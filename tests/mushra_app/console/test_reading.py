"""An upload in another layout than our own is shown as a table before it becomes a study."""

import re

import pytest

from harness.experimenters import folder_files, words
from harness.layouts import BAND, lay_out, musdb
from mushra_app.storage.studies import source_folder
from mushra_app.studies.folder import open_study

pytestmark = pytest.mark.slow
ENHANCED = {"clean/{i}.wav": "x", "noisy/{i}.wav": "x n", "a/{i}.wav": "x ~n", "b/{i}_enh.wav": "x ~b"}


@pytest.fixture
def upload(console, tmp_path):
    def upload(files, page="new", field="study", **form):
        folder = lay_out(tmp_path / "mine", files, seconds=1)
        return console.run(page, **{field: console.upload(folder_files(folder))}, **form)

    return upload


def answer(console, page, reference=None, **changes):
    """Submit the table. `changes` give a column, by its name, a role and a name."""
    names = re.findall(r'name="name" value="(.*?)"', page.text)
    keys = re.findall(r'name="column" value="(.*?)"', page.text)
    selects = re.findall(r'(?s)<select name="role".*?</select>', page.text)
    roles = [(re.findall(r'value="(\w+)" selected', each) or ["system"])[0] for each in selects]
    columns = [changes.get(name, (role, name)) for role, name in zip(roles, names, strict=True)]
    return console.run(
        f"{console.job_url}again",
        column=keys,
        role=[role for role, _ in columns],
        name=[name for _, name in columns],
        reference=dict(zip(names, keys, strict=True)).get(reference, reference or "reference"),
    )


def made(console):
    """The first item, as the stored settings find it again."""
    with console.app.app_context():
        folder = source_folder(console.study("mine"))
    item = open_study(folder).items[0]
    named = {"": item.has_reference and item.target, "+": item.mixture} | item.estimates
    return {name: path.relative_to(folder).as_posix() for name, path in named.items() if path}


def test_the_table_shows_every_file_and_makes_the_study(console, upload):
    page = upload(ENHANCED | {"jingle{n}.wav": "j"})
    text = words(page)
    assert "u10 clean/u10.wav a/u10.wav b/u10_enh.wav noisy/u10.wav" in text and "Failed" not in text
    assert "2 audio files are not used jingle1.wav jingle2.wav" in text
    assert "ready as a draft: 2 items, 4 estimates" in words(answer(console, page))
    assert made(console) == {"": "clean/u1.wav", "+": "noisy/u1.wav", "a": "a/u1.wav", "b": "b/u1_enh.wav"}


def test_a_column_is_made_the_reference_renamed_or_dropped(console, upload):
    changes = {"b": ("dropped", "b"), "clean": ("system", "<i>Studio"), "noisy": ("system", "Unprocessed")}
    answer(console, upload(ENHANCED), "a", **changes)
    assert made(console) == {"": "a/u1.wav", "<i>Studio": "clean/u1.wav", "Unprocessed": "noisy/u1.wav"}


def test_a_wrong_answer_keeps_the_table_as_it_was_filled_in(console, upload):
    page = answer(console, upload(ENHANCED), a=("system", "Ours"), b=("system", "ours"))
    assert "Two columns are named 'Ours'" in words(page)
    answer(console, page, ours=("system", "Theirs"))
    assert set(made(console)) == {"", "+", "Ours", "Theirs"}


def test_a_column_of_bad_files_can_be_dropped_after_the_check(console, upload, tmp_path):
    lay_out(tmp_path / "mine", {"short/{i}.wav": "x"}, seconds=0.1)
    page = answer(console, upload(ENHANCED))
    assert "short/u1.wav: wrong length" in words(page)
    assert "ready as a draft" in words(answer(console, page, short=("dropped", "short")))


@pytest.mark.parametrize(
    ("reference", "files"),
    [("studio", {"": "studio/u1.wav"}), ("none", {"studio": "studio/u1.wav"})],
)
def test_with_no_marked_reference_the_table_asks(console, upload, reference, files):
    page = upload({"studio/{i}.wav": "x", "vits/{i}.wav": "x ~a"})
    assert "Choose its column, or say that there is none" in words(page) and " checked" not in page.text
    assert "ready as a draft" in words(answer(console, page, reference))
    assert made(console) == files | {"vits": "vits/u1.wav"}


def test_stems_are_renamed_too(console, upload):
    files = musdb("ref") | {"out/{i}/vocals.wav": "vocals ~bass", "out/{i}/no_vocals.wav": f"{BAND} ~vocals"}
    page = upload(files)
    assert "u1-accompaniment all but ref/u1/vocals.wav out/u1/no_vocals.wav" in words(page)
    assert "4 items, 4 estimates" in words(answer(console, page, out=("system", "Demucs")))
    assert made(console)["Demucs"] == "out/u1/no_vocals.wav"


def test_two_readings_are_offered_for_a_study_and_for_scores(console, upload):
    files = {"clean/{i}.wav": "x", "original/{i}.wav": "x n", "a/{i}.wav": "x ~n"}
    assert "The reference is clean. The reference is original." in words(upload(files))
    assert "u1 original/u1.wav" in words(console.run(f"{console.job_url}again", reading="original"))
    assert "Which reading is right?" in words(upload(files, "tools/score-folder", "folder", measures="bss"))
    text = words(console.run(f"{console.job_url}again", reading="clean"))
    assert "Scored 4 sounds" in text and "Reference: clean/{item}.wav" in text
