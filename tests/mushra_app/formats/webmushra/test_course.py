"""What a configuration's pages, lists and options become. They are written as JSON, which is YAML."""

import json

import pytest
from click.testing import CliRunner

from mushra_app.commands import main
from mushra_app.formats.webmushra.config import read_config
from mushra_app.formats.webmushra.convert import import_config
from mushra_app.formats.webmushra.keys import differences
from mushra_app.formats.webmushra.pages import trial_pages
from mushra_app.formats.webmushra.settings import study_settings
from mushra_app.studies.design import lineups
from mushra_app.studies.folder import open_study
from mushra_app.studies.settings import Settings
from mushra_app.studies.settings_file import dump_briefly, dump_settings, parse_settings
from tests.mushra_app.formats.samples import saved


def trial(name, kind="mushra", sounds=None, **more):
    reference = {} if kind.startswith("likert") else {"reference": "r.wav"}
    return {"type": kind, "id": name, **reference, "stimuli": {"A": f"{sounds or name}.wav"}, **more}


def text(name, content="Listen."):
    return {"type": "generic", "id": name, "content": content}


def scale(*values):
    return [{"value": value, "label": f"is {value}"} for value in values]


@pytest.fixture
def imported(tmp_path):
    def settings_of(*pages, practice=(), **top):
        config, notes = read_config(saved(tmp_path, json.dumps({**top, "pages": pages}), "c.yaml")), []
        items = {page["id"]: page for page in trial_pages(config)}
        settings = Settings(**study_settings(config, items, notes, practice=practice))
        return settings, " ".join(notes + differences(config))

    return settings_of


def course(settings):
    dumped = settings.model_dump(mode="json", exclude_defaults=True)["tasks"]
    return [(task["name"], task.get("instructions"), task["items"]) for task in dumped]


def test_a_text_between_trials_starts_a_part_and_the_last_text_closes(imported):
    settings, _ = imported(
        *(text("hello", "Welcome."), text("noise", "Judge the noise."), trial("a"), trial("b")),
        *(text("timing", "Judge the timing."), ["random", trial("c"), trial("d")], text("end", "Done.")),
        {"type": "finish", "content": "Thanks.", "popupContent": "Bye."},
    )
    assert course(settings) == [
        ("noise", "Judge the noise.", ["a", "b"]),
        ("timing", "Judge the timing.", ["c", "d"]),
    ]
    assert [task.order for task in settings.tasks] == ["fixed", "random"]
    assert (settings.guidelines, settings.closing) == ("Welcome.", "Done.\n\nThanks.\n\nBye.")


def test_fixed_and_random_lists_nest_as_written(imported):
    settings, _ = imported(
        trial("a"), ["random", [trial("b")], [text("t"), trial("c")], trial("d")], [trial("e")]
    )
    block = {"fixed": [{"text": "Listen."}, "c"]}
    assert course(settings) == [("overall", None, ["a", {"random": ["b", block, "d"]}, "e"])]


def test_a_break_or_a_text_before_each_trial_starts_no_part(imported):
    settings, _ = imported(trial("a"), trial("b"), text("t", "Take a break."), trial("c"))
    assert course(settings) == [("overall", None, ["a", "b", {"text": "Take a break."}, "c"])]
    settings, _ = imported(*(page for name in "abc" for page in (text(f"t{name}"), trial(name))))
    assert [task.item_names for task in settings.tasks] == [["a", "b", "c"]]


def test_the_same_sounds_under_another_text_are_another_part(imported):
    settings, _ = imported(*(page for name in "abc" for page in (text(f"t{name}"), trial(name, sounds="x"))))
    assert [task.name for task in settings.tasks] == ["ta", "tb", "tc"]


def test_two_questions_about_the_same_sounds_in_one_task_draw_a_note(imported):
    _, notes = imported(
        trial("a", sounds="x", content="How loud?"), trial("b", sounds="x", content="How clear?")
    )
    assert "'a', 'b' have the same sounds under different texts" in notes


