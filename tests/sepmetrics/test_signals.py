import numpy as np
import pytest

from sepmetrics import MeasureError
from sepmetrics.signals import check_audio, check_rate, check_signals

MONO = np.ones(100)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ((np.ones((2, 100)), [], []), "looks transposed"),
        ((np.ones((100, 40)), [], []), "40 channels"),
        ((np.ones((3, 100, 2)), [], []), r"\(3, 100, 2\)"),
        (([], [], []), "no samples"),
        (([[1, 2], [3]], [], []), "differ in length"),
        (("song.wav", [], []), "real numbers"),
        ((MONO * 1j, [], []), "real numbers"),
        ((MONO * 1e30, [], []), "full scale is 1"),
        ((MONO, [], [MONO, np.r_[MONO[:7], np.nan, MONO[8:]]]), "Sample 7 of estimate 2"),
        ((MONO, [], MONO), "like a single estimate"),
        ((MONO, None, []), "in a list"),
        ((MONO, [MONO[:99]], []), "99 samples in other source 1"),
        ((MONO, [], [np.ones((100, 2))]), "2 channels in estimate 1"),
    ],
)
def test_bad_audio_is_named(arguments, message):
    with pytest.raises(MeasureError, match=message):
        check_signals(*arguments)


@pytest.mark.parametrize("pcm", [np.int16([-32768, 16384]), np.int32([-(2**31), 2**30]), np.uint8([0, 192])])
def test_integer_pcm_is_scaled(pcm):
    assert check_audio(pcm).tolist() == [[-1], [0.5]]


def test_floats_are_not_copied():
    samples = np.ones(9, np.float32)
    assert np.shares_memory(check_audio(samples), samples)


@pytest.mark.parametrize("rate", [0, 44.1, float("nan"), "44100", None])
def test_bad_rates_are_refused(rate):
    with pytest.raises(MeasureError, match="whole number of hertz"):
        check_rate(rate)


PCM = (3000 * np.random.default_rng(0).standard_normal(800)).astype(np.int16)


@pytest.mark.parametrize("dtype", [np.float32, np.float64, np.int32, np.int64])
def test_pcm_beside_other_numbers_of_its_size_is_refused(dtype):
    for target, others, estimates in ((PCM, [], [PCM.astype(dtype)]), (PCM.astype(dtype), iter([PCM]), [])):
        with pytest.raises(MeasureError, match="numbers of the same size"):
            check_signals(target, others, estimates)


@pytest.mark.parametrize("estimate", [PCM / 2**15, PCM / 3000, PCM.astype(np.int32) << 16, 0.0 * PCM])
def test_pcm_beside_a_sound_on_its_own_scale_is_taken(estimate):
    assert np.array_equal(check_signals(PCM, [], [estimate]).target[:, 0], PCM / 2**15)
