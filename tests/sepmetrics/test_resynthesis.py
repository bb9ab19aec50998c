import numpy as np
import pytest
import soundfile
from scipy import signal

import sepmetrics
from sepmetrics.resynthesis import NOTE, resynthesis_notes

RATE = 16_000


def notes(seed):
    rng, time = np.random.default_rng(seed), np.arange(RATE // 4) / RATE
    return 0.1 * np.concatenate(
        [
            sum(np.sin(2 * np.pi * k * pitch * time) / k for k in range(1, 9)) * np.hanning(len(time))
            for pitch in rng.uniform(150, 600, 12)
        ]
    )


@pytest.mark.parametrize("seed", range(4))
def test_only_another_waveform_of_the_same_spectrum_is_noted(seed):
    target, other = notes(seed), notes(seed + 10)
    noise = np.random.default_rng(seed).normal(0, target.std(), len(target))
    assert resynthesis_notes(target, signal.hilbert(target).imag, RATE) == (NOTE,)
    for estimate in (target, -0.5 * target, target + other, target + noise, other, noise, 0 * target):
        assert resynthesis_notes(target, estimate, RATE) == ()


@pytest.mark.slow
def test_peass_says_so():
    (found,) = sepmetrics.perceptual_scores(notes(0), [], [signal.hilbert(notes(0)).imag], RATE)
    assert NOTE in found.notes


@pytest.mark.slow
@pytest.mark.parametrize(("study", "estimates", "noted"), [("speech-codec", 112, 111), ("singing", 50, 0)])
def test_neural_codecs_are_noted_and_masks_are_not(shared_data, study, estimates, noted):
    found = []
    for path in (shared_data / study).glob("*/estimates/*.flac"):
        (target, rate), (estimate, _) = map(soundfile.read, (path.parents[1] / "target.flac", path))
        length = min(len(target), len(estimate))
        found.append(len(resynthesis_notes(target[:length], estimate[:length], rate)))
    assert (len(found), sum(found)) == (estimates, noted)
