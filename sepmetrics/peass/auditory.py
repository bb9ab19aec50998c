"""The auditory representations of an estimate, of its target, and of the estimate without each error."""

import math
from collections.abc import Iterator, Sequence
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from sepmetrics.errors import MeasureError
from sepmetrics.peass.compiling import kernel
from sepmetrics.peass.decomposition import BLOCK_S, Block
from sepmetrics.peass.periphery import OUTPUT_RATES_HZ, Periphery
from sepmetrics.peass.results import Components, Representations
from sepmetrics.peass.settings import HIGHEST_RATE_HZ, LOWEST_RATE_HZ, VERSION_2, AuditorySettings
from sepmetrics.signals import check_rate

_MODULATION_FILTERS_HZ = {
    "lowpass": [(0.0, 15.92)],
    "modulation": [(0.0, 5.0), (5.0, 5.0), *((10 * (5 / 3) ** k, 5 * (5 / 3) ** k) for k in range(6))],
}
"""Each filter's centre and width."""
_PHASE_LIMIT_HZ = 10.0
"""Faster modulations keep only their magnitude."""
_SAMPLES_AT_ONCE = 2**15
"""Few enough for the signals to stay in the processor's cache."""


def represent(components: Components, settings: AuditorySettings = VERSION_2.auditory) -> Representations:
    """Pass the components of any decomposition through the auditory model: the second stage of PEASS.

    Parameters
    ----------
    components : Components
        One estimate's components, with full scale at 1 and a rate from 8000 to 96000 Hz.
    settings : AuditorySettings, default=VERSION_2.auditory
        The auditory model.

    Returns
    -------
    Representations
        The model's output for the estimate, the target, and the estimate without each error. Each has shape
        (channels, time, modulations, bands).

    Examples
    --------
    >>> import numpy as np
    >>> from sepmetrics import peass
    >>> voice, band = np.random.default_rng(0).normal(0, 0.1, (2, 16000))
    >>> (components,) = peass.decompose(voice, [band], [voice + 0.1 * band], 16000)
    >>> heard = peass.represent(components)
    >>> heard.test.shape, heard.rate
    ((1, 98, 1, 27), 100)
    """
    if not isinstance(settings, AuditorySettings):
        raise MeasureError(f"The settings are {settings!r}. Give AuditorySettings(...).")
    rate = check_rate(components.rate, LOWEST_RATE_HZ, HIGHEST_RATE_HZ)
    samples, channels = components.target.shape
    model = AuditoryModel(1, channels, samples, rate, settings)
    count = math.ceil(samples / (BLOCK_S * rate))
    for parts in zip(*(np.array_split(signal, count) for signal in components.signals), strict=True):
        rows = np.array([part.T for part in parts], np.float32)
        model.hear(Block(rows[0], rows[1:, None]))
    return model.representations(0)


class AuditoryModel:
    """Hears the components of several estimates block by block. They share the target's representation."""

    def __init__(
        self, estimates: int, channels: int, samples: int, rate: int, settings: AuditorySettings
    ) -> None:
        self._estimates, self._channels = estimates, channels
        self._filters, self._rate = (
            _MODULATION_FILTERS_HZ[settings.version],
            OUTPUT_RATES_HZ[settings.version],
        )
        self._periphery = Periphery((1 + 4 * estimates) * channels, samples, rate, settings)

    def hear(self, block: Block) -> None:
        samples = block.target.shape[1]
        count = math.ceil(samples / _SAMPLES_AT_ONCE)
        for start, stop in pairwise(samples * n // count for n in range(count + 1)):
            self._hear(Block(block.target[:, start:stop], block.errors[..., start:stop]))

    def _hear(self, block: Block) -> None:
        signals = np.empty((1 + 4 * self._estimates, *block.target.shape), np.float32)
        signals[0] = block.target
        for estimate in range(self._estimates):
            distortion, interference, artifacts = block.errors[:, estimate]
            test, *without = signals[1 + 4 * estimate : 5 + 4 * estimate]
            np.add(block.target, distortion, out=test)
            np.add(test, artifacts, out=without[1])
            np.add(test, interference, out=without[2])
            np.add(without[2], artifacts, out=test)
            np.subtract(test, distortion, out=without[0])
        self._periphery.hear(signals.reshape(-1, signals.shape[-1]))

    def representations(self, estimate: int) -> Representations:
        return self._filtered(estimate, self._filters)

    def by_modulation(self, estimate: int) -> Iterator[Representations]:
        """One modulation channel at a time, since all eight of a whole song take gigabytes."""
        return (self._filtered(estimate, [one]) for one in self._filters)

    def _filtered(self, estimate: int, filters: Sequence[tuple[float, float]]) -> Representations:
        def of(signal: int) -> NDArray[np.float32]:
            time, bands = self._periphery.output(0).shape
            result = np.empty((self._channels, time, len(filters), bands), np.float32)
            for channel, index in np.ndindex(self._channels, len(filters)):
                centre_hz, width_hz = filters[index]
                pole = np.exp((2j * centre_hz - width_hz) * np.pi / self._rate)
                adapted = self._periphery.output(signal * self._channels + channel)
                state = np.zeros(bands, complex)
                _modulation_filter(adapted, pole, centre_hz > _PHASE_LIMIT_HZ, state, result[channel], index)
            return result

        test = 1 + 4 * estimate
        signals = of(test), of(0), of(test + 1), of(test + 2), of(test + 3)
        return Representations(*signals, self._rate, self._periphery.centres_hz)


@kernel
def _modulation_filter(
    adapted: NDArray, pole: complex, magnitude: bool, state: NDArray, result: NDArray, index: int
) -> None:
    """Step R4: one complex one-pole filter on every band."""
    gain = 1 - abs(pole)
    for t in range(len(adapted)):
        for band in range(len(state)):
            z = state[band] = pole * state[band] + gain * adapted[t, band]
            result[t, index, band] = math.sqrt(z.real * z.real + z.imag * z.imag) if magnitude else z.real
