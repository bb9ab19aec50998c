"""What each stage of the front end returns. Equation numbers are those of Emiya et al. (2010)."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from sepmetrics.signals import Audio, check_group, check_rate


class EnergyRatios(NamedTuple):
    """The energy ratios of a PEASS decomposition (equations 10 to 13), in dB. Higher is better.

    An absent error gives infinity, and nothing over nothing gives NaN.

    Attributes
    ----------
    sdr : float
        The target over the sum of all three errors.
    isr : float
        The target over the target distortion.
    sir : float
        The target with its distortion, over the interference.
    sar : float
        The estimate without its artifacts, over the artifacts.

    Examples
    --------
    >>> import numpy as np
    >>> from sepmetrics import peass
    >>> voice, band = np.random.default_rng(0).normal(0, 0.1, (2, 16000))
    >>> silence = np.zeros(16000)
    >>> ratios = peass.Components(voice, 0.1 * voice, silence, silence, 16000).energy_ratios()
    >>> round(ratios.sdr, 1), round(ratios.isr, 1), ratios.sir
    (20.0, 20.0, inf)
    """

    sdr: float
    isr: float
    sir: float
    sar: float

    @classmethod
    def from_energies(cls, energies: NDArray[np.float64]) -> "EnergyRatios":
        """Turn energies into ratios.

        Parameters
        ----------
        energies : ndarray of shape (2, 4)
            The numerators of SDR, ISR, SIR and SAR, then their denominators: what `ratio_energies` gives,
            summed over any blocks.

        Returns
        -------
        EnergyRatios
            In dB.
        """
        with np.errstate(divide="ignore", invalid="ignore"):
            return cls(*(10 * np.log10(energies[0] / energies[1])).tolist())


def ratio_energies(
    target: Audio, distortion: Audio, interference: Audio, artifacts: Audio
) -> NDArray[np.float64]:
    """The four ratios' numerators, over their denominators."""

    def energy(signal: Audio) -> float:
        return float(np.vdot(signal, signal))

    total = target + distortion
    wanted = [energy(target)] * 2 + [energy(total), energy(np.add(total, interference, out=total))]
    np.add(np.add(distortion, interference, out=total), artifacts, out=total)
    return np.array([wanted, [energy(error) for error in (total, distortion, interference, artifacts)]])


@dataclass(frozen=True, eq=False)
class Components:
    """An estimate as the sum of the target and three errors.

    `decompose` makes these, and you can build one from any other decomposition. The four signals have one
    shape and full scale at 1. One given as (samples,) is stored as (samples, 1).

    Parameters
    ----------
    target : ndarray of shape (samples, channels)
        The true target.
    target_distortion : ndarray of shape (samples, channels)
        The part of the error that the target explains.
    interference : ndarray of shape (samples, channels)
        The part that the other sources explain.
    artifacts : ndarray of shape (samples, channels)
        The rest of the error.
    rate : int
        The sample rate, in Hz.

    Examples
    --------
    >>> import numpy as np
    >>> from sepmetrics import peass
    >>> voice, band = np.random.default_rng(0).normal(0, 0.1, (2, 16000))
    >>> silence = np.zeros(16000)
    >>> components = peass.Components(voice, silence, 0.1 * band, silence, 16000)
    >>> components.estimate.shape, round(components.energy_ratios().sir)
    ((16000, 1), 20)
    """

    target: Audio
    target_distortion: Audio
    interference: Audio
    artifacts: Audio
    rate: int

    def __post_init__(self) -> None:
        names = ("target", "target_distortion", "interference", "artifacts")
        for name, audio in zip(names, check_group(self.signals, "component"), strict=True):
            object.__setattr__(self, name, audio)
        object.__setattr__(self, "rate", check_rate(self.rate))

    @property
    def signals(self) -> tuple[Audio, Audio, Audio, Audio]:
        """The target, target distortion, interference and artifacts, in that order."""
        return self.target, self.target_distortion, self.interference, self.artifacts

    @property
    def estimate(self) -> Audio:
        """The sum of the four signals, of shape (samples, channels)."""
        return self.target + self.target_distortion + self.interference + self.artifacts

    def energy_ratios(self) -> EnergyRatios:
        """Compare the energies of the components, over all samples and channels.

        Returns
        -------
        EnergyRatios
            SDR, ISR, SIR and SAR, in dB.
        """
        starts = range(0, len(self.target), self.rate)
        seconds = [ratio_energies(*(x[at : at + self.rate] for x in self.signals)) for at in starts]
        return EnergyRatios.from_energies(np.sum(seconds, axis=0))


