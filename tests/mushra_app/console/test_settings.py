import pytest
from bs4 import BeautifulSoup

from harness.experimenters import Experimenter, folder_files, words
from mushra_app.console.settings_form import from_form, from_yaml, to_form, to_yaml
from mushra_app.studies.settings_file import parse_settings

RICH = """\
title: " Padded "
language: fr
guidelines: |
  Line one.

  Line two.
tasks: [artifacts, {name: width, question: "How wide?", labels: [no, yes]}, overall]
anchors: [lp35, distortion]
loudness: {method: bs1770, level: -25, equalize: true}
repeats: 1
seed: 7
questionnaire:
  - {name: age, type: number, min: 18}
  - {name: place, question: "Where?", options: ["no", "007"], required: false}
remote: {completion_code: "0123", max_subjects: 9, items_per_subject: 1, headphone_check: huggins}
items: {item1: {title: First}}
"""
PATHS = "items:\n  z: {target: /srv/t.wav, estimates: {a: /srv/a.wav}}\n  y: {title: Y, target: /srv/u.wav}"


def as_shown(console, path):
    """The form as a browser would send it untouched."""
    form, values = BeautifulSoup(console.get(path).text, "html.parser").select_one("form.settings"), {}
    for unsent in form.select("template, fieldset[disabled], [type=checkbox]:not([checked])"):
        unsent.extract()
    for each in form.select("[name]"):
        value = each.get("value", "on")
        if each.name == "select":
            value = (each.select_one("[selected]") or each.option)["value"]
        elif each.name == "textarea":
            value = each.text.removeprefix("\n").replace("\n", "\r\n")
        values.setdefault(each["name"], []).append(value)
    return values


@pytest.mark.parametrize("settings", ["", RICH])
def test_saving_the_untouched_form_changes_nothing(make_lab, settings):
    console = Experimenter(make_lab(settings).app)
    before, path = console.study().settings, console.at("settings")
    assert "are saved" in words(console.post(path, as_shown(console, path)))
    assert console.study().settings == before


@pytest.mark.parametrize("text", [RICH, PATHS, "files: {target: '/srv/{item}.wav'}"])
def test_paths_are_kept_but_never_shown(text):
    settings = parse_settings(text)
    form = to_form(settings)
    form["protocol"] = "1"
    assert "/srv" not in to_yaml(settings)
    for same in (from_yaml(to_yaml(settings), settings), from_form(form, settings)):
        assert same == settings and list(same.items) == list(settings.items)


def test_a_change_reaches_subjects_and_not_the_users_folder(make_lab):
    lab = make_lab("title: Old")
    console, before = Experimenter(lab.app), folder_files(lab.folder)
    console.run(console.at("results/anchors"))
    old_anchors, path = console.job_url, console.at("settings")
    changes = {
        "language": "de",
        "guidelines": "Sit **still**.",
        "tasks": ["target"],
        "task_name": "width",
        "task_question": "How wide?",
        "anchors": ["anchor_lp35"],
        **{"q0-name": "place", "q0-type": "choice", "q0-options": "Lab\r\nHome", "q0-required": "on"},
    }
    assert "prepared again" in words(console.run(path, as_shown(console, path) | changes))
    assert console.study().settings.consent is None
    page = lab.taker().consent().page
    assert 'lang="de"' in page and "Home" in page
    settings = console.study().settings
    assert [task.name for task in settings.tasks] == ["target", "width"]
    assert (settings.guidelines, settings.questionnaire[0].options) == ("Sit **still**.", ("Lab", "Home"))
    assert "lp35" in words(console.get(console.at("sounds")))
    assert console.get(old_anchors).status_code == 404
    assert folder_files(lab.folder) == before


def test_a_study_with_ratings_keeps_its_meaning(make_lab):
    lab = make_lab()
    console = Experimenter(lab.app)
    path = console.at("settings")
    stale = as_shown(console, path)
    lab.taker().consent().to_trial().rate()
    assert "change to anchors would alter" in words(console.post(path, stale | {"anchors": []}))
    assert "change to seed would alter" in words(console.post(f"{path}/yaml", yaml="seed: 3"))
    console.post(path, as_shown(console, path) | {"title": "New", "max_subjects": "1"})
    assert console.study().title == "New" and len(console.study().settings.anchors) == 3
    assert lab.taker().get(lab.link).response.status_code == 403


def test_faults_are_named_and_what_was_typed_is_kept(make_lab, tmp_path):
    lab = make_lab()
    console = Experimenter(lab.app)
    path = console.at("settings")
    form = as_shown(console, path) | {"guidelines": "Hours of work"}
    for change, message in [
        ({"tasks": []}, "at least one task"),
        ({"return_url": "javascript:alert(1)"}, "starts with https://"),
        ({"max_subjects": "many"}, "max_subjects should be a valid integer"),
        ({"q0-name": "score"}, "already has a column"),
        ({"q0-question": "Why?", "q0-name": ""}, "needs a short name"),
        ({"q0-name": "a", "q0-type": "choice"}, "has no options"),
    ]:
        page = console.post(path, form | change)
        assert page.status_code == 400 and message in words(page) and "Hours of work" in page.text
    assert "cannot be changed here" in words(console.post(f"{path}/yaml", yaml=PATHS))
    assert "line 2: unknown key" in words(console.post(f"{path}/yaml", yaml="title: a\nsed: 1"))
    failed = words(console.run(path, form | {"repeats": "5"}))
    assert "repeats is 5" in failed and tmp_path.name not in failed
    assert as_shown(console, f"{path}?like={console.job.key}")["guidelines"] == ["Hours of work"]
    assert console.study().settings.guidelines is None
