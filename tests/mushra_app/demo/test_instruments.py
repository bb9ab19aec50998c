import numpy as np
import pytest

from mushra_app.operations.synthesis.drums import drums
from mushra_app.operations.synthesis.instruments import bass, guitar, keys
from mushra_app.operations.synthesis.notation import Note, read_line
from mushra_app.operations.synthesis.track import RATE
from mushra_app.operations.synthesis.voice import voice


def test_a_line_is_read_as_timed_pitches():
    assert read_line("A4:2 | -:1 A3+A5", 0.5) == [Note(0, 1, (440,)), Note(1.5, 0.5, (220, 880))]
    assert read_line("C#4+Db4", 1)[0].pitches_hz == pytest.approx((277.18, 277.18), abs=0.01)


@pytest.mark.parametrize(
    ("instrument", "note", "hz"),
    [(guitar, "E5", 659.26), (guitar, "A2", 110), (bass, "A1", 55), (keys, "A4", 440), (voice, "A3", 220)],
)
def test_instruments_are_in_tune_to_ten_cents(instrument, note, hz):
    track = instrument(f"{note}:3", 1, np.random.default_rng(0))
    power = np.abs(np.fft.rfft(track)) ** 2
    frequencies = np.fft.rfftfreq(len(track), 1 / RATE)
    near = np.abs(frequencies / hz - 1) < 0.2
    assert power[near].sum() > 0.01 * power.sum()
    assert abs(1200 * np.log2(np.average(frequencies[near], weights=power[near]) / hz)) < 10


def test_a_drum_is_struck_on_its_step():
    track = drums("kick:....|X...", 0.5, np.random.default_rng(0))
    assert np.flatnonzero(track)[0] / RATE == pytest.approx(0.5, abs=0.005)