@dataclass(frozen=True, eq=False)
class Representations:
    """The auditory model's five outputs for one estimate.

    Each is float32 of shape (channels, time, modulations, bands), in the model's own units. The "lowpass"
    model has one modulation channel, and the "modulation" model has eight.

    Attributes
    ----------
    test : ndarray
        Of the estimate.
    target : ndarray
        Of the true target.
    without_distortion, without_interference, without_artifacts : ndarray
        Of the estimate with that one error taken out.
    rate : int
        Steps of the time axis in a second: 100 for the "lowpass" model and 800 for "modulation".
    centres_hz : ndarray of shape (bands,)
        The centre frequency of each band, in Hz.

    Examples
    --------
    >>> import numpy as np
    >>> from sepmetrics import peass
    >>> voice, band = np.random.default_rng(0).normal(0, 0.1, (2, 16000))
    >>> silence = np.zeros(16000)
    >>> heard = peass.represent(peass.Components(voice, silence, 0.5 * band, silence, 16000))
    >>> heard.test.shape, len(heard.centres_hz), len(heard.references)
    ((1, 100, 1, 27), 27, 4)
    """

    test: NDArray[np.float32]
    target: NDArray[np.float32]
    without_distortion: NDArray[np.float32]
    without_interference: NDArray[np.float32]
    without_artifacts: NDArray[np.float32]
    rate: int
    centres_hz: NDArray[np.float64]

    @property
    def references(self) -> tuple[NDArray[np.float32], ...]:
        """What the test is compared with, in the order of the saliences."""
        return self.target, self.without_distortion, self.without_interference, self.without_artifacts


class Saliences(NamedTuple):
    """How alike an estimate and four references sound (equations 14 to 17).

    Each is a similarity from -1 to 1, where 1 means that the error cannot be heard.

    Attributes
    ----------
    overall : float
        To the true target.
    target : float
        To the estimate without its target distortion.
    interference : float
        To the estimate without its interference.
    artifacts : float
        To the estimate without its artifacts.

    Examples
    --------
    >>> import numpy as np
    >>> from sepmetrics import peass
    >>> voice, band = np.random.default_rng(0).normal(0, 0.1, (2, 16000))
    >>> silence = np.zeros(16000)
    >>> heard = peass.represent(peass.Components(voice, silence, 0.5 * band, silence, 16000))
    >>> [name for name, value in peass.saliences(heard)._asdict().items() if value < 0.99]
    ['overall', 'interference']
    """

    overall: float
    target: float
    interference: float
    artifacts: float


@dataclass(frozen=True, eq=False)
class FrameSimilarity:
    """The similarity in each frame. The first axis is in the order of the fields of `Saliences`.

    Attributes
    ----------
    correlations : ndarray of shape (4, channels, frames)
        Between the estimate and each reference, from -1 to 1.
    weights : ndarray of shape (4, channels, frames)
        The mean square of the estimate's assimilated representation around each frame, so that loud frames
        count for more.

    Examples
    --------
    >>> import numpy as np
    >>> from sepmetrics import peass
    >>> frames = peass.FrameSimilarity(np.tile([0.2, 0.9, 0.6], (4, 1, 1)), np.ones((4, 1, 3)))
    >>> frames.saliences().overall, frames.saliences(percentile=0.1).overall
    (0.6, 0.2)
    """

    correlations: NDArray[np.float64]
    weights: NDArray[np.float64]

    def saliences(self, percentile: float = 0.5) -> Saliences:
        """Step S4: the weighted percentile of each channel's frames. The lowest channel counts.

        Parameters
        ----------
        percentile : float, default=0.5
            From 0 to 1, where 0.5 is the weighted median.

        Returns
        -------
        Saliences
            Four similarities from -1 to 1.
        """
        order = np.argsort(self.correlations, axis=-1)
        running = np.cumsum(np.take_along_axis(self.weights, order, axis=-1), axis=-1)
        reached = np.argmax(running >= percentile * running[..., -1:], axis=-1, keepdims=True)
        by_channel = np.take_along_axis(self.correlations, np.take_along_axis(order, reached, -1), -1)
        return Saliences(*by_channel.min(axis=(1, 2)).tolist())
