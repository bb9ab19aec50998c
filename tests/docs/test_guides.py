"""The docs' commands and examples are run as they are written."""

import io
import re
import shlex
import shutil
from pathlib import Path
from random import Random
from urllib.parse import urlsplit

import pytest
import soundfile

from harness.servers import Server, mushra
from harness.studies import make_study
from harness.subjects import Taker
from mushra_app.storage.database import db
from mushra_app.studies.settings import Files, Item, Loudness, Question, Remote, Settings, Task
from mushra_app.studies.settings_file import parse_settings
from mushra_app.web.app import create_app
from tests.docs import commands_page
from tests.docs.commands_page import DOCS

PAGES = [DOCS.parent / "README.md", *sorted(DOCS.rglob("*.md"))]


def blocks(page, language):
    return re.findall(rf"^```{language}\n(.*?)^```", (DOCS / page).read_text(encoding="utf-8"), re.S | re.M)


def lay_out_the_guides_files():
    for number, item in enumerate(sorted(make_study("my-study", items=5, systems=3).iterdir()), 1):
        shutil.copy(item / "other.wav", item / "bass.wav")
        (item / "other.wav").rename(item / "drums.wav")
        item.rename(item.with_name(f"song{number}"))
    shutil.copy("my-study/song1/target.wav", "voice.wav")
    shutil.copy("my-study/song2/bass.wav", "guitar.wav")


def simulated_scores(taker, random):
    """100 for the hidden reference, and less the further a sound is from it."""
    sounds = {
        key: soundfile.read(io.BytesIO(taker.client.get(url, buffered=True).data))[0]
        for key, url in taker.trial["playlist"]["urls"].items()
    }
    errors = [(sounds[key] - sounds["reference"]).std() / sounds["reference"].std() for key in "1234567"]
    return [round(100 / (1 + error * random.uniform(2, 4))) for error in errors]


def let_subjects_rate(server):
    app, random = create_app(server.data), Random(0)
    for _ in range(4):
        taker = Taker(app, urlsplit(server.link).path).consent()
        while taker.to_trial().step != "thanks":
            taker.rate(simulated_scores(taker, random))
    with app.app_context():
        db.engine.dispose()


def test_the_guides_commands_work_in_turn(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    lay_out_the_guides_files()
    script = "".join(blocks("guides/experimenter.md", "sh") + blocks("guides/analyst.md", "sh"))
    for program, *arguments in map(shlex.split, script.splitlines()):
        if program == "cd":
            monkeypatch.chdir(*arguments)
        elif arguments[0] == "serve":
            with Server(tmp_path / "mushra-data", *arguments[1:]) as server:
                let_subjects_rate(server)
        else:
            result = mushra(*arguments)
            assert (program, result.exit_code) == ("mushra", 0), (arguments, result.output)
            if "--out" in arguments:
                assert Path(arguments[arguments.index("--out") + 1]).exists()
    assert len(Path("ratings.csv").read_text(encoding="utf-8").splitlines()) == 1 + 4 * 4 * 5 * 7
    assert all(Path(folder, "report.html").is_file() for folder in ("report", "trained"))
    assert "my-study" in Path("rescored.csv").read_text(encoding="utf-8")


def test_the_python_examples_run(shared_data, tmp_path, monkeypatch, capsys):
    shutil.copytree(shared_data / "singing" / "song11", tmp_path / "song", copy_function=shutil.copyfile)
    shutil.copyfile(shared_data / "singing" / "ratings.csv", tmp_path / "ratings.csv")
    monkeypatch.chdir(tmp_path)
    names = {}
    for example in blocks("python.md", "python"):
        exec(example, names)
    printed = capsys.readouterr().out
    assert printed and not re.search(r"\bnan\b", printed)


def test_the_settings_page_is_valid_and_names_every_key():
    examples = blocks("study-yaml.md", "yaml")
    assert len(examples) > 3 and all(parse_settings(example) != Settings() for example in examples)
    text = (DOCS / "study-yaml.md").read_text(encoding="utf-8")
    keys = {
        key
        for model in (Settings, Task, Question, Loudness, Files, Item, Remote)
        for key in model.model_fields
    }
    assert {key for key in keys if f"`{key}`" not in text and f"{key}:" not in text} == set()


def test_the_commands_page_is_current():
    assert (DOCS / "commands.md").read_text(encoding="utf-8") == commands_page.page(), commands_page.__doc__


@pytest.mark.parametrize("page", [*PAGES, DOCS.parent / "CONTRIBUTING.md"], ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    prose = re.sub(r"`!?\[[^`]*`", "", page.read_text(encoding="utf-8"))
    for file, anchor in re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", prose):
        target = page.parent / file if file else page
        assert target.exists(), file
        if anchor:
            headings = re.findall(r"^#+ (.*)", target.read_text(encoding="utf-8"), re.M)
            assert anchor in [re.sub(r"[^\w -]", "", each.lower()).replace(" ", "-") for each in headings]


def test_the_readme_lists_every_page():
    readme = PAGES[0].read_text(encoding="utf-8")
    assert [
        page.name for page in PAGES[1:] if f"({page.relative_to(DOCS.parent).as_posix()})" not in readme
    ] == []
