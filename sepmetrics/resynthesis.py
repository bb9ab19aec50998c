"""Noticing an estimate that has the target's spectrum but not its waveform.

PEASS and BSS Eval project the estimate's waveform onto the sources. After a vocoder, a generative model or a
delay, they take what sounds like the target for a fault.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from sepmetrics.signals import Audio

NOTE = (
    "Its spectrum matches the target's but its waveform does not, as after a delay, a vocoder or a neural "
    "codec. PEASS and BSS Eval mislead here; `quality` does not need the waveform."
)
WINDOW_S = 0.064
MAX_FRAMES = 120
"""Spread evenly over a long sound, so that the check costs next to nothing."""
BANDS = 32
LOWEST_HZ, HIGHEST_HZ = 60, 8_000


class Agreement(NamedTuple):
    """Scale-invariant SNRs of an estimate against its target. They are NaN if either is silent."""

    waveform_db: float
    magnitude_db: float
    """Of the short-time magnitudes. Unrelated noises with one long-term spectrum reach 2 dB."""
    pattern_db: float
    """Of the rise and fall of compressed band levels, which survives a shift of the partials."""

    @property
    def only_in_spectrum(self) -> bool:
        # An error that is simply added leaves the waveform's ratio only about 3 dB under the magnitudes'.
        fine = self.magnitude_db >= 4 and self.waveform_db <= min(10, self.magnitude_db - 8)
        return fine or (self.pattern_db >= 2 and self.waveform_db <= -6)


def resynthesis_notes(target: Audio, estimate: Audio, rate: int) -> tuple[str, ...]:
    """The note, if it applies. The sounds have one shape."""
    return (NOTE,) if agreement(target, estimate, rate).only_in_spectrum else ()


def agreement(target: Audio, estimate: Audio, rate: int) -> Agreement:
    window = 2 ** round(math.log2(WINDOW_S * rate))
    if len(target) < 4 * window or rate < HIGHEST_HZ:
        return Agreement(math.nan, math.nan, math.nan)
    count = min(MAX_FRAMES, 2 * len(target) // window - 1)
    places = np.linspace(0, len(target) - window, count).astype(int)[:, None] + np.arange(window)
    taper = np.hanning(window)[:, None]
    spectra = [
        np.fft.rfft(each.reshape(len(each), -1)[places] * taper, axis=1) for each in (target, estimate)
    ]
    magnitudes = [np.abs(each) for each in spectra]
    patterns = [_pattern(each, window / rate) for each in magnitudes]
    return Agreement(
        _invariant_snr_db(*spectra), _invariant_snr_db(*magnitudes), _invariant_snr_db(*patterns)
    )


def _pattern(magnitudes: NDArray, bins_per_hz: float) -> NDArray:
    highest = min(HIGHEST_HZ * bins_per_hz, magnitudes.shape[1] - 1)
    edges = np.unique(np.geomspace(LOWEST_HZ * bins_per_hz, highest, BANDS + 1).astype(int))
    levels = np.add.reduceat(np.square(magnitudes).sum(axis=2), edges, axis=1)[:, :-1] ** 0.25
    return levels - levels.mean(axis=0)


def _invariant_snr_db(true: NDArray, heard: NDArray) -> float:
    energies = np.vdot(true, true).real * np.vdot(heard, heard).real
    if not energies > 0:
        return math.nan
    share = min(max(np.vdot(true, heard).real ** 2 / energies, 1e-12), 1 - 1e-12)
    return 10 * math.log10(share / (1 - share))
