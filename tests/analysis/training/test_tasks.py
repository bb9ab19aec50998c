import pytest

from analysis.errors import AnalysisError
from analysis.training import Search, build_mapping, train_task
from analysis.training.dataset import unjoined
from harness.training_panel import simulated_study
from sepmetrics.mapping import SALIENCES, dumps, loads

RATINGS, SCORES = simulated_study(subjects=6, items=6, noise=8)
SMALL = Search(max_features=2, sigmoids=(1, 2))


def test_a_trained_task_beats_a_mapping_of_other_listeners_and_survives_its_file():
    result = train_task(RATINGS, SCORES, "target", SMALL)
    assert "q_target" in result.chosen.features
    assert result.accuracy("published") < 0.95 < result.accuracy("honest")
    assert result.folds == {"item": 6, "subject": 6, "both": 36}
    assert len(result.figures) == (3 + 3 + 2) * 4
    mapping = build_mapping("mine", [result], simulated=True)
    assert loads(dumps(mapping)) == mapping
    assert mapping.validation["target"]["honest by item"]["means"]["accuracy"] == round(result.accuracy(), 4)
    assert mapping.apply(dict.fromkeys(SALIENCES, 1.0))["TPS"] > 90


def test_the_default_search_is_every_subset_with_1_to_8_sigmoids_under_table_3():
    assert len(set(Search().candidates("target"))) == 15 * 8
    signs = {
        task: {c.features: c.rising for c in Search().candidates(task)} for task in ("overall", "artifacts")
    }
    assert signs["overall"][SALIENCES[1:]] == (True, True, True)
    assert signs["overall"][SALIENCES] == (False,) * 4
    assert signs["artifacts"]["q_target", "q_artifacts"] == (False, True)


@pytest.mark.parametrize(
    ("ratings", "scores", "message"),
    [
        (
            RATINGS[RATINGS["item"] < "item02"],
            SCORES,
            "items: 2.*at least 3 subjects, 3 items and 6 estimates",
        ),
        (RATINGS[RATINGS["subject"] == "s00"], SCORES, "subjects: 1"),
        (RATINGS, SCORES.assign(item="other" + SCORES["item"]), "usable estimates: 0"),
        (RATINGS.assign(score=50), SCORES, "is the same"),
        (RATINGS.assign(score=RATINGS["score"] * 2), SCORES, "outside 0 to 100"),
        (RATINGS.drop(columns="subject"), SCORES, "lack the column subject"),
        (RATINGS, SCORES.drop(columns="q_target"), "lacks q_target"),
        (RATINGS, SCORES.assign(q_target="high"), "q_target of the scores table is not numeric"),
        (RATINGS, SCORES.assign(q_target=SCORES["q_target"] * 100), "q_target.*from -1 to 1"),
        (RATINGS, SCORES.iloc[[0, 0, 1]], "two rows for item00/a"),
    ],
)
def test_bad_tables_are_refused(ratings, scores, message):
    with pytest.raises(AnalysisError, match=message):
        train_task(ratings, scores, "target", SMALL)


@pytest.mark.parametrize(
    "options",
    [
        {"features": ()},
        {"sigmoids": (0,)},
        {"penalties": (float("nan"),)},
        {"networks": ("v3",)},
        {"starts": 0},
        {"features": tuple(f"x{i}" for i in range(30))},
    ],
)
def test_bad_searches_are_refused(options):
    with pytest.raises(AnalysisError):
        Search(**options).candidates("overall")


def test_sounds_that_do_not_join_are_named():
    scores = SCORES.copy()
    scores.loc[0, "condition"], scores.loc[1, "q_target"] = "A", float("nan")
    assert unjoined(RATINGS, scores, SALIENCES) == {
        "Rated but not scored": ["item00/a"],
        "Rated, but with an undefined feature": ["item00/b"],
        "Scored but not rated": ["item00/A"],
    }
