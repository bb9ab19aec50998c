import codecs
import json

import openpyxl
import pandas as pd
import pytest

from mushra_app.errors import MushraError
from mushra_app.formats.naming import Naming
from mushra_app.formats.ratings import read_ratings
from tests.mushra_app.formats.samples import HEADER, ROWS, saved, table_text

CLEAN = table_text()
SAVED_AS = {
    "clean": CLEAN,
    "byte-order mark": codecs.BOM_UTF8 + CLEAN.encode(),
    "Excel's Unicode text": table_text(delimiter="\t", lineterminator="\r\n").encode("utf-16"),
    "UTF-16 with no mark": CLEAN.encode("utf-16-be"),
    "UTF-32": CLEAN.encode("utf-32"),
    "Windows": CLEAN.encode("cp1252"),
    "Macintosh": table_text(lineterminator="\r").encode("mac_roman"),
    "MS-DOS": CLEAN.encode("cp850"),
    "decomposed accents": CLEAN.replace("é", "e\u0301"),
    "decimal commas": "sep=;\n" + table_text(delimiter=";").replace(".", ","),
    "quoted decimal commas": table_text(quoting=1).replace(".", ","),
    "titles": 'Results, of the "test; 12" records\n,,,,\n\n' + CLEAN,
    "blank rows": CLEAN.replace("\n", "\n\n,,,,\n"),
    "header case": table_text(header=[" Subject", "TASK", "Item ", "Condition", "SCORE"]),
    "padding": CLEAN.replace(",", "\u00a0, "),
    "trailing separators": CLEAN.replace("\n", ",,\n"),
    "row numbers": table_text([[n, *row] for n, row in enumerate(ROWS)], ["", *HEADER]),
    "two files joined": table_text(ROWS[:4]) + "\ufeff" + table_text(ROWS[4:]),
    "spaces": table_text(delimiter=" "),
    "capitals": CLEAN.replace("reference", "Reference", 1).replace("overall", "Overall"),
}


def rated(ratings):
    return ratings.table[HEADER].to_numpy().tolist()


@pytest.mark.parametrize("way", SAVED_AS)
def test_a_file_reads_the_same_however_it_was_saved(tmp_path, way):
    ratings = read_ratings(saved(tmp_path, SAVED_AS[way]))
    assert rated(ratings) == ROWS
    assert list(ratings.table) == [*HEADER, "repeat"]
    assert bool(ratings.notes) == (way in ("Windows", "Macintosh", "MS-DOS"))


def test_another_code_page_is_noted_and_can_be_named(tmp_path):
    path = saved(tmp_path, CLEAN.replace("José", "Иван").replace("é", "e").encode("cp1251"))
    assert "--encoding" in read_ratings(path).notes[0]
    assert "Иван" in set(read_ratings(path, Naming(encoding="cp1251")).table.subject)


def test_a_workbook_with_a_cover_sheet_and_formatted_numbers(tmp_path):
    book = openpyxl.Workbook()
    book.active.append(["Notes", "by", "the", "lab", "on", "this", "test"])
    page = book.create_sheet("Data")
    for row in (["Listening test"], [], [None, *HEADER], *([None, *row] for row in ROWS)):
        page.append(row)
    for cell in page["B"]:
        if cell.value == "007":
            cell.value, cell.number_format = 7, "000"
    page.cell(3, 2000).number_format = "0.0"
    book.copy_worksheet(page)["F4"] = 101
    book.save(tmp_path / "r.xlsx")
    ratings = read_ratings(tmp_path / "r.xlsx")
    assert rated(ratings) == ROWS
    assert "not 'Data Copy'" in ratings.notes[0]
    with pytest.raises(MushraError, match="sheet 'Data Copy', row 4: the score 101"):
        read_ratings(tmp_path / "r.xlsx", Naming(sheet="Data Copy"))


def test_a_bare_json_list(tmp_path):
    records = [dict(zip(HEADER, row, strict=True)) for row in ROWS]
    records[1] = dict(reversed(records[1].items()))
    assert rated(read_ratings(saved(tmp_path, json.dumps(records).encode("utf-16"), "r.json"))) == ROWS


