"""Dealing trials out, balancing sides, and ordering tasks, trials and pages."""

from collections import Counter
from itertools import pairwise
from random import Random

import pytest
from scipy import stats

from mushra_app.operations.methods.registry import METHODS
from mushra_app.operations.subjects.dealing import tally_key
from mushra_app.operations.subjects.design import PlannedTrial, Stock, plan_course
from mushra_app.operations.subjects.ordering import task_order
from mushra_app.operations.subjects.roster import exclude, get_subject
from mushra_app.storage.studies import get_study, study_items
from mushra_app.studies.settings_file import parse_settings


def panel(task, subjects, items=12, systems=4, repeats=0, seed=0):
    """Each subject's course, with the tally kept as enrolment keeps it."""
    (task,) = parse_settings(f"tasks: [{task}]").tasks
    conditions = ["reference", "anchor_lp35", *(f"s{n}" for n in range(systems))]
    stock = {f"i{n}": Stock(n, conditions) for n in range(1, items + 1)}
    tally, random, courses = {}, Random(seed), []
    for _ in range(subjects):
        courses.append(plan_course(task, stock, task.item_names or list(stock), repeats, tally, random))
        for trial in rated(courses[-1]):
            key = tally_key(trial.conditions, sided=METHODS[task.method].sided)
            tally.setdefault(trial.item_id, Counter())[key] += trial.repeat == 0
    return courses


def rated(course):
    return [each for each in course if isinstance(each, PlannedTrial) and each.kind == "test"]


def spread(counts):
    return max(counts.values()) - min(counts.values())


def cell(trial):
    return trial.item_id, frozenset(trial.conditions[:2])


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize(
    ("task", "each"), [("mos", 12), ("mos", 17), ("pair", 12), ("pair", 7), ("bs1116", 9)]
)
def test_trials_are_dealt_evenly_at_every_moment(task, each, seed):
    counts = Counter()
    cells = 12 * (4 if task == "bs1116" else 6)
    for course in panel(f"{{name: {task}, trials_per_subject: {each}}}", 30, seed=seed):
        own = [cell(trial) for trial in course]
        assert len(set(own)) == len(own) == each
        counts.update(own)
        assert max(counts.values()) - (min(counts.values()) if len(counts) == cells else 0) <= 1
        # No system rests on a few subjects: each subject meets them all about equally often.
        lineups = Counter(lineup for _, lineup in own)
        assert len(lineups) == cells // 12 and spread(lineups) <= 1
    assert len(counts) == cells


def test_a_subject_gets_a_limited_number_of_each_items_sounds():
    courses = panel("{name: mos, trials_per_item: 2}", 6)
    assert all(
        Counter(trial.item_id for trial in course) == dict.fromkeys(range(1, 13), 2) for course in courses
    )
    assert set(Counter(cell(trial) for course in courses for trial in course).values()) == {2}


@pytest.mark.parametrize("items", [1, 4, 5])
@pytest.mark.parametrize("task", ["pair", "abx", "bs1116"])
def test_sides_are_balanced_within_each_subject_and_for_each_trial_over_subjects(task, items):
    sides = Counter()
    for course in panel(task, 7, items=items):
        own = Counter(tuple(trial.conditions[:2]) for trial in course)
        assert all(abs(count - own[b, a]) <= 1 for (a, b), count in own.items())
        if task != "pair":
            assert abs(sum(trial.conditions[0] == "reference" for trial in course) - len(course) / 2) <= 1
        sides.update((trial.item_id, *trial.conditions[:2]) for trial in course)
        assert all(abs(count - sides[item, b, a]) <= 1 for (item, a, b), count in sides.items())


@pytest.mark.parametrize(
    "task", ["{name: abx, presentations: 8}", "{name: abx, presentations: 8, x: reference}"]
)
def test_a_guesser_in_abx_scores_as_a_coin_does(task):
    courses = panel(task, 600, items=1, systems=1)
    right = Counter(sum(trial.conditions[0] == trial.conditions[2] for trial in course) for course in courses)
    observed = [right[0] + right[1], *(right[n] for n in range(2, 7)), right[7] + right[8]]
    chances = stats.binom.pmf(range(9), 8, 0.5)
    expected = [chances[:2].sum(), *chances[2:7], chances[7:].sum()]
    assert stats.chisquare(observed, [600 * chance for chance in expected]).pvalue > 0.001


@pytest.mark.parametrize("tasks", [1, 2, 3, 4, 5])
def test_each_task_takes_each_place_and_follows_each_other_equally_often(tasks):
    orders = [task_order(tasks, number) for number in range(1, 2 * tasks + 1)]
    assert Counter(each for order in orders for each in enumerate(order)) == {
        (place, task): 2 for place in range(tasks) for task in range(tasks)
    }
    assert Counter(pair for order in orders for pair in pairwise(order)) == {
        (a, b): 2 for a in range(tasks) for b in range(tasks) if a != b
    }


def outlines(task, **options):
    courses = panel(task, 60, items=5, **options)
    return {
        "".join(str(each.item_id) if isinstance(each, PlannedTrial) else "xyz"[each] for each in course)
        for course in courses
    }


def test_fixed_orders_groups_and_pages():
    assert outlines("{name: overall, order: fixed}") == {"12345"}
    assert outlines("{name: overall, order: fixed, items: [i3, {random: [i1, i2]}, i4]}") == {"3124", "3214"}
    assert outlines("{name: overall, items: [i1, i2, {text: a}, i3, {text: b}]}") == {"12x3y", "21x3y"}
    blocks = "{name: overall, items: [{fixed: [{text: a}, i1]}, {fixed: [{text: b}, i2, i3]}]}"
    assert outlines(blocks) == {"x1y23", "y23x1"}
    assert outlines(blocks.replace("items:", "trials_per_subject: 1, items:")) == {"x1", "y2", "y3"}
    assert outlines("{name: overall, order: fixed, items: [i1, i2, {text: a}]}", repeats=1) == {
        "121x",
        "122x",
    }


def test_an_item_does_not_follow_itself_and_attention_checks_come_anywhere():
    courses = panel("{name: mos, attention_checks: 2, practice: 6}", 150, items=3)
    places = Counter()
    for course in courses:
        assert [trial.kind for trial in course[:6]] == ["practice"] * 6
        assert len({trial.conditions[0] for trial in course[:6]}) == 6
        assert all(a.item_id != b.item_id for a, b in pairwise(rated(course)))
        places.update(place for place, trial in enumerate(course[6:]) if trial.kind == "attention")
    assert len(places) == 18 and sum(places.values()) == 300


@pytest.mark.slow
def test_an_excluded_subjects_trials_go_to_the_next(database, make_lab):
    lab = make_lab(
        "tasks: [{name: pair, trials_per_subject: 2}]\nanchors: []\nloudness: none", systems=3, seconds=0.5
    )
    codes = [lab.taker().consent().finish().code for _ in range(3)]
    with lab.app.app_context():
        exclude(get_subject(get_study("study"), codes[1]), "Asleep")
    codes.append(lab.taker().consent().finish().code)
    given = {code: set() for code in codes}
    for row in lab.rows():
        given[row["subject"]].add((row["item"], frozenset((row["condition"], row["versus"]))))
    assert len(set().union(*given.values())) == 6 and given[codes[3]] == given[codes[1]]
    with lab.app.app_context():
        assert sum(sum(item.dealt["pair"].values()) for item in study_items(get_study("study"))) == 6
