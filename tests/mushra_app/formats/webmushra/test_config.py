import pytest

from mushra_app.errors import MushraError
from mushra_app.formats.webmushra.config import read_config
from tests.mushra_app.formats.samples import saved


@pytest.mark.parametrize(
    ("written", "meant"),
    [
        ("Note: listen twice # why", "Note: listen twice"),
        ("Rate these:", "Rate these:"),
        ('<p style="color: #c00">Hi</p>', '<p style="color: #c00">Hi</p>'),
        ("First: one\n      second: two\n\n      - three", "First: one second: two - three"),
        ("\n      <b>Task: rate</b>\n      them", "<b>Task: rate</b> them"),
        ('"Good" means: close', '"Good" means: close'),
        ("'It''s: fine'", "It's: fine"),
        ('"One:\n   two: three"', "One: two: three"),
        ("[1/3] Rate", "[1/3] Rate"),
        ("*Listen* first", "*Listen* first"),
        ("|\n      a: b: c\n      a: d", "a: b: c\na: d\n"),
    ],
)
def test_text_that_strict_yaml_refuses(tmp_path, written, meant):
    text = f"testname: A: b\npages:\n  - type: generic\n    content: {written}\n    id: 007\n"
    config = read_config(saved(tmp_path, text.replace("\n", "\r\n").encode("utf-16"), "c.yaml"))
    assert config.pages == [{"type": "generic", "content": meant, "id": "007"}]


def test_a_key_given_twice_keeps_the_first(tmp_path):
    config = read_config(saved(tmp_path, "pages:\n- id: a\n  id: b\n-\n  id: c\n", "c.yaml"))
    assert config.pages == [{"id": "a"}, {"id": "c"}]
    assert config.notes == ["Line 3: `id` is given twice, and the first was kept."]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("title: mine\n", "no list of `pages`"),
        ("pages:\n  - content: a: b\n      c\n    type: mushra\n       id: x\n", "line 5"),
        ("pages:\n  - shuffle\n", "'shuffle' stands among the pages"),
        ("pages: " + "[" * 500, "levels of nesting"),
    ],
)
def test_a_bad_configuration_is_refused(tmp_path, text, message):
    with pytest.raises(MushraError, match=message):
        read_config(saved(tmp_path, text, "c.yaml"))


GOOD = "  - type: mushra\n    id: {}\n    stimuli:\n      A: a.wav\n"


@pytest.mark.parametrize(
    "broken",
    [
        "  - type: paired_comparison\n      id: bad\n      reference: r.wav\n",
        "  - type: mushra\n    id: bad\n   reference: r.wav\n",
        "  - type: mushra\n    id: bad\n    stimuli: {A: a.wav\n",
        "  -\n    type: finish\n    id: bad\n    questionnaire:\n      - type: text\n       name: x\n",
        "  -\n    - random\n    - type: mushra\n       id: bad\n",
    ],
)
def test_a_page_that_is_not_yaml_is_named_and_the_others_are_read(tmp_path, broken):
    text = "pages:\n" + GOOD.format("a") + broken + GOOD.format("b") + "testname: last\n"
    config = read_config(saved(tmp_path, text, "c.yaml"))
    assert ([page["id"] for page in config.pages], config.values["testname"]) == (["a", "b"], "last")
    (note,) = config.notes
    assert "the page 'bad' was left out" in note


@pytest.mark.parametrize("shift", [" ", "   ", "     "])
def test_a_page_that_is_only_shifted_is_kept(tmp_path, shift):
    shifted = "".join(shift + line[2:] for line in GOOD.format("b").splitlines(keepends=True))
    config = read_config(
        saved(tmp_path, "pages:\n" + GOOD.format("a") + shifted + GOOD.format("c"), "c.yaml")
    )
    assert config.pages == [{"type": "mushra", "id": name, "stimuli": {"A": "a.wav"}} for name in "abc"]
    assert "'b' is misindented" in config.notes[0]


@pytest.mark.parametrize("indent", [("\t- ", "\t\t"), ("\t- ", "\t  "), ("-\t", "\t")])
def test_tabs_of_any_usual_width(tmp_path, indent):
    config = read_config(saved(tmp_path, "pages:\n{}type: mushra\n{}id: a\n".format(*indent), "c.yaml"))
    assert (config.pages, config.notes) == ([{"type": "mushra", "id": "a"}], [])
