"""Names are checked against the signals, and what is scored is what the signals say."""

import numpy as np
import pytest
import soundfile
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from mushra_app.operations.scoring.sounds import load_sounds
from mushra_app.operations.scoring.work import ItemToScore, Unit, UnitResult
from mushra_app.studies.check import check_folder
from mushra_app.studies.folder import ItemFiles
from mushra_app.studies.matching import closest, probe
from mushra_app.studies.sums import find_sums
from sepmetrics import snr

RATE = 8000
RNG = np.random.default_rng(0)
VOCALS, DRUMS, BASS, KEYS, HISS = RNG.normal(0, 0.05, (5, 2 * RATE, 2)) * np.reshape(
    [1, 1.5, 0.7, 0.5, 1], (5, 1, 1)
)
BAND = DRUMS + BASS + KEYS
STEMS = {"drums": DRUMS, "bass": BASS, "keys": KEYS}
GOOD = VOCALS + 0.1 * BAND + 0.05 * HISS


@pytest.fixture
def write(tmp_path):
    def write(name, samples, subtype="FLOAT"):
        soundfile.write(tmp_path / f"{name}.wav", samples, RATE, subtype)
        return tmp_path / f"{name}.wav"

    return write


@pytest.fixture
def load(write):
    """Gives the sounds, and the warnings as one text."""

    def load(target=VOCALS, others=STEMS, mixture=None, estimate=GOOD, *, align=False, joined=(), **more):
        files = ItemFiles(
            "song",
            write("vocals", target),
            {name: write(name, sound) for name, sound in others.items()},
            None if mixture is None else write("mixture", mixture),
            {"a": write("a", estimate)},
            **more,
        )
        result = UnitResult()
        outcomes = {Unit("estimate", "a", files.estimates["a"]): result}
        sounds = load_sounds(ItemToScore(files, joined=joined), outcomes, align=align)
        return sounds, "\n".join(result.failures + result.warnings)

    return load


def same(first, second):
    return snr(first, second) > 100


def test_a_sound_track_gets_no_warning(load):
    sounds, said = load(mixture=VOCALS + BAND)
    assert not said and sounds.names == list(STEMS) and sounds.notes == {"a": []}
    assert same(VOCALS + BAND, sounds.mixture)


@pytest.mark.parametrize(
    "sums",
    [
        {"backing": BAND},
        {"all": 0.2 * (VOCALS + BAND)},
        {"backing": 0.3 * BAND, "all": VOCALS + BAND, "rhythm": DRUMS + 0.5 * BASS},
        {"coded": BAND + 0.15 * HISS},
        {"drums again": DRUMS * 2},
    ],
)
def test_a_sum_of_stems_is_no_further_source(load, sums):
    sounds, said = load(others=sums | STEMS)
    assert sounds.names == list(STEMS) and all(f"{name}.wav: it is" in said for name in sums)
    assert "not counted as a further source" in sounds.notes["a"][0]
    for how in ({"complement": True}, {"joined": (*sums, "bass", "keys")}):
        target, others = (
            (VOCALS, STEMS) if "complement" in how else (DRUMS, {"voice": VOCALS, "bass": BASS, "keys": KEYS})
        )
        sounds, _ = load(target, sums | others, estimate=BAND + 0.1 * VOCALS, **how)
        assert same(BAND, sounds.target) and len(sounds.others) == 1 and same(VOCALS, sounds.others[0])


@settings(max_examples=30, deadline=None, suppress_health_check=list(HealthCheck))
@given(st.lists(st.tuples(st.sets(st.integers(0, 3), min_size=2), st.floats(0.1, 2)), max_size=2))
def test_the_true_sources_are_found_under_any_sums(mixes):
    stems = [VOCALS, DRUMS, BASS, KEYS]
    probes = {number: probe(stem) for number, stem in enumerate(stems)}
    probes |= {f"sum{n}": gain * sum(probes[k] for k in parts) for n, (parts, gain) in enumerate(mixes)}
    assert find_sums(probes) == {f"sum{n}": parts for n, (parts, _) in enumerate(mixes)}


def test_the_parts_of_a_target_do_not_interfere_with_it(load):
    sounds, said = load(BAND, STEMS | {"voice": VOCALS}, estimate=BAND + 0.1 * VOCALS)
    assert sounds.names == ["voice"] and "drums.wav: it is part of the target" in said


def test_two_microphones_on_one_drum_are_two_sources(load):
    sounds, said = load(others={"top": DRUMS, "under": DRUMS + 0.1 * KEYS})
    assert sounds.names == ["top", "under"] and not said


