"""The results of pymushra and BeaqleJS, and folders of results."""

import json
import shutil

import pytest

from mushra_app.errors import MushraError
from mushra_app.formats.naming import Naming
from mushra_app.formats.ratings import read_ratings
from mushra_app.formats.source import load_ratings
from tests.mushra_app.formats.samples import saved

RESPONSES = {
    "mushra": lambda n: [{"stimulus": "reference", "score": 100}, {"stimulus": "A", "score": 60 + 10 * n}],
    "likert_single_stimulus": lambda n: [{"stimulus": "A", "stimulusRating": [4 + n, "NA" if n else 2]}],
    "bs1116": lambda n: [
        {"reference": "reference", "nonReference": "A", "referenceScore": 5, "nonReferenceScore": 4.1 - n}
    ],
    "paired_comparison": lambda n: [
        {"reference": "reference", "nonReference": "A", "answer": ("correct", "incorrect")[n]}
    ],
}


def page(kind, n):
    return {"id": 7, "type": kind, "responses": [each | {"time": 4321} for each in RESPONSES[kind](n)]}


def database(*kinds):
    pages = [page(kind, n) | {"questionaire": {"uuid": f"u{n}", "age": 30}} for n in (0, 1) for kind in kinds]
    return {str(number): each for number, each in enumerate(pages, 1)}


def scores(ratings):
    return ratings.table.groupby(["task", "condition"]).score.agg(list).to_dict()


def test_pymushras_database(tmp_path):
    ratings = read_ratings(saved(tmp_path, json.dumps({"_default": {}, "t": database("mushra")}), "db.json"))
    assert scores(ratings) == {("overall", "A"): [60, 70], ("overall", "reference"): [100, 100]}
    assert ratings.table.iloc[0][["subject", "item", "age", "trial_seconds"]].tolist() == [
        "u0",
        "7",
        "30",
        4.321,
    ]
    assert (ratings.format, ratings.title, ratings.notes) == ("pymushra", "t", ())


def test_one_of_several_tests_is_chosen(tmp_path):
    path = saved(tmp_path, json.dumps({"pilot": database("mushra"), "main": database("bs1116")}), "db.json")
    with pytest.raises(MushraError, match=r"several tests.*--sheet 'pilot' \(2 subject.*--sheet 'main'"):
        read_ratings(path)
    assert scores(read_ratings(path, Naming(sheet="main"))) == {("overall", "A"): [-0.9, -1.9]}


@pytest.mark.parametrize(
    ("method", "expected"),
    [
        ("rating", {("overall-1", "A"): [4, 5], ("overall-2", "A"): [2]}),
        ("bs1116", {("overall", "A"): [-0.9, -1.9]}),
        ("abx", {("overall", "A"): [1, 0]}),
    ],
)
def test_each_type_of_page_in_one_database(tmp_path, method, expected):
    path = saved(tmp_path, json.dumps({"t": database(*RESPONSES)}), "db.json")
    assert f"--method {method}" in read_ratings(path).notes[0]
    ratings = read_ratings(path, Naming(method=method))
    assert (scores(ratings), set(ratings.methods.values())) == (expected, {method})


def test_several_methods_and_no_mushra_need_a_choice(tmp_path):
    path = saved(tmp_path, json.dumps({"t": database("bs1116", "paired_comparison")}), "db.json")
    with pytest.raises(MushraError, match="--method abx or --method bs1116"):
        read_ratings(path)


def test_a_folder_of_sessions_as_webmushra_sends_them(tmp_path):
    for n in (0, 1):
        session = {"testId": "t", "participant": {"name": ["age"], "response": [30 + n]}}
        saved(tmp_path, json.dumps(session | {"trials": [page("mushra", n)]}), f"s{n}.json")
    table = read_ratings(tmp_path).table
    assert table.loc[table.condition == "A", ["subject", "score", "age"]].to_numpy().tolist() == [
        ["s0", 60, "30"],
        ["s1", 70, "31"],
    ]


@pytest.fixture
def beaqlejs(tmp_path):
    (folder := tmp_path / "web_service/results").mkdir(parents=True)
    for n in (0, 1):
        trial = {"TestID": "bell", "Runtime": 4000, "rating": {"1": 60 + 10 * n, "Reference": 100}}
        saved(folder, json.dumps([trial, {"TestID": "unheard"}, None, {"UserName": "x"}]), f"listener{n}.txt")
    saved(folder, "Results of May", "notes.txt")
    return folder


@pytest.mark.parametrize("way", ["folder", "above", "zip"])
def test_beaqlejs_has_a_file_for_each_subject(beaqlejs, tmp_path, way):
    zipped = shutil.make_archive(tmp_path / "all", "zip", beaqlejs.parent)
    ratings = load_ratings(
        {"folder": beaqlejs, "above": beaqlejs.parent, "zip": zipped}[way], tmp_path / "data"
    )
    assert scores(ratings) == {("overall", "1"): [60, 70], ("overall", "reference"): [100, 100]}
    assert (list(ratings.table.subject.unique()), ratings.format) == (["listener0", "listener1"], "BeaqleJS")
    assert ratings.notes == ("Left out for holding no results: 'notes.txt'.",)


def test_one_of_its_files_says_where_the_others_are(beaqlejs):
    assert "give the files' folder" in read_ratings(beaqlejs / "listener0.txt").notes[0]


def test_a_file_cut_short_stops_the_reading_and_a_copy_is_named(beaqlejs):
    whole = (beaqlejs / "listener0.txt").read_text()
    saved(beaqlejs, whole, "second.txt")
    assert "'second.txt' equals an earlier file" in read_ratings(beaqlejs).notes[1]
    saved(beaqlejs, whole[:40], "second.txt")
    with pytest.raises(MushraError, match=r"second\.txt, line 1"):
        read_ratings(beaqlejs)


def test_a_preference_is_for_the_file_behind_the_button(tmp_path):
    trials = [
        {"TestID": "a", "PresentationOrder": "A=B, B=A", "Preference": "A"},
        {"TestID": "b", "PresentationOrder": "A=A, B=B", "Preference": "B"},
    ]
    ratings = read_ratings(saved(tmp_path, json.dumps(trials), "s.txt"))
    assert ratings.table[["condition", "versus", "score"]].to_numpy().tolist() == [
        ["B", "A", 1],
        ["A", "B", -1],
    ]
    assert (ratings.methods, ratings.scale) == ({"overall": "pair"}, (-1, 1))


def test_beaqlejs_abx(tmp_path):
    ratings = read_ratings(saved(tmp_path, '[true, {"TestID": "x"}, false, {"UserName": ""}]', "s.txt"))
    assert ratings.table[["item", "score"]].to_numpy().tolist() == [["test1", 1], ["test3", 0]]
    assert ratings.methods == {"overall": "abx"}


def test_a_folder_from_webmushra_must_hold_one_file_of_results(tmp_path):
    text = "session_test_id,trial_id,stimuli_rating,stimuli,rating_time\nt,a,4,A,10\n"
    saved(tmp_path, text, "lss.csv")
    assert list(read_ratings(tmp_path).table.score) == [4]
    saved(tmp_path, text, "lms.csv")
    with pytest.raises(MushraError, match=r"'lms\.csv', 'lss\.csv'"):
        read_ratings(tmp_path)
