"""The four families of distortion that an estimate may show without being penalised (section III)."""

from dataclasses import dataclass
from numbers import Integral
from typing import Literal, Self

import numpy as np
from numpy.typing import NDArray

from sepmetrics.errors import MeasureError

Shape = Literal["rectangular", "triangular", "hann"]


def check_length(value: object, name: str) -> None:
    if not isinstance(value, Integral) or int(value) < 1:
        raise MeasureError(f"`{name}` is {value!r}. Give a whole number of samples, 1 or more.")


def window_of(shape: Shape, length: int) -> NDArray[np.float64]:
    """A periodic window, so that copies half a length apart add up to a constant."""
    phase = np.arange(length) / length
    if shape == "rectangular":
        return np.ones(length)
    if shape == "triangular":
        return 1 - np.abs(2 * phase - 1)
    if shape == "hann":
        return np.sin(np.pi * phase) ** 2
    raise MeasureError(f"There is no window called {shape!r}. Give rectangular, triangular or hann.")


@dataclass(frozen=True)
class Kernel:
    """The paper's v: a window of L' samples, repeated every T' samples, that gains are built from."""

    length: int
    hop: int
    shape: Shape = "rectangular"

    def __post_init__(self) -> None:
        check_length(self.length, "length")
        check_length(self.hop, "hop")
        # Otherwise the target would not be an allowed distortion of itself.
        if self.length % self.hop or np.ptp(total := self.pieces().sum(axis=0)) >= 1e-9 * total.max():
            raise MeasureError(
                f"{self.shape.capitalize()} kernels of {self.length} samples, {self.hop} apart, do not add "
                "up to a constant. Give an even length and half of it as the hop."
            )

    def pieces(self) -> NDArray[np.float64]:
        """The kernels that cover one hop, a row each, the earliest to start first."""
        return window_of(self.shape, self.length).reshape(-1, self.hop)[::-1]


@dataclass(frozen=True)
class Distortion:
    """How a source may be changed and still be counted as that source: by a gain or a filter.

    The four class methods make the four families of the paper.

    Parameters
    ----------
    taps : int, default=512
        The length of the filter, in samples. One tap is a gain.
    kernel : Kernel, optional
        The repeated window through which the filter varies over time. By default the filter is fixed.

    Examples
    --------
    An echo is an error if only a gain is allowed, but not if a filter is:

    >>> import numpy as np
    >>> from sepmetrics import bss
    >>> voice, band, hiss = np.random.default_rng(0).normal(0, 0.1, (3, 16000))
    >>> echoing = np.convolve(voice, [1, 0, 0.5])[:16000] + 0.01 * hiss
    >>> for allowed in (bss.Distortion.fixed_gain(), bss.Distortion.fixed_filter(16)):
    ...     print(round(bss.source_ratios(voice, [band], [echoing], distortion=allowed)[0].sdr))
    6
    39
    """

    taps: int = 512
    kernel: Kernel | None = None

    def __post_init__(self) -> None:
        check_length(self.taps, "taps")

    @classmethod
    def fixed_gain(cls) -> Self:
        """Allow one gain for the whole signal (equations 6 to 8).

        Returns
        -------
        Distortion
            With one tap and no kernel.

        Examples
        --------
        >>> from sepmetrics import bss
        >>> bss.Distortion.fixed_gain()
        Distortion(taps=1, kernel=None)
        """
        return cls(1)

    @classmethod
    def fixed_filter(cls, taps: int = 512) -> Self:
        """Allow one filter for the whole signal (equations 17 to 19).

        Parameters
        ----------
        taps : int, default=512
            The length of the filter, in samples. Evaluation campaigns report 512.

        Returns
        -------
        Distortion
            With no kernel.

        Examples
        --------
        >>> from sepmetrics import bss
        >>> bss.Distortion.fixed_filter(64)
        Distortion(taps=64, kernel=None)
        """
        return cls(taps)

    @classmethod
    def varying_gain(cls, length: int, hop: int | None = None, shape: Shape = "rectangular") -> Self:
        """Allow a gain that changes slowly (equations 20 to 22).

        Parameters
        ----------
        length : int
            The length of each kernel, in samples. Shorter kernels allow faster changes.
        hop : int, optional
            Samples between kernels, which must add up to a constant. By default rectangular kernels abut and
            others overlap by half.
        shape : {"rectangular", "triangular", "hann"}, default="rectangular"
            The kernels' window.

        Returns
        -------
        Distortion
            With one tap and that kernel.

        Examples
        --------
        >>> from sepmetrics import bss
        >>> bss.Distortion.varying_gain(3200)
        Distortion(taps=1, kernel=Kernel(length=3200, hop=3200, shape='rectangular'))
        """
        return cls.varying_filter(1, length, hop, shape)

    @classmethod
    def varying_filter(
        cls, taps: int, length: int, hop: int | None = None, shape: Shape = "rectangular"
    ) -> Self:
        """Allow a filter that changes slowly (equations 23 to 25).

        Parameters
        ----------
        taps : int
            The length of the filter, in samples. The cost grows with its square; the paper uses 64.
        length : int
            The length of each kernel, in samples. Shorter kernels allow faster changes.
        hop : int, optional
            Samples between kernels, which must add up to a constant. By default rectangular kernels abut and
            others overlap by half.
        shape : {"rectangular", "triangular", "hann"}, default="rectangular"
            The kernels' window.

        Returns
        -------
        Distortion
            With those taps and that kernel.

        Examples
        --------
        >>> from sepmetrics import bss
        >>> bss.Distortion.varying_filter(64, 3200, shape="hann")
        Distortion(taps=64, kernel=Kernel(length=3200, hop=1600, shape='hann'))
        """
        if hop is None:
            hop = length if shape == "rectangular" else length // 2
        return cls(taps, Kernel(length, hop, shape))


FIXED_FILTER = Distortion()
