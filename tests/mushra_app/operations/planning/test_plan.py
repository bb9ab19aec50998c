import re

import pytest
from click.testing import CliRunner

from analysis import Variances, mixed_model, power
from harness.experimenters import Experimenter, words
from harness.panels import crossed
from mushra_app.commands import main


def run(*arguments):
    return CliRunner().invoke(main, ["plan", *map(str, arguments)])


def sizes(result):
    assert result.exit_code == 0, result.output or result.exception
    return {
        int(items): int(subjects)
        for items, subjects in re.findall(r"(?m)^ +(\d+) +(\d+) +\d+%$", result.stdout)
    }


def test_typical_variances_give_the_smallest_panels_and_are_credited():
    result = run("--difference", 12, "--systems", 4, "--items", 17, "--power", 90)
    found = sizes(result)
    assert 17 in found
    for items, subjects in found.items():
        assert power(12, subjects=subjects - 1, items=items, systems=4) < 0.9
        assert power(12, subjects=subjects, items=items, systems=4) >= 0.9
    assert "SEBASS-DB" in " ".join(result.stdout.split())
    assert sizes(run("--difference", 0.4, "--scale", 1, 5)) == sizes(run("--difference", 10))


def test_a_pilot_gives_its_own_variances_and_its_undecided_pairs(tmp_path):
    ratings = crossed(9, 9, [50, 50, 80], [4, 4, 2, 30, 4, 9], 0)
    ratings.to_csv(tmp_path / "pilot.csv", index=False)
    result = run(tmp_path / "pilot.csv", "--difference", 5, "--screening", "none")
    variances = Variances(
        *mixed_model(ratings).variances[["subject:condition", "item:condition", "residual"]].iloc[0]
    )
    assert sizes(result)
    for items, subjects in sizes(result).items():
        reached = [
            power(5, subjects=subjects - less, items=items, systems=3, variances=variances) for less in (1, 0)
        ]
        assert reached[0] < 0.8 <= reached[1]
    assert re.findall(r"(system\d - system\d) .* (\w+)\n", result.stdout) == [("system1 - system2", "items")]
    assert "These ratings are simulated." in result.stdout


@pytest.mark.parametrize(
    ("subjects", "items", "warning"),
    [(9, 1, "varies between items, so a typical variance"), (3, 9, "only 3 subjects"), (1, 1, "too few")],
)
def test_a_thin_pilot_is_warned_of(tmp_path, subjects, items, warning):
    crossed(subjects, items, [50, 52], [9] * 6, 0).to_csv(tmp_path / "pilot.csv", index=False)
    result = run(tmp_path / "pilot.csv", "--difference", 10)
    assert sizes(result)
    assert warning in " ".join(result.stderr.split())
    assert "nan" not in result.output


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        ([], "such as --difference 10"),
        (["--difference", 10, "--scale", 1, 5], "does not fit on a scale"),
        (["--difference", "nan"], "does not fit on a scale"),
        (["--difference", 10, "--task", "overall"], "need a pilot"),
    ],
)
def test_a_bad_goal_is_refused(flags, message):
    result = run(*flags)
    assert result.exit_code
    assert message in result.stderr


@pytest.mark.slow
def test_the_console_plans_before_and_during_a_study(make_lab):
    lab = make_lab("tasks: [overall]\nanchors: []\nloudness: none")
    console = Experimenter(lab.app)
    assert "From typical variances" in words(console.get(console.at("plan")))
    assert "'many' is not a valid number" in words(console.get(console.at("plan?difference=many")))
    # The subjects disagree widely, and on average the systems are equal, whatever the order of the items.
    for lead, wobble in ((-20, 2), (5, 4), (15, 7)):
        taker = lab.taker().consent()
        for noise in (-wobble, wobble):
            scores = {"reference": 100, "system-a": 50 + lead + noise, "system-b": 50}
            taker.to_trial().rate([scores[condition] for condition in lab.conditions(taker)])
        assert taker.to_trial().step == "thanks"
    console.get(console.at("plan"))
    console.work()
    text = words(console.get(console.at("plan?difference=3")))
    assert "Task overall" in text
    assert "estimated from 3 subjects" in text
    assert "1 undecided" in text
    assert "Which systems differ" in words(console.get(console.at("explore")))
