"""Exports of a stored study with every method, practice, attention checks and questions at every place."""

import csv

import pandas as pd
import pytest
from scipy.io import loadmat

from mushra_app.formats.export import SUFFIXES, export_study
from mushra_app.formats.naming import Naming
from mushra_app.formats.ratings import read_ratings
from mushra_app.formats.source import load_ratings
from mushra_app.storage.database import db, open_store
from mushra_app.storage.models import Item, Rating, Subject, Trial, now
from mushra_app.storage.publishing import publish
from mushra_app.storage.snapshot import load_study
from mushra_app.studies.folder import open_study
from mushra_app.studies.settings import RATING_COLUMNS, Settings

OWN_SCALE = {"name": "bak", "low": 0, "high": 10}
SETTINGS = {
    "name": "all",
    "loudness": "none",
    "comment_box": True,
    "attention": {"end_after_failures": 2},
    "tasks": [
        {"name": "overall", "comment_box": True, "attention_checks": 1, "min_listening_seconds": 1},
        {"name": "speech", "method": "rating", "scales": ["sig", OWN_SCALE], "practice": 1},
        {"name": "stars", "method": "rating", "together": True},
        "cmos",
        {"name": "find", "method": "pair", "versus": "reference", "reference": True, "tie": True},
        {"name": "abx", "presentations": 2},
        "bs1116",
    ],
    "questionnaire": [
        "age",
        {"name": "sure", "when": "after_trial"},
        {"name": "hard", "when": "after_task"},
        {"name": "seat", "when": "end"},
    ],
}
# Each trial's task and its ratings.
TRIALS = [
    ("overall", [{"condition": "é", "score": 61}, {"condition": "reference", "score": 100, "position": 2}]),
    (
        "speech",
        [{"condition": "é", "score": 0, "scale": "bak"}, {"condition": "é", "score": 4, "scale": "sig"}],
    ),
    ("stars", [{"condition": "é", "score": 2}, {"condition": "anchor_lp35", "score": 1, "position": 2}]),
    ("cmos", [{"condition": "é", "versus": "reference", "score": -2}]),
    *(("find", [{"condition": "é", "versus": "reference", "score": score}]) for score in (-1, 0, 1)),
    *(("abx", [{"condition": "reference", "versus": "é", "x": "é", "score": score}]) for score in (1, 0)),
    ("bs1116", [{"condition": "é", "score": -1.3, "grade": 3.7, "reference_grade": 5}]),
]


@pytest.fixture(scope="module")
def data(tmp_path_factory, frozen_folder):
    folder = tmp_path_factory.mktemp("data")
    with open_store(folder, create=True):
        study = publish(open_study(frozen_folder, settings=Settings(**SETTINGS))).study
        item = db.session.query(Item).one()
        for n, code in enumerate("ab"):
            subject = Subject(study_id=study.id, code=code, token=code, salt=code, item_ids=[item.id])
            subject.answers = {"age": f"3{n}"} | ({} if n else {"seat": "Front", "comment": "=fine,\nthanks"})
            subject.task_answers = {"speech": {"hard": "yes"}}
            subject.attention_checks, subject.attention_failed = 2, 2 * n
            subject.finished_at, subject.ended_at = (None, now()) if n else (now(), None)
            db.session.add(subject)
            db.session.flush()
            kinds = [("test", *each) for each in TRIALS] + [
                ("practice", *TRIALS[1]),
                ("attention", *TRIALS[0]),
            ]
            for number, (kind, task, ratings) in enumerate(kinds, 1):
                trial = Trial(
                    subject_id=subject.id, task=task, number=number, item_id=item.id, repeat=0, kind=kind
                )
                trial.conditions, trial.seconds, trial.answers = [], 2.5, {"sure": f"{code}{number}"}
                if task == "overall":
                    trial.listened_seconds, trial.answers = 1.5, {"trial_comment": "hiss"}
                trial.ratings = [Rating(**{"position": 1, "plays": 1, **each}) for each in ratings]
                db.session.add(trial)
        db.session.commit()
    return folder


def in_order(table):
    return table.sort_values(["subject", "trial", "position", "task"], ignore_index=True)


def test_the_table_has_each_features_columns_and_no_practice(data):
    table = load_study(data, "all").table()
    assert list(table)[: len(RATING_COLUMNS)] == list(RATING_COLUMNS)
    assert len(table) == 2 * sum(len(ratings) for _, ratings in TRIALS)
    speech = table.loc[2:3, ["scale", "score", "scale_low", "scale_high", "hard", "sure", "seat", "age"]]
    assert speech.to_numpy().tolist() == [
        ["sig", 4, 1, 5, "yes", "a2", "Front", "30"],
        ["bak", 0, 0, 10, "yes", "a2", "Front", "30"],
    ]
    first = table.loc[0, ["trial_comment", "hard", "listened_seconds", "comment", "ended_early"]]
    assert first.tolist() == ["hiss", "", 1.5, "=fine,\nthanks", False]
    last = table.iloc[-1][["method", "score", "grade", "reference_grade", "attention_failed", "ended_early"]]
    assert last.tolist() == ["bs1116", -1.3, 3.7, 5, 2, True]


