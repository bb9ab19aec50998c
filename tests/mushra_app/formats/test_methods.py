"""The long table of the other methods."""

from dataclasses import replace

import pytest

from mushra_app.errors import MushraError
from mushra_app.formats.naming import Naming
from mushra_app.formats.ratings import read_ratings
from tests.mushra_app.formats.samples import saved

KEYS = "subject,item,condition,"
MIXED = (
    "subject,task,item,condition,score,method,scale,scale_low,scale_high,versus\n"
    "s,p835,a,A,5,rating,sig,1,5,\ns,p835,a,A,2,rating,effort,0,4,\n"
    "s,cmos,a,A,-3,pair,,-3,3,Ref\ns,overall,a,Ref,90,mushra,,0,100,\n"
)


def read(tmp_path, text, **naming):
    return read_ratings(saved(tmp_path, text), Naming(**naming))


def test_each_task_has_its_method_and_its_scale(tmp_path):
    ratings = read(tmp_path, MIXED)
    assert ratings.methods == {
        "p835-sig": "rating",
        "p835-effort": "rating",
        "cmos": "pair",
        "overall": "mushra",
    }
    assert list(ratings.scales.values()) == [(1, 5), (0, 4), (-3, 3), (0, 100)]
    assert (list(ratings.percent().score), ratings.table.versus[2]) == ([100, 50, 0, 90], "reference")
    fewer = replace(ratings, table=ratings.table[1:2])
    assert (fewer.methods, fewer.scale) == ({"p835-effort": "rating"}, (0, 4))


def test_one_method_is_chosen_and_a_condition_leaves_on_either_side(tmp_path):
    assert list(read(tmp_path, MIXED, method="pair").methods) == ["cmos"]
    assert list(read(tmp_path, MIXED, exclude_conditions=("reference",)).methods) == [
        "p835-sig",
        "p835-effort",
    ]


@pytest.mark.parametrize(
    ("text", "method", "scale", "score"),
    [
        ("versus,score\ns,a,A,B,-1\n", "pair", (-1, 1), -1),
        ("versus,score\ns,a,A,B,2\n", "pair", (-3, 3), 2),
        ("versus,x,score\ns,a,A,B,B,1\n", "abx", (0, 1), 1),
        ("grade,reference_grade\ns,a,A,3.9,5\n", "bs1116", (-4, 4), -1.1),
        ("score\ns,a,A,4\n", "rating", (1, 5), 4),
        ("score,method,x\ns,a,A,80,DNN,3\n", "mushra", (0, 100), 80),
    ],
)
def test_a_table_of_ones_own_shows_its_method(tmp_path, text, method, scale, score):
    ratings = read(tmp_path, KEYS + text)
    assert (ratings.methods["overall"], ratings.scale, ratings.table.score[0]) == (method, scale, score)


def test_a_pair_may_be_judged_again_but_a_trial_is_there_once(tmp_path):
    text = KEYS + "versus,x,score\n" + "s,a,A,B,A,1\n" * 3
    assert (len(read(tmp_path, text).table), len(read(tmp_path, text, duplicates="first").table)) == (3, 1)
    with pytest.raises(MushraError, match="row 4: this is a duplicate"):
        read(tmp_path, KEYS + "versus,score,trial\ns,a,A,B,1,1\ns,a,A,B,1,2\ns,a,A,B,1,2\n")


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("score,method\ns,a,A,1,pair\n", "row 2: there is no `versus`"),
        ("versus,x,score\ns,a,A,B,C,1\n", "row 2: `x` is neither"),
        ("versus,x,score\ns,a,A,B,A,0.5\n", "row 2: an ABX score"),
        ("versus,score\ns,a,A,B,1\nt,a,A,B,0\n", "could be a tie or a win.*--scale -1 1"),
        ("grade,reference_grade,score\ns,a,A,4,5,4\n", "row 2: the score is not `grade` minus"),
        ("score,method\ns,a,A,3,rating\ns,a,B,3,mushra\n", "row 3: the task has another method"),
        (
            "score,method,scale_low,scale_high\ns,a,A,3,rating,1,5\ns,a,B,3,rating,1,7\n",
            "row 3: .*another scale",
        ),
        ("score,method,scale_low,scale_high\ns,a,A,6,rating,1,5\n", "row 2: the score 6 is outside"),
    ],
)
def test_rows_that_do_not_fit_their_method_are_refused(tmp_path, text, message):
    with pytest.raises(MushraError, match=message):
        read(tmp_path, KEYS + text)


def choices(*rows):
    return KEYS + "versus,score\n" + "".join(f"s{n},a,{row}\n" for n, row in enumerate(rows))


@pytest.mark.parametrize(
    ("rows", "naming", "expected"),
    [
        (("old,new,New", "new,old,new", "new,old,tie", "new,old,"), {}, [-1, 1, 0]),
        (("old,new,A", "new,old,B"), {}, [1, -1]),
        (("A,B,B", "A,B,A"), {}, [-1, 1]),
        (("B,A,A", "A,B,B"), {"categories": ("A=1", "B=-1")}, [1, -1]),
        (("x,y,1", "x,y,2"), {"categories": ("1=1", "2=-1")}, [1, -1]),
        (("x,y,1", "x,y,2"), {"scale": (-3, 3)}, [1, 2]),
    ],
)
def test_a_preference_as_people_write_it(tmp_path, rows, naming, expected):
    assert list(read(tmp_path, choices(*rows), **naming).table.score) == expected


@pytest.mark.parametrize(
    ("rows", "naming", "message"),
    [
        (("x,y,1", "x,y,2"), {}, "may be codes"),
        (("x,y,0", "x,y,1", "x,y,2"), {}, "may be codes"),
        (("x,y,1", "x,y,5"), {"scale": (1, 5)}, "0 is not the middle of 1 to 5"),
        (("x,y,left", "x,y,right"), {"categories": ("left", "right")}, "0 is not the middle of 1 to 2"),
        (("B,A,A", "A,B,B"), {}, "the winner's name or its side"),
    ],
)
def test_codes_for_the_sides_are_never_taken_for_grades(tmp_path, rows, naming, message):
    with pytest.raises(MushraError, match=message):
        read(tmp_path, choices(*rows), **naming)


def test_a_subject_who_marked_out_of_ten_is_named(tmp_path):
    rows = (f"{who},a,c{n},{n * unit}\n" for who, unit in (("s", 10), ("t", 1)) for n in (3, 5, 9))
    assert "No score of 't' is above 10" in " ".join(read(tmp_path, KEYS + "score\n" + "".join(rows)).notes)
