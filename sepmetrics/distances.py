"""The spectral distances of speech enhancement (Hu and Loizou, IEEE TASLP 16(1), 2008).

They are the rivals in Table 5 of Emiya et al. (2010). Frames last 30 ms and overlap by three quarters. Each
channel's frames count alike. Frames in which the target is digital silence have no distance and are left out.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import ArrayLike, NDArray

from sepmetrics.errors import MeasureError
from sepmetrics.signals import Audio, check_rate, check_signals

WINDOW_S = 0.03
KEPT_SHARE = 0.95
"""All but the SNRs average this share of the frames: those with the least distance."""
SNR_LIMITS_DB = (-10.0, 35.0)
MAX_ITAKURA_SAITO, MAX_LLR, MAX_CEPSTRAL_DB = 100.0, 2.0, 10.0
BLOCK_FRAMES = 512

# Klatt's 25 critical bands: each begins where the one below it ends.
_WIDTHS_HZ = np.array(
    [70.0] * 7
    + [77.3724, 86.0056, 95.3398, 105.411, 116.256, 127.914, 140.423, 153.823, 168.154, 183.457]
    + [199.776, 217.153, 235.631, 255.255, 276.072, 298.126, 321.465, 346.136]
)
_CENTRES_HZ = 50 + np.concatenate([[0], np.cumsum(_WIDTHS_HZ[:-1])])
_TINY = np.finfo(float).eps

Frames = NDArray[np.float64]


@dataclass(frozen=True)
class SpectralDistances:
    """The distances of one estimate from its target. All are NaN for a silent target.

    Attributes
    ----------
    itakura_saito : float
        Between the frames' all-pole models, their gains included. From 0 (equal) to 100.
    llr : float
        The log-likelihood ratio of the all-pole models. From 0 (equal) to 2.
    cepstral : float
        The distance between the models' cepstra, in dB. From 0 (equal) to 10.
    wss : float
        Klatt's weighted spectral slope. It is 0 for equal sounds.
    fw_segmental_snr : float
        The frequency-weighted segmental SNR, in dB. From -10 to 35 (equal).
    unbounded_llr : float
        `llr` without its limit of 2, as the composite measures take it.
    segmental_snr : float
        The SNR of these same frames, in dB, as the composite measures take it. From -10 to 35.

    Examples
    --------
    >>> import numpy as np
    >>> import sepmetrics
    >>> target = np.random.default_rng(0).normal(0, 0.1, 8000)
    >>> sepmetrics.spectral_distances(target, target, 8000).fw_segmental_snr
    35.0
    """

    itakura_saito: float
    llr: float
    cepstral: float
    wss: float
    fw_segmental_snr: float
    unbounded_llr: float
    segmental_snr: float

    def composites(self, pesq: float) -> tuple[float, float, float]:
        """Hu and Loizou's predictions of the three ratings of ITU-T P.835, for audio at 8 or 16 kHz.

        Parameters
        ----------
        pesq : float
            The same pair's PESQ: the raw narrow-band score at 8 kHz, or the wide-band score at 16 kHz.

        Returns
        -------
        tuple of (float, float, float)
            CSIG (the signal), CBAK (the background) and COVL (overall), each from 1 to 5.
        """
        signal = 3.093 - 1.029 * self.unbounded_llr + 0.603 * pesq - 0.009 * self.wss
        background = 1.634 + 0.478 * pesq - 0.007 * self.wss + 0.063 * self.segmental_snr
        overall = 1.594 + 0.805 * pesq - 0.512 * self.unbounded_llr - 0.007 * self.wss
        held = np.clip([signal, background, overall], 1, 5)
        return float(held[0]), float(held[1]), float(held[2])


def spectral_distances(target: ArrayLike, estimate: ArrayLike, rate: int) -> SpectralDistances:
    """Measure the Itakura-Saito, log-likelihood, cepstral and spectral-slope distances, and a weighted SNR.

    Parameters
    ----------
    target : array-like of shape (samples,) or (samples, channels)
        The true source, of at least 40 ms.
    estimate : array-like of the shape of `target`
        An estimate of the target, in step with it.
    rate : int
        The sample rate, in Hz; 8,000 or more. The slope and the weighted SNR look only below 4 kHz.

    Returns
    -------
    SpectralDistances
        Means over the frames of all channels.

    Examples
    --------
    >>> import numpy as np
    >>> import sepmetrics
    >>> target = np.random.default_rng(0).normal(0, 0.1, 8000)
    >>> found = sepmetrics.spectral_distances(target, target / 2, 8000)
    >>> round(found.llr, 2), round(found.itakura_saito, 2)
    (0.0, 1.61)
    """
    signals, rate = check_signals(target, [], [estimate]), check_rate(rate, 8_000)
    window, hop = round(WINDOW_S * rate), math.floor(WINDOW_S * rate / 4)
    if len(signals.target) < window + hop:
        raise MeasureError("The sounds are too short for spectral distances. Give at least 40 ms.")
    bands, order = _critical_bands(window, rate), 10 if rate < 10_000 else 16
    blocks = [
        (*_model_distances(true, heard, order), *_band_distances(true, heard, bands), _snr_db(true, heard))
        for true, heard in _sounding_frames(signals.target, signals.estimates[0], window, hop)
    ]
    if not blocks:
        return SpectralDistances(*[math.nan] * 7)
    itakura_saito, llr, cepstral, wss, weighted, plain = map(np.concatenate, zip(*blocks, strict=True))
    return SpectralDistances(
        itakura_saito=_mean_of_least(np.minimum(itakura_saito, MAX_ITAKURA_SAITO)),
        llr=_mean_of_least(np.minimum(llr, MAX_LLR)),
        cepstral=_mean_of_least(np.minimum(cepstral, MAX_CEPSTRAL_DB)),
        wss=_mean_of_least(wss),
        fw_segmental_snr=float(np.clip(weighted, *SNR_LIMITS_DB).mean()),
        unbounded_llr=_mean_of_least(llr),
        segmental_snr=float(np.clip(plain, *SNR_LIMITS_DB).mean()),
    )


def _sounding_frames(
    target: Audio, estimate: Audio, window: int, hop: int
) -> Iterator[tuple[Frames, Frames]]:
    taper = np.hanning(window + 2)[1:-1]
    count = (len(target) - window) // hop
    for channel in range(target.shape[1]):
        views = [sliding_window_view(each[:, channel], window)[::hop][:count] for each in (target, estimate)]
        for start in range(0, count, BLOCK_FRAMES):
            true, heard = (view[start : start + BLOCK_FRAMES] * taper for view in views)
            if (sounding := true.any(axis=1)).any():
                yield true[sounding], heard[sounding]


def _mean_of_least(distances: Frames) -> float:
    return float(np.sort(distances)[: round(KEPT_SHARE * len(distances))].mean())


def _snr_db(true: Frames, heard: Frames) -> Frames:
    with np.errstate(divide="ignore"):
        return 10 * (np.log10(np.square(true).sum(axis=1)) - np.log10(np.square(true - heard).sum(axis=1)))


def _model_distances(true: Frames, heard: Frames, order: int) -> tuple[Frames, Frames, Frames]:
    """Itakura-Saito, log-likelihood ratio and cepstral distance. A silent frame's model is flat."""
    (true_matrix, true_model), (heard_matrix, heard_model) = _all_pole(true, order), _all_pole(heard, order)

    def residual(model: Frames, matrix: Frames) -> Frames:
        return np.einsum("fi,fij,fj->f", model, matrix, model)

    own, crossed = residual(true_model, true_matrix), residual(heard_model, true_matrix)
    heard_gain = residual(heard_model, heard_matrix)
    itakura_saito = crossed / heard_gain + np.log(heard_gain / own) - 1
    difference = _cepstrum(true_model) - _cepstrum(heard_model)
    cepstral = 10 * math.sqrt(2) / math.log(10) * np.linalg.norm(difference, axis=1)
    return np.maximum(itakura_saito, 0), np.maximum(np.log(crossed / own), 0), cepstral


