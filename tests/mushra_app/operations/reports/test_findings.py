import re

import pandas as pd
import pytest

from analysis import analyze_ratings, screen
from harness.panels import Panel, simulate
from mushra_app.operations.reports import contents
from mushra_app.operations.reports.findings import findings
from mushra_app.operations.reports.methods import methods_paragraph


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
    assert "system1 was rated significantly above at least one other system and below none." in text
    assert "system2" not in text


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