def test_own_columns_and_hidden_conditions_are_named(tmp_path):
    text = "Hörtest\nVP;Stück;Verfahren;Note;Ort;Subject\n1;a;HR;99,5;x;m\n1;a;LP;20;x;m\n1;a;Tief;9;x;m\n"
    columns = {"subject": "vp", "item": "Stück", "condition": "VERFAHREN", "score": "Note"}
    table = read_ratings(
        saved(tmp_path, text), Naming(**columns, reference="hr", anchors=("LP=lp70", "Tief"))
    ).table
    assert list(table.condition) == ["reference", "anchor_lp70", "anchor_Tief"]
    assert table.iloc[0].to_dict() == {
        **{"subject": "1", "task": "overall", "item": "a", "condition": "reference", "score": 99.5},
        **{"repeat": 0, "ort": "x", "subject_": "m"},
    }


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("", "is empty"),
        (table_text([]), "holds no ratings"),
        ("who,what,mark\n1,2,3\n", "columns are 'who', 'what', 'mark'.*--subject-column"),
        ("title\n\n" + CLEAN + "\nx,overall,a,b,101\n", "row 14: the score 101 is outside"),
        (CLEAN + "x,overall,a,b,-1\nx,overall,a,c,inf\n", "row 11: the score -1 .* See also row 12"),
        (CLEAN + "x,overall,a,b,good\n", "row 11: the score 'good' is not a number"),
        (CLEAN + "x,overall,a,b,55,5\n", "row 11: there are 6 cells under 5"),
        (CLEAN + ",overall,a,b,55\n", "row 11: there is a score but no subject"),
        (CLEAN + "007,overall,café,A,5\n", "row 11: this is a duplicate of row 7"),
        (CLEAN.replace("007", '"007', 1), "row 5: a quotation mark"),
        (CLEAN.replace("task", "Score"), "several columns named 'score'"),
        ("subject,item,condition,score,repeat\na,b,c,50,0.5\n", "row 2: the repeat is not a count"),
        (CLEAN.encode() + "José,overall,a,b,5\n".encode("cp1252"), "line 11: this line is not UTF-8"),
        (b"RIFF\0\0\0\0WAVEfmt \x10\0\0\0", "not a text file"),
        (b"\xd0\xcf\x11\xe0", "Save it as .xlsx or CSV"),
        (b"PK\x03\x04 cut short", "damaged"),
        (CLEAN.encode("utf-16")[:-1], "not valid utf-16"),
    ],
    ids=lambda value: str(value)[-24:],
)
def test_bad_files_are_refused_with_their_name(tmp_path, content, message):
    with pytest.raises(MushraError, match=f"ratings.csv.*{message}"):
        read_ratings(saved(tmp_path, content))


@pytest.mark.parametrize(
    ("naming", "message"),
    [
        (Naming(score="mark"), "no column 'mark'"),
        (Naming(subject="item", item="item"), "two roles"),
        (Naming(reference="hr"), "no condition 'hr'"),
        (Naming(reference="A"), "'A' would become 'reference'"),
        (Naming(anchors=("reference",)), "is the hidden reference"),
        (Naming(scale=(5, 1)), "not a scale"),
        (Naming(encoding="hex"), "not an encoding"),
    ],
)
def test_bad_options_are_refused(tmp_path, naming, message):
    with pytest.raises(MushraError, match=message):
        read_ratings(saved(tmp_path, CLEAN), naming)


def test_rows_without_a_score_are_named_and_left_out(tmp_path):
    ratings = read_ratings(saved(tmp_path, CLEAN + "x,overall,a,b,NA\nExported on Monday\n"))
    assert rated(ratings) == ROWS
    assert ratings.notes == ("Left out for having no score: row 11, row 12.",)


def test_duplicates_can_be_repeats_or_give_way(tmp_path):
    path = saved(tmp_path, CLEAN + "007,overall,café,A,5\n")
    assert list(read_ratings(path, Naming(duplicates="repeat")).table.repeat) == [0] * 9 + [1]
    assert rated(read_ratings(path, Naming(duplicates="first"))) == ROWS


def test_repeats_that_count_from_one(tmp_path):
    path = saved(tmp_path, "subject,item,condition,score,repeat\na,b,c,50,1\na,b,c,60,2\n")
    assert list(read_ratings(path).table.repeat) == [0, 1]


def scored(tmp_path, scores):
    return saved(tmp_path, table_text([[n, "overall", "a", "reference", s] for n, s in enumerate(scores)]))


@pytest.mark.parametrize(
    ("scores", "scale"),
    [([0.1, 1], (0, 1)), ([1, 4.5], (1, 5)), ([2, 7], (1, 7)), ([0, 9], (0, 10)), ([3, 40], (0, 100))],
)
def test_another_scale_is_noticed_and_scores_are_not_changed(tmp_path, scores, scale):
    ratings = read_ratings(scored(tmp_path, scores))
    assert (ratings.scale, list(ratings.table.score)) == (scale, scores)
    assert "--scale" in ratings.notes[0]


def test_one_slip_does_not_hide_a_short_scale(tmp_path):
    with pytest.raises(MushraError, match="row 42: the score 55 is outside the scale of 1 to 5"):
        read_ratings(scored(tmp_path, [1, 2, 4, 5] * 10 + [55]))


