from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
import statsmodels.formula.api as smf
from scipy import stats
from statsmodels.stats.anova import AnovaRM, anova_lm

from analysis import AnalysisError, mixed_anova
from analysis.anova.design import Design
from analysis.anova.model import effects
from harness.panels import Panel, crossed, simulate

SMALL = Panel(tasks=3, items=4, anchors=1, systems=1)


def grouped(ratings, groups="aabbbcc"):
    return ratings.assign(site=[groups[int(name[3:]) % len(groups)] for name in ratings["subject"]])


def test_the_singing_table_equals_r(shared_data):
    anova = mixed_anova(pd.read_csv(shared_data / "singing" / "ratings.csv"), between="Location")
    expected = pd.read_csv(shared_data / "singing" / "anova.csv")
    pd.testing.assert_frame_equal(anova.table, expected, rtol=1e-5, atol=0)
    # From R's car 3.1. Its second-order term for Mauchly's p counts cells in one place, not contrasts.
    sphericity = anova.sphericity.set_index("effect").loc[["item", "task:item"]]
    np.testing.assert_allclose(sphericity["mauchly_w"], [0.078909784, 0.167449092], rtol=1e-7)
    np.testing.assert_allclose(sphericity["mauchly_p"], [0.347568540, 0.883204037], atol=5e-4)
    np.testing.assert_allclose(sphericity["epsilon_gg"], [0.643160252, 0.742892183], rtol=1e-7)
    np.testing.assert_allclose(sphericity["epsilon_hf"], [0.898770112, 1], rtol=1e-7)


def test_three_within_factors_equal_statsmodels():
    ratings = simulate(SMALL, 6, 0)
    expected = AnovaRM(ratings, "score", "subject", ["task", "item", "condition"]).fit().anova_table
    found = mixed_anova(ratings.sample(frac=1, random_state=0)).table.set_index("effect")
    assert set(found.index) == set(expected.index)
    np.testing.assert_allclose(found.loc[expected.index, ["F", "df1", "df2", "p"]], expected, rtol=1e-7)


def test_unequal_groups_equal_a_type_three_regression():
    ratings = grouped(simulate(Panel(tasks=2, items=1, anchors=0), 17, 0))
    found = mixed_anova(ratings, between="site", within=["task"]).table.set_index("effect")["F"]
    wide = ratings.pivot_table(index=["subject", "site"], columns="task", values="score").reset_index()
    level, change = (
        anova_lm(smf.ols(f"I(overall {sign} target) ~ C(site, Sum)", wide).fit(), typ=3)["F"] for sign in "+-"
    )
    np.testing.assert_allclose(found[["site", "task", "site:task"]], [level.iloc[1], *change.iloc[:2]])


def test_one_sound_gives_a_one_way_anova():
    ratings = grouped(simulate(Panel(1, 1, 0, 1, reference=False), 14, 0))
    expected = stats.f_oneway(*(part for _, part in ratings.groupby("site")["score"]))
    np.testing.assert_allclose(mixed_anova(ratings, between="site").table[["F", "p"]], [expected])


def test_unfinished_subjects_are_left_out_and_named():
    ratings = simulate(SMALL, 8, 0)
    anova = mixed_anova(ratings.iloc[1:])
    pd.testing.assert_frame_equal(anova.table, mixed_anova(ratings[ratings["subject"] != "sim001"]).table)
    assert "1 subject who did not rate every sound: sim001" in anova.notes[0]


def test_an_item_missing_from_a_task_is_left_out():
    ratings = simulate(SMALL, 8, 0)
    anova = mixed_anova(ratings.query("item != 'item01' or task != 'target'"))
    pd.testing.assert_frame_equal(anova.table, mixed_anova(ratings.query("item != 'item01'")).table)
    assert "item01" in anova.notes[0]


def test_a_task_that_few_have_reached_is_left_out():
    ratings = simulate(SMALL, 12, 0)
    anova = mixed_anova(ratings.query("task != 'target' or subject <= 'sim002'"))
    pd.testing.assert_frame_equal(anova.table, mixed_anova(ratings.query("task != 'target'")).table)
    assert "target" in anova.notes[0]


def test_condition_is_a_factor_of_an_incomplete_design_only_on_request():
    whole = simulate(Panel(1, 4, 1, 3), 8, 0)
    ratings = whole.query("item != 'item01' or condition != 'system1'")
    assert list(mixed_anova(ratings).table["effect"]) == ["item"]
    asked = mixed_anova(ratings, within=["condition"], systems_only=True)
    rest = whole.query("condition in ('system2', 'system3')")
    expected = AnovaRM(rest, "score", "subject", ["condition"], aggregate_func="mean").fit().anova_table
    np.testing.assert_allclose(asked.table["F"], expected["F Value"])
    assert "system1" in asked.notes[0]