def test_a_mixture_under_another_name_is_pointed_out(load):
    assert "noisy.wav: it holds the target at full level" in load(others={"noisy": VOCALS + BAND})[1]


@pytest.mark.parametrize("gain", [1, 0.5, -1.5])
def test_the_rest_of_a_mixture_interferes_or_joins_the_accompaniment(load, gain):
    short = {"others": {"drums": DRUMS}, "mixture": gain * (VOCALS + BAND)}
    sounds, said = load(**short)
    assert sounds.names == ["drums", "rest"] and snr(BASS + KEYS, sounds.others[1]) > 35
    assert "counted as interference" in said and ("at a gain of" in said) == (gain != 1)
    assert len(sounds.named_others) == 1
    sounds, said = load(**short, estimate=BAND + 0.1 * VOCALS, complement=True)
    assert snr(BAND, sounds.target) > 35 and same(DRUMS, sounds.raw_target)
    assert "counted as part of the target" in said and "a.wav" not in said


def test_a_faint_source_is_a_rest_but_coding_noise_and_clipping_are_not(load):
    whistle = 0.016 * np.sin(np.arange(len(VOCALS)))[:, None]
    assert load(mixture=VOCALS + BAND + whistle)[0].names[-1] == "rest"
    assert not load(mixture=VOCALS + BAND + 0.2 * HISS)[1]
    loud = {name: 6 * sound for name, sound in STEMS.items()}
    assert not load(6 * VOCALS, loud, np.clip(6 * (VOCALS + BAND), -1, 1), 6 * GOOD)[1]


@pytest.mark.parametrize(("gain", "told"), [(1, ""), (0.5, "-6."), (2, " 6."), (-1, "inverted")])
def test_a_mixture_s_gain_is_found_from_the_target_alone(load, gain, told):
    sounds, said = load(others={}, mixture=gain * (VOCALS + BAND))
    assert told in said.replace("5.9", "6.0") and bool(said) == bool(told)
    assert snr(BAND, sounds.others[0]) > (100 if gain == 1 else 35)


@pytest.mark.parametrize(
    ("mixture", "told"),
    [
        (0.95 * (VOCALS + BAND), "a gain of -0.4 dB"),
        (2 * VOCALS + BAND, "'keys' times 1.00, 'vocals' times 2.00)"),
        (np.roll(VOCALS + BAND, 1105, axis=0), "1105 samples (138 ms) late, and was aligned with its stems"),
        (np.roll(VOCALS + BAND, -3000, axis=0), "3000 samples (375 ms) early"),
        (HISS, "its stems are not found in it"),
        ((VOCALS + BAND)[:RATE], "The stems were not checked against it"),
    ],
)
def test_an_odd_mixture_is_named_and_adds_no_source(load, mixture, told):
    sounds, said = load(mixture=mixture)
    assert told in said and sounds.names == list(STEMS) and list(sounds.conditions) == ["a"]


@pytest.mark.parametrize(
    ("estimate", "told"),
    [
        (DRUMS + 0.1 * VOCALS, "looks swapped: it matches 'drums' far better"),
        (np.roll(BASS + 0.1 * VOCALS, 1105, axis=0), "looks swapped: it matches 'bass'"),
        (BAND + 0.1 * VOCALS, "matches the sum 'drums' + 'bass' + 'keys'"),
        (VOCALS + DRUMS + 0.1 * HISS, "matches the sum 'target' + 'drums'"),
        (VOCALS + BAND, "matches the whole mixture"),
        (VOCALS, "identical to the target"),
        (3 * GOOD, "9.6 dB above the target's"),
        (0.5 * GOOD, "6.0 dB below the target's"),
        (-GOOD, "polarity is inverted"),
        (-np.roll(GOOD, 300, axis=0), "polarity is inverted"),
        (GOOD[:, ::-1], "left and right channels look swapped"),
        (GOOD * [-1, 1], "one channel's polarity"),
    ],
)
def test_an_odd_estimate_is_named_in_a_warning_and_in_its_row(load, estimate, told):
    sounds, said = load(estimate=estimate)
    assert told in said and told in sounds.notes["a"][0][0].lower() + sounds.notes["a"][0][1:]


@pytest.mark.parametrize(
    "estimate",
    [
        VOCALS + 0.6 * BAND,
        VOCALS + 0.9 * BAND + 0.3 * HISS,
        0.5 * VOCALS + 0.2 * BAND + 0.4 * HISS,
        HISS,
        0 * HISS,
        1.05 * GOOD,
    ],
)
def test_a_merely_poor_estimate_gets_no_warning(load, estimate):
    assert not load(estimate=estimate)[1]


