"""Which trials settings make, and the faults of a design, an image or a transcript."""

import re
import typing
from pathlib import Path
from random import Random

import pytest

from mushra_app.errors import MushraError
from mushra_app.operations.methods.entry import Answer
from mushra_app.operations.methods.registry import METHODS
from mushra_app.operations.reports import further
from mushra_app.operations.subjects.design import PlannedTrial, Stock, plan_course
from mushra_app.studies.design import design_problems, lineups, repeats, task_items, task_trials
from mushra_app.studies.folder import ItemFiles, StudyFolder
from mushra_app.studies.media import media_digest, media_problems
from mushra_app.studies.settings_file import dump_settings, parse_settings
from mushra_app.studies.tasks import MethodName
from mushra_app.studies.transcripts import transcripts

FULL = ["reference", "a", "b", "anchor_lp35"]
ITEMS = {"one": FULL, "two": FULL, "bare": ["a", "b"], "lone": ["reference", "a"]}


def study(text, folder=Path("study"), items=ITEMS):
    files = tuple(ItemFiles(name, folder / name / "target.wav") for name in items)
    return StudyFolder("study", folder, parse_settings(text), files)


def test_every_method_has_a_setting_a_page_and_an_analysis():
    analysed = {*further.SCORED, *(each.method for each in further.FURTHER)}
    assert set(METHODS) == set(typing.get_args(MethodName)) == analysed
    pages = {path.stem for path in (Path(__file__).parents[3] / "templates/listening/methods").iterdir()}
    assert {method.page for method in METHODS.values()} == pages


@pytest.mark.parametrize(
    ("task", "item", "expected"),
    [
        ("overall", "one", "reference/a/b/anchor_lp35"),
        ("{name: overall, conditions: [b]}", "one", "b/reference"),
        ("{name: overall, reference: false}", "bare", "a/b"),
        ("{name: mos, hidden_reference: false}", "one", "a b anchor_lp35"),
        ("{name: mos, conditions: [b, a], together: true}", "one", "b/a"),
        ("pair", "one", "a/b"),
        ("pair", "lone", "a/reference"),
        ("{name: pair, hidden_reference: true}", "one", "a/b a/reference b/reference"),
        ("{name: pair, versus: reference}", "one", "a/reference b/reference"),
        ("{name: pair, versus: b}", "one", "a/b"),
        ("{name: pair, pairs: [[b, anchor_lp35], [a, c]]}", "one", "b/anchor_lp35"),
        ("abx", "one", "a/reference b/reference"),
        ("abx", "bare", "a/b"),
        ("{name: abx, conditions: [a, b]}", "one", "a/b"),
        ("{name: bs1116, conditions: [a, anchor_lp35]}", "one", "a/reference anchor_lp35/reference"),
    ],
)
def test_an_items_trials(task, item, expected):
    (task,) = parse_settings(f"tasks: [{task}]").tasks
    assert " ".join(map("/".join, lineups(task, ITEMS[item]))) == expected


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("tasks: [{name: mos, tie: true}]", "`tie` needs the method pair, not rating"),
        ("tasks: [{name: mos, scale: likert}]", "there is no scale 'likert'"),
        ("tasks: [{name: mos, scale: {low: 5, high: 1}}]", "must be under `high`"),
        ("tasks: [{name: mos, scale: {high: 5, step: 3}}]", "`step` must divide"),
        ("tasks: [{name: mos, scale: {low: 0, high: 100}}]", "at most 21 categories"),
        ("tasks: [{name: mos, scale: {high: 7, labels: [a, b, c]}}]", "Give 7 `labels`"),
        ("tasks: [{name: mos, scales: [sig, {high: 3}]}]", "needs a `name`"),
        ("tasks: [{name: pair, scale: mos}]", "either side of 0"),
        ("tasks: [{name: pair, pairs: [[a, b], [b, a]]}]", "given twice"),
        ("tasks: [{name: mos, attention_checks: [{score: 9}]}]", "must lie from 1 to 5"),
        ("tasks: [{name: mos, items: [a, {random: [a]}]}]", "the item 'a' is given twice"),
        ("tasks:\n- name: mos\n  items:\n  - fixed:\n    - txt: a", "line 5: unknown key `txt`.*`text`"),
        ("tasks: [{name: mos, player: {lop: true}}]", "nearest valid key is `loop`"),
        ("tasks: [{name: mos, items: [{questions: age}]}]", "a page asks 'age'"),
        ("questionnaire: [{name: a, when: after_task, tasks: mos}]", "'mos', which is no task"),
        ("tasks: [abx]\nquestionnaire: [x]", "already has a column 'x'"),
    ],
)
def test_faulty_settings(text, message):
    with pytest.raises(MushraError, match=message):
        parse_settings(text)


def test_a_released_studys_names_keep_their_meaning():
    settings = parse_settings("tasks: [{name: mos, question: Rate it}]\nquestionnaire: [method, x, comment]")
    assert (settings.tasks[0].method, settings.feature_columns) == ("mushra", ())


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("tasks: [{name: mos, practice: [tree]}]", "error: .* names 'tree', which is no item"),
        ("tasks: [{name: pair, versus: c}]", "error: .* names 'c', but its items have only 'a'"),
        ("tasks: [dcr]", "error: .* plays a reference, and 'bare' has none"),
        ("tasks: [{name: pair, items: lone, hidden_reference: false}]", "error: .* has no trials"),
        ("tasks: [{name: pair, hidden_reference: false}]", "warning: .* leaves out 'lone'"),
        ("tasks: [{name: pair, items: [bare], attention_checks: 1}]", "error: .* has no known answer"),
        ("tasks: [{name: mos, items: [one]}]", "warning: .* no task lists 'bare', 'lone', 'two'"),
        ("tasks: [{name: pair, repeats: 5}]", "error: .* hears only 4 different trials"),
        ("tasks: [mos]\nlogo: gone.png", "warning: .*gone.png: this image is missing"),
        ("tasks: [mos]\nclosing: '![a](https://example.org/a.png)'", "warning: .* is not shown"),
        ("tasks: [mos]\ntranscripts: '{item}.txt'", "error: .* gives no item a text"),
    ],
)
def test_faulty_designs(text, message):
    assert any(re.match(message, str(problem)) for problem in design_problems(study(text), ITEMS))


