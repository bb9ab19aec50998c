"""The quick ways to BSS Eval's correlations, filters and frames give what the plain ways give."""

import numpy as np
import pytest
from scipy.signal import lfilter, resample_poly

from sepmetrics.bss import blocks, fixed, frame_ratios, image_ratios, projections
from sepmetrics.bss.frames import frame_sdr
from sepmetrics.bss.measures import stem_ratios
from sepmetrics.bss.toeplitz import levinson


def song(samples, channels=2, stems=3):
    rng = np.random.default_rng(samples)
    sources, noise = lfilter([1], [1, -0.95], rng.standard_normal((2, stems, samples, channels)), axis=2)
    return sources, lfilter([0.9, 0.2], [1], sources + 0.2 * sources.sum(axis=0), axis=1) + 0.1 * noise


@pytest.mark.parametrize(("samples", "taps"), [(5, 9), (256, 1), (513, 32), (4096, 33), (140_000, 7)])
def test_correlations_are_inner_products(samples, taps):
    sources, estimates = song(samples, stems=2)
    rows = np.pad(np.hstack([*sources, estimates[0]]), ((0, taps), (0, 0)))
    expected = [rows[:samples, :4].T @ rows[delay : delay + samples] for delay in range(taps)]
    found = blocks.correlations(list(sources), [estimates[0]], taps)
    np.testing.assert_allclose(found, expected, atol=1e-11 * samples, rtol=0)


def test_the_recursion_gives_the_ratios_of_the_cholesky_factor(monkeypatch):
    sources, estimates = song(8000)
    with monkeypatch.context() as patch:
        patch.delattr(fixed, "_by_cholesky")
        quick = frame_ratios(sources, estimates, 2000, taps=48)
    monkeypatch.setattr(fixed, "levinson", lambda lags, products: [None] * len(lags))
    for found, expected in zip(quick, frame_ratios(sources, estimates, 2000, taps=48), strict=True):
        for name in ("isr", "sir", "sar"):
            np.testing.assert_allclose(getattr(found, name), getattr(expected, name), atol=1e-8)


def test_the_recursion_refuses_only_the_system_that_is_singular():
    wide, estimate = np.random.default_rng(0).standard_normal((2, 6000, 1))
    narrow = resample_poly(wide[:2000], 3, 1, window=("kaiser", 16)) * np.hanning(6000)[:, None]
    lags = np.array([blocks.correlations([x / np.linalg.norm(x)], [estimate], 64) for x in (wide, narrow)])
    assert [each is None for each in levinson(lags[..., :1], lags[..., 1:])] == [False, True]


@pytest.mark.slow
@pytest.mark.parametrize(("channels", "stems", "hop"), [(1, 1, 700), (2, 3, 333), (3, 2, 700)])
def test_frames_from_spectra_are_those_from_signals(monkeypatch, channels, stems, hop):
    sources, estimates = song(7000, channels, stems)
    sources[0, :1500] = estimates[-1, 4000:5600] = 0
    arguments = [*sources, 0 * sources[0]], [*estimates, sources[0]], 700, hop
    options = {"targets": [*range(stems), 0], "taps": 24}
    plain = frame_ratios(*arguments, **options)
    monkeypatch.setattr(projections, "LEAST_SPECTRAL", 0)
    for found, expected in zip(frame_ratios(*arguments, **options), plain, strict=True):
        assert found.notes == expected.notes
        for name in ("sdr", "isr", "sir", "sar"):
            np.testing.assert_allclose(getattr(found, name), getattr(expected, name), atol=1e-8)


@pytest.mark.parametrize("window", [1000, 2999, 9000])
def test_the_frames_sdr_needs_no_filters(window):
    sources, estimates = song(7000)
    expected = frame_ratios(sources, estimates, window, taps=4)[1].sdr
    np.testing.assert_allclose(frame_sdr(sources[1], estimates[1], window), expected)


def test_stems_together_score_as_they_do_apart():
    sources, estimates = song(5000, channels=1)
    found = stem_ratios(sources, estimates[[2, 0]], [2, 0])[0]
    (expected,) = image_ratios(sources[2], sources[:2], estimates[2:])
    assert (found.sdr, found.isr, found.sir, found.sar) == pytest.approx(
        (expected.sdr, expected.isr, expected.sir, expected.sar)
    )


def test_integers_beside_floats_of_their_size_are_refused():
    sources, estimates = song(2000)
    with pytest.raises(ValueError, match="int16"):
        frame_ratios((1000 * sources).astype(np.int16), 1000 * estimates, 500)
