import html
import json
import re
import shutil

import numpy as np
import pandas as pd
import pytest
import soundfile
from scipy import stats

from harness.experimenters import Experimenter, words
from harness.studies import make_study
from mushra_app.jobs import queue
from mushra_app.jobs.explore import explanations
from mushra_app.storage.models import Job
from mushra_app.storage.publishing import publish
from mushra_app.studies.folder import open_study

SETTINGS = """
loudness: none
anchors: [interference]
tasks: [overall, {name: warmth, title: Warm sound, question: How warm is it}]
"""
ESTIMATE = "explore/estimate?item=item1&condition="


def cells(page, label):
    """The rows of a table, as text."""
    body = re.search(rf'aria-label="{label}".*?<tbody>(.*?)</tbody>', page.text, re.S)[1]
    rows = (re.findall(r"<t[hd].*?</t[hd]>", row, re.S) for row in body.split("</tr>")[:-1])
    return [[html.unescape(re.sub(r"<.*?>", "", cell)).strip() for cell in row] for row in rows]


def settled(console, page):
    console.get(console.at(page))
    console.work()
    return console.get(console.at(page))


def jobs(console, kind):
    with console.app.app_context():
        return [(job, queue.results_folder(job)) for job in queue.find_jobs(Job.kind == kind)]


def rate(lab, seed):
    taker, rng = lab.taker().consent(), np.random.default_rng(seed)
    while taker.to_trial().step != "thanks":
        taker.rate([100, *rng.integers(0, 100, len(taker.trial["sliders"]["scores"]) - 1).tolist()])
    return taker.code


def test_means_follow_the_ratings_the_exclusions_and_an_erasure(make_lab):
    lab = make_lab(SETTINGS)
    console = Experimenter(lab.app)
    assert "Nobody has rated yet" in words(console.get(console.at("explore"))) and not jobs(console, "means")
    codes = [rate(lab, 0)]
    assert "±" not in "".join(cells(settled(console, "explore"), "Sounds")[0])
    codes += [rate(lab, seed) for seed in (1, 2, 3)]
    console.post(console.at(f"subjects/{codes[0]}/exclusion"), reason="no headphones")
    assert "The means are behind" in words(console.get(console.at("explore")))
    console.post(console.at("explore"))
    page = settled(console, "explore?sounds=-rated:warmth&item=item2")
    assert f"Left out: {codes[0]}." in words(page) and "no headphones" in words(page)

    ratings = (
        pd.DataFrame(lab.rows()).astype({"score": float}).query("subject != @codes[0] and item == 'item2'")
    )
    shown = cells(page, "Sounds")
    for _, condition, *means in shown:
        for task, mean in zip(("overall", "warmth"), means, strict=True):
            scores = ratings["score"][(ratings["task"] == task) & (ratings["condition"] == condition)]
            assert mean == f"{scores.mean():.1f} ±{stats.t.ppf(0.975, 2) * stats.sem(scores):.1f}"
    warmth = [float(row[3].split()[0]) for row in shown]
    assert len(shown) == 4 and warmth == sorted(warmth, reverse=True)

    console.post(console.at(f"subjects/{codes[0]}/erase"))
    assert not any(folder.exists() for _, folder in jobs(console, "means"))
    assert "Nobody is left out" in words(settled(console, "explore"))
    for code in codes[1:]:
        console.post(console.at(f"subjects/{code}/exclusion"), reason="a pilot")
    console.post(console.at("explore"))
    assert "Means of 0 subjects" in words(settled(console, "explore"))


@pytest.fixture
def odd(console, tmp_path):
    """One item, whose systems have names that a spreadsheet would misread."""
    folder = make_study(tmp_path / "study", items=1, settings=SETTINGS)
    estimates = folder / "item1" / "estimates"
    (estimates / "system-a.wav").rename(estimates / "=1+1.wav")
    (estimates / "system-b.wav").rename(estimates / "007.wav")
    shutil.copy(estimates / "007.wav", estimates / "NA.wav")
    with console.app.app_context():
        publish(open_study(folder))
    return console