@pytest.mark.parametrize(
    "html", ["One<p></p>Two", "One</br></br>Two", "<div>One</div>Two", "One<center>Two</center>"]
)
def test_what_a_browser_shows_as_paragraphs_stays_so(imported, html):
    assert imported(text("t", html), trial("a"))[0].guidelines == "One\n\nTwo"


def test_blocks_in_a_random_list_are_tasks_in_a_random_order(imported):
    blocks = [[text(name, name), trial(f"{name}1"), trial(f"{name}2")] for name in "xy"]
    settings, _ = imported(text("hello"), ["random", *blocks])
    assert (course(settings), settings.task_order) == (
        [("x", "x", ["x1", "x2"]), ("y", "y", ["y1", "y2"])],
        "random",
    )
    settings, notes = imported(trial("a"), ["random", trial("b", "bs1116"), trial("c", "paired_comparison")])
    assert ([task.method for task in settings.tasks], settings.task_order) == (
        ["mushra", "bs1116", "abx"],
        "fixed",
    )
    assert "come in the order written" in notes


def test_types_that_take_turns_are_sorted_into_tasks_with_a_note(imported):
    settings, notes = imported(trial("a"), trial("b", "bs1116"), trial("c"), trial("d", "bs1116"))
    assert [(task.method, task.item_names) for task in settings.tasks] == [
        ("mushra", ["a", "c"]),
        ("bs1116", ["b", "d"]),
    ]
    assert "sorted into 2 tasks" in notes


def test_a_practice_page_stays_first_until_it_is_made_practice(imported):
    pages = (
        trial("example1", randomize="false"),
        text("go", "Now for real."),
        ["random", trial("a"), trial("b")],
    )
    rest = [{"text": "Now for real."}, {"random": ["a", "b"]}]
    settings, notes = imported(*pages)
    assert course(settings) == [("overall", None, ["example1", *rest])]
    assert "--practice 'example1'" in notes
    settings, notes = imported(*pages, practice=["example1"])
    assert (course(settings), settings.tasks[0].practice, notes) == (
        [("overall", None, rest)],
        ("example1",),
        "",
    )


def test_what_precedes_the_consent_is_read_before_it(imported):
    consent = {"type": "consent", "content": "Agreed?"}
    settings, _ = imported(text("sheet", "Your data."), consent, text("how", "Rate."), trial("a"))
    assert (settings.wording["welcome_text"], settings.consent, settings.guidelines) == (
        "Your data.",
        "Agreed?",
        "Rate.",
    )


def test_the_players_options_belong_to_each_page(imported):
    full = {"switchBack": "true", "enableLooping": "true", "showWaveform": "true"}
    settings, notes = imported(
        trial("a", **full), trial("b", **full), trial("c"), showButtonPreviousPage="true"
    )
    players = (settings.tasks[0].player, settings.item("c").player)
    assert [set(player.model_dump().values()) for player in players] == [{True}, {False}]
    assert (settings.item("a").player, settings.go_back, notes) == (None, True, "")


def test_unshuffled_sounds_keep_the_order_written(imported):
    page = trial("a", randomize="false", createAnchor35="true") | {"stimuli": {"Z": "z.wav", "A": "a.wav"}}
    (task,) = imported(page)[0].tasks
    assert task.sound_order == "fixed"
    assert lineups(task, ["reference", "A", "Z", "anchor_lp35"]) == [("Z", "A", "reference", "anchor_lp35")]


@pytest.mark.parametrize(
    ("page", "method", "trials"),
    [
        (
            trial("a", "bs1116", createAnchor70="true"),
            "bs1116",
            [("A", "reference"), ("anchor_lp70", "reference")],
        ),
        (trial("a", "paired_comparison", unforced=None), "abx", [("A", "reference")]),
        (trial("a", "paired_comparison", unforced="No idea"), "pair", [("A", "reference")]),
    ],
)
def test_each_stimulus_is_compared_with_the_reference(imported, page, method, trials):
    (task,) = imported(page)[0].tasks
    assert (task.method, lineups(task, ["reference", "A", "anchor_lp70"])) == (method, trials)
    assert task.tie_label == page.get("unforced")