def test_subsets_of_items_equal_a_regression_within_subjects():
    ratings = simulate(Panel(2, 6, 0, 1, reference=False, items_each=3), 12, 0)
    anova = mixed_anova(ratings)
    found = anova.table.set_index("effect")
    wide = ratings.pivot(index=["subject", "item"], columns="task", values="score").reset_index()
    for effect, sign in {"item": "+", "task:item": "-"}.items():
        expected = anova_lm(smf.ols(f"I(overall {sign} target) ~ subject + item", wide).fit(), typ=2)
        assert found.loc[effect, "F"] == pytest.approx(expected.loc["item", "F"])
        assert found.loc[effect, "df2"] == expected.loc["Residual", "df"]
    change = (
        smf.ols("I(overall - target) ~ 0 + subject + C(item, Sum)", wide).fit().params.filter(like="subject")
    )
    assert found.loc["task", "F"] == pytest.approx(stats.ttest_1samp(change, 0).statistic ** 2)
    assert (found["p"] == found["p_gg"]).all()
    assert "subsets" in anova.notes[0]


def test_the_tests_for_subsets_are_the_usual_ones_when_everybody_rated_everything():
    design = mixed_anova(grouped(simulate(SMALL, 10, 0), "ab"), between="site").design
    usual, found = (
        pd.DataFrame(effects(replace(design, subsets=flag))).set_index("effect") for flag in (False, True)
    )
    same = ["site", "task", "site:task", "condition", "site:task:condition"]
    pd.testing.assert_frame_equal(found.loc[same, ["F", "p_gg"]], usual.loc[same, ["F", "p_gg"]])
    design = mixed_anova(simulate(SMALL, 10, 0)).design
    usual, found = (pd.DataFrame(effects(replace(design, subsets=flag))) for flag in (False, True))
    pd.testing.assert_frame_equal(found[["effect", "F", "p_gg"]], usual[["effect", "F", "p_gg"]])


def easier_items_for_one_group(shared, lift=0):
    ratings = grouped(crossed(20, 8, [50, 60], [9, 0, 4, 0, 4, 25], 0), "ab")
    item, second = pd.factorize(ratings["item"])[0], ratings["site"] == "b"
    ratings["score"] += 30 * (item >= 4) + lift * second
    return ratings[((item >= 4) == second) | (item < shared)]


@pytest.mark.parametrize("within", [None, ["condition"]])
def test_the_items_difference_is_not_taken_for_the_groups(within):
    apart = mixed_anova(easier_items_for_one_group(0), between="site", within=within)
    assert not apart.table["effect"].str.contains("site").any()
    assert any("rated different items are not compared" in note for note in apart.notes)
    for lift in (0, 12):
        linked = mixed_anova(easier_items_for_one_group(2, lift), between="site", within=within).table
        assert (linked.set_index("effect").loc["site", "p"] < 0.05) == bool(lift)


def test_a_system_that_few_rated_is_left_out():
    ratings = simulate(Panel(1, 4, 1, 3), 10, 0)
    anova = mixed_anova(ratings.query("condition != 'system3' or subject < 'sim004'"))
    pd.testing.assert_frame_equal(anova.table, mixed_anova(ratings.query("condition != 'system3'")).table)
    assert "system3" in anova.notes[0]


def test_sounds_that_were_shared_out_have_no_anova():
    ratings = simulate(Panel(1, 4, 0, 2, reference=False), 10, 0)
    anova = mixed_anova(ratings.query("item < 'item03' or (subject < 'sim006') == (condition == 'system1')"))
    assert anova.table.empty
    assert "different sounds of the same item" in anova.notes[0]


@pytest.mark.parametrize("subsets", [False, True])
def test_strong_subject_effects_give_no_false_findings(subsets):
    rng = np.random.default_rng(0)
    groups = np.repeat([0, 1], [12, 6])
    rows = []
    for _ in range(300):
        scores = sum(rng.normal(size=(18, *shape)) for shape in [(1, 1), (3, 1), (1, 6), (3, 6)])
        if subsets:
            scores = np.where((np.arange(6) - np.arange(18)[:, None, None]) % 6 < 3, scores, np.nan)
        rows += effects(Design(scores, ("task", "item"), "site", groups, ("a", "b"), subsets))
    false = pd.DataFrame(rows).eval("found = p < 0.05").groupby("effect")["found"].mean()
    assert false.between(0.015, 0.09).all(), false


def test_scores_without_variation_have_no_f():
    anova = mixed_anova(simulate(SMALL, 5, 0).assign(score=100 / 3))
    assert anova.table[["F", "p", "p_gg"]].isna().all(axis=None)
    assert "do not vary" in anova.notes[0]


def test_groups_that_cannot_be_used_are_explained():
    ratings = simulate(SMALL, 6, 0)
    assert "all of its subjects have the same" in mixed_anova(grouped(ratings, "a"), between="site").notes[0]
    assert "with no site: sim003 and sim006" in mixed_anova(grouped(ratings, " ab"), between="site").notes[0]
    with pytest.raises(AnalysisError, match=r"no column 'place'.*site"):
        mixed_anova(grouped(ratings), between="place")
    with pytest.raises(AnalysisError, match="sim001 has more than one site"):
        mixed_anova(ratings.assign(site=ratings["item"]), between="site")
