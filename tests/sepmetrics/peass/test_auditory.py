import numpy as np
import pytest

from sepmetrics.peass import VERSION_1, AuditorySettings, Components, auditory, represent
from tests.sepmetrics.peass import slow
from tests.sepmetrics.peass.scenes import relative_error, scene


def components(seconds, rate, channels=1):
    target, (distortion, interference), artifacts = scene(seconds, rate, channels, others=2)
    return Components(target, 0.2 * distortion, 0.3 * interference, 0.1 * artifacts, rate)


@pytest.mark.parametrize(
    ("seconds", "rate", "channels", "settings"),
    [
        (0.3, 44100, 1, AuditorySettings()),
        (0.15, 96000, 1, AuditorySettings()),
        (0.5, 11025, 2, AuditorySettings()),
        (0.5, 8000, 1, VERSION_1.auditory),
        (0.2, 44100, 1, VERSION_1.auditory),
        (0.4, 16000, 1, AuditorySettings(min_hz=1200, max_hz=3000, threshold=1e-4)),
        (0.4, 8000, 1, AuditorySettings(min_hz=20, max_overshoot=10)),
    ],
)
def test_representations_are_those_of_the_slow_version(seconds, rate, channels, settings):
    parts = components(seconds, rate, channels)
    found = represent(parts, settings)
    signals = [parts.estimate, parts.target, *(parts.estimate - error for error in parts.signals[1:])]
    expected = np.split(slow.represent(np.hstack(signals), rate, settings), 5)
    for ours, theirs in zip((found.test, *found.references), expected, strict=True):
        assert relative_error(ours, theirs) < 0.01
        late = slice(theirs.shape[1] * 3 // 4, None)  # Here the onset no longer dwarfs the rest.
        assert relative_error(ours[:, late], theirs[:, late]) < 0.01


def test_there_are_33_bands_at_44_khz():
    found = represent(components(0.2, 44100))
    assert found.test.shape == (1, 20, 1, 33)
    assert np.abs(found.centres_hz - 1000).min() < 1e-9


@pytest.mark.parametrize("rate", [11025, 44100])
def test_blocks_leave_no_trace(monkeypatch, rate):
    parts = components(1.0, rate)
    whole = represent(parts).test
    monkeypatch.setattr(auditory, "BLOCK_S", 0.13)
    np.testing.assert_allclose(represent(parts).test, whole, rtol=1e-4, atol=0.01)


@pytest.mark.parametrize(
    "settings", [AuditorySettings(), VERSION_1.auditory, AuditorySettings(max_overshoot=10)]
)
def test_silence_is_exactly_zero(settings):
    silence = np.zeros(8000)
    assert not represent(Components(silence, silence, silence, silence, 16000), settings).test.any()


@pytest.mark.parametrize("rate", [8000, 22050, 44100, 96000])
def test_loops_that_step_by_groups_follow_a_sudden_start_after_silence(rate):
    parts = components(0.5, rate)
    for signal in parts.signals:
        signal[rate // 10 : rate // 4] = 0
    assert (
        relative_error(represent(parts).test, slow.represent(parts.estimate, rate, AuditorySettings())) < 0.01
    )