def test_likert_scales(imported):
    response = [scale(2, 1, -1), scale("low", "high")]
    single = trial("a", "likert_single_stimulus", response=response, maxStimuli=2, mustPlayback="ended")
    settings, notes = imported(single, trial("b", "likert_multi_stimulus", response=scale(0, 10)))
    first, second = settings.tasks
    assert [(each.name, each.points, each.labels[0]) for each in first.rated_scales] == [
        ("1", (2, 1, -1), "is 2"),
        ("2", (1, 2), "is low"),
    ]
    assert (first.together, first.trials_per_item, first.listen_to_end) == (False, 2, True)
    assert (second.together, second.score_range(), second.needs_reference) == (True, (0, 10), False)
    assert "low = 1, high = 2" in notes


def test_questions_are_asked_at_the_end_and_store_their_values(imported):
    asked = [
        {"type": "select", "name": "seat", "options": ["Front", "Back"]},
        {"type": "likert", "name": "method", "response": scale("a", "b")},
    ]
    settings, _ = imported(trial("a", "bs1116"), {"type": "finish", "questionnaire": asked})
    assert [(q.name, q.when, q.options, q.values) for q in settings.questionnaire] == [
        ("seat", "end", ("Front", "Back"), None),
        ("method-2", "end", ("is a", "is b"), ("a", "b")),
    ]


def test_every_key_that_is_not_honoured_is_named(imported):
    stars = [each | {"img": "star.png", "colour": "red"} for each in scale(1, 2)]
    _, notes = imported(
        trial("a", createAnchor1k="true", showConditionNames="true"),
        trial("b", "likert_multi_stimulus", response=stars, mustRate="false"),
        trial("c", "bs1116", randomize="false", showConditionNames="false"),
        {"type": "spatial", "id": "room"},
        {"type": "volume", "defaultVolume": 0.5},
        {"type": "finish", "showResults": "true", "writeResults": "true", "questionnaire": [{"default": 3}]},
        bufferSize=512,
        theme="dark",
    )
    keys = "createAnchor1k showConditionNames img colour defaultVolume showResults writeResults default"
    keys += " bufferSize theme"
    assert [
        key for key in (*keys.split(), "mustRate: false", "randomize: false") if f"`{key}`" not in notes
    ] == []
    assert "type spatial have no counterpart and were left out: 'room'" in notes
    assert "in 'c': `showConditionNames`" not in notes


@pytest.mark.slow
def test_every_type_of_page_makes_a_study_that_passes_check(tmp_path, write_sound):
    for seed, name in enumerate("rabcdefv"):
        write_sound(tmp_path / f"{name}.wav", seed)
    for name in ("low", "high"):
        saved(tmp_path, f"<svg xmlns='http://www.w3.org/2000/svg' id='{name}'/>", f"{name}.svg")
    faces = [each | {"img": f"{each['value']}.svg"} for each in scale("low", "high")]
    pages = [
        text("hello", '<h1><img src="high.svg" alt="Lab"></h1><img src="https://example.org/a.png">'),
        {"type": "volume", "stimulus": "v.wav"},
        *(
            trial("a"),
            trial("b") | {"reference": None},
            trial("c", "bs1116"),
            trial("d", "paired_comparison"),
        ),
        *(
            trial(name, f"likert_{kind}_stimulus", response=faces)
            for name, kind in zip("ef", ("single", "multi"), strict=True)
        ),
        *(trial("broken", "likert_single_stimulus"), {"type": "ranking", "id": "fork"}),
    ]
    imported = import_config(saved(tmp_path, json.dumps({"pages": pages}), "c.yaml"), tmp_path / "study")
    assert CliRunner().invoke(main, ["check", str(tmp_path / "study")]).exit_code == 0
    study = open_study(tmp_path / "study")
    assert [task.item_names for task in study.settings.tasks] == [[name] for name in "abcdef"]
    assert [item.name for item in study.items if item.has_reference] == ["a", "c", "d", "volume"]
    assert study.settings.tasks[0].instructions == "# ![Lab](images/1.svg)"
    assert study.settings.tasks[-1].rated_scales[0].images == ("images/2.svg", "images/1.svg")
    assert b"high" in (tmp_path / "study/images/1.svg").read_bytes()
    assert all(name in " ".join(imported.notes) for name in ("'broken'", "'fork'", "example.org"))