def _all_pole(frames: Frames, order: int) -> tuple[Frames, Frames]:
    """Each frame's autocorrelation matrix, and the coefficients of its prediction-error filter."""
    lags = np.arange(order + 1)
    products = [np.einsum("fi,fi->f", frames[:, lag:], frames[:, : frames.shape[1] - lag]) for lag in lags]
    correlation = np.stack(products, axis=1)
    # A floor 130 dB down keeps the equations of a pure tone, or of silence, solvable.
    correlation[:, 0] = correlation[:, 0] * (1 + 1e-13) + 1e-60
    matrix = correlation[:, np.abs(lags[:, None] - lags)]
    predictor = np.linalg.solve(matrix[:, 1:, 1:], correlation[:, 1:, None])[..., 0]
    return matrix, np.column_stack([np.ones(len(frames)), -predictor])


def _cepstrum(model: Frames) -> Frames:
    cepstrum = np.zeros_like(model)
    for n in range(1, model.shape[1]):
        k = np.arange(1, n)
        cepstrum[:, n] = -model[:, n] - (cepstrum[:, k] * model[:, n - k]) @ k / n
    return cepstrum


def _critical_bands(window: int, rate: int) -> Frames:
    """Gaussian filters of equal area, `(bins, bands)`, with their far skirts cut off."""
    bins = 2 ** math.ceil(math.log2(window))
    per_hz = bins / (rate / 2)
    offsets = (np.arange(bins)[:, None] - np.floor(_CENTRES_HZ * per_hz)) / (_WIDTHS_HZ * per_hz)
    gains = np.exp(-11 * offsets**2) * _WIDTHS_HZ[0] / _WIDTHS_HZ
    return np.where(gains > math.exp(-30 / (2 * 2.303)), gains, 0)


