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