def random_task(draw):
    name = draw.choice(["overall", "mos", "dcr", "p835", "pair", "cmos", "abx", "bs1116"])
    checks = [
        "1",
        "3",
        "[{item: lone}]",
        "[{item: bare, score: 2}]",
        "[{scores: {a: 1}}]",
        "[{conditions: [a, b]}]",
    ]
    choices = {
        "reference": ["true", "false"],
        "hidden_reference": ["true", "false"],
        "conditions": ["[a]", "[b, reference]", "[anchor_lp35, a, b]"],
        "versus": ["a", "reference"],
        "x": ["a", "reference"],
        "together": ["true"],
        "items": [
            "[one, two]",
            "[{text: t}, {fixed: [one, {text: u}]}, {random: [two, lone]}]",
            "[{text: t}]",
        ],
        "order": ["fixed"],
        "sound_order": ["fixed"],
        "practice": ["2", "40", "[lone, lone]", "[bare]"],
        "attention_checks": [*checks, "[{item: bare, prefer: b}]"],
        "trials_per_subject": ["1", "3"],
        "trials_per_item": ["1"],
        "presentations": ["2"],
        "repeats": ["1"],
    }
    keys = draw.sample(list(choices), 4)
    return f"tasks: [{{name: {name}, {', '.join(f'{key}: {draw.choice(choices[key])}' for key in keys)}}}]"


@pytest.mark.slow
def test_any_design_that_passes_the_check_can_be_planned_and_answered():
    draw, planned = Random(0), 0
    stock = {name: Stock(number, each) for number, (name, each) in enumerate(ITEMS.items(), 1)}
    for _ in range(900):
        try:
            folder = study(text := random_task(draw))
        except MushraError:
            continue
        if any(problem.severity == "error" for problem in design_problems(folder, ITEMS)):
            continue
        settings, planned = folder.settings, planned + 1
        assert planned % 10 or parse_settings(dump_settings(settings)) == settings
        (task,), method = settings.tasks, METHODS[settings.tasks[0].method]
        course = plan_course(
            task, stock, task_items(settings, task, ITEMS), repeats(settings, task), {}, draw
        )
        trials = [each for each in course if isinstance(each, PlannedTrial)]
        assert sum(trial.kind != "practice" for trial in trials) == task_trials(settings, task, ITEMS), text
        for trial in trials:
            assert set(trial.conditions) <= set(list(ITEMS.values())[trial.item_id - 1]), text
            sounds = len(trial.conditions)
            answer = Answer(
                trial.conditions, [each.points[-1] for each in method.controls(task, sounds)], [1] * sounds
            )
            assert list(method.rows(task, answer)) and len(method.keys(sounds)) == sounds, text
            if trial.kind == "attention":
                assert method.passes(task, task.checks[trial.attention_check], answer) in (True, False)
    assert planned > 90


@pytest.mark.parametrize(
    "lines",
    [
        "one\tYes, été\nother\tNo\n",
        "one|Yes, été|Yes, ete\r\n",
        'file,text\r\none.wav,"Yes, été"\r\n',
        "\n  wavs/one.WAV Yes, été  \n",
        "one;Yes, été;",
        'Sentence,speaker,path\n"Yes, été",7,one.mp3\n',
    ],
)
@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp1252"])
def test_a_list_of_transcripts_as_people_save_it(tmp_path, lines, encoding):
    (tmp_path / "said.txt").write_bytes(lines.encode(encoding))
    assert transcripts(study("transcripts: said.txt", tmp_path)) == {"one": "Yes, été"}


def test_two_transcripts_of_one_item_are_refused(tmp_path):
    (tmp_path / "said.txt").write_text("one Yes\none No\n")
    with pytest.raises(MushraError, match="line 2: 'one' has a second transcript"):
        transcripts(study("transcripts: said.txt", tmp_path))


def test_an_edited_image_or_transcript_changes_the_study(tmp_path):
    folder, digests = study("logo: a.png\ntranscripts: '{item}.txt'", tmp_path), []
    for name, text in (("a.png", "1"), ("one.txt", "Yes"), ("a.png", "2"), ("one.txt", "No")):
        (tmp_path / name).write_text(text)
        digests.append(media_digest(folder))
    assert len(set(digests)) == 4 and media_digest(study("", tmp_path)) == b""


@pytest.mark.parametrize(
    ("sound", "item", "message"),
    [
        ("one/target.wav", "one", "WAV, FLAC or MP3 files in the study's folder media/"),
        ("media/../../a.wav", "one", "is not shown"),
        ("media/a.ogg", "one", "is not shown"),
        ("media/absent.wav", "one", "this sound is missing"),
        ("media/text.wav", "one", "text.wav"),
        ("media/absent.wav", "Media", "cannot also be used by 'Media'"),
    ],
)
def test_a_sound_that_a_text_cannot_play_is_named(tmp_path, sound, item, message):
    (tmp_path / "media").mkdir()
    (tmp_path / "media/text.wav").write_text("no audio")
    assert message in media_problems(study(f"closing: '![]({sound})'", tmp_path, [item]))[-1].message