def test_a_stored_study_reads_with_its_methods_scales_and_options(data):
    ratings = load_ratings("all", data)
    assert {task: (method, *ratings.scales[task]) for task, method in ratings.methods.items()} == {
        "overall": ("mushra", 0, 100),
        "speech-sig": ("rating", 1, 5),
        "speech-bak": ("rating", 0, 10),
        "stars": ("rating", 1, 5),
        "cmos": ("pair", -3, 3),
        "find": ("pair", -1, 1),
        "abx": ("abx", 0, 1),
        "bs1116": ("bs1116", -4, 4),
    }
    assert ratings.notes == ()
    fewer = load_ratings(
        "all", data, Naming(exclude_conditions=("reference",), reverse_tasks=("speech-bak",))
    )
    assert list(fewer.table.score[:3]) == [61, 4, 10]


@pytest.mark.parametrize("suffix", SUFFIXES)
def test_every_format_reads_as_the_study_does(data, tmp_path, suffix):
    export_study(load_study(data, "all"), tmp_path / f"out{suffix}")
    stored, exported = load_ratings("all", data), read_ratings(tmp_path / f"out{suffix}")
    pd.testing.assert_frame_equal(in_order(exported.table), in_order(stored.table))
    assert (exported.methods, exported.scales) == (stored.methods, stored.scales)


def test_the_mat_file_has_a_column_for_each_judgement(data, tmp_path):
    export_study(load_study(data, "all"), tmp_path / "out.mat")
    mat = loadmat(tmp_path / "out.mat", squeeze_me=True)
    abx = mat["tasks"] == "abx"
    assert mat["scores"][:, abx].tolist() == [[1, 0], [1, 0]]
    assert list(mat["soundValues"][abx, list(mat["soundFields"]).index("x")]) == ["é", "é"]
    assert ("seat" in mat["subjectFields"], list(mat["answerFields"])) == (
        True,
        ["sure", "hard", "trial_comment"],
    )


@pytest.fixture(scope="module")
def theirs(data, tmp_path_factory):
    return export_study(
        load_study(data, "all"), tmp_path_factory.mktemp("theirs") / "mushra.csv", style="webmushra"
    )


@pytest.mark.parametrize(
    ("name", "header", "rows"),
    [
        (
            "mushra",
            "trial_id,rating_stimulus,rating_score,rating_time,rating_comment",
            ["my_song,é,61,2500,hiss", "my_song,reference,100,2500,hiss"],
        ),
        (
            "mushra-lss",
            "trial_id,stimuli_rating1,stimuli_rating2,stimuli,rating_time",
            ["my_song,4,0,é,2500"],
        ),
        (
            "mushra-lms",
            "trial_id,stimuli_rating,stimuli,rating_time",
            ["my_song,2,é,2500", "my_song,1,anchor35,2500"],
        ),
        (
            "mushra-paired_comparison",
            "trial_id,choice_reference,choice_non_reference,choice_answer,choice_time,choice_comment",
            [
                *(f"find-my_song,reference,é,{said},2500," for said in ("correct", "undecided", "incorrect")),
                *(f"abx-my_song,reference,é,{said},2500," for said in ("correct", "incorrect")),
            ],
        ),
        (
            "mushra-bs1116",
            "trial_id,rating_reference,rating_non_reference,rating_reference_score,rating_non_reference_score,"
            "rating_time,choice_comment",
            ["my_song,reference,é,5,3.7,2500,"],
        ),
    ],
)
def test_each_type_of_page_has_webmushras_columns(theirs, name, header, rows):
    with theirs.files[0].with_stem(name).open(encoding="utf-8", newline="") as text:
        lines = list(csv.reader(text))
    assert lines[0][0] == "session_test_id"
    assert [",".join(line[-header.count(",") - 1 :]) for line in lines] == [header, *rows, *rows]


def test_those_files_together_read_as_the_study_does(data, theirs):
    stored, read = load_ratings("all", data), list(map(read_ratings, theirs.files))
    assert (theirs.ratings, len(theirs.files)) == (len(stored.table), 6)
    assert {task: scale for each in read for task, scale in each.scales.items()} == stored.scales
    shared = ["subject", "task", "item", "condition", "score", "trial", "position", "sure", "method"]
    together = pd.concat(each.table[shared] for each in read)
    pd.testing.assert_frame_equal(in_order(together), in_order(stored.table[shared]))