def test_one_button_scores_and_the_page_shows_the_tables_values(odd):
    assert "no objective scores yet" in words(odd.get(odd.at("explore")))
    assert "Scoring the sounds" in words(odd.post(odd.at("explore"), score=""))
    page = settled(odd, "explore?hidden=1")
    ((_, folder),) = jobs(odd, "score")
    stored = {row["condition"]: row for row in json.loads((folder / "scores.json").read_bytes())}
    shown = {row[1]: row[2:] for row in cells(page, "Sounds")}
    assert shown.keys() == stored.keys()
    for name in ("=1+1", "007", "NA"):
        columns = ("OPS", "quality", "TPS", "IPS", "APS", "SDR", "ISR", "SIR", "SAR", "SI_SDR")
        assert shown[name] == [f"{stored[name][column]:.1f}" for column in columns]
    assert shown["reference"][5:] == ["∞"] * 5
    assert "PEASS against BSS Eval" in words(page) and "missing or infinite" in words(page)
    shutil.rmtree(folder)
    assert "no objective scores yet" in words(odd.get(odd.at("explore")))


def test_the_components_add_up_to_the_estimate_and_are_kept(odd, monkeypatch):
    said = words(settled(odd, ESTIMATE + "007"))
    ((job, folder),) = jobs(odd, "explain")
    sounds = {path.stem: soundfile.read(path)[0] for path in folder.glob("*.wav")}
    estimate = sounds.pop("estimate")
    assert len(sounds) == 4 and (sum(sounds.values()) - estimate).std() < 0.1 * estimate.std()
    level = 20 * np.log10(sounds["interference"].std() / sounds["target"].std())
    assert f"The interference is {-level:.0f} dB below the target" in said
    assert "Finding the components" not in words(odd.get(odd.at(ESTIMATE + "007")))

    odd.get(odd.at(ESTIMATE + "anchor_interference"))
    assert "the target itself" in words(settled(odd, ESTIMATE + "reference"))
    assert [each.arguments["condition"] for each, _ in jobs(odd, "explain")] == ["reference", "007"]
    monkeypatch.setattr(explanations, "MAX_KEPT_BYTES", job.outcome["data"]["bytes"])
    assert "PEASS gives it" in words(settled(odd, ESTIMATE + "NA")) and not folder.exists()
    assert odd.get(odd.at("explore/estimate?item=none")).status_code == 404


def test_a_failure_is_told_once_and_can_be_tried_again(odd, data_dir):
    target = next(data_dir.glob("studies/*/item1/target.wav"))
    sound = target.read_bytes()
    target.write_bytes(b"damaged")
    said = words(settled(odd, ESTIMATE + "007"))
    assert "could not be taken apart" in said and "target.wav" in said and str(data_dir) not in said
    target.write_bytes(sound)
    (target.parent / "other.wav").unlink()
    odd.post(odd.at(ESTIMATE + "007"))
    assert "Cumulative histogram" in words(settled(odd, ESTIMATE + "007"))


def test_a_long_list_is_sorted_whole_and_shown_by_pages(make_lab, monkeypatch):
    monkeypatch.setattr("mushra_app.console.explore.pages.PAGE_ROWS", 4)
    console = Experimenter(make_lab(SETTINGS, items=3).app)
    console.run(console.at("results/score"), measures="bss")
    ratios = sorted(row["SDR"] for row in json.loads(console.file("scores.json")))
    pages = [console.get(console.at(f"explore?sounds=SDR&page={page}")) for page in (1, 2, 99)]
    assert [row[2] for page in pages for row in cells(page, "Sounds")] == [f"{r:.1f}" for r in ratios] + [
        "–"
    ] * 6
    assert "Page 3 of 3" in words(pages[2])
