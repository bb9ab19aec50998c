"""Short-time spectra of long signals, a block of frames at a time."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy import fft

WINDOW_S = 0.092
OVERLAP = 4
BLOCK_SAMPLES = 1 << 17


@dataclass(frozen=True)
class Stft:
    """Hann windows that overlap by three quarters. Spectra are `(channels, frames, bins)`."""

    rate: float
    hop: int

    @classmethod
    def lasting(cls, window_s: float, rate: float) -> "Stft":
        return cls(rate, fft.next_fast_len(round(window_s * rate / OVERLAP), real=True))

    @property
    def size(self) -> int:
        return OVERLAP * self.hop

    @property
    def frequencies_hz(self) -> np.ndarray:
        return fft.rfftfreq(self.size, 1 / self.rate)

    @cached_property
    def window(self) -> np.ndarray:
        return (np.sin(np.pi * np.arange(self.size) / self.size) ** 2).astype(np.float32)

    def blocks(self, length: int, *, inner: bool = False) -> Iterator[range]:
        """Runs of frames that cover every sample with four windows or, if `inner`, stay off both ends."""
        start, stop = (
            (OVERLAP - 1, length // self.hop) if inner else (0, -(-length // self.hop) + OVERLAP - 1)
        )
        step = max(1, BLOCK_SAMPLES // self.size)
        return (range(first, min(first + step, stop)) for first in range(start, stop, step))

    def analyse(self, samples: np.ndarray, frames: range, gain: float = 1) -> np.ndarray:
        """The spectra of `gain * samples`, which is taken to be silent beyond its ends."""
        return fft.rfft(self._frames(samples, frames, gain) * self.window)

    def slopes(self, samples: np.ndarray, frames: range, gain: float = 1) -> np.ndarray:
        """The spectra through the window's derivative: `-1j * d` times those of a tone `d` bins away."""
        derivative = np.sin(2 * np.pi * np.arange(self.size, dtype=np.float32) / self.size) / 2
        return fft.rfft(self._frames(samples, frames, gain) * derivative)

    def add(self, samples: np.ndarray, spectra: np.ndarray, frames: range, gain: float = 1) -> None:
        """Overlap and add the sound of `spectra` into `samples`."""
        window = self.window * np.float32(gain * self.hop / np.sum(self.window**2))
        in_signal, in_block = self._overlap(frames, len(samples))
        # One channel is done at a time, so that its frames stay in the processor's cache.
        for channel, spectrum in zip(samples.T, spectra, strict=True):
            pieces = fft.irfft(spectrum, self.size)
            pieces *= window
            summed = np.zeros((len(frames) + OVERLAP - 1, self.hop), np.float32)
            for index, quarter in enumerate(pieces.reshape(len(frames), OVERLAP, -1).swapaxes(0, 1)):
                summed[index : index + len(frames)] += quarter
            channel[in_signal] += summed.ravel()[in_block]

    def _frames(self, samples: np.ndarray, frames: range, gain: float) -> np.ndarray:
        padded = np.zeros((samples.shape[1], (len(frames) + OVERLAP - 1) * self.hop), np.float32)
        in_signal, in_block = self._overlap(frames, len(samples))
        for row, channel in zip(padded, samples.T, strict=True):
            row[in_block] = channel[in_signal] * np.float64(gain)
        return sliding_window_view(padded, self.size, axis=1)[:, :: self.hop]

    def _overlap(self, frames: range, length: int) -> tuple[slice, slice]:
        """The samples that `frames` cover, counted from the signal's start and from the first frame's."""
        origin = (frames.start - OVERLAP + 1) * self.hop
        start = max(origin, 0)
        stop = max(start, min(frames.stop * self.hop, length))
        return slice(start, stop), slice(start - origin, stop - origin)
