"""What `mushra score` makes of the pairs that it finds."""

import json
from itertools import permutations
from pathlib import Path

import numpy as np
import pytest
import soundfile

from harness.layouts import BAND, RATE, lay_out, musdb, source

SPEAKERS = {"ref/s1/{i}.wav": "s1", "ref/s2/{i}.wav": "s2", "ref/mix_clean/{i}.wav": "s1 s2"}


@pytest.fixture
def rows(score):
    def rows(*words):
        result = score(*words, "--measures", "bss", "--json")
        assert result.exit_code == 0, result.stderr
        return {row["item"]: row for row in json.loads(result.stdout)}, result.stderr

    return rows


def test_an_utterance_has_its_own_other_speaker_as_the_interferer(rows):
    lay_out(Path(), SPEAKERS | {"est/s1/{i}.wav": "s1 ~s2", "est/s2/{i}.wav": "s2 ~s1"}, seconds=2)
    for words in (("ref", "--estimates", "est"), (".",)):
        found, said = rows(*words)
        assert list(found) == ["u1/s1", "u1/s2", "u10/s1", "u10/s2"]
        assert [row["SIR"] for row in found.values()] == pytest.approx([20] * 4, abs=0.5)
        assert "Systems: est\nReference: ref/{stem}/{item}.wav\n" in said


def test_a_two_stem_other_is_the_accompaniment_and_its_row_says_so(rows):
    lay_out(
        Path(), musdb("ref") | {"est/{i}/vocals.wav": "vocals ~bass", "est/{i}/other.wav": f"{BAND} ~vocals"}
    )
    found, said = rows("ref", "--estimates", "est")
    assert found["u1/accompaniment"]["SDR"] == pytest.approx(20 + 10 * np.log10(3), abs=0.3)
    assert "is all but the vocals" in found["u1/accompaniment"]["notes"] and said.count("is all but the") == 1


def test_a_track_with_no_vocals_has_its_stems_as_the_accompaniment(rows):
    lay_out(
        Path(), {"ref/{i}/drums.wav": "d", "ref/{i}/bass.wav": "b", "est/{i}/accompaniment.wav": "d b ~x"}
    )
    assert rows("ref", "--estimates", "est")[0]["u1/accompaniment"]["SDR"] == pytest.approx(23, abs=0.3)


@pytest.mark.slow
@pytest.mark.parametrize("names", [("s1", "s2", "s3"), ("0", "1", "2"), ("low", "mid", "high")])
def test_permute_undoes_every_order(rows, names):
    for number, order in enumerate(permutations(("s1", "s2", "s3"))):
        files = {f"ref/{{i}}/{stem}.wav": stem for stem in (*order, "noise")}
        files |= {f"est/{{i}}/{name}.wav": f"{stem} ~noise" for name, stem in zip(names, order, strict=True)}
        lay_out(Path(), files, [f"u{number}"])
    for words in (("ref", "--estimates", "est"), (".",)):
        found, said = rows(*words, "--permute")
        assert [row["SDR"] for row in found.values()] == pytest.approx([20] * 18, abs=0.5)
        assert "--permute changed the order of est" in said and "By --permute" in found["u5/s1"]["notes"]


def test_permute_copes_with_a_delay_an_inversion_and_a_spare_output(score):
    lay_out(Path(), SPEAKERS | {"est/s3/{i}.wav": "s2 ~s1", "est/s1/{i}.wav": "hiss"}, ["u"])
    Path("est/s2").mkdir()
    soundfile.write("est/s2/u.wav", -np.roll(source("u", "s1"), 700), RATE)
    lines = [
        line.split("\t")
        for line in score("ref", "--estimates", "est", "--permute", "--list").stdout.splitlines()
    ]
    assert [(line[0], line[2]) for line in lines[1:]] == [
        ("u/s1", str(Path("est/s2/u.wav"))),
        ("u/s2", str(Path("est/s3/u.wav"))),
        ("not used", str(Path("est/s1/u.wav"))),
    ]


def test_permute_orders_named_files_and_refuses_where_there_is_no_order(score, rows, study):
    lay_out(Path(), {"a.wav": "a", "b.wav": "b", "one.wav": "b ~a", "two.wav": "a ~b"}, ["u"])
    found, _ = rows("--target", "a.wav", "--other", "b.wav", "one.wav", "two.wav", "--permute")
    assert {item: row["condition"] for item, row in found.items()} == {"b": "one", "a": "two"}
    result = score(study, "--permute")
    assert result.exit_code == 1 and "--permute needs tracks with two or more sources" in result.stderr


def test_sounds_with_no_reference_are_not_scored(score):
    lay_out(Path("tts"), {"a/{i}.wav": "a", "b/{i}.wav": "b"})
    Path("tts/study.yaml").write_text("tasks: [mos]")
    result = score("tts")
    assert result.exit_code == 1 and "there is no reference to score u1, u10 against" in result.stderr


def test_a_given_folder_that_is_named_like_the_item_stays_as_it_is(rows):
    lay_out(Path("u1"), musdb("ref") | {"est/{i}/vocals.wav": "vocals ~bass"})
    assert "Reference: u1/ref/{item}/vocals.wav\n" in rows("u1/ref", "--estimates", "u1/est")[1]


def test_a_name_does_not_repeat_the_folders_that_it_starts_with(rows):
    lay_out(Path(), {"clean/{i}/7/{i}-7-0.wav": "s1", "codec/{i}/7/{i}-7-0.wav": "s1 ~s2"})
    assert list(rows(".")[0]) == ["u1-7-0", "u10-7-0"]
