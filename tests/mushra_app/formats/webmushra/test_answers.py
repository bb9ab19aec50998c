"""webMUSHRA's files for the pages other than `mushra`, laid out as its service/write.php writes them."""

import pytest

from mushra_app.errors import MushraError
from mushra_app.formats.naming import Naming
from mushra_app.formats.ratings import read_ratings
from tests.mushra_app.formats.samples import saved

LIKERT = "session_test_id,age,trial_id,stimuli_rating,stimuli,rating_time\n"
GRADES = (
    "session_test_id,grade,trial_id,rating_reference,rating_non_reference,rating_reference_score,"
    "rating_non_reference_score,rating_time,choice_comment\n"
)
CHOICES = (
    "session_test_id,trial_id,choice_reference,choice_non_reference,choice_answer,choice_time,"
    "choice_comment\n"
)


def read(tmp_path, text, *columns, **naming):
    ratings = read_ratings(saved(tmp_path, text), Naming(**naming))
    return ratings, ratings.table[list(columns)].to_numpy().tolist()


def test_bs1116_gives_difference_grades(tmp_path):
    text = GRADES + "t,9,a,reference,A,5,4.3,10,\nt,9,a,reference,B,4.5,5,10,\nt,9,a,reference,A,5,1,10,\n"
    ratings, rows = read(
        tmp_path, text, "subject", "condition", "score", "grade", "reference_grade", "grade_"
    )
    assert rows == [
        ["session1", "A", -0.7, 4.3, 5, "9"],
        ["session1", "B", 0.5, 5, 4.5, "9"],
        ["session2", "A", -4, 1, 5, "9"],
    ]
    assert (ratings.methods, ratings.scales) == ({"overall": "bs1116"}, {"overall": (-4, 4)})


def test_a_paired_comparison_is_abx_and_undecided_answers_are_counted_aside(tmp_path):
    said = zip("ABAB", ("correct", "undecided", "incorrect", "correct"), strict=True)
    text = CHOICES + "".join(f"t,a,reference,{name},{answer},10,\n" for name, answer in said)
    ratings, rows = read(tmp_path, text, "subject", "condition", "versus", "x", "score")
    assert rows == [
        ["session1", "A", "reference", "", 1],
        ["session2", "A", "reference", "", 0],
        ["session2", "B", "reference", "", 1],
    ]
    assert ratings.methods == {"overall": "abx"}
    assert "1 of 4 answers are undecided" in ratings.notes[1]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (GRADES + "t,9,a,reference,A,5,45,10,\n", "row 2: the rating_non_reference_score 45 is not a grade"),
        (CHOICES + "t,a,reference,A,left,10,\n", "row 2: the choice_answer 'left'"),
        (LIKERT + "t,9,a, warm ,A,10\n", "row 2: .*'warm'.*--category"),
        (LIKERT, "holds no ratings"),
        (CHOICES, "holds no ratings"),
    ],
)
def test_answers_that_mean_nothing_are_refused(tmp_path, text, message):
    with pytest.raises(MushraError, match=message):
        read(tmp_path, text)


@pytest.mark.parametrize(
    ("values", "scores", "scale"),
    [(("4", "2"), [4, 2], (1, 5)), (("-2", "3"), [-2, 3], (-3, 3)), (("much", "not a lot"), [4, 2], (1, 4))],
)
def test_likert_values_are_padded_and_may_be_missing(tmp_path, values, scores, scale):
    text = LIKERT + "".join(f't,9,a," {value} ",C{n},10\n' for n, value in enumerate((*values, "NA")))
    ratings, _ = read(tmp_path, text)
    assert (list(ratings.table.score), ratings.scale, ratings.methods) == (
        scores,
        scale,
        {"overall": "rating"},
    )


@pytest.mark.parametrize(
    "header",
    ["stimuli_rating", "stimuli_rating1,stimuli_rating2", "stimuli_rating1,stimuli_rating2,stimuli_rating3"],
)
def test_each_scale_is_a_task_whatever_the_header_counted(tmp_path, header):
    text = LIKERT.replace("stimuli_rating", header) + "t,9,a,4,2,A,10\nt,9,b,5,A,10\n"
    _, rows = read(tmp_path, text, "task", "item", "score", "age")
    assert rows == [["overall-1", "a", 4, "9"], ["overall-2", "a", 2, "9"], ["overall", "b", 5, "9"]]


def test_a_column_that_is_named_as_the_score_is_read_as_it_is(tmp_path):
    text = LIKERT.replace("stimuli_rating", "stimuli_rating1,stimuli_rating2") + "t,9,a,4,2,A,10\n"
    assert read(tmp_path, text, "task", "score", score="stimuli_rating2")[1] == [["overall", 2]]


def test_a_question_added_later_is_not_taken_for_a_scale(tmp_path):
    _, rows = read(tmp_path, LIKERT + "t,9,a,4,A,10\nt,9,3,a,5,A,10\n", "subject", "item", "score")
    assert rows == [["session1", "a", 4], ["session2", "a", 5]]


def test_subjects_who_drew_different_stimuli_are_told_apart(tmp_path):
    draws = [("a", "A"), ("b", "A"), ("a", "B"), ("b", "A"), ("a", "A"), ("b", "B")]
    _, rows = read(tmp_path, LIKERT + "".join(f"t,9,{page},3,{name},10\n" for page, name in draws), "subject")
    assert [subject[-1] for (subject,) in rows] == list("112233")


def test_a_file_that_was_sorted_keeps_its_subjects(tmp_path):
    text = "".join(
        f"t,{age},{page},{age},A,10\n" for page in "abc" for age in (1, 2, 3) if (page, age) != ("c", 3)
    )
    ratings, _ = read(tmp_path, LIKERT + text)
    assert ratings.table.groupby("subject").score.agg(list).tolist() == [[1] * 3, [2] * 3, [3] * 2]


def test_a_session_sent_twice_counts_once(tmp_path):
    session = "t,9,a,4,A,4312\nt,9,a,2,B,2871\n"
    ratings, rows = read(tmp_path, LIKERT + session * 2 + session.replace("4312", "4313"), "subject")
    assert [subject[-1] for (subject,) in rows] == list("1133")
    assert "sent twice" in ratings.notes[1]
