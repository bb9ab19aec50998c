"""The course of a test: parts, pages, questions, attention checks, listening time, images and transcripts."""

import re

import pytest

from harness.studies import make_study
from mushra_app.storage.studies import get_study, has_ratings
from mushra_app.studies.folder import open_study

pytestmark = pytest.mark.slow

PLAIN = "anchors: []\nloudness: none\n"
PARTS = """
tasks:
  - name: overall
    instructions: Judge only the **noise**.
    training: false
    break_after: false
    practice: [item4]
    order: fixed
    items: [item3, {title: Halfway, text: Well done., questions: mood}, item1]
  - {name: mos, items: [item2], conditions: [system-a], comment_box: true}
questionnaire:
  - age
  - mood
  - {name: sure, when: after_trial, tasks: mos, options: [Not at all, Very], values: ["0", "1"]}
  - {name: effort, when: after_task, type: number}
  - {name: seat, when: end, options: [Front, Back]}
comment_box: true
closing: That was the last sound.
remote: {completion_code: WHOLE}
"""
PIXEL = b"\x89PNG\r\n\x1a\n stands in for a picture"


@pytest.fixture
def lab_with(make_lab):
    return lambda settings, **options: make_lab(PLAIN + settings, seconds=0.5, **options)


def test_parts_pages_and_questions_come_in_order_and_reach_the_export(lab_with):
    lab = lab_with(PARTS, items=4)
    taker, seen, pages = lab.taker().consent(), [], {}
    forms = {
        "questionnaire": {"q0": "30"},
        "part1-page-1": {"q0": "calm"},
        "part1-questions": {"q0": "3"},
        "part2-questions": {"q0": "7"},
        "feedback": {"q0": "1", "q1": "Too long"},
    }
    while taker.step != "thanks":
        seen.append(step := taker.step)
        pages[step] = taker.page
        if step == "part2-trial-1":
            assert taker.put(taker.body()).status_code == 400
            taker.rate(answers={"q0": "1", "q1": "A\0 click"})
        elif "trial" in step:
            taker.rate()
        else:
            assert step not in forms or taker.post().response.status_code == 400
            assert step != "feedback" or {row["finished"].lower() for row in lab.rows()} == {"false"}
            taker.post(**forms.get(step, {}))
    assert seen == [
        *("questionnaire", "guidelines", "volume", "part1-instructions", "part1-practice-trial-1"),
        *("part1-trial-1", "part1-page-1", "part1-trial-2", "part1-questions"),
        *("part2-instructions", "part2-trial-1", "part2-questions", "feedback"),
    ]
    assert "<strong>noise</strong>" in pages["part1-instructions"] and "Well done." in pages["part1-page-1"]
    assert "That was the last sound." in taker.page
    assert not [step for step, page in pages.items() if "WHOLE" in page or "last sound" in page]
    names = ("task", "item", "age", "mood", "sure", "effort", "seat", "trial_comment", "comment", "finished")
    assert list(dict.fromkeys(tuple(row[name].lower() for name in names) for row in lab.rows())) == [
        ("overall", "item3", "30", "calm", "", "3", "back", "", "too long", "true"),
        ("overall", "item1", "30", "calm", "", "3", "back", "", "too long", "true"),
        ("mos", "item2", "30", "calm", "1", "7", "back", "a click", "too long", "true"),
    ]


def test_the_progress_bar_counts_trials(lab_with):
    taker = lab_with("tasks: [{name: overall, practice: 1}]", items=3).taker().consent().to_trial()
    shown = []
    for _ in range(5):
        shown.append(re.search(r'<progress[^>]*value="(\d+)" max="(\d+)"', taker.page).groups())
        assert "{} of {} trials done".format(*shown[-1]) in taker.page
        if taker.step != "thanks":
            taker.rate()
    assert shown == [(done, "3") for done in "00123"]


def test_practice_does_not_fix_the_study(lab_with):
    lab = lab_with("tasks: [{name: mos, practice: 1}]")
    taker = lab.taker().consent().to_trial()
    for rated in (False, True):
        taker.rate()
        with lab.app.app_context():
            assert has_ratings(get_study("study")) == rated


def test_an_answer_on_a_page_can_be_corrected_within_its_part(lab_with):
    lab = lab_with(PARTS, items=4)
    taker = lab.taker().consent().to_trial(q0="30").rate().rate().post(q0="calm")
    assert 'value="calm"' in taker.get(f"{taker.home}part1-page-1").page
    assert taker.post(q0="tired").step == "part1-trial-2"
    assert {(row["age"], row["mood"]) for row in lab.rows()} == {("30", "tired")}


def test_without_going_back_a_saved_trial_is_closed_but_may_be_sent_again(lab_with):
    lab = lab_with("tasks: [mos]\ngo_back: false")
    taker = lab.taker().consent().to_trial()
    url, body = taker.url, taker.body([2])
    assert taker.put(body).json == taker.put(body).json == {"saved": True, "revision": 1}
    assert taker.put(body | {"scores": [3], "sequence": 9}).json["reason"] == "locked"
    assert taker.get(url).step == "part1-trial-2" and "data-leaves" not in taker.page
    assert [row["score"] for row in lab.rows()] == ["2"]


