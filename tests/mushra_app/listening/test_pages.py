import re

import pytest

QUESTIONS = """
tasks: [overall]
questionnaire:
  - {name: location, options: [lab, home]}
  - {name: age, type: number, min: 18}
  - {name: headphones, required: false}
"""


def test_the_steps_come_in_the_protocols_order(make_lab):
    taker, seen = make_lab("tasks: [overall, artifacts]\nquestionnaire: [place]").taker().consent(), []
    while taker.step != "thanks":
        seen.append(taker.step)
        assert 'data-opens="guidelines"' in taker.page and "<progress" in taker.page
        taker.rate() if "trial" in taker.step else taker.post(q0="here")
    assert seen == [
        *("questionnaire", "guidelines", "volume"),
        *("part1-training", "part1-trial-1", "part1-trial-2", "part1-break"),
        *("part2-training", "part2-trial-1", "part2-trial-2"),
    ]


def test_steps_cannot_be_skipped_and_a_finished_task_is_closed(make_lab):
    taker = make_lab().taker().consent().to_trial()
    assert taker.get(f"{taker.home}thanks").step == "part1-trial-1"
    assert taker.post().step == "part1-trial-1"
    assert taker.rate().rate().get(f"{taker.home}part1-trial-1").step == "part1-trial-1"
    taker.get(f"{taker.home}part1-break").post()
    assert taker.get(f"{taker.home}part1-trial-1").step == "part2-training"


def test_answers_are_checked_and_exported(make_lab):
    lab = make_lab(QUESTIONS)
    taker = lab.taker().consent().post(q0="7", q1="12", q2="kept <b>")
    assert taker.response.status_code == 400
    assert all(
        text in taker.page for text in ("Please answer", "lowest allowed number is 18", "kept &lt;b&gt;")
    )
    assert "at most 2000" in taker.post(q0="1", q1="30", q2="x" * 2001).page
    taker.post(q0="1", q1="30,5", q2=" =1+1\0").to_trial().rate()
    answers = {
        (row["location"], row["age"], row["headphones"], row["finished"].lower()) for row in lab.rows()
    }
    assert answers == {("home", "30.5", "'=1+1", "false")}


def test_nothing_sent_to_a_subject_tells_the_conditions_apart(make_lab):
    lab = make_lab("tasks: [overall]")
    taker, other = lab.taker().consent(), lab.taker().consent().to_trial()
    pages = [taker.page, taker.post().page, taker.post().page, taker.post().page]
    assert not re.search("system-|anchor|item[12]|target\\.wav", "".join(pages))
    urls = taker.trial["playlist"]["urls"]
    assert len(set(urls.values())) == len(urls) == 8
    assert not {url[-20:] for url in urls.values()} & set(re.findall(r"[0-9a-f]{20}", other.page))
    replies = [taker.client.get(url, buffered=True) for url in urls.values()]
    headers = {tuple(each for each in reply.headers if each[0] != "Date") for reply in replies}
    assert (
        len(headers) == 1
        and not {"ETag", "Last-Modified", "Content-Disposition"} & dict(headers.pop()).keys()
    )


