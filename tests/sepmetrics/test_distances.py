import math
import sys
import types
import warnings
from dataclasses import astuple

import numba
import numpy as np
import pytest
from scipy import linalg, signal

from sepmetrics import MeasureError, spectral_distances


@pytest.fixture
def pysepm(monkeypatch):
    """The oracle imports a name that SciPy has moved, and a package that its distances do not use."""
    monkeypatch.setattr(signal, "kaiser", signal.windows.kaiser, raising=False)
    monkeypatch.setitem(sys.modules, "srmrpy", types.ModuleType("srmrpy"))
    monkeypatch.setattr(numba.config, "DISABLE_JIT", True)  # Compiling it takes longer than it saves.
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        import pysepm_evo

        yield pysepm_evo


def pair(rate, seed=0):
    rng = np.random.default_rng(seed)
    swell = 1.1 + np.sin(np.arange(rate // 2) * 20 / rate)
    target = 0.02 * swell * signal.lfilter([1], [1, -1.5, 0.8], rng.normal(size=rate // 2))
    return target, signal.lfilter([0.7, 0.2], [1], target) + rng.normal(0, 0.005, len(target))


@pytest.mark.slow
@pytest.mark.parametrize("rate", [8000, 16_000, 44_100])
def test_they_are_pysepms(pysepm, rate):
    given = (*pair(rate, rate), rate)
    found = spectral_distances(*given)
    expected = [f(*given) for f in (pysepm.llr, pysepm.cepstrum_distance, pysepm.wss, pysepm.fwSNRseg)]
    expected += [pysepm.llr(*given, True), pysepm.SNRseg(*given)]
    np.testing.assert_allclose(astuple(found)[1:], expected, rtol=1e-6)


@pytest.mark.slow
def test_the_composites_are_pysepms(pysepm, monkeypatch):
    # It comes without PESQ, and looks for that score under these names.
    for name in ("pesq_mos", "mos_lqo"):
        monkeypatch.setattr(pysepm.qualityMeasures, name, 2.5, raising=False)
    given = (*pair(16_000), 16_000)
    found = spectral_distances(*given).composites(2.5)
    assert min(found) > 1 and max(found) < 5
    np.testing.assert_allclose(found, pysepm.composite(*given), rtol=1e-6)


def test_itakura_saito_is_the_divergence_between_the_model_spectra():
    """pysepm lacks it, so it is integrated over frequency here, from its definition."""

    def model_spectrum(frame):
        lags = np.correlate(frame, frame, "full")[len(frame) - 1 :][:11]
        predictor = linalg.solve_toeplitz(lags[:-1], lags[1:])
        return (lags[0] - predictor @ lags[1:]) / np.abs(np.fft.fft([1, *-predictor], 4096)) ** 2

    target, estimate = (each[:300] for each in pair(8000))
    taper = np.hanning(242)[1:-1]
    ratio = model_spectrum(target[:240] * taper) / model_spectrum(estimate[:240] * taper)
    expected = np.mean(ratio - np.log(ratio) - 1)
    assert spectral_distances(target, estimate, 8000).itakura_saito == pytest.approx(expected, rel=1e-6)


def test_silence_tones_and_channels():
    target, estimate = pair(8000)
    mono = spectral_distances(target, estimate, 8000)
    left = spectral_distances(np.outer(target, [1, 0]), np.outer(estimate, [1, 1]), 8000)
    np.testing.assert_allclose(astuple(left), astuple(mono))
    assert all(map(math.isnan, astuple(spectral_distances(0 * target, estimate, 8000))))
    silent = spectral_distances(target, 0 * target, 8000)
    assert silent.itakura_saito == 100 and silent.llr > mono.llr and silent.fw_segmental_snr == 0
    tone = np.sin(np.arange(4000) / 3)
    assert astuple(spectral_distances(tone, tone, 8000))[:5] == pytest.approx((0, 0, 0, 0, 35), abs=1e-9)
    with pytest.raises(MeasureError, match="too short"):
        spectral_distances(target[:200], estimate[:200], 8000)
