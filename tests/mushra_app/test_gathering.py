import pytest

from mushra_app.gathering import gather


def test_one_kind_becomes_one_warning_with_a_count_some_names_and_the_range():
    late = [f"song{n}/a.wav: it is {n * 100} samples ({n / 2} ms) late. Use `--align`." for n in range(2, 22)]
    assert gather([late[0], "b.wav: it is silent.", *late]) == [
        "song2/a.wav, song3/a.wav, song4/a.wav and 17 more (20 in all): "
        "each is 200 to 2100 samples (1.0 to 10.5 ms) late. Use `--align`.",
        "b.wav: it is silent.",
    ]


def test_quoted_names_are_listed_and_signs_are_kept():
    assert gather(["a: it matches 's2' (-3 dB).", "b: it matches 's1' + 'x' (-12 dB)."]) == [
        "a and b: each matches 's2' or 's1' + 'x' (-12 to -3 dB)."
    ]


@pytest.mark.parametrize(
    "messages",
    [
        ["a: it is 5 samples late.", "b: it is 5 samples early."],
        ["a: anchor_lp35 is left out.", "a: anchor_lp70 is left out."],
        ["a: see take/1 for it.", "b: see take/2 for it."],
        ["There are 2 of them.", "There are 3 of them."],
        [
            "a: the target's end is cut, and the item's too.",
            "b: the target's end is kept, and the item's too.",
        ],
    ],
)
def test_different_kinds_stay_apart(messages):
    assert gather(messages) == messages


def test_gathering_again_loses_no_count():
    once = gather(f"{n}.wav: it is {n} ms late." for n in range(9))
    again = gather(f"{n}.flac: it is {n} ms late." for n in range(7))
    assert gather(once + again) == once + again
