"""The toolbox stops each gammatone filter where the signal ends, while a folded FIR filter rings on.

That changes a band's last ten samples, and through them every frame that holds one: the last second of the
low bands. The ringing follows from the filter's four states, so it can be computed and taken away.
"""

import numpy as np
from numpy.typing import NDArray

from sepmetrics.peass.polyphase import Excerpt, overlap

_RINGS_FOR = 6
"""In band samples. By then a filter has decayed by 90 dB."""
_REACH = 10
"""Of the decimating filter, in band samples."""


class Ringing:
    """Of one band, whose `resampler` is its decimating filter shifted to its centre."""

    def __init__(
        self, pole: complex, gain: float, resampler: NDArray[np.complex128], decimation: int
    ) -> None:
        self._decimation = decimation
        self.memory = _RINGS_FOR * decimation
        """How many raised samples before the end matter."""
        n = np.arange(self.memory)
        growth = np.cumprod([np.ones(self.memory), n + 1, (n + 2) / 2, (n + 3) / 3], axis=0)
        self._stages = (growth * np.exp(n * np.log(pole))).astype(np.complex64)
        """The impulse responses of one to four stages."""
        self._latest_last = np.ascontiguousarray(self._stages[:, ::-1].T).view(np.float32)
        self._leading_half = (gain * pole * resampler[_REACH * decimation :: -1]).astype(np.complex64)

    def remove(self, band: Excerpt, raised: Excerpt) -> None:
        """Correct `band` in place. `raised` is the end of its input at the raised rate."""
        end = raised.span.stop
        length = -(-end // self._decimation)
        span = overlap(band.span, range(length - _REACH, length))
        if not span:
            return
        states = (raised[range(end - self.memory, end)] @ self._latest_last).view(np.complex64)
        weights = np.empty((len(span), 4), np.complex64)
        for row, m in zip(weights, span, strict=True):
            taps = self._leading_half[end - m * self._decimation :][: self.memory]
            np.dot(self._stages[:, : len(taps)], taps, out=row)
        # What stage k holds still has to pass through that stage and all later ones.
        band[span][:] -= states @ weights.T[::-1]
