"""The allowed distortion of BSS Eval's source ratios, as a user chooses it: by name, and in milliseconds."""

from dataclasses import dataclass
from typing import TYPE_CHECKING, cast

from mushra_app.errors import MushraError

if TYPE_CHECKING:
    from sepmetrics.bss.distortion import Distortion, Shape

FAMILIES = {
    "fixed-gain": "A fixed gain",
    "fixed-filter": "A fixed filter",
    "varying-gain": "A gain that varies over time",
    "varying-filter": "A filter that varies over time",
}
SHAPES = {"rectangular": "Rectangular", "triangular": "Triangular", "hann": "Hann"}
_TAPS = {"fixed-filter": 512, "varying-filter": 64}
"""Those of the evaluation campaigns, and those that the 2006 paper recommends with kernels of 200 ms."""
_KERNEL_MS = 200.0


@dataclass(frozen=True)
class Allowed:
    taps: int = _TAPS["fixed-filter"]
    kernel_ms: float | None = None
    """None for a distortion that is fixed."""
    shape: str = "rectangular"

    @classmethod
    def chosen(
        cls, family: str | None, taps: int | None, kernel_ms: float | None, shape: str | None
    ) -> "Allowed":
        """Fill in the family's defaults. A length that the family does not have is refused."""
        family = family or "fixed-filter"
        for value, known in ((family, FAMILIES), (shape or "rectangular", SHAPES)):
            if value not in known:
                raise MushraError(f"There is no choice {value!r}. Choose from {', '.join(known)}.")
        varies = family.startswith("varying")
        if taps is not None and family not in _TAPS:
            raise MushraError(
                f"A gain has no taps. Leave out `--taps`, or give `--distortion {family[:-4]}filter`."
            )
        if not varies and (kernel_ms is not None or shape):
            raise MushraError(
                "Only a distortion that varies has kernels. Give `--distortion varying-gain` or "
                "`varying-filter`, or leave out `--kernel-ms` and `--kernel-shape`."
            )
        length_ms = _KERNEL_MS if kernel_ms is None else kernel_ms
        return cls(
            _TAPS.get(family, 1) if taps is None else taps,
            length_ms if varies else None,
            shape or "rectangular",
        )

    def at(self, rate: int) -> "Distortion":
        from sepmetrics.bss import Distortion

        if self.kernel_ms is None:
            return Distortion(self.taps)
        step = 1 if self.shape == "rectangular" else 2  # The others overlap by half.
        length = step * round(self.kernel_ms * rate / 1000 / step)
        return Distortion.varying_filter(self.taps, length, shape=cast("Shape", self.shape))

    def __str__(self) -> str:
        kind = "gain" if self.taps == 1 else f"filter of {self.taps} taps"
        if self.kernel_ms is None:
            return f"a fixed {kind}"
        return f"a {kind} that varies by {SHAPES[self.shape].lower()} kernels of {self.kernel_ms:g} ms"
