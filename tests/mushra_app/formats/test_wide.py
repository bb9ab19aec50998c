"""Tables with several scores in a row read as the long table does."""

import itertools
import json
import random

import openpyxl
import pytest

from mushra_app.errors import MushraError
from mushra_app.formats.naming import Naming
from mushra_app.formats.ratings import read_ratings
from tests.mushra_app.formats.samples import saved, table_text

SUBJECTS = ("L1", "L2", "L3")


def panel(items=("bell", "flute"), conditions=("A", "B")):
    draw = random.Random(0)
    return {key: draw.randrange(11, 101) for key in itertools.product(SUBJECTS, items, conditions)}


def read(tmp_path, content, name="ratings.csv", **naming):
    table = read_ratings(saved(tmp_path, content, name), Naming(**naming)).table
    return {(row.subject, row.item, row.condition): row.score for row in table.itertuples()}


def row_for_each_subject(scores, pattern, first="listener"):
    sounds = list(dict.fromkeys(key[1:] for key in scores))
    header = [first, "age", *(pattern.format(item=item, condition=each) for item, each in sounds)]
    rows = [[who, 30 + n, *(scores[who, *sound] for sound in sounds)] for n, who in enumerate(SUBJECTS)]
    return table_text(rows, header)


@pytest.mark.parametrize(
    "pattern",
    [
        "{item}_{condition}",
        "{condition}_{item}",
        "{item} [{condition}]",
        "{condition} - {item}",
        "{item}.{condition}",
    ],
)
@pytest.mark.parametrize(
    ("items", "conditions"),
    [
        (("bell", "flute"), ("A", "B")),
        (("song_1", "song_2", "song_10"), ("sys_a", "our_net", "x2")),
        (("ab", "cd"), ("reference", "ef", "gh")),
        (("Q1", "Q2"), ("wiener", "irm")),
    ],
)
def test_a_row_for_each_subject(tmp_path, pattern, items, conditions):
    scores = panel(items, conditions)
    assert read(tmp_path, row_for_each_subject(scores, pattern)) == scores


@pytest.mark.parametrize("suffix", [".csv", ".xlsx"])
@pytest.mark.parametrize(
    "upper", [["listener", "bell", "", "", "flute", "", ""], ["listener", *["bell"] * 3, *["flute"] * 3]]
)
def test_items_in_a_row_above_the_conditions(tmp_path, upper, suffix):
    rows = [upper, ["", *["A", "B", "mean"] * 2], ["s", 60, 30, 45, 70, 40, 55]]
    path = saved(tmp_path, table_text(rows[1:], upper), f"r{suffix}")
    if suffix == ".xlsx":
        book = openpyxl.Workbook()
        for row in rows:
            book.active.append(row)
        book.save(path)
    table = read_ratings(path).table[["subject", "item", "condition", "score"]]
    assert table.to_numpy().tolist() == [
        ["s", "bell", "A", 60],
        ["s", "bell", "B", 30],
        ["s", "flute", "A", 70],
        ["s", "flute", "B", 40],
    ]


def test_headers_that_could_be_read_either_way_are_refused_with_both_flags(tmp_path):
    scores = panel(("ab_1", "cd_1"), ("ef", "gh"))
    text = row_for_each_subject(scores, "{condition}-{item}")
    with pytest.raises(MushraError, match=r"'\{item\}-\{condition\}'.*'\{condition\}-\{item\}'"):
        read(tmp_path, text)
    assert read(tmp_path, text, header_pattern="{condition}-{item}") == scores


def test_headers_of_three_parts_need_a_pattern(tmp_path):
    header = ["subject", *map("_".join, itertools.product(("sig", "bak"), ("bell", "drum"), "AB"))]
    path = saved(tmp_path, table_text([["s", *range(20, 28)]], header))
    with pytest.raises(MushraError, match=r"more than one way.*\{task\}"):
        read_ratings(path)
    table = read_ratings(path, Naming(header_pattern="{task}_{item}_{condition}")).table
    assert table.iloc[5, :5].tolist() == ["s", "bak", "bell", "B", 25]