def test_each_exported_score_belongs_to_the_sound_that_was_played(make_lab):
    lab = make_lab("tasks: [overall]\nrepeats: 1")
    taker, played = lab.taker().consent().to_trial(), {}
    for trial in range(3):
        scores = [10 * trial + position for position in range(1, 7)]
        for position, score in enumerate(scores, 1):
            played[score] = taker.client.get(
                taker.trial["playlist"]["urls"][str(position)] + "?format=wav", buffered=True
            ).data
        taker.rate(scores, plays=[score + 1 for score in scores])
    (frozen,) = (lab.data / "studies").iterdir()
    rows = lab.rows()
    assert len(rows) == 18 and sum(row["repeat"] == "1" for row in rows) == 6
    for row in rows:
        score = int(row["score"])
        (file,) = (frozen / row["item"]).rglob(row["condition"].replace("reference", "target") + ".wav")
        assert file.read_bytes() == played[score]
        stored = (int(row["trial"]), int(row["position"]), int(row["plays"]))
        assert stored == (score // 10 + 1, score % 10, score + 1)


def test_orders_differ_between_subjects_and_stay_for_each(make_lab):
    lab = make_lab("tasks: [overall]", items=4)
    taker = lab.taker().consent().to_trial()
    assert taker.trial == taker.get(taker.url).trial
    for each in (taker, lab.taker().consent(), lab.taker().consent()):
        each.finish()
    orders = {}
    for row in lab.rows():
        orders.setdefault(row["subject"], []).append((row["item"], row["condition"]))
    for part in (0, 1):
        assert len({tuple(each[part] for each in order) for order in orders.values()}) > 1


def test_one_subject_cannot_read_or_write_anothers(make_lab):
    lab = make_lab()
    mine, theirs = (lab.taker().consent().to_trial() for _ in range(2))
    token = mine.client.get_cookie("subject", path=mine.home).value
    for _ in range(2):
        assert mine.client.get(theirs.url).status_code == 403
        assert mine.client.get(theirs.trial["playlist"]["urls"]["1"]).status_code == 403
        assert mine.put(theirs.body(), url=theirs.url).status_code == 403
        mine.client.set_cookie("subject", token, path=theirs.home)
    assert (
        mine.client.get(theirs.trial["playlist"]["urls"]["1"].replace(theirs.home, mine.home)).status_code
        == 404
    )
    assert lab.rows() == []


@pytest.mark.parametrize(
    "changes",
    [
        {"scores": [100] * 5},
        {"scores": [100] * 5 + [101]},
        {"scores": [100] * 5 + [-1]},
        {"scores": [100] * 5 + [None]},
        {"scores": [100] * 5 + [50.5]},
        {"scores": [100] * 5 + ["50"]},
        {"scores": [100] * 5 + [True]},
        {"plays": [1] * 5 + [0]},
        {"seconds": float("nan")},
        {"condition": "reference"},
    ],
)
def test_the_server_checks_every_rating(make_lab, changes):
    lab = make_lab(items=1)
    taker = lab.taker().consent().to_trial()
    reply = taker.put(taker.body() | changes)
    assert (reply.status_code, reply.json["saved"], lab.rows()) == (400, False, [])


def test_a_draft_comes_back_and_is_never_a_rating(make_lab):
    lab = make_lab()
    taker = lab.taker().consent().to_trial()
    scores = [None, 40, None, None, 0, None]
    taker.put(taker.body(scores, sequence=5), "draft")
    taker.put(taker.body([1] * 6, sequence=4), "draft")
    assert taker.get(taker.home).trial["sliders"]["scores"] == scores
    assert lab.rows() == []


def test_markup_in_the_settings_stays_text(make_lab):
    markup = "<img src=x onerror=go()></script>"
    settings = f"""
title: "{markup}"
consent: "{markup} ![a](https://example.org/a.png) [b](javascript:go()) **bold**"
guidelines: "{markup}"
tasks: [{{name: own, question: "{markup}", labels: [a, "{markup}"]}}]
items: {{item1: {{title: "{markup}", text: "{markup}"}}}}
wording: {{status_saved: "{markup}"}}
"""
    lab = make_lab(settings, items=1)
    taker = lab.taker().get(f"{lab.link}consent")
    assert "<strong>bold</strong>" in taker.page
    for page in (taker.page, taker.consent().to_trial().page):
        assert "&lt;img" in page and "<img" not in page and 'href="javascript' not in page


@pytest.mark.parametrize(
    ("settings", "words"),
    [
        ("language: fr", ('lang="fr"', "Notez la qualité globale", "Médiocre")),
        ("language: de-CH", ('lang="de-CH"', "Bewerten Sie die Gesamtqualität", "Dürftig")),
        ("language: nl\nwording: {next: Volgende}", ('lang="nl"', "Volgende", "Previous")),
    ],
)
def test_languages(make_lab, settings, words):
    page = make_lab(settings, items=1).taker().consent().to_trial().page
    assert all(word in page for word in words)
