"""A column that names the item and the condition together reads as two columns do."""

import itertools

import pytest

from mushra_app.errors import MushraError
from mushra_app.formats.naming import Naming
from mushra_app.formats.ratings import read_ratings
from tests.mushra_app.formats.samples import saved, table_text

KEYS = itertools.product(("L1", "L2"), ("p232_001", "p257_17"), ("hifi_gan", "tts"))
SCORES = {key: 20 + 7 * n for n, key in enumerate(KEYS)}


def written(tmp_path, name, header="file"):
    rows = [
        [who, name.format(item=item, condition=each), score] for (who, item, each), score in SCORES.items()
    ]
    return saved(tmp_path, table_text([*rows, ["Thanks to all", "", ""]], ["subject", header, "score"]))


def scores(path, **naming):
    table = read_ratings(path, Naming(**naming)).table
    return {(row.subject, row.item, row.condition): row.score for row in table.itertuples()}


@pytest.mark.parametrize(
    ("name", "pattern"),
    [
        ("https://example.org/a/{condition}/{item}.wav", "*/{condition}/{item}.wav"),
        ("C:\\test\\{item}\\{condition}.WAV", "*/{item}/{condition}.wav"),
        ("{condition}_{item}", "{condition}_{item}"),
        ("audio/mos_{item}_{condition}.flac", "*/mos_{item}_{condition}.*"),
    ],
)
def test_names_are_cut_by_the_pattern(tmp_path, name, pattern):
    assert scores(written(tmp_path, name), sound_column="file", sound_pattern=pattern) == SCORES
    assert scores(written(tmp_path, name, "stimulus"), sound_pattern=pattern) == SCORES


@pytest.mark.parametrize(
    ("naming", "message"),
    [
        ({}, "give --sound-column and --sound-pattern"),
        ({"sound_column": "file"}, "needs --sound-pattern"),
        ({"sound_pattern": "{item}-{condition}"}, "with --sound-column"),
        ({"sound_column": "file", "sound_pattern": "{song}"}, "is no pattern for --sound-pattern"),
        ({"sound_column": "file", "sound_pattern": "tts-{item}"}, "row 2: 'hifi_gan-p232_001' under 'file'"),
        ({"sound_column": "file", "sound_pattern": "{subject}-{item}", "subject": "subject"}, "both from"),
    ],
)
def test_a_pattern_that_does_not_serve_is_refused(tmp_path, naming, message):
    with pytest.raises(MushraError, match=message):
        scores(written(tmp_path, "{condition}-{item}"), **naming)


def test_one_page_of_all_sounds_gets_a_hint_that_works(tmp_path):
    rows = [["t", who, "mos", score, f"{each}-{item}", 900] for (who, item, each), score in SCORES.items()]
    header = ["session_test_id", "name", "trial_id", "stimuli_rating", "stimuli", "rating_time"]
    path, naming = saved(tmp_path, table_text(rows, header)), {"subject": "name", "scale": (0, 100)}
    notes = " ".join(read_ratings(path, Naming(**naming)).notes)
    assert "--sound-column 'stimuli' --sound-pattern '{condition}-{item}'" in notes
    assert scores(path, sound_column="stimuli", sound_pattern="{condition}-{item}", **naming) == SCORES


def test_two_questions_in_the_items_names_get_a_hint_that_works(tmp_path):
    pages = [f"{item}_{task}" for task in ("quality", "timing") for item in ("dog_bark", "rain")]
    rows = [["L1", page, each, 60] for page in pages for each in "AB"]
    path = saved(tmp_path, table_text(rows, ["subject", "item", "condition", "score"]))
    assert "--sound-column 'item' --sound-pattern '{item}_{task}'" in " ".join(read_ratings(path).notes)
    table = read_ratings(path, Naming(sound_column="item", sound_pattern="{item}_{task}")).table
    assert ({*table.task}, {*table.item}) == ({"quality", "timing"}, {"dog_bark", "rain"})


def test_a_hint_closes_its_bracket(tmp_path):
    rows = [["L1", f"{item} [{task}]", "A", 60] for task in ("quality", "timing") for item in ("dog", "rain")]
    path = saved(tmp_path, table_text(rows, ["subject", "item", "condition", "score"]))
    assert "--sound-pattern '{item} [{task}]'" in " ".join(read_ratings(path).notes)
