"""Leaving out items and conditions, and what the reader notices: practice, anchors, a reversed scale."""

import pytest

from mushra_app.errors import MushraError
from mushra_app.formats.naming import Naming
from mushra_app.formats.ratings import read_ratings
from tests.mushra_app.formats.samples import HEADER, saved, table_text

LEVELS = {"reference": 98, "A": 70, "B": 40}


def rows(items=("bell", "flute", "drum"), levels=LEVELS, task="overall"):
    return [
        [who, task, item, name, score] for who in "st" for item in items for name, score in levels.items()
    ]


def read(tmp_path, body, header=HEADER, **naming):
    return read_ratings(saved(tmp_path, table_text(body, header)), Naming(**naming))


@pytest.mark.parametrize(
    "name", ["training", "Training_2", "trainPage", "practise", "warm-up", "Übung", "example1"]
)
def test_an_item_named_like_practice_draws_a_warning(tmp_path, name):
    (note,) = read(tmp_path, rows((name, "bell", "drum"))).notes
    assert f"--exclude-item {name}" in note


@pytest.mark.parametrize("items", [("restraint", "demolition", "bell"), ("example1", "example2", "example3")])
def test_ordinary_items_draw_none(tmp_path, items):
    assert read(tmp_path, rows(items)).notes == ()


def test_a_first_item_with_systems_of_its_own_draws_one(tmp_path):
    body = sorted(rows(["t0"], {"reference": 100, "X1": 50}) + rows(), key=lambda row: row[0])
    assert "--exclude-item t0" in read(tmp_path, body).notes[0]


def test_an_excluded_item_takes_its_faults_with_it(tmp_path):
    faulty = [["s", "overall", "Training 1", "X", score] for score in ("good", 500, 500)]
    ratings = read(tmp_path, faulty + rows(), exclude_items=("training*",))
    assert ratings.table[HEADER].to_numpy().tolist() == rows()
    assert ratings.excluded_items == ("Training 1",)
    assert ratings.notes == ("Left out as asked: the item 'Training 1', with 3 rating(s).",)


@pytest.mark.parametrize("name", ["LP3.5", "lp3.5", "anchor_lp35"])
def test_a_condition_is_excluded_by_either_name(tmp_path, name):
    ratings = read(tmp_path, rows(levels=LEVELS | {"LP3.5": 10}), exclude_conditions=(name, "B"))
    assert (set(ratings.table.condition), ratings.excluded_conditions) == ({"reference", "A"}, ("B", "LP3.5"))


@pytest.mark.parametrize(
    ("naming", "message"),
    [
        ({"exclude_items": ("belle",)}, "no item 'belle'.*'bell', 'flute'"),
        ({"exclude_conditions": ("C",)}, "no condition 'C'"),
        ({"exclude_items": ("*",)}, "leaves no ratings"),
        ({"reverse_tasks": ("target",)}, "no task 'target'"),
        ({"systems": ("C",)}, "no condition 'C'"),
    ],
)
def test_a_name_that_is_not_there_is_refused(tmp_path, naming, message):
    with pytest.raises(MushraError, match=message):
        read(tmp_path, rows(), **naming)


def test_rows_marked_as_practice_are_left_out_but_not_subjects_who_practise(tmp_path):
    marked = [[*row, row[2] == "bell"] for row in rows()]
    assert set(read(tmp_path, marked, [*HEADER, "practice"]).table["item"]) == {"flute", "drum"}
    musicians = [[*row, row[0] == "s"] for row in rows()]
    assert len(read(tmp_path, musicians, [*HEADER, "practice"]).table) == len(musicians)


@pytest.mark.parametrize(
    ("name", "ours"),
    [
        *(
            (name, "anchor_lp35")
            for name in ("LP3.5", "lp35", "LP 3,5 kHz", "lowpass_3500", "3.5kHz", "LP3k5")
        ),
        *((name, "anchor_lp70") for name in ("LP7", "LP70", "lpf7k", "7 kHz anchor", "Anchor70")),
        *((name, f"anchor_{name}") for name in ("LowAnchor", "noise_anchor", "anch1")),
        *((name, name) for name in ("LPCNet", "lp", "35", "7k", "no_anchor", "anchovy", "LP5")),
    ],
)
def test_anchors_are_known_by_their_names(tmp_path, name, ours):
    assert set(read(tmp_path, rows(levels=LEVELS | {name: 10})).table.condition) == {*LEVELS, ours}


def test_a_cut_off_among_others_or_named_as_a_system_stays_one(tmp_path):
    series = read(tmp_path, rows(levels=LEVELS | {"LP5": 20, "LP7": 30}))
    assert "LP7" in set(series.table.condition) and "--anchor" in series.notes[0]
    named = read(tmp_path, rows(levels=LEVELS | {"LP7": 30, "anchornet": 9}), systems=("lp7", "anchornet"))
    assert set(named.table.condition) == {*LEVELS, "LP7", "system_anchornet"}


def test_a_reversed_scale_is_noticed_and_turned_round(tmp_path):
    body = rows(levels={"reference": 1, "near": 2, "far": 4.6})
    noticed = read(tmp_path, body)
    assert noticed.looks_reversed == ("overall",)
    assert "looks reversed" in noticed.notes[-1] and "--reverse-scale" in noticed.notes[-1]
    turned = read(tmp_path, body, reverse=True)
    assert (list(turned.table.score[:3]), turned.looks_reversed) == ([5, 4, 1.4], ())
    assert turned.turned_round == ("overall",)


def test_one_task_is_turned_and_turning_a_sound_scale_is_noticed(tmp_path):
    body = rows() + rows(levels={"reference": 2, "A": 30, "B": 60}, task="effort")
    assert "--reverse-task effort" in read(tmp_path, body).notes[0]
    assert list(read(tmp_path, body, reverse_tasks=("effort",)).table.score) == [98, 70, 40] * 12
    assert read(tmp_path, body, reverse=True).looks_reversed == ("overall",)


def test_anchors_above_every_system_show_a_reversed_scale(tmp_path):
    assert read(tmp_path, rows(levels={"anchor": 90, "A": 20, "B": 40})).looks_reversed == ("overall",)


@pytest.mark.parametrize(
    ("words", "categories", "scores", "scale"),
    [
        (("Excellent", "poor"), (), [5, 2], (1, 5)),
        (("4 - Good", "Bad (1)"), (), [4, 1], (1, 5)),
        (("gut", "mies"), ("mies", "so so", "Gut"), [3, 1], (1, 3)),
        (("gut", "mies"), ("mies=-2", "gut=2"), [2, -2], (-2, 2)),
    ],
)
def test_scores_that_are_words(tmp_path, words, categories, scores, scale):
    ratings = read(tmp_path, rows(levels=dict(zip("AB", words, strict=True))), categories=categories)
    assert (list(ratings.table.score[:2]), ratings.scale) == (scores, scale)


def test_words_of_no_known_order_are_refused(tmp_path):
    with pytest.raises(MushraError, match=r"row 2: .*'gut', 'mies'.*--category"):
        read(tmp_path, rows(levels={"A": "gut", "B": "mies"}))
