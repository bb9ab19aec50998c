import pytest

from harness.experimenters import Experimenter, folder_files, words
from harness.studies import make_study
from mushra_app.console.settings_form import from_form, from_yaml, to_form, to_yaml
from mushra_app.errors import MushraError
from mushra_app.studies.settings_file import parse_settings
from tests.mushra_app.console.test_settings import as_shown

DETAILED = """\
tasks:
  - {name: p835, practice: [item1], min_listening_seconds: 0.25, player: {loop: false}}
  - name: own
    method: rating
    scale: {name: mine, labels: [a, b, c], values: [3, 1, 2]}
    items: [{title: Part two}, {random: [item2]}]
    attention_checks: [{score: 3}]
  - {name: cmos, pairs: [[system-a, reference]], items: [{text: Go on.}, item2], order: fixed}
questionnaire: [{name: why, when: after_task, tasks: [own]}]
attention: {end_after_failures: 2, completion_code: "007"}
closing: |
  Thanks.
bits: 16
go_back: false
"""


@pytest.mark.slow
def test_saving_any_untouched_form_changes_nothing(make_lab):
    console = Experimenter(make_lab(DETAILED).app)
    before = console.study().settings
    for page in ("settings", *(f"settings/tasks/{number}" for number in (1, 2, 3))):
        assert "are saved" in words(console.post(console.at(page), as_shown(console, console.at(page)))), page
        assert console.study().settings == before
    assert "more detail than this form shows" in words(console.get(console.at("settings/tasks/2")))
    assert console.get(console.at("settings/tasks/4")).status_code == 404


@pytest.mark.slow
def test_a_task_is_added_and_changed_and_subjects_take_it(make_lab):
    lab = make_lab("tasks: [overall]")
    console = Experimenter(lab.app)
    assert "gets 2 trials, in about 5 minutes" in words(console.get(console.at("settings")))
    path = console.at("settings/tasks/2?kind=cmos")
    form = as_shown(console, path) | {
        "instructions": "Hours of work",
        "items": "item2\r\n> Halfway.\r\nitem1",
    }
    refused = console.post(path, form | {"pairs": "system-a"})
    assert (
        refused.status_code == 400 and "two conditions" in words(refused) and "Hours of work" in refused.text
    )
    console.run(
        path, form | {"method": "abx", "order": "fixed", "practice": "1", "place": "1", "player.loop": "true"}
    )
    task = console.study().settings.tasks[0]
    assert (task.method, task.scale, task.item_names, task.pages[0].text) == (
        "abx",
        None,
        ["item2", "item1"],
        "Halfway.",
    )
    assert (task.practice, task.player.loop, task.instructions) == (1, True, "Hours of work")

    path = console.at("settings")
    asked = {"q0-name": "sure", "q0-when": "end", "q0-tasks": "hidden", "closing": "Bye.", "bits": "16"}
    console.run(path, as_shown(console, path) | asked)
    settings = console.study().settings
    assert (settings.questionnaire[0].when, settings.closing, settings.bits) == ("end", "Bye.", 16)
    assert "Bye." in lab.taker().consent().finish().page
    assert {row["method"] for row in lab.rows()} == {"abx", "mushra"}


@pytest.mark.slow
def test_a_preset_for_an_upload_and_for_a_stored_study(console, tmp_path):
    console.run("new", study=console.upload(folder_files(make_study(tmp_path / "study"))), preset="synthesis")
    assert [task.name for task in console.study().settings.tasks] == ["mos"]
    path = console.at("settings?preset=codec")
    console.run(path, as_shown(console, path) | {"title": "Mine"})
    settings = console.study().settings
    assert (settings.tasks[0].name, settings.anchors[0], settings.title) == ("overall", "anchor_lp35", "Mine")


def test_the_places_of_transcripts_and_of_sounds_with_no_reference_are_kept_and_cannot_leave_the_folder():
    settings = parse_settings(
        "tasks: [mos]\ntranscripts: /srv/{item}.txt\nitems: {a: {estimates: {b: /srv/b.wav}}}"
    )
    form = to_form(settings)
    form["protocol"] = "1"
    assert "/srv" not in to_yaml(settings) + str(form)
    assert from_form(form, settings) == from_yaml(to_yaml(settings), settings) == settings
    for text in (
        "transcripts: ../other.txt",
        "transcripts: /srv/other.txt",
        "items: {a: {estimates: {b: c.wav}}}",
    ):
        with pytest.raises(MushraError, match=r"inside the study's folder|cannot be changed here"):
            from_yaml(text, settings)


@pytest.mark.parametrize(
    ("task", "line", "expected"),
    [
        ("mos", "item1 | 2", {"score": (2, 2)}),
        ("mos", "item1 | 1 to 2", {"score": (1, 2)}),
        (
            "pair",
            "item1 | reference > system-b",
            {"conditions": ("reference", "system-b"), "prefer": "reference"},
        ),
        ("abx", "item1 | reference / system-b", {"conditions": ("reference", "system-b")}),
    ],
)
def test_an_attention_check_is_typed_with_its_answer_and_shown_again(make_lab, task, line, expected):
    console = Experimenter(make_lab(f"tasks: [{task}]\nanchors: []").app)
    path = console.at("settings/tasks/1")
    refused = console.post(path, as_shown(console, path) | {"attention_checks": "item1"})
    assert refused.status_code == 400 and "the right answer" in words(refused)
    console.run(path, as_shown(console, path) | {"attention_checks": line})
    (check,) = console.study().settings.tasks[0].attention_checks
    assert check.model_dump(exclude_defaults=True) == {"item": "item1"} | expected
    assert as_shown(console, path)["attention_checks"][0].strip() == line