def test_a_condition_of_one_item_is_not_lost_and_a_mean_is_no_rating(tmp_path):
    text = "subject,bell_A,bell_B,bell_C,flute_A,flute_B,mean_A\nMax,1,2,3,4,50,9\nAnn,1,2,3,4,60,9\n"
    scores = read(tmp_path, text + "Mean,1,2,3,4,55,9\nSD,0,0,0,0,7,0\n")
    assert (len(scores), scores["Max", "bell", "C"], scores["Ann", "flute", "B"]) == (10, 3, 60)


@pytest.mark.parametrize("first", ["Timestamp", ""])
def test_rows_that_name_no_subject_are_numbered(tmp_path, first):
    scores = panel()
    found = read(tmp_path, row_for_each_subject(scores, "{item}_{condition}", first))
    assert found == {(f"row{SUBJECTS.index(key[0]) + 2}", *key[1:]): score for key, score in scores.items()}


@pytest.mark.parametrize("name", ["rating_{}", "Listener {}", "P{}", "{}"])
def test_a_column_for_each_subject(tmp_path, name):
    scores, names = panel(), [name.format(n) for n in range(3)]
    sounds = list(dict.fromkeys(key[1:] for key in scores))
    rows = [[*sound, 64, *(scores[who, *sound] for who in SUBJECTS), 50] for sound in sounds]
    expected = {(names[SUBJECTS.index(key[0])], *key[1:]): score for key, score in scores.items()}
    assert read(tmp_path, table_text(rows, ["item", "system", "kbps", *names, "mean"])) == expected


def test_one_column_may_name_both_the_item_and_the_condition(tmp_path):
    text = "stimulus,listener1,listener2\nbell_A,60,61\nbell_B,30,31\ndrum_A,70,71\ndrum_B,40,41\n"
    assert read(tmp_path, text)["listener2", "drum", "A"] == 71


def test_columns_that_may_be_people_or_measures_are_refused(tmp_path):
    text = "item,system,Ann,Max\nbell,A,60,70\nbell,B,30,40\n"
    with pytest.raises(MushraError, match=r"--header-pattern '\{subject\}'.*--score-column"):
        read(tmp_path, text)
    assert read(tmp_path, text, header_pattern="{subject}")["Max", "bell", "B"] == 40


@pytest.mark.parametrize(("rows", "columns"), [("item", "condition"), ("system", "item")])
def test_a_row_for_each_trial_or_each_system(tmp_path, rows, columns):
    scores = panel(("bell", "flute", "drum"), ("reference", "A", "B"))
    turned = {key if rows == "item" else (key[0], key[2], key[1]): score for key, score in scores.items()}
    down, across = (list(dict.fromkeys(key[n] for key in turned)) for n in (1, 2))
    body = [
        [who, name, 40 + n, 7 * n, *(turned[who, name, each] for each in across)]
        for n, who in enumerate(SUBJECTS)
        for name in down
    ]
    assert read(tmp_path, table_text(body, ["subject", rows, "age", "musician", *across])) == scores


def test_a_long_table_with_unknown_headers_is_not_taken_for_a_wide_one(tmp_path):
    text = "subject,item,Verfahren,Note,Sicherheit\n1,a,x,50,3\n1,a,y,60,4\n"
    with pytest.raises(MushraError, match="--condition-column, --score-column"):
        read(tmp_path, text)


def test_a_slip_is_named_with_its_row_and_column(tmp_path):
    with pytest.raises(MushraError, match="row 3 under 'bell_B': the score '4o' is not a number"):
        read(tmp_path, "subject,bell_A,bell_B,drum_A,drum_B\n1,60,30,1,2\n2,70,4o,1,2\n3,80,50,1,2\n")


@pytest.mark.parametrize("pattern", ["{sound}", "plain", "{item}_{item}", "x{item}"])
def test_a_bad_pattern_is_refused(tmp_path, pattern):
    with pytest.raises(MushraError, match="--header-pattern"):
        read(tmp_path, row_for_each_subject(panel(), "{item}_{condition}"), header_pattern=pattern)


