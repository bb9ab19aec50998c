import numpy as np
import pytest
import soundfile
from hypothesis import given
from hypothesis import strategies as st

from sepmetrics import find_delay, remove_delay, si_sdr

TARGET, NOISE = np.random.default_rng(0).standard_normal((2, 20_000))


@given(delay=st.integers(-4096, 4096), gain=st.sampled_from([1, -1, 1e-6]))
def test_a_delay_is_found_to_the_sample(delay, gain):
    assert find_delay(TARGET, gain * (np.roll(TARGET, delay) + 2 * NOISE), 8000) == delay


@pytest.mark.parametrize("estimate", [NOISE, 0 * NOISE, TARGET + 1.2 * np.roll(TARGET, 300)])
def test_noise_silence_and_echoes_are_no_delay(estimate):
    assert find_delay(TARGET, estimate, 8000) == 0


@pytest.mark.parametrize("pitch_hz", [100, 440, 1000.3])
def test_a_steady_tone_gives_no_evidence(pitch_hz):
    phase = 2 * np.pi * pitch_hz * np.arange(20_000) / 8000
    assert find_delay(np.sin(phase), np.sin(phase + 1) + 0.01 * NOISE, 8000) == 0


def test_removing_a_delay_cuts_and_pads():
    assert remove_delay([1.0, 2, 3, 4], 1).tolist() == [2, 3, 4, 0]
    assert remove_delay([1.0, 2, 3, 4], -2, 5).tolist() == [0, 0, 1, 2, 3]


def test_real_estimates_show_a_codec_s_delay_only_when_they_have_it(shared_data):
    paths = sorted(
        path for study in ("singing", "stereo") for path in shared_data.glob(f"{study}/*/estimates/*.flac")
    )
    assert len(paths) == 74
    for path in paths:
        target, estimate = soundfile.read(path.parents[1] / "target.flac")[0], soundfile.read(path)[0]
        found = find_delay(target, estimate, 44100), find_delay(target, remove_delay(estimate, -1105), 44100)
        late = 2048 if path.stem == "STL1" else 0
        assert found == (late, late + 1105), path
        if late:  # This system's published files are late, as the gain from moving them shows.
            assert si_sdr(target, remove_delay(estimate, late)) > si_sdr(target, estimate) + 20


@given(delay=st.integers(-8000, 8000))
def test_a_delay_of_up_to_a_second_is_found(delay):
    assert find_delay(TARGET, remove_delay(TARGET + 0.5 * NOISE, -delay), 8000) == delay


def test_a_long_delay_is_not_taken_for_a_shorter_one_in_music_that_repeats():
    music = np.tile(TARGET[:4000], 8) + 0.7 * np.random.default_rng(1).standard_normal(32_000)
    assert find_delay(music, remove_delay(music, -7000), 8000) == 7000


def test_clicks_that_meet_by_chance_are_no_long_delay():
    first, second = 0.2 * TARGET, 0.2 * NOISE
    first[3000], second[10_000] = 12, 12
    assert find_delay(first, second, 8000) == 0
