"""What mir_eval and museval agree on: arrays are (sources, samples, channels), and silence spoils a frame."""

import warnings
from collections.abc import Iterable, Sequence

import numpy as np

from sepmetrics.bss.blocks import Matrix
from sepmetrics.bss.distortion import FIXED_FILTER
from sepmetrics.bss.measures import check_separation, matched_energies
from sepmetrics.bss.projections import Projections
from sepmetrics.bss.ratios import Energies, criteria
from sepmetrics.errors import MeasureError


def validate(references: np.ndarray, estimates: np.ndarray) -> None:
    """Raise a ValueError for what those libraries refuse, and warn of empty input as they do."""
    if references.shape != estimates.shape:
        raise MeasureError(
            f"The references have shape {references.shape} and the estimates {estimates.shape}. "
            "Give both the same shape."
        )
    if references.ndim > 3:
        raise MeasureError(f"The shape {references.shape} is too deep. Give (sources, samples, channels).")
    if references.size == 0:
        for name in ("reference_sources", "estimated_sources"):
            warnings.warn(f"{name} is empty, so every result is an empty array.", stacklevel=4)
        return
    check_separation(references, estimates)
    for name, signals in (("reference", references), ("estimate", estimates)):
        if any_silent(signals):
            raise MeasureError(
                f"At least one {name} is silent (its channels add up to zero throughout). "
                "Leave it out, or use sepmetrics.bss, which scores the rest."
            )


def any_silent(signals: Iterable[np.ndarray]) -> bool:
    """By their rule, which takes channels in anti-phase for silence."""
    # The first few samples nearly always settle it.
    return not all(_sounds(signal[:64]) or _sounds(signal) for signal in signals)


def _sounds(signal: np.ndarray) -> bool:
    return bool(np.any(sum(signal.reshape(len(signal), -1).T)))


def silent_frames(signals: Iterable[np.ndarray], frames: Sequence[slice]) -> np.ndarray:
    """For each frame, whether any of the signals is silent in it."""
    signals = list(signals)
    return np.array([any_silent(signal[frame] for signal in signals) for frame in frames], bool)


def as_floats(signals: np.ndarray) -> np.ndarray:
    """Integers are plain numbers to those libraries, not PCM to be scaled."""
    return signals if signals.dtype in (np.float32, np.float64) else signals.astype(np.float64)


def table(energies: Sequence[Energies], *, images: bool) -> Matrix:
    """(ratios, sources[, frames]): SDR, ISR if `images`, SIR and SAR."""
    names = ("SDR", "ISR", "SIR", "SAR") if images else ("SDR", "SIR", "SAR")
    values = [criteria(each, images=images) for each in energies]
    return np.array([[source[name] for source in values] for name in names])


def whole(
    references: np.ndarray, estimates: np.ndarray, *, images: bool, permute: bool
) -> tuple[Matrix, np.ndarray]:
    """The `table` of valid input, and the permutation."""
    projections = Projections(list(np.atleast_3d(references)), list(np.atleast_3d(estimates)), FIXED_FILTER)
    energies, permutation = matched_energies(projections, len(references), permute=permute)
    return table(energies, images=images), np.array(permutation)


def refitted(
    references: np.ndarray, estimates: np.ndarray, frames: Sequence[slice], *, images: bool, permute: bool
) -> Matrix:
    """The `table` with filters fitted to each frame anew, and the permutations as its last row."""
    results = np.full((5 if images else 4, len(references), len(frames)), np.nan)
    for index, frame in enumerate(frames):
        cut = references[:, frame], estimates[:, frame]
        if not any(map(any_silent, cut)):
            results[:-1, :, index], results[-1, :, index] = whole(*cut, images=images, permute=permute)
    return results
