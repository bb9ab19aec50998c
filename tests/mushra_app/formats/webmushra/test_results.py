import pytest

from mushra_app.errors import MushraError
from mushra_app.formats.naming import Naming
from mushra_app.formats.ratings import read_ratings
from tests.mushra_app.formats.samples import saved

RATING = "trial_id,rating_stimulus,rating_score,rating_time,rating_comment\n"


def session(who, score):
    return "".join(
        f"test,{who},{trial},{stimulus},{score},5120,\n"
        for trial in ("t1", "t2")
        for stimulus in ("reference", "anchor35", "C1")
    )


def scores_by_subject(ratings):
    return {subject: list(scores) for subject, scores in ratings.table.groupby("subject").score}


def test_sessions_without_an_id_are_told_apart_even_with_equal_answers(tmp_path):
    text = (
        "session_test_id,name,age," + RATING + session("a,30", 60) + session("a,30", 70) + session("b,", 80)
    )
    ratings = read_ratings(saved(tmp_path, text))
    assert scores_by_subject(ratings) == {"session1": [60] * 6, "session2": [70] * 6, "session3": [80] * 6}
    assert set(ratings.table.condition) == {"reference", "anchor_lp35", "C1"}
    assert "3 session(s)" in ratings.notes[0]


def test_an_answer_can_name_the_subjects(tmp_path):
    path = saved(tmp_path, "session_test_id,name," + RATING + session("NA", 60) + session("007", 70))
    assert scores_by_subject(read_ratings(path, Naming(subject="name"))) == {"NA": [60] * 6, "007": [70] * 6}


def test_an_empty_session_id_does_not_merge_subjects(tmp_path):
    text = "session_test_id,session_uuid," + RATING + session("", 60) + session("", 70) + session("u", 80)
    assert len(scores_by_subject(read_ratings(saved(tmp_path, text)))) == 3


def test_a_changed_questionnaire_does_not_shift_the_ratings(tmp_path):
    sessions = session("30,u1", 60) + session("x,31,f,u2", 70) + session("u3", 80)
    ratings = read_ratings(saved(tmp_path, "session_test_id,age,session_uuid," + RATING + sessions))
    assert scores_by_subject(ratings) == {"u1": [60] * 6, "u2": [70] * 6, "u3": [80] * 6}
    assert list(ratings.table.age[::6]) == ["30", "", ""]
    assert "questionnaire changed" in ratings.notes[0]


def visits(tmp_path, people, pages, column="name"):
    rows = (
        f"test,{who},{page},{stimulus},{50 + n},{5120 + 7 * place + n},\n"
        for place, who in enumerate(people)
        for n, page in enumerate(pages)
        for stimulus in ("reference", "C1")
    )
    return saved(tmp_path, f"session_test_id,{column}," + RATING + "".join(rows))


@pytest.mark.parametrize("column", ["name", "session_uuid"])
@pytest.mark.parametrize("pages", ["ttt", "sttu", "tst"])
def test_pages_that_share_an_id_are_not_taken_for_more_subjects(tmp_path, pages, column):
    path = visits(tmp_path, "abc", pages, column)
    with pytest.raises(MushraError, match="--duplicates item"):
        read_ratings(path)
    table = read_ratings(path, Naming(duplicates="item")).table
    assert table.subject.nunique() == 3
    assert table.groupby("item", sort=False).score.mean().tolist() == [50 + n for n in range(len(pages))]
    assert read_ratings(path, Naming(duplicates="repeat")).table.repeat.max() == pages.count("t") - 1


def test_groups_with_the_same_answers_stay_several_subjects(tmp_path):
    def subjects(people, pages, **naming):
        ratings = read_ratings(visits(tmp_path, people, pages), Naming(**naming))
        return ratings.table.subject.nunique(), "--duplicates item" in " ".join(ratings.notes)

    assert subjects("aabbcc", "st") == subjects("aabccc", "t") == subjects("abcabc", "t") == (6, False)
    assert subjects("aabbcc", "t", duplicates="subject") == (6, False)
    assert subjects("aabb", "t") == (4, True)
