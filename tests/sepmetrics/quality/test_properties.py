"""What the quality score promises, on seeded songs."""

import tracemalloc
from itertools import pairwise

import numpy as np
import pytest
from scipy import signal

from sepmetrics import MeasureError, quality_scores
from sepmetrics.quality import comparison

RATE = 16_000


def melody(seed, seconds=3.0, rate=RATE, low_hz=180):
    """Harmonic notes of random pitch and length, with vibrato, breath and rests."""
    random, count = np.random.default_rng(seed), round(seconds * rate)
    notes = []
    while sum(map(len, notes)) < count:
        time = np.arange(round(random.uniform(0.12, 0.45) * rate)) / rate
        pitch = low_hz * 2 ** random.uniform(0, 1.2)
        phase = 2 * np.pi * pitch * (time + 0.0003 * np.sin(2 * np.pi * 5.5 * time))
        harmonics = range(1, int(min(7000, 0.45 * rate) / pitch))
        tone = sum(random.uniform(0.3, 1) / k * np.sin(k * phase + random.uniform(0, 7)) for k in harmonics)
        shape = np.sin(np.pi * time / time[-1]) ** 2 * random.uniform(0.4, 1)
        rest = np.zeros(round(random.uniform(0, 0.12) * rate))
        notes += [(tone + random.normal(0, 0.02, len(time))) * shape, rest]
    return 0.1 * np.concatenate(notes)[:count]


def band(seed, seconds=3.0, rate=RATE):
    time = np.arange(round(seconds * rate)) / rate
    drums = np.random.default_rng(seed).normal(0, 0.05, len(time)) * np.exp(-25 * (time % 0.27))
    return drums + melody(seed + 100, seconds, rate, low_hz=90)


def scores(target, estimates, others=(), rate=RATE):
    return np.array([each.quality for each in quality_scores(target, others, estimates, rate)])


def shifted(sound, delay):
    padded = np.pad(sound, [(abs(delay), abs(delay))] + [(0, 0)] * (sound.ndim - 1))
    return padded[abs(delay) - delay :][: len(sound)]


def spectrogram(sound):
    return signal.stft(sound, nperseg=512, noverlap=384)[2]


def sound_of(spectra, like):
    return signal.istft(spectra, nperseg=512, noverlap=384)[1][: len(like)]


def resynthesised(sound, seed, rounds=16):
    """Griffin and Lim's method, from random phases."""
    magnitude = np.abs(spectrogram(sound))
    made = sound_of(
        magnitude * np.exp(2j * np.pi * np.random.default_rng(seed).random(magnitude.shape)), sound
    )
    for _ in range(rounds):
        made = sound_of(magnitude * np.exp(1j * np.angle(spectrogram(made))), sound)
    return made


