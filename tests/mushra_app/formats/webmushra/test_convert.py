import pytest
from click.testing import CliRunner

from mushra_app.commands import main
from mushra_app.errors import MushraError
from mushra_app.formats.webmushra.convert import import_config
from mushra_app.storage.database import open_store
from mushra_app.storage.publishing import publish
from mushra_app.storage.studies import frozen_folder
from mushra_app.studies.folder import open_study
from mushra_app.studies.items import load_item
from mushra_app.studies.prepare import item_anchors

CONFIG = """\
testname: Codecs &amp; more
testId: codecs
language: de
pages:
  - type: generic
    name: Hello
    content: Please note: use <b>headphones</b>.<br/><br/>2 * 3 &lt;i&gt;<script>alert(1)</script>
  - type: consent
    content: <p>Read it.<br>Agreed?</p>
  -
    - random
    - type: mushra
      id: 007
      name: First
      content: Task: rate <i>these</i>.
      reference: audio/ref.wav
      createAnchor35: true
      createAnchor70: True
      stimuli:
        C1: audio/a b.wav
        x/y: /audio/B.WAV
    -
      - type: bs1116
        id: triple
      - type: mushra
        id: 007
        reference: audio/ref.wav
        createAnchor35: false
        stimuli:
          64: audio/a%20b.wav
          reference: audio/ref.wav
  - type: mushra
    id: ../own
    reference: audio/ref.wav
    createAnchor70: true
    stimuli:
      C1: audio/a b.wav
      anchor: audio/b.wav
  - type: finish
    questionnaire:
      - type: text
        label: Your code
        name: subject
      - type: number
        label: Age
        name: age
        min: 18
        optional: true
      - type : likert
        label : Musician?
        response:
          - value: 1
            label: Yes
          - value: 0
            label: No
"""


@pytest.fixture
def config(tmp_path, write_sound):
    for seed, name in enumerate(("ref", "a b", "b")):
        write_sound(tmp_path / "web/audio" / f"{name}.wav", seed)
    (tmp_path / "web/configs").mkdir()
    (tmp_path / "web/configs/test.yaml").write_text(CONFIG)
    return tmp_path / "web/configs/test.yaml"


def test_pages_become_items_with_the_sounds_and_anchors_they_had(config, tmp_path):
    assert not import_config(config, tmp_path / "study").check.errors
    study = open_study(tmp_path / "study")
    sounds = {
        item.name: {*item.estimates, *item_anchors(load_item(item), study.settings)} for item in study.items
    }
    assert sounds == {
        "007": {"C1", "x_y", "anchor_lp35", "anchor_lp70"},
        "007-2": {"64"},
        "_own": {"C1", "anchor", "anchor_lp70"},
    }
    assert study.items[0].estimates["x_y"].read_bytes() == (tmp_path / "web/audio/b.wav").read_bytes()


def test_texts_and_questions_become_settings(config, tmp_path):
    import_config(config, tmp_path / "study")
    settings = open_study(tmp_path / "study").settings
    assert (settings.title, settings.language, settings.consent) == (
        "Codecs & more",
        "de",
        "Read it.\\\nAgreed?",
    )
    assert settings.guidelines == "## Hello\n\nPlease note: use **headphones**.\n\n2 \\* 3 \\<i\\>"
    assert (settings.item("007").title, settings.item("007").text) == ("First", "Task: rate *these*.")
    assert ([task.name for task in settings.tasks], settings.loudness.method) == (["overall"], "none")
    assert [(q.name, q.type, q.options, q.min, q.required) for q in settings.questionnaire] == [
        ("subject-2", "text", (), None, True),
        ("age", "number", (), 18, False),
        ("Musician", "text", ("Yes", "No"), None, True),
    ]


def test_the_command_lists_what_it_left_out_and_its_study_passes_check(config, tmp_path):
    moved = config.rename(tmp_path / "moved.yaml")
    out = tmp_path / "study"
    out.mkdir()
    result = CliRunner().invoke(
        main, ["import-webmushra", str(moved), "--out", str(out), "--root", str(tmp_path / "web")]
    )
    assert (result.exit_code, "3 items" in result.stdout) == (0, True)
    assert "'triple' was left out: it has no `stimuli`" in result.stderr
    assert "lost its <script>" in result.stderr
    assert CliRunner().invoke(main, ["check", str(out)]).exit_code == 0


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("audio/b.wav", "audio/gone.wav", r"1 of 5 sounds .*web: audio/gone\.wav.*--root"),
        ("audio/b.wav", "configs/test.yaml", "not audio files"),
        ("type: mushra", "type: abx", "no page of the type mushra; .*'abx'"),
        ("stimuli:", "sounds:", "no usable page .*'007' was left out"),
    ],
)
def test_a_failed_import_writes_nothing(config, tmp_path, old, new, message):
    config.write_text(CONFIG.replace(old, new))
    with pytest.raises(MushraError, match=message):
        import_config(config, tmp_path / "study")
    assert [path.name for path in tmp_path.iterdir()] == ["web"]


def test_a_sound_outside_the_web_root_is_not_copied(config, tmp_path, write_sound):
    write_sound(tmp_path / "private.wav")
    config.write_text(CONFIG.replace("audio/b.wav", "../private.wav"))
    with pytest.raises(MushraError, match=r"private\.wav"):
        import_config(config, tmp_path / "study")


def test_pages_that_lack_a_sound_can_be_skipped(config, tmp_path):
    config.write_text(CONFIG.replace("audio/b.wav", "audio/gone.wav"))
    imported = import_config(config, tmp_path / "study", skip_missing=True)
    assert (imported.items, imported.check.errors) == (2, [])
    assert "The page '../own' was left out: it lacks audio/gone.wav." in imported.notes


def test_a_folder_in_use_is_left_alone(config, tmp_path):
    with pytest.raises(MushraError, match="not an empty folder"):
        import_config(config, tmp_path / "web")


def test_the_study_is_served_with_no_interfering_source(config, tmp_path):
    import_config(config, tmp_path / "study")
    with open_store(tmp_path / "data", create=True):
        heard = open_study(frozen_folder(publish(open_study(tmp_path / "study")).study))
    assert [(item.others, item.mixture, len(item.anchors)) for item in heard.items] == [
        ({}, None, anchors) for anchors in (2, 0, 2)
    ]