def test_the_written_settings_hold_no_defaults_and_mean_the_same(imported):
    settings, _ = imported(trial("bell"), trial("drum", "bs1116"), trial("flute", "paired_comparison"))
    written = dump_briefly(settings)
    assert dump_settings(parse_settings(written)) == dump_settings(settings)
    assert "anchors: []" in written and "presentations" not in written


def test_a_break_in_a_label_keeps_its_words_apart(imported):
    labels = ("<br>very<br>bad", "<p>quite</p><p>good</p>", "<b>E</b>xcellent")
    response = [{"value": n, "label": label} for n, label in enumerate(labels)]
    settings, _ = imported(trial("a", "likert_single_stimulus", response=response))
    assert settings.tasks[0].rated_scales[0].labels == ("very bad", "quite good", "Excellent")


def test_the_players_in_a_text_are_kept(tmp_path, write_sound):
    for seed, name in enumerate(("media", "mix")):
        write_sound(tmp_path / f"{name}.wav", seed)
    content = (
        'From <audio controls><source src="mix.ogg"><source src="mix.wav">Old browser</audio> and '
        '<audio src="gone.wav"></audio><video src="a.mp4"></video>'
    )
    pages = [trial("media", "likert_multi_stimulus", response=scale(1, 2), content=content)]
    imported = import_config(saved(tmp_path, json.dumps({"pages": pages}), "c.yaml"), tmp_path / "study")
    study = open_study(tmp_path / "study")
    assert study.settings.items["media-2"].text == "From ![](media/1.wav) and"
    assert (tmp_path / "study/media/1.wav").read_bytes() == (tmp_path / "mix.wav").read_bytes()
    assert ([item.name for item in study.items], study.problems) == (["media-2"], ())
    assert all(
        said in " ".join(imported.notes) for said in ("sound 'gone.wav' was left out", "lost its <video>.")
    )


def test_a_page_with_one_answer_becomes_a_text_with_players(tmp_path, write_sound):
    for seed, name in enumerate(("r", "a", "b&c")):
        write_sound(tmp_path / f"{name}.wav", seed)
    pages = [trial("b&c", "likert_multi_stimulus", response=scale("heard"), content="Hear this."), trial("a")]
    imported = import_config(saved(tmp_path, json.dumps({"pages": pages}), "c.yaml"), tmp_path / "study")
    assert open_study(tmp_path / "study").settings.guidelines == "Hear this.\n\n![](media/1.wav)"
    assert (imported.items, "became a text" in imported.notes[0]) == (1, True)


def test_a_slider_question_is_asked_as_a_number(imported):
    asked = [{"type": "slider", "name": "fun", "min": 0, "max": 9}]
    (question,) = imported(trial("a"), {"type": "finish", "questionnaire": asked})[0].questionnaire
    assert (question.type, question.min, question.max) == ("number", 0, 9)


def test_a_training_text_does_not_name_the_trials_that_count(imported):
    settings, _ = imported(
        text("training") | {"name": "Warm-up"}, trial("a"), text("speech"), trial("b", "bs1116")
    )
    assert [task.name for task in settings.tasks] == ["part1", "speech"]
    assert (settings.tasks[0].title, settings.tasks[0].instructions) == ("Part 1", "## Warm-up\n\nListen.")
