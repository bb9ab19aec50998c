"""Each method from its page to its rows. A sound is known by its bytes."""

import random
import re

import pytest

from harness.experimenters import Experimenter, words
from harness.subjects import embedded

pytestmark = pytest.mark.slow

PLAIN = "anchors: [lp35]\nloudness: none\n"
EVERY_METHOD = """
tasks:
  - {name: overall, practice: 1, attention_checks: 1}
  - {name: dcr, practice: 1, attention_checks: 1}
  - {name: cmos, practice: 1, attention_checks: 1, versus: reference}
  - {name: abx, practice: 1, attention_checks: 1}
  - {name: bs1116, practice: 1, attention_checks: 1}
"""


@pytest.fixture
def lab_with(make_lab):
    return lambda settings, **options: make_lab(PLAIN + settings, seconds=0.5, **options)


def heard(lab, taker):
    """The item and condition behind each of the trial's keys."""
    frozen = {
        path.read_bytes(): (path.relative_to(study).parts[0], path.stem.replace("target", "reference"))
        for study in (lab.data / "studies").iterdir()
        for path in study.glob("item*/**/*.wav")
    }
    trial = taker.trial
    urls = {key: trial["playlist"]["urls"][key] for key in trial["keys"]}
    return {
        key: frozen[taker.client.get(f"{url}?format=wav", buffered=True).data] for key, url in urls.items()
    }


def conditions(lab, taker):
    return {key: condition for key, (_, condition) in heard(lab, taker).items()}


def columns(lab, *names):
    return [tuple(row[name] for name in names) for row in lab.rows()]


def attentive(lab, taker, right=True):
    """The answer of somebody who always finds the reference best, or who gets everything wrong."""
    sounds, controls = conditions(lab, taker), taker.controls
    if "X" in sounds:
        return [1 if (sounds["A"] == sounds["X"]) == right else 2]
    if "A" in sounds:
        return [controls[0][0 if (sounds["A"] == "reference") == right else -1]]
    return [
        offered[0 if (name == "reference") == right else -1]
        for name, offered in zip(sounds.values(), controls, strict=True)
    ]


def test_mushra_on_another_scale_without_a_reference(lab_with):
    lab = lab_with(
        "tasks: [{name: overall, reference: false, hidden_reference: false, "
        "scale: {low: -5, high: 5, step: 0.5}}]",
        items=1,
    )
    taker = lab.taker().consent().to_trial()
    assert "reference" not in taker.trial["playlist"]["urls"] and 'id="reminder"' not in taker.page
    for wrong in ([5.5, 0, 0], [0.25, 0, 0], [-6, 0, 0]):
        assert taker.put(taker.body(wrong)).status_code == 400
    sounds = conditions(lab, taker)
    taker.rate([-4.5, 0, 5])
    assert columns(lab, "condition", "score", "scale_low", "scale_high") == [
        (name, score, "-5", "5") for name, score in zip(sounds.values(), ("-4.5", "0", "5"), strict=True)
    ]


def test_p835_has_a_row_for_each_scale_and_subjects_take_turns_at_the_first(lab_with):
    lab, expected, first = lab_with("tasks: [p835]", items=1), [], []
    for taker in (lab.taker().consent().to_trial() for _ in range(2)):
        first.append(re.search(r"only to the (\w+)", taker.page)[1])
        while taker.step != "thanks":
            (name,) = conditions(lab, taker).values()
            taker.rate([2, 3, 4])
            expected += [(name, "sig", "2"), (name, "bak", "3"), (name, "ovrl", "4")]
    assert columns(lab, "condition", "scale", "score") == expected and len(expected) == 2 * 4 * 3
    assert first == ["speech", "background"]


def test_categories_of_several_sounds_on_a_page(lab_with):
    lab = lab_with(
        "tasks: [{name: own, method: rating, together: true, hidden_reference: false, sound_order: fixed, "
        "conditions: [system-b, system-a], scale: {values: [10, 0, -1], labels: [Yes, Maybe, No]}}]",
        items=1,
    )
    taker = lab.taker().consent().to_trial()
    assert taker.put(taker.body([5, 0])).status_code == 400
    taker.rate([10, -1])
    assert columns(lab, "condition", "score", "position") == [
        ("system-b", "10", "1"),
        ("system-a", "-1", "2"),
    ]


@pytest.mark.parametrize(
    ("task", "offered"),
    [("pair", [1, -1]), ("{name: pair, tie: true}", [1, 0, -1]), ("cmos", [3, 2, 1, 0, -1, -2, -3])],
)
def test_a_pairs_score_is_the_preference_for_a(lab_with, task, offered):
    lab, expected = lab_with(f"tasks: [{task}]", items=1, systems=3), []
    taker = lab.taker().consent().to_trial()
    assert taker.controls == [offered]
    assert taker.put(taker.body([0 if 0 not in offered else 4])).status_code == 400
    assert re.search(rf'value="{offered[0]}"[^>]*>\s*<span>A\b', taker.page)
    for score in (offered[0], offered[-1], offered[1]):
        expected.append((*conditions(lab, taker).values(), str(score)))
        taker.rate([score])
    assert columns(lab, "condition", "versus", "score") == expected and taker.step == "thanks"
    assert len({frozenset(row[:2]) for row in expected}) == 3