@pytest.mark.parametrize("channels", [1, 2])
@pytest.mark.parametrize("rate", [8000, 11_025, 22_050, 44_100, 96_000, 384_000])
def test_at_every_rate_half_a_second_is_enough(rate, channels):
    target, other = (np.outer(make(0, 0.5, rate), [1, 0.6][:channels]) for make in (melody, band))
    estimates = [target, -3 * shifted(target, rate // 50), target + 0.1 * other, target + other, 0 * target]
    for others in ([other], []):
        same, moved, leaky, mixture, silent = scores(target, estimates, others, rate)
        assert same == pytest.approx(100, abs=1e-3)
        assert moved > 99
        assert 99 > leaky > mixture > silent == 0


def test_the_rate_hardly_matters():
    target, other = melody(1), band(1)
    sounds = [
        signal.sosfilt(signal.butter(12, 5000, fs=RATE, output="sos"), each) for each in (target, other)
    ]
    found = []
    for factor in (1, 3, 6):
        true, rest = (signal.resample_poly(each, factor, 1) for each in sounds)
        found += [*scores(true, [true + 0.2 * rest], [rest], RATE * factor)]
    assert np.ptp(found) < 2


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(2))
def test_gain_polarity_and_delay_change_it_by_under_a_point(seed):
    # Silence at the ends, so that a delay moves nothing out of the excerpt but the other source.
    target, other = np.pad(melody(seed, 5), RATE // 2), np.pad(band(seed, 5), RATE // 2)
    for estimate in (target, target + 0.15 * other, resynthesised(target, seed) + 0.03 * other):
        changed = [gain * estimate for gain in (-1, 1e-4, 300)]
        changed += [shifted(estimate, delay) for delay in (1, 37, -411, 2048, 6000)]
        first, *rest = scores(target, [estimate, *changed], [other])
        np.testing.assert_allclose(rest, first, atol=0.99)
        quiet = scores(1e-9 * target, [estimate], [1e-9 * other])
        assert quiet == pytest.approx(first, abs=0.01)


@pytest.mark.parametrize("delay", [0, 5, -130, 15_000])
def test_the_delay_is_found_with_or_without_the_waveform(delay):
    target = melody(2, 4)
    exact, redrawn = quality_scores(
        target, [], [shifted(each, delay) for each in (target, resynthesised(target, 0, rounds=4))], RATE
    )
    assert exact.delay == delay
    assert exact.quality > 99.9
    assert abs(redrawn.delay - delay) < RATE / 500


@pytest.mark.parametrize("seed", range(3))
def test_a_poor_estimate_may_be_late_too(seed):
    target, other = melody(seed, 6), band(seed, 6)
    for estimate in (target + 3 * other, resynthesised(target, 0, rounds=0) + 0.5 * other):
        assert np.ptp(scores(target, [estimate, shifted(estimate, 900)], [other])) < 1


@pytest.mark.parametrize("delay", [160, 1600, -1600])
def test_steady_and_looped_sounds_may_be_late_too(delay):
    time = np.arange(2 * RATE) / RATE
    tone = np.sin(2 * np.pi * 440 * time)
    for target in (
        tone,
        tone * np.sin(2 * np.pi * 4 * time) ** 2,
        np.random.default_rng(0).normal(size=len(time)),
    ):
        assert scores(target, [shifted(target, delay)]) > 99


@pytest.mark.parametrize("seed", range(2))
def test_other_phases_stay_high(seed):
    target = melody(seed)
    estimates = [
        signal.hilbert(target).imag,
        resynthesised(target, seed),
        resynthesised(target, seed, rounds=0),
    ]
    for estimate in estimates:
        assert abs(np.corrcoef(target, estimate)[0, 1]) < 0.3
    turned, redrawn, scrambled, mixture = scores(target, [*estimates, target + band(seed)], [band(seed)])
    assert turned > 99
    assert redrawn > 85
    assert scrambled > 55 > mixture + 20


def degraded(fault, target, other, random):
    """From slight to severe."""
    if fault == "interference":
        return [target + gain * other for gain in (0.01, 0.03, 0.1, 0.3, 1, 3)]
    if fault == "noise":
        noise = random.normal(0, target.std(), len(target))
        return [target + gain * noise for gain in (0.03, 0.06, 0.12, 0.3, 1)]
    if fault == "low-pass":
        filters = (signal.butter(8, hz, fs=RATE, output="sos") for hz in (5000, 3500, 2000, 1000, 500))
        return [signal.sosfiltfilt(each, target) for each in filters]
    if fault == "dropouts":
        order = np.repeat(random.permutation(60) / 60, len(target) // 60)
        return [target * (order >= share) for share in (0.05, 0.15, 0.3, 0.5)]
    spectra = spectrogram(target)
    order = random.random(spectra.shape)
    if fault == "holes":
        return [sound_of(spectra * (order >= share), target) for share in (0.1, 0.3, 0.6, 0.9)]
    blips = np.abs(spectra).max() / 4 * np.exp(2j * np.pi * random.random(spectra.shape))
    return [target + sound_of(blips * (order < share), target) for share in (3e-4, 0.001, 0.004, 0.02, 0.1)]


@pytest.mark.parametrize("seed", range(2))
@pytest.mark.parametrize("with_others", [True, False])
@pytest.mark.parametrize("fault", ["interference", "noise", "low-pass", "dropouts", "holes", "musical noise"])
def test_it_falls_steadily(fault, with_others, seed):
    target, other = melody(seed), band(seed)
    estimates = degraded(fault, target, other, np.random.default_rng(seed))
    found = scores(target, estimates, [other] * with_others)
    assert all(better > worse + 1 for better, worse in pairwise(found)), found
    assert found[0] > 75
    assert found[-1] < 55


@pytest.mark.parametrize("image", ["two voices", "panned", "diffuse"])
def test_it_falls_as_the_stereo_image_collapses(image):
    voice, random = melody(0), np.random.default_rng(0)
    rooms = random.normal(size=(2, 2000)) * np.exp(-np.arange(2000) / 400)
    channels = {
        "two voices": (voice, melody(1)),
        "panned": (voice, 0.2 * voice),
        "diffuse": [signal.fftconvolve(voice, room)[: len(voice)] for room in rooms],
    }
    target = np.column_stack(channels[image])
    middle = target.mean(axis=1, keepdims=True)
    found = scores(target, [middle + width * (target - middle) for width in (1, 0.75, 0.5, 0.25, 0)])
    assert all(better > worse + 0.5 for better, worse in pairwise(found)), found
    assert found[-1] < 85


def test_one_channel_in_antiphase_is_heard():
    target = np.outer(melody(0), [1, 1])
    assert scores(target, [target * [1, -1]]) < 85
    assert scores(target * [1, -1], [shifted(target * [-1, 1], 99)]) > 99.9


@pytest.mark.parametrize("seed", range(4))
def test_silence_and_the_wrong_source_are_near_0(seed):
    target, other = melody(seed, 6), band(seed, 6)
    noise = np.random.default_rng(seed).normal(size=len(target))
    hum = np.sin(2 * np.pi * 50 * np.arange(len(target)) / RATE)
    for others in ([other], []):
        silent, *wrong = quality_scores(target, others, [0 * target, other, noise, hum, hum * 0 + 1], RATE)
        assert (silent.quality, silent.notes) == (0, ("quality is 0: the estimate is silent.",))
        assert max(each.quality for each in wrong) < 5
        assert "right source" in wrong[1].notes[0]


@pytest.mark.parametrize("level", [0, 0.5])
def test_a_target_that_nobody_can_hear_has_no_score(level):
    (found,) = quality_scores(np.full(RATE, level, float), [], [melody(0, 1)], RATE)
    assert np.isnan([*found.as_dict().values()]).all()
    assert "target is silent" in found.notes[0]


def test_extreme_levels_and_a_lone_click_give_finite_scores():
    click, voice = np.zeros(40 * 8000, np.float32), melody(0, 40, 8000).astype(np.float32)
    click[200_000] = 1e-20
    found = scores(click, [click, 1e14 * voice], [1e14 * voice], 8000)
    assert found[0] == pytest.approx(100)
    assert 0 <= found[1] < 5


def test_blocks_neighbours_and_precision_do_not_change_it(monkeypatch):
    target, other = melody(3), band(3)
    estimate = shifted(target + 0.2 * other, -700)
    (alone,) = quality_scores(target, [other], [estimate], RATE)
    monkeypatch.setattr(comparison, "BLOCK_FRAMES", 7)
    sounds = [each.astype(np.float32) for each in (target, other / 2, estimate)]
    together = quality_scores(sounds[0], [sounds[1]] * 2, [other, sounds[2]], RATE)[1]
    assert together.as_dict() == pytest.approx(alone.as_dict(), abs=1e-3)


@pytest.mark.slow
def test_memory_does_not_grow_with_the_length():
    peaks, found = [], []
    for repeats in (10, 50):
        target, other = (np.tile(make(0, 3, 8000).astype(np.float32), repeats) for make in (melody, band))
        estimate = target + other / 5
        tracemalloc.start()
        found += [*scores(target, [estimate], [other], 8000)]
        peaks.append(tracemalloc.get_traced_memory()[1])
        tracemalloc.stop()
    assert peaks[1] < 1.1 * peaks[0] < 20e6
    assert np.ptp(found) < 1


@pytest.mark.parametrize(
    ("samples", "rate", "message"), [(7999, RATE, "at least 0.5 s"), (8000, 7999, "from 8000 to 384000")]
)
def test_too_short_or_too_slow_is_refused(samples, rate, message):
    with pytest.raises(MeasureError, match=message):
        quality_scores(np.ones(samples), [], [np.ones(samples)], rate)
