import numpy as np
import pytest

from sepmetrics import MeasureError
from sepmetrics.peass import DecompositionSettings, decompose, decomposition
from tests.sepmetrics.peass import slow
from tests.sepmetrics.peass.scenes import relative_error, scene

EXACT = DecompositionSettings(round_to_16_bits=False)


def split(target, others, estimate, rate=8000, settings=EXACT):
    return np.array(decompose(target, others, [estimate], rate, settings)[0].signals)


@pytest.mark.parametrize(
    ("seconds", "rate", "channels", "others", "settings"),
    [
        (2.0, 8000, 1, 1, EXACT),
        (1.5, 11025, 2, 3, EXACT),
        (1.0, 8000, 3, 0, EXACT),
        (0.5, 96000, 1, 0, EXACT),
        (1.0, 8000, 1, 2, DecompositionSettings(3, 0.5, 0.04, 0.01, False)),
        (1.0, 8000, 1, 1, DecompositionSettings(1.5, 0.2, 0.01, 0.05, False)),
    ],
)
@pytest.mark.slow
def test_components_are_those_of_the_slow_version(seconds, rate, channels, others, settings):
    arguments = *scene(seconds, rate, channels, others), rate, settings
    found, expected = split(*arguments), slow.decompose(*arguments)
    assert found.shape == expected.shape
    # The toolbox also cuts each band's interpolation short, within the last hundredths of a second.
    for ours, theirs in zip(found[:, : -rate // 40], expected[:, : -rate // 40], strict=True):
        assert np.linalg.norm(ours - theirs) <= 2e-3 * np.linalg.norm(theirs)


def test_the_components_sum_to_the_estimate_as_the_filterbank_passes_it():
    target, others, estimate = scene()
    assert (
        relative_error(split(target, others, estimate).sum(axis=0), split(estimate, [], estimate)[0]) < 1e-5
    )


@pytest.mark.parametrize("rate", [8000, 48000])
def test_the_components_are_in_time_with_the_input(rate):
    click = np.eye(1, rate, rate // 2)[0]
    passed = split(click, [], click, rate)[0]
    assert np.argmax(passed) == rate // 2
    assert 0 <= rate - len(passed) <= 667


@pytest.mark.parametrize("kind", [1, 2, 3])
def test_each_kind_of_error_lands_in_its_component(kind):
    target, (other, noise), _ = scene(3, others=2)
    error = {1: -0.5 * target, 2: 0.3 * other, 3: 0.3 * noise}[kind]
    energies = (split(target, [other], target + error)[1:] ** 2).sum(axis=(1, 2))
    assert energies[kind - 1] / energies.sum() > (0.7 if kind == 3 else 0.99999)


@pytest.mark.parametrize("block_s", [0.31, 1.7])
def test_blocks_leave_no_trace(monkeypatch, block_s):
    sounds = scene(4, channels=2)
    whole = split(*sounds)
    monkeypatch.setattr(decomposition, "BLOCK_S", block_s)
    np.testing.assert_allclose(split(*sounds), whole, atol=1e-6)


def test_an_estimate_does_not_depend_on_those_beside_it():
    target, others, estimate = scene()
    estimates = [estimate + 0.1 * n * others[0] for n in range(decomposition.BATCH_CHANNELS + 2)]
    together = decompose(target, others, estimates, 8000, EXACT)
    for index in (0, 5, -1):
        np.testing.assert_allclose(
            together[index].signals, split(target, others, estimates[index]), atol=1e-6
        )


@pytest.mark.parametrize("gains", [(1, 1), (1, -1), (1, 0), (1, 0.7)])
def test_channels_that_are_copies_give_the_mono_projection(gains):
    target, (other,), estimate = scene(3)
    stereo = split(target * gains, [other * gains], estimate * gains)
    for found, mono in zip(stereo, split(target, [other], estimate), strict=True):
        assert relative_error(found, mono * gains) < 0.01


def test_a_repeated_or_silent_source_changes_nothing():
    target, (other,), estimate = scene(3)
    expected = split(target, [other], estimate)
    np.testing.assert_allclose(split(target, [other, other], estimate), expected, atol=2e-5)
    np.testing.assert_array_equal(split(target, [other, 0 * other], estimate), expected)


def test_where_the_sources_are_silent_everything_is_an_artifact():
    target, (other,), estimate = scene(4)
    target[:24000] = other[:24000] = 0
    _, distortion, interference, artifacts = split(target, [other], estimate)[:, :16000]
    assert not distortion.any()
    assert not interference.any()
    assert relative_error(artifacts, split(estimate, [], estimate)[0, :16000]) < 1e-5


def test_rounding_is_to_16_bits_without_clipping():
    target, others, estimate = scene()
    loud = 20 * target, others, 20 * estimate
    rounded = split(*loud, settings=DecompositionSettings())
    assert rounded.max() > 2
    np.testing.assert_array_equal(rounded, np.round(split(*loud) * 32768) / 32768)


def test_a_fit_of_too_many_taps_is_refused():
    with pytest.raises(MeasureError, match="Sum some of the other sources"):
        split(*scene(0.5, channels=32, others=6))
