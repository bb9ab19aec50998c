"""The decomposition's gammatone analysis and synthesis, as one FIR filter each way for each band.

The toolbox raises the rate by half, filters, shifts each band to 0 Hz and decimates it, and later undoes
all that. The chain is linear, so it folds into one filter that is evaluated only at the toolbox's own
sample times. The shift is left out, because turning all signals alike does not change a projection.
A low band works on a copy of the signal whose rate has been halved `level` times.

Positions count on a grid at three times the rate, where the original and the raised samples both lie.
"""

import math
from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from numpy.typing import NDArray

from sepmetrics.peass.gammatone import Gammatones, centres_hz
from sepmetrics.peass.polyphase import Polyphase, kaiser_sinc
from sepmetrics.peass.ringing import Ringing

_LOWEST_HZ = 20.0
_PEAK_AT = 1000
"""The sample of the raised rate at which the synthesis aligns all bands."""
_DROPPED = 667
"""The samples of the original rate that make up for that delay."""
_NEGLIGIBLE = 1e-5
"""A filter ends where it has fallen to this share of its peak."""
_FLAT_SHARE = 0.4
"""`HALVING` is flat up to this share of its lower rate."""
_SKIRT_WIDTHS = 3.0
"""A band is taken to end this many widths above its centre, where its resampler is 75 dB down."""

_RATE_FILTER = kaiser_sinc(3)
_ROW = 32
_INTERPOLATION = np.pad(_RATE_FILTER, 3 * _ROW)[
    5 * _ROW + np.arange(2 * _ROW) - 2 * np.arange(2 * _ROW)[:, None]
]
"""The weight of each sample of two rows at the raised rate in each fine sample of the second."""

RAISING = Polyphase.paired(3 * _RATE_FILTER, 3, 2)
"""From the original rate to one and a half times that."""
HALVING = Polyphase.paired(math.sqrt(2) * kaiser_sinc(2, periods=15, beta=9.3), 1, 2)
"""From each level to the next and back, with a gain of root 2 down and its inverse up."""


def width_hz(centre_hz: float) -> float:
    return 24.7 * (0.00437 * centre_hz + 1)


@dataclass(frozen=True)
class Band:
    centre_hz: float
    decimation: int
    """Of the raised rate."""
    rate: float
    level: int
    noise_gain: float
    """The band's power when the input is white noise of unit power."""
    analysis: Polyphase
    synthesis: Polyphase
    ringing: Ringing

    def length(self, samples: int) -> int:
        """How many samples the band has for an input of `samples`."""
        return -(-3 * samples // (2 * self.decimation))


def output_length(bands: tuple[Band, ...], samples: int) -> int:
    """The toolbox's components end up to 667 samples before its input does."""
    raised = max(band.length(samples) * band.decimation for band in bands)
    return min(samples, -(-2 * raised // 3) - _DROPPED)


@lru_cache(maxsize=4)
def design(rate: int, filters_per_erb: float) -> tuple[Band, ...]:
    bank = Gammatones(centres_hz(_LOWEST_HZ, rate / 2, filters_per_erb), 1.5 * rate)
    delays, weights = bank.synthesis(_PEAK_AT)
    return tuple(_band(bank, index, int(delays[index]), weights[index]) for index in range(len(delays)))


def _band(bank: Gammatones, index: int, delay: int, weight: complex) -> Band:
    centre_hz = float(bank.centres_hz[index])
    decimation = math.floor(bank.rate / (2 * width_hz(centre_hz)))
    top_hz = centre_hz + _SKIRT_WIDTHS * width_hz(centre_hz)
    level = max(0, math.floor(math.log2(_FLAT_SHARE * bank.rate / 1.5 / top_hz)))
    steps, level_gain = (3 * 2**level, 2 * decimation), math.sqrt(2**level)

    times = np.arange(-10 * decimation, 10 * decimation + 1)
    turn = 2j * np.pi * centre_hz / bank.rate
    carrier = np.outer(np.exp(turn * times[::decimation]), np.exp(turn * np.arange(decimation)))
    resampler = kaiser_sinc(decimation) * carrier.ravel()[: len(times)]
    gammatone = bank.impulse_response(index, 10 * decimation)
    response, first = _on_fine_grid(3 * _convolve(resampler, gammatone), times[0])
    analysis = Polyphase(level_gain * response[::-1], -(first + len(response) - 1), *steps)
    noise_gain = float(np.vdot(response, response).real) / 3

    response, first = _on_fine_grid(2 * decimation * weight * resampler, times[0] + delay)
    synthesis = Polyphase(level_gain * response.conj(), first - 3 * _DROPPED, *steps)
    ringing = Ringing(bank.poles[index], bank.gains[index], resampler, decimation)
    return Band(
        centre_hz, decimation, bank.rate / decimation, level, noise_gain, analysis, synthesis, ringing
    )


def _on_fine_grid(response: NDArray[np.complex128], first: int) -> tuple[NDArray[np.complex128], int]:
    """Join a filter at the raised rate, starting at sample `first`, to the resampler between the rates."""
    # As products of matrices, since np.convolve would take longer than scoring a clip.
    rows = len(response) // _ROW + 2
    padded = np.zeros((2, (rows + 1) * _ROW))
    padded[:, _ROW : _ROW + len(response)] = response.real, response.imag
    blocks = padded.reshape(2, -1, _ROW)
    parts = (blocks[:, :-1] @ _INTERPOLATION[:_ROW] + blocks[:, 1:] @ _INTERPOLATION[_ROW:]).reshape(2, -1)
    power = np.einsum("ij,ij->j", parts, parts)
    audible = power > _NEGLIGIBLE**2 * power.max()
    start, stop = int(audible.argmax()), len(audible) - int(audible[::-1].argmax())
    joined = np.empty(stop - start, complex)
    joined.real, joined.imag = parts[:, start:stop]
    return joined, int(2 * first - len(_RATE_FILTER) // 2 + start)


def _convolve(a: NDArray[np.complex128], b: NDArray[np.complex128]) -> NDArray[np.complex128]:
    """By NumPy's FFT, since importing scipy.signal takes longer than scoring a clip."""
    length = len(a) + len(b) - 1
    size = min(odd << (length // odd).bit_length() for odd in (1, 3, 5))
    return np.fft.ifft(np.fft.fft(a, size) * np.fft.fft(b, size))[:length]
