"""Measured head-related impulse responses in the horizontal plane."""

from dataclasses import dataclass

import numpy as np
from scipy import fft

from binaural.errors import BinauralError
from binaural.signals import check_azimuth, check_rate

MAX_GAP_DEG = 30.0
SAME_DIRECTION_DEG = 0.01
_OVERSAMPLING = 16


@dataclass(frozen=True, eq=False)
class HeadResponses:
    """Measured head-related impulse responses in the horizontal plane, for `spatialise` and `fit_model`.

    Attributes
    ----------
    azimuths_deg : numpy.ndarray of shape (directions,)
        The measured directions in degrees, in any order: 0 is ahead and positive is left.
    impulses : numpy.ndarray of shape (directions, taps, 2)
        Each direction's impulse responses, the left ear first. None may be silent.
    rate : float
        Their sample rate in Hz, from 4,000 to 384,000.
    credit : str, default ""
        Whose measurements they are.

    Examples
    --------
    >>> import numpy as np
    >>> import binaural
    >>> impulses = np.zeros((3, 32, 2))
    >>> impulses[[0, 1, 2], [12, 8, 4], 0] = [0.5, 1, 2]  # The left ear's delays and gains.
    >>> impulses[:, :, 1] = impulses[::-1, :, 0]
    >>> responses = binaural.HeadResponses(np.array([-90, 0, 90]), impulses, 16_000)
    >>> image = binaural.spatialise(np.ones(1000), 16_000, 90, head=responses)
    >>> [round(float(ear), 2) for ear in image[500]]
    [2.0, 0.5]
    """

    azimuths_deg: np.ndarray
    impulses: np.ndarray
    rate: float
    credit: str = ""

    def __post_init__(self) -> None:
        check_rate(self.rate)
        shape = self.impulses.shape
        if len(shape) != 3 or 0 in shape or shape[2] != 2 or self.azimuths_deg.shape != shape[:1]:
            raise BinauralError("Head responses must be shaped (directions, taps, 2), with an azimuth each.")
        if not (np.isfinite(self.impulses).all() and np.isfinite(self.azimuths_deg).all()):
            raise BinauralError("The head responses hold NaN or infinite values. Export them again.")
        if not self.impulses.any(axis=1).all():
            raise BinauralError("Some of the head responses are silent. Remove those directions.")

    def spectra(self, azimuth_deg: float, size: int) -> np.ndarray:
        """Give the two ears' frequency responses for one direction.

        The delay and gain that all directions share, those of the loudspeaker and its distance, are
        removed. So a source straight ahead keeps its timing and, for pink noise, its level.

        Parameters
        ----------
        azimuth_deg : float
            From -180 to 180 degrees. A direction that was not measured is interpolated between its two
            neighbours, which must be at most 30 degrees apart.
        size : int
            The length of the Fourier transform in samples, at least the number of taps.

        Returns
        -------
        numpy.ndarray of shape (size // 2 + 1, 2)
            Complex gains from 0 Hz to half of `rate`, the left ear first.

        Raises
        ------
        BinauralError
            If the azimuth is out of range, or too far from the measured directions.

        Examples
        --------
        >>> import numpy as np
        >>> import binaural
        >>> impulses = np.zeros((3, 32, 2))
        >>> impulses[[0, 1, 2], [12, 8, 4], 0] = [0.5, 1, 2]  # The left ear's delays and gains.
        >>> impulses[:, :, 1] = impulses[::-1, :, 0]
        >>> responses = binaural.HeadResponses(np.array([-90, 0, 90]), impulses, 16_000)
        >>> spectra = responses.spectra(90, 64)
        >>> spectra.shape, np.abs(spectra[10]).round(2).tolist()
        ((33, 2), [2.0, 0.5])
        """
        check_azimuth(azimuth_deg, 180)
        ahead = self.impulses[np.argmax(np.cos(np.radians(self.azimuths_deg)))]
        latency = np.argmax(np.sum(ahead**2, axis=1))
        frequencies = fft.rfftfreq(size, 1 / self.rate)
        audible = (frequencies >= 100) & (frequencies <= 10_000)
        power = np.mean(np.abs(fft.rfft(ahead, size, axis=0)) ** 2, axis=1)
        gain = np.sqrt(np.average(power[audible], weights=1 / frequencies[audible]))
        return self._between(azimuth_deg, size) * _delay(-latency, size) / gain

    def _between(self, azimuth_deg: float, size: int) -> np.ndarray:
        leftwards = (self.azimuths_deg - azimuth_deg) % 360
        rightwards = (azimuth_deg - self.azimuths_deg) % 360
        to_left, to_right = leftwards.min(), rightwards.min()
        left = fft.rfft(self.impulses[leftwards.argmin()], size, axis=0)
        right = fft.rfft(self.impulses[rightwards.argmin()], size, axis=0)
        if min(to_left, to_right) <= SAME_DIRECTION_DEG:
            return left if to_left <= to_right else right
        if to_left + to_right > MAX_GAP_DEG + SAME_DIRECTION_DEG:
            nearest = azimuth_deg + (to_left if to_left <= to_right else -to_right)
            raise BinauralError(
                f"No responses were measured around {azimuth_deg:g} degrees. "
                f"Choose a measured direction, such as {(nearest + 180) % 360 - 180:g}."
            )
        # The two responses are aligned in time first, because blending them otherwise makes a comb filter.
        lag = lag_samples(left * right.conj(), size)
        share = to_right / (to_left + to_right)
        return (share * left * _delay(-lag, size) + (1 - share) * right) * _delay(share * lag, size)


def lag_samples(cross_spectra: np.ndarray, size: int) -> np.ndarray:
    """Where the correlation of each column peaks, to a fraction of a sample."""
    length = size * _OVERSAMPLING
    peaks = np.argmax(fft.irfft(cross_spectra, length, axis=0), axis=0)
    return ((peaks + length // 2) % length - length // 2) / _OVERSAMPLING


def _delay(samples: np.ndarray | np.integer, size: int) -> np.ndarray:
    return np.exp(-2j * np.pi * fft.rfftfreq(size)[:, None] * samples)
