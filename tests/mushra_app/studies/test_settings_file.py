import re

import pytest
from hypothesis import given
from hypothesis import strategies as st

from harness.studies import make_study
from mushra_app.errors import MushraError
from mushra_app.studies import wording
from mushra_app.studies.folder import open_study
from mushra_app.studies.settings import TASKS, Settings
from mushra_app.studies.settings_file import dump_settings, parse_settings
from mushra_app.studies.starter import starter_text


def test_no_settings_and_the_starter_file_are_the_papers_protocol():
    settings = parse_settings("")
    assert [task.name for task in settings.tasks] == list(TASKS)
    assert settings.anchors == ("anchor_distortion", "anchor_interference", "anchor_artifacts")
    assert settings.loudness.method == "iso532"
    assert parse_settings(starter_text()) == settings


def test_the_starter_files_examples_are_valid():
    examples = re.sub(r"^( *)# (?=[a-z_]+:|  |- name)(?!  song1)", r"\1", starter_text(), flags=re.M)
    settings = parse_settings(examples)
    assert settings.tasks[-2].labels == ("Collapsed", "Narrower", "The same")
    assert settings.questionnaire[0].options == ("lab", "home")
    assert settings.remote.max_subjects == 40
    assert settings.files.estimates == ("../results/{system}/{item}/vocals.wav",)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (
            "title: x\n\ngidelines: y",
            "line 3: unknown key `gidelines`. The nearest valid key is `guidelines`",
        ),
        (
            "loudness:\n  equalise: true",
            "line 2: unknown key `equalise`. The nearest valid key is `equalize`",
        ),
        ("tasks:\n- overall\n- name: w\n  qestion: x", "line 4: unknown key `qestion`.*`question`"),
        ("items:\n  a:\n    titel: x", "line 3: unknown key `titel`.*`title`"),
        ("wording:\n  nxet: Go", "line 2: unknown key `nxet`.*`next`"),
        ("tasks: [overal]", "line 1: `tasks`: there is no task 'overal'. Choose from overall"),
        ("tasks: []", "`tasks` should have at least 1"),
        ("tasks: [target, target]", "the task 'target' is given twice"),
        ("anchors: [lp3500]", "there is no anchor 'lp3500'"),
        ("seed: 1\nrepeats: many", "line 2: `repeats` should be a valid integer, not 'many'"),
        ("seed: 1\nseed: 2", "line 2: the key `seed` is given twice"),
        ("title: a: b", "line 1: not valid YAML"),
        ("loudness:\n\tmethod: none", "line 2: not valid YAML"),
        ("loudness: {method: bs1770, level: 20}", "in LUFS"),
        ("questionnaire: [Score]", "already has a column 'Score'"),
        ("remote: {return_url: 'javascript:go()'}", "starts with https://"),
        ("language: xx", "no pages in 'xx'"),
        ("name: ../up", "no slash"),
        ("version: 2\nnovelty: 1", "version 2 is newer"),
        ("- a list", "expected lines like"),
        ("title: " + "[" * 5000, "20 levels of nesting"),
        ("title: &a [*a]", "expands past the limits"),
    ],
)
def test_faults_are_named_with_their_line(text, message):
    with pytest.raises(MushraError, match=message):
        parse_settings(text)


def test_all_faults_come_at_once():
    with pytest.raises(MushraError) as caught:
        parse_settings("titel: x\nsede: 1\nrepeats: -1")
    assert re.findall(r"line (\d)", str(caught.value)) == ["1", "2", "3"]


def test_text_is_not_guessed_to_be_something_else():
    settings = parse_settings(
        "title: 2024\nremote: {completion_code: 0123}\n"
        "questionnaire:\n- {name: trained, options: [yes, no]}\nconsent:"
    )
    assert (settings.title, settings.remote.completion_code, settings.consent) == ("2024", "0123", None)
    assert settings.questionnaire[0].options == ("yes", "no")


@given(st.text(st.characters(exclude_categories=["Cs"]), max_size=40))
def test_written_settings_read_back(text):
    settings = Settings(title=text, guidelines=f"{text}\n{text}", tasks=[{"name": "null", "question": "?"}])
    assert parse_settings(dump_settings(settings)) == settings


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp1252"])
def test_files_as_editors_save_them(tmp_path, encoding):
    folder = make_study(tmp_path, items=1)
    (folder / "Study.YML").write_bytes("title: Écoute à l’aveugle\r\nseed: 3\r\n".encode(encoding))
    study = open_study(folder)
    assert (study.settings.title, study.settings.seed) == ("Écoute à l’aveugle", 3)
    assert bool(study.problems) == (encoding == "cp1252")


@pytest.mark.parametrize("language", wording.languages())
def test_every_language_is_complete(language):
    english, other = wording.catalogue("en"), wording.catalogue(language)
    assert other.keys() == english.keys()
    for key, text in english.items():
        assert set(re.findall(r"\{\w+\}", other[key])) == set(re.findall(r"\{\w+\}", text)), key
    for key in ("scale", "headphones_choices"):
        assert other[key].count("|") == english[key].count("|")