def _band_distances(true: Frames, heard: Frames, bands: Frames) -> tuple[Frames, Frames]:
    """The weighted spectral slope, and the frequency-weighted SNR of spectra with equal sums."""
    spectra = [np.abs(np.fft.rfft(each, 2 * len(bands)))[:, :-1] for each in (true, heard)]
    true_db, heard_db = (10 * np.log10(np.maximum(each**2 @ bands, 1e-10)) for each in spectra)
    weights = _slope_weights(true_db) + _slope_weights(heard_db)
    wss = np.average(np.diff(true_db - heard_db) ** 2, axis=1, weights=weights)

    wanted, found = (each @ bands / np.maximum(each.sum(axis=1, keepdims=True), 1e-300) for each in spectra)
    wanted = np.maximum(wanted, 1e-100)
    snr_db = 10 * np.log10(wanted**2 / np.maximum((wanted - found) ** 2, _TINY))
    return wss, np.average(snr_db, axis=1, weights=wanted**0.2)


def _slope_weights(levels_db: Frames) -> Frames:
    """A slope counts for more, the nearer its band is in level to the highest band and to its own peak.

    As in the authors' program, a rising slope's peak is taken one band below the top.
    """
    rising = np.diff(levels_db) > 0
    band = np.arange(rising.shape[1])
    last_rise = np.maximum.accumulate(np.where(rising, band, -1), axis=1)
    next_fall = np.minimum.accumulate(np.where(rising, len(band), band)[:, ::-1], axis=1)[:, ::-1]
    peaks = np.take_along_axis(levels_db, np.where(rising, next_fall - 1, last_rise + 1), axis=1)
    levels = levels_db[:, :-1]
    return 20 / (20 + levels_db.max(axis=1, keepdims=True) - levels) / (1 + peaks - levels)
