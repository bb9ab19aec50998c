"""The library's one audio check.

Audio is `(samples,)` or `(samples, channels)`, as soundfile reads it. A checked signal is always
two-dimensional. It stays float32 if it came so, because a copy of a long song is costly: every measure
converts the block it is working on, so the input's type never changes a result.
"""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from itertools import combinations
from numbers import Real

import numpy as np
from numpy.typing import ArrayLike, NDArray

from sepmetrics.errors import MeasureError

Audio = NDArray[np.floating]
"""Checked audio: `(samples, channels)`, float32 or float64, finite. It may be the caller's own array."""

MAX_CHANNELS = 32
MAX_AMPLITUDE = 1e15
"""Far above any audio scale; beyond it, sums of squares overflow."""


@dataclass(frozen=True)
class Signals:
    """A target, the sources that interfere with it and estimates of it, all of one shape."""

    target: Audio
    others: tuple[Audio, ...]
    estimates: tuple[Audio, ...]


def check_audio(samples: ArrayLike, name: str = "the audio") -> Audio:
    """Return `samples` as `(samples, channels)` floats. Integer PCM is scaled so that full scale is 1."""
    try:
        audio = np.asarray(samples)
    except ValueError as error:
        raise MeasureError(f"The rows of {name} differ in length. Give one rectangular array.") from error
    if audio.dtype.kind not in "fiu":
        raise MeasureError(f"The values of {name} are {audio.dtype}. Give an array of real numbers.")
    if audio.ndim not in (1, 2):
        raise MeasureError(f"The shape of {name} is {audio.shape}. Give (samples,) or (samples, channels).")
    if audio.size == 0:
        raise MeasureError(f"There are no samples in {name}. Give a sound that is not empty.")
    audio = audio.reshape(len(audio), -1)
    length, channels = audio.shape
    if channels > length:
        raise MeasureError(
            f"The shape of {name} is {audio.shape}, which looks transposed. "
            "Give (samples, channels), for example with .T."
        )
    if channels > MAX_CHANNELS:
        raise MeasureError(f"There are {channels} channels in {name}. Give at most {MAX_CHANNELS}.")
    audio = _as_float(audio)
    peak = max(float(audio.max()), -float(audio.min()))
    if not np.isfinite(peak):
        first = int(np.argmin(np.isfinite(audio).all(axis=1)))
        raise MeasureError(f"Sample {first} of {name} is NaN or infinite. Mend what produced it.")
    if peak > MAX_AMPLITUDE:
        raise MeasureError(f"The peak of {name} is {peak:.3g}. Scale it so that full scale is 1.")
    return audio


def check_group(signals: Iterable[ArrayLike], name: str, like: Audio | None = None) -> tuple[Audio, ...]:
    """Check a list of signals that must have the shape of `like`, or else of the first of them."""
    if not isinstance(signals, Iterable) or isinstance(signals, str):
        raise MeasureError(f"Give each {name} as an array, in a list.")
    if isinstance(signals, np.ndarray) and (signals.ndim < 2 or len(signals) > signals.shape[1]):
        raise MeasureError(
            f"An array of shape {signals.shape} looks transposed, or like a single {name}. "
            "Give a list of signals, such as [signal], or an array (signals, samples[, channels])."
        )
    signals = list(signals)
    group: list[Audio] = []
    for number, signal in enumerate(signals, start=1):
        audio = check_audio(signal, f"{name} {number}")
        like = audio if like is None else like
        _check_shape(audio, f"{name} {number}", like)
        group.append(audio)
    check_scales(signals)
    return tuple(group)


def check_signals(target: ArrayLike, others: Iterable[ArrayLike], estimates: Iterable[ArrayLike]) -> Signals:
    """Check the arguments that every measure of one target takes. Either list may be empty."""
    checked = check_audio(target, "the target")
    others, estimates = (list(each) if isinstance(each, Iterator) else each for each in (others, estimates))
    signals = Signals(
        checked, check_group(others, "other source", checked), check_group(estimates, "estimate", checked)
    )
    check_scales([target, *others, *estimates])
    return signals


def check_scales(signals: Iterable[ArrayLike]) -> None:
    """Refuse integer PCM beside another type that holds numbers of the same size.

    Only the PCM would be scaled to a full scale of 1, which would put some 90 dB between them.
    """
    by_scale: dict[float, list[NDArray]] = {}
    for signal in map(np.asarray, signals):
        by_scale.setdefault(_full_scale(signal), []).append(signal)
    if len(by_scale) < 2:
        return
    peaks = {
        scale: max(max(float(each.max()), -float(each.min())) for each in group)
        for scale, group in by_scale.items()
    }
    for (low, low_peak), (high, high_peak) in combinations(sorted(peaks.items()), 2):
        if min(low_peak, high_peak) > 8 and high_peak / low_peak < np.sqrt(high / low):
            kinds = by_scale[high][0].dtype, by_scale[low][0].dtype
            raise MeasureError(
                f"One signal is {kinds[0]}, whose full scale is {high:.0f}, and another is {kinds[1]} with "
                f"numbers of the same size (up to {low_peak:.0f}). Give them all one type, such as with "
                ".astype(float), or divide each by its full scale."
            )


def check_rate(rate: float, lowest_hz: int = 1, highest_hz: int = 768_000) -> int:
    """Return the sample rate as an int."""
    if not isinstance(rate, Real) or not lowest_hz <= rate <= highest_hz or rate != int(rate):
        raise MeasureError(
            f"The sample rate is {rate!r}. Give a whole number of hertz from {lowest_hz} to {highest_hz}, "
            "resampling the audio if need be."
        )
    return int(rate)


def energy(audio: Audio) -> float:
    """The sum of squares over all samples and channels, accumulated in double precision."""
    return float(np.einsum("ij,ij->", audio, audio, dtype=np.float64))


def is_silent(audio: Audio) -> bool:
    """Silence is judged by energy, so channels in anti-phase are not silent."""
    return energy(audio) == 0.0


def _as_float(audio: NDArray) -> Audio:
    if audio.dtype in (np.float32, np.float64):
        return audio
    if _full_scale(audio) == 1:
        return audio.astype(np.float64)
    return audio / _full_scale(audio) - (1.0 if audio.dtype.kind == "u" else 0.0)


def _full_scale(audio: NDArray) -> float:
    plain = audio.dtype.kind == "f" or audio.itemsize == 8  # No PCM has 64 bits.
    return 1.0 if plain else 2.0 ** (8 * audio.itemsize - 1)


def _check_shape(audio: Audio, name: str, like: Audio) -> None:
    if audio.shape[1] != like.shape[1]:
        raise MeasureError(
            f"There are {audio.shape[1]} channels in {name} but {like.shape[1]} in the reference. "
            "Give every signal the same channels."
        )
    if len(audio) != len(like):
        raise MeasureError(
            f"There are {len(audio)} samples in {name} but {len(like)} in the reference. "
            "Pad or trim the signals to one length."
        )
