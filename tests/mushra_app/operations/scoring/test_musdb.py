import json
from pathlib import Path

import numpy as np
import pytest
import soundfile

from sepmetrics.bss import frame_ratios, image_ratios

NAMES = ("bass", "drums", "vocals")


def write(folder, **sounds):
    Path(folder).mkdir(parents=True)
    for name, samples in sounds.items():
        soundfile.write(f"{folder}/{name}.wav", samples, 8000, "DOUBLE")


@pytest.fixture
def song(score):
    *stems, noise = 0.05 * np.random.default_rng(0).standard_normal((4, 16_000))
    for track in ("test/A - One", "train/B - Two"):
        derived = {"mixture": sum(stems), "accompaniment": stems[0] + stems[1]}
        write(f"musdb/{track}", **dict(zip(NAMES, stems, strict=True)), **derived)
    return stems, [stem + 0.2 * sum(stems) + 0.1 * noise for stem in stems]


def test_each_stem_in_turn_is_the_target(score, song):
    stems, estimates = song
    write("ours/A - One", **dict(zip(NAMES, estimates, strict=True)))
    result = score("musdb", "--estimates", "ours", "--measures", "bss", "--museval", "frames", "--json")
    assert result.exit_code == 0
    assert "estimates for 1 of 2 tracks" in result.stderr
    rows, expected = json.loads(result.stdout), frame_ratios(stems, estimates, 8000)
    assert [(row["item"], row["condition"]) for row in rows] == [(f"test/A - One/{n}", "ours") for n in NAMES]
    assert rows[1]["SIR"] == pytest.approx(image_ratios(stems[1], stems[::2], [estimates[1]])[0].sir)
    assert [row["SAR_v4"] for row in rows] == pytest.approx([np.median(each.sar) for each in expected])
    targets = json.loads(Path("frames/ours/test/A - One.json").read_bytes())["targets"]
    assert [target["name"] for target in targets] == list(NAMES)
    assert [frame["metrics"]["SIR"] for frame in targets[2]["frames"]] == pytest.approx(
        expected[2].sir, abs=1e-4
    )


def test_an_accompaniment_is_the_sum_of_the_band(score, song):
    stems, estimates = song
    write("two/test/A - One", no_vocals=estimates[0] + estimates[1])
    (row,) = json.loads(score("musdb/test", "--estimates", "two", "--measures", "bss", "--json").stdout)
    (expected,) = image_ratios(stems[0] + stems[1], stems[2:], [estimates[0] + estimates[1]])
    assert (row["item"], row["SIR"]) == ("A - One/accompaniment", pytest.approx(expected.sir))


def test_estimates_with_no_reference_are_reported(score, song):
    write("a/out/A - One", vocals=song[1][2], piano=song[1][0])
    write("b/out/A - One", Vocals=song[1][2])
    write("b/out/C - Three", vocals=song[1][2])
    result = score("musdb", "--estimates", "a/out", "--estimates", "b/out", "--measures", "bss", "--json")
    assert [row["condition"] for row in json.loads(result.stdout)] == ["a-out", "b-out"]
    assert result.exit_code == 1
    assert "piano.wav: the track has no such stem" in result.stderr
    assert "C - Three: musdb has no track of that name" in result.stderr