def test_abx_scores_what_x_really_was(lab_with):
    lab, expected = lab_with("tasks: [{name: abx, presentations: 4}]", items=1), []
    taker = lab.taker().consent().to_trial()
    for number in range(8):
        expected.append((*conditions(lab, taker).values(), str(number % 2)))
        taker.rate(attentive(lab, taker, right=bool(number % 2)))
    assert columns(lab, "condition", "versus", "x", "score") == expected
    assert sum(row[0] == "reference" for row in expected) == 4
    assert sorted(row["repeat"] for row in lab.rows()) == list("00112233")


def test_bs1116_gives_difference_grades_and_needs_one_sound_at_five(lab_with):
    lab = lab_with("tasks: [bs1116]", items=1)
    taker = lab.taker().consent().to_trial()
    for wrong in ([4.9, 4.9], [5, 0.9], [5, 3.25]):
        assert taker.put(taker.body(wrong)).status_code == 400
    taker.rate([5 if name == "reference" else 3.7 for name in conditions(lab, taker).values()])
    taker.rate([4.9 if name == "reference" else 5 for name in conditions(lab, taker).values()])
    rows = columns(lab, "grade", "reference_grade", "score")
    assert [tuple(map(float, row)) for row in rows] == [(3.7, 5, -1.3), (5, 4.9, 0.1)]
    assert {row["condition"] for row in lab.rows()} == {"system-a", "system-b"}


def test_nothing_sent_gives_an_answer_away(lab_with):
    lab = lab_with(EVERY_METHOD, items=1)
    taker, shapes, addresses = lab.taker().consent(), {}, []
    while taker.step != "thanks":
        assert not re.search(r"system-|anchor|item1|attention|passed", taker.page)
        if "trial" not in taker.step:
            taker.post()
            continue
        trial, part = taker.trial, taker.step.partition("-")[0]
        secret = {"part3": "AB", "part4": "X", "part5": "BC"}.get(part, "")
        addresses += [trial["playlist"]["urls"][key].rpartition("-")[0] for key in secret]
        if "practice" not in taker.step:
            # An attention check's page is any other trial's, but for numbers and addresses.
            desk = taker.page[taker.page.index('<div id="desk"') : taker.page.index('<div class="steer"')]
            shapes.setdefault(part, set()).add((desk, tuple(trial), tuple(trial["playlist"]["urls"])))
        replies = [taker.client.get(url, buffered=True) for url in trial["playlist"]["urls"].values()]
        assert len({len(reply.data) for reply in replies}) == 1
        assert taker.put(taker.body(attentive(lab, taker, right=False))).json == {
            "saved": True,
            "revision": 1,
        }
        taker.get(taker.home)
    assert [len(each) for each in shapes.values()] == [1] * 5
    assert len(set(addresses)) == len(addresses) == 4 * 2 + 4 + 4 * 2


@pytest.mark.parametrize(
    ("database", "right"), [("sqlite", True), ("postgresql", False)], indirect=["database"]
)
def test_practice_and_attention_checks_are_counted_and_never_rows(database, lab_with, right):
    lab = lab_with(EVERY_METHOD, items=1)
    taker = lab.taker().consent()
    while taker.to_trial().step != "thanks":
        scores = attentive(lab, taker, right)
        taker.rate(scores)
    methods = [row["method"] for row in lab.rows()]
    assert methods == ["mushra"] * 4 + ["rating"] * 4 + ["pair"] * 2 + ["abx"] * 2 + ["bs1116"] * 2
    assert set(columns(lab, "attention_checks", "attention_failed")) == {("5", "0" if right else "5")}
    console = Experimenter(lab.app)
    figures = "100.0 0 of 1 4 of 4 0 of 5" if right else "0.0 1 of 1 0 of 4 5 of 5"
    assert re.search(rf"Finished 16 of 16 \d+ s {figures}", words(console.get(console.at("subjects/"))))
    assert re.search(r"dcr 5 of 5 .* abx 3 of 3 ", words(console.get(console.at(f"subjects/{taker.code}"))))


def test_every_method_resumes_with_its_draft_and_its_saved_answer(database, lab_with):
    lab, draw = lab_with(EVERY_METHOD, items=1), random.Random(0)
    taker = lab.taker().consent()
    while taker.to_trial().step != "thanks":
        url, draft, scores = taker.url, taker.any_scores(draw), taker.any_scores(draw)
        taker.put(taker.body(draft), "draft")
        assert taker.get(taker.home).trial["sliders"]["scores"] == draft
        body = taker.body(scores)
        assert taker.put(body).json == taker.put(body).json == {"saved": True, "revision": 1}
        if taker.get(url).step != "thanks":
            assert taker.trial["sliders"]["scores"] == scores
            taker.get(taker.home).get(re.search(r'id="next"[^>]*data-url="(.*?)"', taker.page)[1])
    assert len(lab.rows()) == 14


def test_the_next_trials_sounds_are_the_ones_fetched_ahead(lab_with):
    taker = lab_with("tasks: [{name: abx, instructions: Listen.}]", items=1).taker().consent().post().post()
    ahead = embedded(taker.page, "upcoming")
    assert sorted(ahead) == sorted(taker.post().trial["playlist"]["urls"].values())
    ahead = taker.trial["upcoming"]
    assert sorted(ahead) == sorted(taker.rate().trial["playlist"]["urls"].values())
