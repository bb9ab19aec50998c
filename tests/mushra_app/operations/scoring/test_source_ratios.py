"""The 2006 paper's measures, and the improvements over the mixture, through the command."""

import json

import numpy as np
import pytest
import soundfile

from sepmetrics import bss, si_sdr, snr

RATE = 8000
FILES = ("--target", "s1.wav", "--other", "s2.wav", "--measures", "bss", "--json")


@pytest.fixture
def sounds(score):
    """Orthogonal, and of equal energy."""
    made = 5 * np.linalg.qr(np.random.default_rng(0).standard_normal((2 * RATE, 4)))[0].T
    for name, sound in zip(("s1", "s2", "hum"), made, strict=False):
        soundfile.write(f"{name}.wav", sound, RATE, "DOUBLE")
    return made


def row_of(score, estimate, *words):
    soundfile.write("estimate.wav", estimate, RATE, "DOUBLE")
    result = score(*FILES, *words, "estimate.wav")
    assert result.exit_code == 0, result.stderr
    return json.loads(result.stdout)[0]


def test_a_fixed_gain_is_no_error(score, sounds):
    row = row_of(score, 0.5 * sounds[0] + 0.025 * sounds[1], "--distortion", "fixed-gain")
    assert [row["SDR_source"], row["SIR_source"], row["SDRi_source"]] == pytest.approx([26.02] * 3, abs=0.005)
    assert row["SDR"] == pytest.approx(6.01, abs=0.005)
    assert "allow a fixed gain" in row["notes"]
    assert "SNR_source" not in row


@pytest.mark.parametrize(
    ("words", "allowed"),
    [
        ("--measures sources", bss.Distortion.fixed_filter(512)),
        ("--taps 16", bss.Distortion.fixed_filter(16)),
        ("--distortion varying-gain", bss.Distortion.varying_gain(1600)),
        ("--distortion varying-filter", bss.Distortion.varying_filter(64, 1600)),
        (
            "--distortion varying-filter --taps 4 --kernel-ms 100.1 --kernel-shape hann",
            bss.Distortion.varying_filter(4, 800, shape="hann"),
        ),
    ],
)
def test_each_family_has_its_lengths(score, sounds, words, allowed):
    estimate = np.linspace(0.5, 1, 2 * RATE) * np.roll(sounds[0], 2) + [0.1, 0.05, 0.02] @ sounds[1:]
    row = row_of(score, estimate, "--noise", "hum.wav", *words.split())
    (expected,) = bss.source_ratios(
        sounds[0], sounds[1:2], [estimate], noises=sounds[2:3], distortion=allowed
    )
    found = [row[f"{name}_source"] for name in ("SDR", "SIR", "SNR", "SAR")]
    assert found == pytest.approx([expected.sdr, expected.sir, expected.snr, expected.sar], abs=1e-4)


@pytest.mark.parametrize(
    "words", ["--other hum.wav --noise HUM", "--other noise.wav", "--mixture mix.wav --noise rest"]
)
def test_noise_can_be_named(score, sounds, words):
    soundfile.write("noise.wav", sounds[2], RATE, "DOUBLE")
    soundfile.write("mix.wav", sounds[:3].sum(axis=0), RATE, "DOUBLE")
    row = row_of(score, [1, 0.1, 0.01, 0.001] @ sounds, "--distortion", "fixed-gain", *words.split())
    assert [row[f"{name}_source"] for name in ("SIR", "SNR", "SAR")] == pytest.approx([20, 40, 60], abs=0.05)


def test_a_distortion_that_explains_anything_is_noted(score, sounds):
    row = row_of(score, sounds[3], "--distortion", "varying-filter", "--kernel-ms", "20")
    assert "too kind" in row["notes"]


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ("--distortion fixed-gain --taps 8", "A gain has no taps"),
        ("--kernel-ms 100", "Only a distortion that varies"),
        ("--noise hiss", "--noise hiss: there is no such source. Choose from s2"),
        ("--taps 9000", "its limit is 12288"),
    ],
)
def test_choices_that_do_not_fit_are_refused(score, sounds, words, message):
    result = score(*FILES, *words.split(), "hum.wav")
    assert result.exit_code == 1
    assert message in result.stderr


def test_improvements_are_over_the_mixture(score, sounds):
    soundfile.write("s2.wav", 2 * sounds[1] + 0.3 * sounds[0], RATE, "DOUBLE")
    mixture, estimate = [1.3, 2, 0, 0] @ sounds, [0.8, 0.2, 0, 0.1] @ sounds
    row = row_of(score, estimate)
    assert row["SDRi"] == pytest.approx(snr(sounds[0], estimate) - 10 * np.log10(1 / 4.09), abs=1e-4)
    assert row["SI_SDRi"] == pytest.approx(10 * np.log10(0.64 / 0.05) - si_sdr(sounds[0], mixture), abs=1e-4)
    assert row_of(score, sounds[0])["SDR_MDX"] == pytest.approx(10 * np.log10(25 / 1e-7))
    (alone,) = json.loads(score("--target", "s1.wav", "--measures", "bss", "--json", "s2.wav").stdout)
    assert (alone["SDRi"], alone["SI_SDRi"]) == (None, None)