def test_failed_attention_checks_end_the_test_with_their_own_code(lab_with):
    lab = lab_with(
        """
tasks:
  - {name: mos, attention_checks: [{item: item3, score: 2}, {item: item3, score: [1, 2]}]}
attention: {end_after_failures: 2, completion_code: SHORT}
remote: {completion_code: WHOLE, return_url: "https://example.org/whole", max_subjects: 1}
""",
        items=3,
    )
    careless = lab.taker().consent().to_trial()
    while careless.step != "thanks":
        url, body = careless.url, careless.body([5])
        careless.rate([5])
    assert "SHORT" in careless.page and not re.search("WHOLE|example.org", careless.page)
    assert careless.put(body, url=url).json["saved"]
    assert careless.put(body | {"scores": [2], "sequence": 9}, url=url).json["reason"] == "locked"
    careful = lab.taker().consent().to_trial()
    while careful.step != "thanks":
        careful.rate([2])
    assert "WHOLE" in careful.page and "SHORT" not in careful.page
    names = ("subject", "attention_checks", "attention_failed", "ended_early", "finished")
    assert {tuple(row[name].lower() for name in names) for row in lab.rows()} == {
        (careless.code, "2", "2", "true", "false"),
        (careful.code, "2", "0", "false", "true"),
    }
    assert "item3" not in {row["item"] for row in lab.rows()}


@pytest.mark.parametrize(
    ("rule", "short", "enough"),
    [
        ("min_listening_seconds: 1", 0.5, 1.0),
        ("listen_to_end: true", 1.5, 2.0),
        ("min_listening_seconds: 9", 1.5, 2.0),
    ],
)
def test_the_server_holds_to_the_listening_time(make_lab, rule, short, enough):
    lab = make_lab(f"{PLAIN}tasks: [{{name: pair, {rule}}}]", items=1, seconds=2)
    taker = lab.taker().consent().to_trial()
    for listened in ([], [enough], [enough, short]):
        assert taker.put(taker.body(listened=listened)).status_code == 400
    taker.rate(listened=[enough, 3])
    assert [float(row["listened_seconds"]) for row in lab.rows()] == [enough + 3]


def test_images_and_transcripts_are_frozen_with_the_study(lab_with, tmp_path):
    folder = make_study(tmp_path / "study")
    (folder / "art").mkdir()
    for name in ("art/system-a é.png", "logo.png", "private.png"):
        (folder / name).write_bytes(PIXEL + name.encode())
    (folder / "said.txt").write_text("item1|Two <b> figs\nitem2.wav\tTwo <b> figs\n", encoding="utf-16")
    lab = lab_with(
        """
tasks: [mos]
logo: logo.png
transcripts: said.txt
consent: "![A map](<art/system-a é.png>) ![Outside](../study/private.png)"
"""
    )
    for file in ("logo.png", "said.txt"):
        (folder / file).unlink()
    taker = lab.taker().get(f"{lab.link}consent")
    sources = re.findall(r'<img[^>]* src="(.*?)"', taker.page)
    pictures = [taker.client.get(url, buffered=True) for url in sources]
    assert [reply.data.removeprefix(PIXEL).decode() for reply in pictures] == [
        "logo.png",
        "art/system-a é.png",
    ]
    assert "system-a" not in taker.page + str(pictures[1].headers) and "Outside" in taker.page
    for name in ("private.png", "study.yaml", "logo.png"):
        assert taker.client.get(f"{lab.link}media/{name}").status_code == 404
    assert "Two &lt;b&gt; figs" in taker.consent().to_trial().page


@pytest.mark.parametrize(
    ("settings", "player"),
    [
        ("tasks: [overall]", (True, True, False)),
        ("tasks: [mos]", (False, False, True)),
        ("tasks: [abx]\nplayer: {restart_on_switch: true}", (True, False, True)),
        (
            "tasks: [{name: overall, player: {loop: true, waveform: true}}]\n"
            "player: {loop: false}\nitems: {item1: {player: {waveform: false}}}",
            (True, False, False),
        ),
    ],
)
def test_the_item_overrides_the_task_and_that_the_studys_player(lab_with, settings, player):
    shown = lab_with(settings, items=1).taker().consent().to_trial().trial["player"]
    assert (shown["loop"], shown["waveform"], shown["restart_on_switch"]) == player


@pytest.mark.parametrize("language", ["fr", "de"])
def test_no_page_of_any_method_falls_back_to_english(lab_with, language):
    tasks = "tasks: [mos, dcr, p835, {name: pair, tie: true, practice: 1}, cmos, abx, bs1116]"
    taker = (
        lab_with(f"{tasks}\nlanguage: {language}\ncomment_box: true", items=1, systems=1).taker().consent()
    )
    while taker.step != "thanks":
        text = re.sub(r"<script.*?</script>|<[^>]*>", " ", taker.page, flags=re.S)
        assert not re.search(r"\b(the|sound|is|of)\b|\{\w+\}", text, re.I), taker.step
        taker.rate() if "trial" in taker.step else taker.post()


def test_a_sound_in_a_text_is_frozen_and_is_no_item(lab_with, tmp_path):
    folder = make_study(tmp_path / "study")
    (folder / "media").mkdir()
    (folder / "media/system-a.wav").write_bytes(sound := (folder / "item1/other.wav").read_bytes())
    lab = lab_with("""tasks: [mos]\nconsent: '![Say "<b>"](media/system-a.wav) ![Own](item1/target.wav)'""")
    (folder / "media/system-a.wav").unlink()
    taker = lab.taker().get(f"{lab.link}consent")
    (url,) = re.findall(r'<audio[^>]* src="(.*?)"', taker.page)
    assert taker.client.get(url, buffered=True).data == sound
    assert taker.client.get(url, headers={"Range": "bytes=0-1"}, buffered=True).data == sound[:2]
    assert "Say &#34;&lt;b&gt;&#34;" in taker.page and "Own" in taker.page and "system-a" not in taker.page
    frozen = open_study(next((lab.data / "studies").iterdir()))
    assert ([item.name for item in frozen.items], frozen.problems) == (["item1", "item2"], ())
