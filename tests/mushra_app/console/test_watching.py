import csv
import io
import random

import pandas as pd
import pytest
from scipy import stats

from harness.experimenters import Experimenter, words
from harness.servers import mushra
from harness.subjects import Taker
from mushra_app.console import watching
from mushra_app.console.subject_pages import duration
from mushra_app.jobs import claims, precision
from mushra_app.jobs.queue import find_job


def rate_all(lab, seed):
    taker, draw = lab.taker().consent(), random.Random(seed)
    while taker.to_trial().step != "thanks":
        taker.rate([draw.randint(0, 100) for _ in range(6)])
    return taker.code


def test_the_figures_agree_with_the_export(database, make_lab, monkeypatch):
    lab = make_lab("tasks: [target, overall]\nrepeats: 1")
    console = Experimenter(lab.app)
    codes = [rate_all(lab, seed) for seed in range(4)]
    partial = lab.taker().consent().to_trial().rate().code
    console.post(console.at(f"subjects/{codes[0]}/exclusion"), reason="Asleep")
    table = pd.DataFrame(lab.rows()).astype({"score": float})
    text = words(console.get(console.at("subjects/")))
    assert "Started 5 Finished 4 Excluded 1" in text
    for code, state, done in ((codes[0], "Excluded", 6), (codes[1], "Finished", 6), (partial, "Rating", 1)):
        hidden = table.query("subject == @code and condition == 'reference'")["score"]
        time = duration(table.loc[hidden.index, "trial_seconds"].astype(float).sum())
        reference = f"{hidden.mean():.1f} {(hidden < 90).sum()} of {len(hidden)}"
        assert f"{code} {state} Fetched no sound {done} of 6 {time} {reference}" in text
    kept = table[(table.excluded == "") & (table["repeat"] == "0") & table.condition.str.startswith("system")]
    sounds = kept.groupby(["task", "item", "condition"])["score"]
    halves = sounds.apply(lambda scores: stats.t.ppf(0.975, len(scores) - 1) * stats.sem(scores))
    lines = [f"{task} ±{h.mean():.1f} ±{h.min():.1f} ±{h.max():.1f} 4" for task, h in halves.groupby("task")]
    assert all(line in text for line in lines)

    monkeypatch.setattr(precision, "MAX_RATINGS_AT_ONCE", 10)
    assert "being worked out" in words(console.get(console.at("subjects/")))
    console.work()
    text = words(console.get(console.at("subjects/")))
    assert all(line in text for line in lines) and "As of" in text
    assert "Nothing has been run" in words(console.get("jobs/"))


def test_pages_and_search(make_lab, monkeypatch):
    monkeypatch.setattr(watching, "PAGE_SUBJECTS", 2)
    lab = make_lab()
    console = Experimenter(lab.app)
    codes = [lab.taker().consent(f"?PROLIFIC_PID=pid_{n}").code for n in range(3)]

    def shown(query):
        page = console.get(console.at(f"subjects/?{query}")).text
        return [n for n, code in enumerate(codes) if code in page]

    assert [shown(q) for q in ("", "page=2", "search=PID_1", "search=%25", "page=x")] == [
        [1, 2],
        [0],
        [1],
        [],
        [1, 2],
    ]


def test_an_exclusion_needs_a_reason_and_can_be_undone(make_lab):
    lab = make_lab("tasks: [overall]")
    console = Experimenter(lab.app)
    path = console.at(f"subjects/{rate_all(lab, 0)}/exclusion")
    console.run(console.at("results/export"), format="csv")
    assert "have changed since" not in words(console.get(console.job_url))
    assert "Give a reason" in words(console.post(path, reason=" "))
    console.post(path, reason="Used loudspeakers")
    assert {row["excluded"] for row in lab.rows()} == {"Used loudspeakers"}
    assert "have changed since" in words(console.get(console.job_url))
    console.post(path, include="")
    assert {row["excluded"] for row in lab.rows()} == {""}


def test_erasing_leaves_no_trace_in_the_data_folder(make_lab):
    lab = make_lab("tasks: [overall]")
    console = Experimenter(lab.app)
    gone, *others = (rate_all(lab, seed) for seed in range(3))
    console.run(console.at("results/anchors"))
    anchors = console.job_url
    console.run("tools/backup")
    console.run(console.at("results/train"), exclude=f"{gone}=withdrew")
    console.run(console.at("results/export"), format="csv")
    export, table = console.job_url, console.file("study-ratings.csv")
    console.run("tools/analyze", ratings=console.upload({"mine.csv": table}))
    console.run("tools/analyze", ratings=console.upload({"failing.csv": table}), task="none")
    running = console.post(console.at("results/export"), format="json").request.path.split("/")[-2]
    with lab.app.app_context():
        claim = claims.take("quick").claim

    assert "so are 3 stored results" in words(console.post(console.at(f"subjects/{gone}/erase")))
    files = [path for path in lab.data.rglob("*") if path.is_file()]
    assert not [path for path in files if gone.encode() in path.read_bytes()]
    assert [path.name for path in files if path.suffix == ".zip"] == ["anchors.zip"]
    assert console.get(f"{export}files/study-ratings.csv").status_code == 404
    assert console.get(f"{anchors}files/anchors.zip").status_code == 200
    with lab.app.app_context():
        assert not claims.finish(claim, {"files": ["late.json"]}) and find_job(running).state == "queued"
    console.run(f"{export}again")
    assert set(pd.read_csv(io.BytesIO(console.file("study-ratings.csv"))).subject) == set(others)


def test_personal_links(make_lab):
    lab = make_lab("remote: {access: personal}")
    console = Experimenter(lab.app)
    path = console.at("links")
    for form in ({}, {"count": "-1"}, {"count": "10001"}, {"labels": "a\na"}):
        assert console.post(path, form).status_code == 400
    console.post(path, labels="p002\r\n\r\n =Zoë ", count="2")
    rows = dict(list(csv.reader(io.StringIO(console.get(f"{path}.csv").data.decode("utf-8-sig"))))[1:])
    assert list(rows) == ["p002", "'=Zoë", "p001", "p003"]
    taker = Taker(lab.app, rows["p001"]).consent().to_trial().rate()
    assert f"p001 {taker.code}" in words(console.get(path))

    options = ("--data", lab.data, "--public-url", "http://localhost")
    printed = mushra("invite", "study", "p001", "--count", 1, *options).stdout.splitlines()
    assert printed[0] == f"p001\t{rows['p001']}" and printed[1].startswith("p004\thttp://localhost/s/")
    assert len(mushra("invite", "study", *options).stdout.splitlines()) == 5
    assert "Give --public-url" in mushra("invite", "study", "--data", lab.data).output


@pytest.mark.parametrize(("seconds", "text"), [(0, "0 s"), (59.7, "1 min"), (3590, "1 h 00 min")])
def test_durations(seconds, text):
    assert duration(seconds) == text
