import io
import zipfile

import pytest

from harness.experimenters import Experimenter, folder_files, words, zipped
from harness.studies import make_study

CONFIG = """\
testname: Codecs {0}
pages:
  - type: mushra
    id: one
    content: Listen: then rate
    reference: configs/resources/ref.wav
    createAnchor35: true
    stimuli: {{A: configs/resources/a.wav, B: configs/resources/b.wav}}
  - type: paired_comparison
    id: pair
"""


@pytest.fixture
def files(tmp_path):
    return folder_files(make_study(tmp_path / "my study"))


def create(console, files, **form):
    return console.run("new", study=console.upload(files), **form)


@pytest.mark.parametrize(
    ("wrap", "name"),
    [
        (lambda files: files, "my study"),
        (lambda files: {name.split("/", 1)[1]: data for name, data in files.items()}, "study"),
        (lambda files: {"Archive.ZIP": zipped({"readme.txt": b"", **files})}, "my study"),
        (lambda files: {"a.b.zip": zipped({n.split("/", 1)[1]: d for n, d in files.items()})}, "a-b"),
        (lambda files: {"x.zip": zipped({f"Users/me/{n}": d for n, d in files.items()})}, "my study"),
    ],
)
def test_a_folder_or_zip_becomes_a_draft(console, files, data_dir, wrap, name):
    page = create(console, wrap(files))
    assert "ready as a draft: 2 items, 4 estimates, 0 errors" in words(page)
    assert (console.study(name).state, page.request.path) == ("draft", f"/console/{console.at(name=name)}")
    assert not [*(data_dir / "uploads").iterdir(), *(data_dir / "jobs").rglob("*.wav")]


def test_one_item_is_a_study_and_a_taken_name_is_numbered(console, files):
    item = {name.removeprefix("my study/"): data for name, data in files.items() if "item1" in name}
    create(console, files, name="pilot")
    assert "1 item, 2 estimates" in words(create(console, item, name="pilot"))
    assert console.study("pilot").key != console.study("pilot-2").key


def test_findings_name_the_files_but_not_the_servers_paths(console, files, tmp_path):
    broken = files | {"my study/item1/estimates/<b>.wav": b"not sound"}
    del broken["my study/item2/target.wav"]
    text = words(create(console, broken))
    assert "my study/item1/estimates/<b>.wav" in text and "my study/item2: the target is missing" in text
    assert tmp_path.name not in text and console.job.state == "failed"
    assert "no items were found" in (text := words(create(console, {"notes.txt": b"hello"})))
    assert tmp_path.name not in text
    del files["my study/item2/other.wav"]
    text = words(create(console, files))
    assert "found item2/target.wav (item item2): anchor_interference is left out" in text


def test_faulty_settings_are_mended_without_a_second_upload(console, files):
    page = create(console, files | {"my study/study.yaml": b"titel: Mine"})
    assert "study.yaml, line 1: unknown key titel" in words(page) and "titel: Mine</textarea>" in page.text
    console.run(f"{console.job_url}again", settings="title: Mine\r\n")
    assert console.study("my study").title == "Mine"


def test_an_upload_cannot_name_the_servers_files(console, files, tmp_path):
    settings = f"files:\n  target: {tmp_path.as_posix()}/my study/{{item}}/target.wav"
    token = console.upload({"s/study.yaml": settings.encode()})
    assert "outside the study's folder" in words(console.run("new", study=token))
    assert "outside the study's folder" in words(console.run("tools/score-folder", folder=token))
    export = console.upload({"e.zip": zipped({"study.yaml": settings, "ratings.csv": ""})})
    assert "outside the study's folder" in words(console.run("tools/train", ratings=export))


def test_a_webmushra_folder_is_imported(console, files):
    sounds = {"ref": "target", "a": "estimates/system-a", "b": "estimates/system-b"}
    tree = {f"web/configs/resources/{k}.wav": files[f"my study/item1/{v}.wav"] for k, v in sounds.items()}
    tree |= {f"web/configs/{n}.yaml": CONFIG.format(n).encode() for n in ("first", "second")}
    page = create(console, tree | {"web/docker-compose.yml": b"version: 3"})
    assert "2 webMUSHRA configurations" in words(page)
    page = console.run(f"{console.job_url}again", config="web/configs/second.yaml")
    assert console.study("second").title == "Codecs second"
    assert "paired_comparison" in words(page)
    alone = words(create(console, {"first.yaml": CONFIG.format(1).encode()}))
    assert "Upload webMUSHRA's whole folder" in alone


def test_states_preview_and_anchors(make_lab):
    lab = make_lab("tasks: [overall]")
    console = Experimenter(lab.app)
    for state, status in (("paused", 403), ("open", 200), ("closed", 403)):
        console.post(console.at("state"), state=state)
        assert lab.taker().get(lab.link).response.status_code == status
    taker = lab.taker()
    taker.link = console.post(console.at("preview")).request.path
    assert taker.consent().finish().step == "thanks"
    assert lab.rows() == [] and "Subjects appear here" in words(console.get(console.at("subjects/")))
    console.run(console.at("results/anchors"))
    with zipfile.ZipFile(io.BytesIO(console.file("anchors.zip"))) as archive:
        assert len(archive.namelist()) == 6
        name = "item1/anchors/anchor_artifacts.wav"
        assert archive.read(name) == (lab.data / console.study().folder / name).read_bytes()


def test_copying_and_deleting(database, console, files, data_dir):
    create(console, files, name="study")
    page = console.run(console.at("copy"), name="twin")
    assert "study (copy)" in words(page)
    console.post(console.at("delete"))
    assert "Anchors" in words(console.get(console.at("sounds", "twin")))
    console.run(console.at("settings/yaml", "twin"), yaml="anchors: [lp35]")
    assert "lp35" in words(console.get(console.at("sounds", "twin")))
    assert "no study yet" in words(console.post(console.at("delete", "twin")))
    assert not [path for name in ("studies", "sources", "jobs") for path in (data_dir / name).iterdir()]


def test_deleting_spares_ratings_and_the_users_folder(make_lab):
    lab = make_lab()
    console, before = Experimenter(lab.app), folder_files(lab.folder)
    taker = lab.taker().consent().to_trial().rate()
    assert "cannot be deleted" in words(console.post(console.at("delete")))
    assert len(lab.rows()) == 6
    console.post(console.at(f"subjects/{taker.code}/erase"))
    assert "is deleted" in words(console.post(console.at("delete")))
    assert folder_files(lab.folder) == before