LISTS = {
    "Python": repr,
    "JSON": json.dumps,
    "NumPy": lambda values: f"[{' '.join(map(repr, values))}]",
    "tuple": lambda values: repr(tuple(values)),
    "bare": lambda values: ";".join(map(str, values)),
}


def listed(scores):
    sounds = dict.fromkeys(key[1:] for key in scores)
    given = {sound: [who for who in SUBJECTS if (who, *sound) in scores] for sound in sounds}
    return [[*sound, [float(scores[who, *sound]) for who in some], some] for sound, some in given.items()]


@pytest.mark.parametrize("way", LISTS)
def test_parallel_lists_in_cells(tmp_path, way):
    scores = panel()
    del scores["L2", "bell", "B"]
    rows = [[*row[:2], *map(LISTS[way], row[2:])] for row in listed(scores)]
    assert read(tmp_path, table_text(rows, ["signal", "condition", "ratings", "participant_ids"])) == scores


def test_lists_in_json(tmp_path):
    records = [
        dict(zip(("item", "system", "scores", "listeners"), row, strict=True)) for row in listed(panel())
    ]
    assert read(tmp_path, json.dumps(records), "r.json") == panel()


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ('item,system,scores,subjects\na,A,"[1, 2]","[1, 2]"\na,B,"[1, 2]",[1]\n', "row 3: the lists"),
        ('item,system,scores\na,A,"[1, 2]"\na,B,[1]\n', "whose each score is.*--subject-column"),
        ('item,system,scores,subjects\na,A,"[1, 2]","[1, 2]"\na,B,"[1, x]","[1, 2]"\n', "row 3, entry 2"),
    ],
)
def test_lists_that_do_not_fit_are_refused(tmp_path, text, message):
    with pytest.raises(MushraError, match=message):
        read(tmp_path, text)


@pytest.mark.parametrize("word", ["{n} - {label}", "{label}"])
def test_a_form_with_words_for_scores(tmp_path, word):
    labels = ("Bad", "Poor", "Fair", "Good", "Excellent")
    scores = {key: 1 + score % 5 for key, score in panel().items()}
    words = {key: word.format(n=n, label=labels[n - 1]) for key, n in scores.items()}
    assert read(tmp_path, row_for_each_subject(words, "{item} [{condition}]")) == scores


def test_known_words_within_headers_do_not_make_spaces_the_delimiter(tmp_path):
    scores = panel(("Sample 1", "Sample 2"), ("System A", "System B"))
    text = row_for_each_subject(scores, "{item} {condition}").replace(",", ", ")
    assert read(tmp_path, text, header_pattern="* {item} system {condition}") == {
        (who, item[-1], each[-1]): score for (who, item, each), score in scores.items()
    }


def test_answers_in_words_do_not_displace_scores_in_numbers(tmp_path):
    rows = [[who, 60 + n, 40 + n, "Agree", "Neutral", "Disagree"] for n, who in enumerate(SUBJECTS)]
    found = read(tmp_path, table_text(rows, ["listener", "A", "B", "quiet", "rested", "expert"]))
    assert sorted(found.values()) == [40, 41, 42, 60, 61, 62]


@pytest.mark.parametrize("import_ids", [True, False])
def test_an_export_of_qualtrics(tmp_path, import_ids):
    scores = panel(("Q1", "Q2"))
    sounds = list(dict.fromkeys(key[1:] for key in scores))
    header = ["Status", "LocationLatitude", "ResponseId", "Q3_Page Submit", "Q4_Page Submit", "Q9"]
    texts = ["Response Type", "Location Latitude", "Response ID", *["Timing - Page Submit"] * 2, "Your age?"]
    header += [f"{item}_{'AB'.index(each) + 1}" for item, each in sounds]
    texts += [f"Listen - then rate. - {each}" for _, each in sounds]
    rows = [
        texts,
        *[['{"ImportId":"QID1"}'] * len(header)] * import_ids,
        [1, 52.1, "R_0", 3, 4, 30, 0, 0, 0, 0],
    ]
    rows += [[0, 52.1, who, 31.5, 20.5, 30, *(scores[who, *sound] for sound in sounds)] for who in SUBJECTS]
    assert read(tmp_path, table_text(rows, header)) == scores