def test_swapped_speakers_are_sent_to_permute(load):
    assert "`--permute`" in load(others={"s2": DRUMS}, estimate=DRUMS + 0.1 * VOCALS)[1]


@pytest.mark.parametrize("shaping", [[1], [1, -3, 4, -3, 1]])
def test_a_target_of_dither_is_silent(load, shaping):
    steps = np.rint(np.random.default_rng(1).triangular(-1, 0, 1, VOCALS.size))
    dither = np.convolve(steps, shaping, "same").reshape(2, -1).T / 2**15
    sounds, said = load(dither)
    assert not sounds.target.any() and sounds.raw_target.any() and "nothing but 16-bit dither" in said


def test_faint_floats_and_a_single_note_are_no_dither(load):
    assert load(1e-5 * VOCALS, {"drums": 1e-5 * DRUMS}, estimate=1e-5 * GOOD)[0].target.any()
    click = np.zeros_like(VOCALS)
    click[5000] = 0.003
    assert load(click)[0].target.any()


@pytest.mark.parametrize("delay", [7900, -6000])
def test_a_file_that_is_longer_or_shorter_by_its_delay_is_aligned(load, delay):
    moved = np.pad(GOOD, [(delay, 0), (0, 0)]) if delay > 0 else GOOD[-delay:]
    sounds, said = load(estimate=moved, align=True)
    assert sounds.delays == {"a": delay} and "was aligned" in said
    assert same(GOOD[max(-delay, 0) :], sounds.conditions["a"][max(-delay, 0) :])
    assert "wrong length" in load(estimate=GOOD[: -abs(delay)])[1]


def test_the_items_of_a_track_share_their_sources(write):
    paths, kept, loaded = {"vocals": write("vocals", VOCALS), "drums": write("drums", DRUMS)}, {}, []
    for target, other in (("vocals", "drums"), ("drums", "vocals")):
        item = ItemToScore(ItemFiles(target, paths[target], {other: paths[other]}))
        loaded.append(
            load_sounds(item, {Unit("reference", "reference"): UnitResult()}, align=False, kept=kept)
        )
    assert loaded[0].target is loaded[1].others[0] and loaded[0].target.dtype == np.float32


@pytest.mark.parametrize(
    ("estimate", "name"),
    [(BAND + 0.1 * VOCALS, "band"), (np.roll(KEYS + 0.1 * BAND, 99, axis=0), "keys"), (HISS, None)],
)
def test_the_closest_sum_is_named_if_it_is_clear(write, estimate, name):
    paths = [write(stem, sound) for stem, sound in STEMS.items()]
    assert closest(write("other", estimate), {"band": paths, "keys": paths[2:]}) == name


@pytest.mark.slow
def test_the_public_singing_study_is_warned_only_of_real_faults(shared_data):
    """Their ISR is negative, near the -6 dB of an inverted sound, for just these estimates."""
    rows = [line.split(",") for line in (shared_data / "singing/published.csv").read_text().splitlines()[1:]]
    inverted = {f"{item}/estimates/{system}.flac" for item, system, isr, *_ in rows if float(isr) < -3}
    problems = list(check_folder(shared_data / "singing").problems)
    (offset,) = (problem for problem in problems if "constant offset" in problem.message)
    samples = soundfile.read(shared_data / "singing/song26/estimates/KON.flac")[0]
    assert f"song26/estimates/KON.flac: it has a constant offset of {samples.mean():.3f} " in offset.message
    problems.remove(offset)
    assert all("polarity is inverted" in problem.message for problem in problems)
    assert {p.message.partition(": ")[0].partition("singing/")[2] for p in problems} == inverted


def test_an_offset_is_named_with_what_it_costs(load):
    cost = snr(VOCALS, GOOD) - snr(VOCALS, GOOD + 0.04)
    said = load(estimate=GOOD + 0.04)[1]
    assert "offset of 0.04 " in said and f"lowers its SDR by {cost:.0f} dB" in said
    assert "offset" in (said := load(estimate=VOCALS - 0.01)[1]) and "rounding" not in said
    assert not load(estimate=GOOD + 0.002)[1]


@pytest.mark.parametrize(("shift", "words"), [(16_003, "2.00 s late"), (-12_000, "1.50 s early")])
def test_an_estimate_of_another_excerpt_is_named(load, shift, words):
    song, unrelated = np.random.default_rng(1).normal(0, 0.05, (2, 12 * RATE))
    target, moved = (song[start : start + 6 * RATE] for start in (3 * RATE, 3 * RATE - shift))
    assert words in load(target, {}, estimate=moved)[1]
    assert not load(target, {}, estimate=unrelated[: 6 * RATE])[1]