def test_a_given_scale_maps_onto_percent(tmp_path):
    ratings = read_ratings(scored(tmp_path, [-3, 0, 3]), Naming(scale=(-3, 3)))
    assert list(ratings.percent().score) == [0, 50, 100]


def test_an_excluded_column_of_ones_own_holds_flags(tmp_path):
    marks = {"NA": "no", "007": "TRUE", "José": "NA"}
    path = saved(tmp_path, table_text([[*row, marks[row[0]]] for row in ROWS], [*HEADER, "Excluded"]))
    assert list(read_ratings(path).exclusions) == ["007"]


def test_pymushra(tmp_path):
    text = (
        "responses_score;wm_type;questionaire_age;wm_id;responses_stimulus;questionaire_uuid;wm_date\n"
        "100.0;mushra;30;t1;reference;u1;2020-01-01\n20.0;mushra;30;t1;anchor70;u1;2020-01-01\n"
        "a bit;likert_single_stimulus;30;l1;C1;u1;2020-01-01\n"
    )
    ratings = read_ratings(saved(tmp_path, text))
    assert ratings.format == "pymushra"
    assert rated(ratings) == [
        ["u1", "overall", "t1", "reference", 100],
        ["u1", "overall", "t1", "anchor_lp70", 20],
    ]
    assert list(ratings.table.age) == ["30", "30"]
    assert "likert_single_stimulus" in ratings.notes[0]


def test_sebass_tests_that_share_an_item_stay_apart(tmp_path):
    text = "Testname,Listener,Trial,Condition,Ratingscore\nA,L1,x,hidden_ref,100\nB,L1,x,hidden_ref,90\n"
    table = read_ratings(saved(tmp_path, text)).table
    assert (list(table["item"]), set(table.condition)) == (["A-x", "B-x"], {"reference"})


@pytest.mark.parametrize(
    ("file", "columns", "format", "scale"),
    [
        ("singing/ratings.csv", ["subject", "item", "condition", "score"], "table", (0, 100)),
        ("ratings/sebass-sisec08.csv", ["Listener", "Trial", "Condition", "Ratingscore"], "SEBASS", (0, 100)),
        (
            "ratings/webmushra-timbre.csv",
            ["session_uuid", "trial_id", "rating_stimulus", "rating_score"],
            "webMUSHRA",
            (1, 5),
        ),
    ],
)
def test_public_files_need_no_options(shared_data, file, columns, format, scale):
    ratings = read_ratings(shared_data / file)
    expected = pd.read_csv(shared_data / file)[columns].replace("orig", "reference")
    read = ratings.table[["subject", "item", "condition", "score"]]
    assert read.to_numpy().tolist() == expected.to_numpy().tolist()
    assert (ratings.format, ratings.scale) == (format, scale)


def test_a_table_with_a_column_for_each_condition(tmp_path):
    text = "Subject,Item,Ref,A,Anchor\n007,x,100,60,10\nNA,x,95,,20\n"
    naming = Naming(wide=("ref", "A", "Anchor"))
    ratings = read_ratings(saved(tmp_path, text), naming)
    assert [(row[0], *row[3:]) for row in rated(ratings)] == [
        *[("007", "reference", 100), ("007", "A", 60), ("007", "anchor", 10)],
        *[("NA", "reference", 95), ("NA", "anchor", 20)],
    ]
    assert "no score: row 3 under 'A'" in ratings.notes[0]


def test_a_finished_column_of_dates_is_no_flag(tmp_path):
    path = saved(tmp_path, table_text([[*row, "2024-05-01"] for row in ROWS], [*HEADER, "finished"]))
    assert list(read_ratings(path).table)[-1] == "finished_"


@pytest.mark.parametrize("twin", ["BELL", "bell.", "\uff42ell"])
def test_names_that_nearly_match_are_kept_apart_with_a_warning(tmp_path, twin):
    ratings = read_ratings(saved(tmp_path, f"subject,item,condition,score\ns1,bell,A,50\ns2,{twin},A,60\n"))
    assert ratings.table["item"].nunique() == 2
    assert any("were kept apart" in note for note in ratings.notes)


def test_two_subjects_of_one_name_can_be_kept_apart(tmp_path):
    path = saved(tmp_path, table_text([*ROWS, *ROWS[:3]]))
    table = read_ratings(path, Naming(duplicates="subject")).table
    assert table.subject.value_counts().to_dict() == {"NA": 3, "007": 3, "José": 3, "NA-2": 3}
    with pytest.raises(MushraError, match="has the subject 'NA-2' already"):
        read_ratings(
            saved(tmp_path, table_text([*ROWS, ROWS[0], ["NA-2", *ROWS[0][1:]]])),
            Naming(duplicates="subject"),
        )
