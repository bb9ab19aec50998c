import re

import pandas as pd
import pytest

from analysis import analyze_ratings, screen
from analysis.results import MAX_LEVELS
from harness.panels import Panel, crossed, simulate, with_idler
from mushra_app import limits
from mushra_app.operations.reports import contents
from mushra_app.operations.reports.findings import findings
from mushra_app.operations.reports.methods import methods_paragraph
from mushra_app.operations.reports.protocol import Protocol
from mushra_app.studies.settings_file import parse_settings


def said(results):
    return {finding.topic: finding.text for finding in findings(results)}


def with_means(means, subjects=10):
    ratings = simulate(Panel(1, 4, 1, 3), subjects, 0)
    # Every condition gets the same offsets, from different subjects, so that its mean is the one asked for.
    offsets = (pd.factorize(ratings["subject"])[0] + pd.factorize(ratings["condition"])[0]) % subjects
    noise = (offsets - offsets.mean()) / 3
    return ratings.assign(score=ratings["condition"].map(means) + noise)


def test_a_winner_is_claimed_only_over_the_systems_it_beat():
    means = {"reference": 98, "anchor_distortion": 10, "system1": 70.2, "system2": 70, "system3": 30}
    text = said(analyze_ratings(with_means(means)))["Systems, overall task"]
    assert re.search(r"significantly above every system compared with it except system2\.", text)
    assert "Of the 3 pairs compared, 2 differ significantly." in text


def test_systems_in_different_items_are_not_ranked_by_their_means():
    means = {"reference": 98, "anchor_distortion": 10, "system1": 60, "system2": 50, "system3": 30}
    ratings = with_means(means).query("item == 'item01' or condition != 'system2'")
    easy = (ratings["item"] == "item01") & ratings["condition"].str.startswith("system")
    results = analyze_ratings(ratings.assign(score=ratings["score"] + 30 * easy))
    assert results.systems.set_index("condition")["mean"].idxmax() == "system2"
    text = said(results)["Systems, overall task"]
    assert text.startswith("system1 had the highest mean")
    assert "not all in the same items; these means allow for that" in text


def test_systems_that_share_no_item_are_not_said_to_be_adjusted():
    means = {"reference": 98, "anchor_distortion": 10, "system1": 60, "system2": 50, "system3": 30}
    ratings = with_means(means).query("condition < 's' or (item < 'item03') == (condition == 'system2')")
    text = said(analyze_ratings(ratings))["Systems, overall task"]
    assert "2 groups that share no item" in text and "allow for that" not in text


def test_sounds_split_between_groups_name_no_winner():
    ratings = crossed(10, 4, [60, 60], [0, 0, 0, 0, 0, 6], 0)
    first, split = ratings["condition"] == "system1", ratings["item"] > "item02"
    ratings["score"] += 20 * (first == split)
    results = analyze_ratings(ratings[~split | (first == (ratings["subject"] > "sim005"))])
    assert "does not differ significantly" in said(results)["Systems, overall task"]
    assert results.comparisons.empty and results.friedman.empty and results.anova.table.empty


def test_a_paired_test_that_all_the_ratings_contradict_is_set_aside():
    ratings = crossed(10, 9, [70, 50, 40], [0, 0, 0, 0, 0, 6], 0)
    ratings["score"] += 25 * ((ratings["item"] == "item01") & (ratings["condition"] == "system2"))
    apart = "(condition != 'system1' or item < 'item06') and (condition != 'system2' or item > 'item05')"
    results = analyze_ratings(ratings.query(f"item == 'item01' or ({apart})"))
    (row,) = results.comparisons.query("contradicted").itertuples()
    assert (row.higher, row.lower, row.significant) == ("system2", "system1", False)
    shown = next(table for table in contents.tables(results) if table.name == "comparisons").rows
    assert set(shown["lower"]) == {"system3"}


@pytest.mark.parametrize(
    ("means", "sentence"),
    [
        ([100, 100], "system1 and system2 were equal: each had the mean 100.0."),
        (
            [80, 80, 20],
            "system1 and system2 were equal, with the highest mean (80.0). system3 had the lowest",
        ),
        ([80, 20, 20], "system2 and system3 were equal, with the lowest (20.0)."),
    ],
)
def test_tied_means_are_called_equal(means, sentence):
    assert sentence in said(analyze_ratings(crossed(1, 1, means, [0] * 6, 0)))["Systems, overall task"]


def test_the_findings_say_what_they_carry_over_to():
    several, one = (said(analyze_ratings(crossed(6, items, [70, 50], [9] * 6, 0))) for items in (4, 1))
    assert "choice of both subjects and items" in several["Systems, overall task"]
    assert "for no other item" in one["Systems, overall task"]
    assert "these items only" in several["ANOVA"]


def test_a_reversed_scale_is_said_before_any_ranking():
    results = analyze_ratings(crossed(6, 4, [70, 50], [9] * 6, 0))
    text = findings(results, Protocol(looks_reversed=("overall",)))[0].text
    assert text.startswith("The scale looks reversed")
    assert "--reverse-scale" in text


def test_an_exclusion_that_changes_a_conclusion_is_named():
    ratings = crossed(8, 6, [60, 52], [4, 4, 1, 1, 1, 4], 0)
    ratings["score"] -= 40 * ((ratings["subject"] == "sim001") & (ratings["condition"] == "system1"))
    odd, usual = (
        said(analyze_ratings(ratings, screening=screen(ratings, method="none", exclude={name: ""})))[
            "Subjects"
        ]
        for name in ("sim001", "sim002")
    )
    assert "With nobody excluded, in the overall task system1 and system2 would not differ" in odd
    assert "the same pairs of systems would differ" in usual


def test_the_methods_give_the_screening_as_it_was_done():
    ratings = with_idler(simulate(Panel(1, 3, 0, 2, missed_reference_share=0), 5, 0), 100)
    text = methods_paragraph(analyze_ratings(ratings, screening=screen(ratings, method="bs1534")))
    assert "one rule of ITU-R BS.1534-3 (the hidden reference rated under 90%" in text
    assert "mid-range" not in text
    assert "giving one score throughout; this flagged 1 subject" in text
    assert "The 45 ratings of 5 subjects were analysed" in text
    assert "linear mixed model (REML)" in text


def test_each_task_keeps_its_method_question_and_scale():
    settings = parse_settings("tasks: [p835, overall]\nloudness: {method: bs1770, level: -23}")
    ratings = simulate(Panel(3, 3, 0, 2), 6, 0).replace({"target": "p835-sig", "interference": "p835-bak"})
    ratings["score"] = ratings["score"].where(ratings["task"] == "overall", 1 + ratings["score"] // 25)
    rated = ("p835-sig", "p835-bak")
    results = analyze_ratings(ratings, scales=dict.fromkeys(rated, (1, 5)))
    protocol = Protocol(dict.fromkeys(rated, "rating"), settings=settings)
    text = methods_paragraph(results, protocol)
    assert "The overall task was a MUSHRA test" in text
    questions = re.findall(r"after ITU-T P.835 with the question “(.*?)”, on a scale from 1 to 5", text)
    assert len(set(questions)) == 2
    assert "ITU-R BS.1770, aiming at −23 LUFS" in text
    assert "leaves out 1 task on another scale: overall" in results.anova.notes[0]
    found = {finding.topic: finding.text for finding in findings(results, protocol)}
    assert re.search(r"highest mean \(\d\.\d\d,", found["Systems, p835-sig task"])
    assert "p835" not in found["Reference and anchors"]


def test_a_low_reference_and_a_high_anchor_are_pointed_out():
    means = {"reference": 70, "anchor_distortion": 60, "system1": 70, "system2": 50, "system3": 30}
    found = said(analyze_ratings(with_means(means)))
    assert "lower than it should be in the overall task" in found["Reference and anchors"]
    assert "put anchor_distortion in the upper half" in found["Reference and anchors"]
    assert "hidden reference was found for system1" in found["Systems, overall task"]


def test_the_methods_claim_no_screening_that_did_not_run():
    few, enough = (methods_paragraph(analyze_ratings(simulate(Panel(), size, 0))) for size in (4, 10))
    assert "No statistical post-screening" in few
    assert "Mahalanobis" not in few
    assert "Mahalanobis" in enough


@pytest.mark.slow
def test_as_many_tasks_as_a_study_may_have(monkeypatch):
    assert MAX_LEVELS["task"] == limits.MAX_TASKS
    monkeypatch.setattr(contents, "MAX_DRAWN_TASKS", 2)
    tasks = [crossed(3, 1, [40, 60], [9] * 6, seed).assign(task=f"t{seed}") for seed in range(21)]
    results = analyze_ratings(pd.concat(tasks))
    assert len(results.model.pairs) == 21
    assert results.anova.table.set_index("effect").loc["task", "df1"] == 20
    (systems, _) = contents.charts(results)
    assert len(systems.figure.axes) == 2
    assert "The first 2 tasks are shown." in systems.caption


ODD = {
    "one rating": simulate(Panel(1, 1, 0, 1, reference=False), 1, 0),
    "one subject": simulate(Panel(), 1, 0),
    "two subjects": simulate(Panel(), 2, 0),
    "one item": simulate(Panel(1, 1), 9, 0),
    "one item each": simulate(Panel(items=3, items_each=1), 9, 0),
    "subsets, unfinished": simulate(Panel(items_each=4, unfinished_share=0.5), 12, 0),
    "no system": simulate(Panel(systems=0), 9, 0),
    "all the same": simulate(Panel(), 9, 0).assign(score=50.0),
    "scattered": simulate(Panel(), 12, 0).sample(frac=0.15, random_state=0),
    "dealt out": simulate(Panel(1, 30, 0, 6, reference=False, categories=5), 20, 0).sample(
        150, random_state=0
    ),
    "own items": crossed(5, 2, [40, 60], [9] * 6, 0).query("(item == 'item01') == (condition == 'system1')"),
    "a task each": simulate(Panel(), 12, 0).query("(task == 'overall') == (subject < 'sim007')"),
}


@pytest.mark.parametrize("ratings", ODD.values(), ids=ODD)
def test_an_odd_design_is_reported_without_a_non_number(ratings):
    results = analyze_ratings(ratings, screening=screen(ratings, include=ratings["subject"]))
    assert results.sounds["subjects"].sum() == len(ratings)
    assert len(results.anova.table) or "no ANOVA" in said(results)["ANOVA"]
    tables = contents.tables(results)
    assert {table.name for table in tables} == set(contents.TABLE_NAMES)
    text = str([said(results), methods_paragraph(results), [table.sections() for table in tables]])
    assert not re.search(r"\b(nan|inf)\b", text)


def test_an_effect_that_cannot_be_tested_is_not_called_insignificant():
    ratings = crossed(3, 2, [70, 40], [50, 0, 0, 0, 20, 0], 0)
    text = said(analyze_ratings(ratings))["ANOVA"]
    assert "No effect is significant" not in text and "There is no test of condition" in text
