"""From sounds to features: remove each estimate's delay, match its gain, and compare block by block."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from functools import reduce

import numpy as np
from numpy.typing import NDArray

from sepmetrics.quality import features
from sepmetrics.quality.alignment import Aligner
from sepmetrics.quality.features import FAST, FAST_CONTEXT, FINE, FINE_CONTEXT, Sums
from sepmetrics.quality.spectra import Bands, Pattern, bands_of, excerpt
from sepmetrics.signals import Audio

RANGE_DB = 57.0
"""How far the threshold of hearing in one ERB lies below the target's level while it sounds."""
LEVEL_SECONDS = 24
"""The level and the gain are measured on at most this many seconds, spread over where the target sounds."""
BLOCK_FRAMES = 192
INAUDIBLE = 1e-12
"""The power of a frame, against the square of the peak, that is only rounding error."""
MAX_POWER = 1e15
"""Times the threshold. Matching the gain of an estimate that lacks the target must not overflow."""


@dataclass
class Compared:
    """One estimate, how it is brought into line with the target, and what has been summed of it."""

    audio: Audio
    scale: float
    delay: int
    power_gain: float = 1.0
    sums: Sums = field(default_factory=dict)

    def power(self, bands: Bands, start: int, stop: int) -> Pattern:
        block = excerpt(self.audio, start + self.delay, stop + self.delay, self.scale)
        return self.matched(bands.power(block))

    def matched(self, power: Pattern) -> Pattern:
        return self.power_gain * np.minimum(power, MAX_POWER / self.power_gain)

    def frames(self, bands: Bands) -> tuple[int, int]:
        """The target's frames that it covers. What a delay pushed past either end is not compared."""
        return -(min(self.delay, 0) // bands.hop), bands.frames_in(len(self.audio) - max(self.delay, 0))

    def add(self, sums: Sums) -> None:
        self.sums |= {name: self.sums.get(name, 0) + value for name, value in sums.items()}


def peak(audio: Audio) -> float:
    return max(float(audio.max()), -float(audio.min()))


def compare(
    target: Audio, others: Sequence[Audio], estimates: Sequence[Audio], rate: int
) -> list[tuple[dict[str, float], int]]:
    """Each estimate's features and delay. There are none if nothing in the target is audible."""
    if target.max() == target.min():
        return []
    scale = _scale(target)
    blocks = (excerpt(target, start, start + rate, scale) for start in range(0, len(target), rate))
    energy = np.array([[channel @ channel for channel in block] for block in blocks], float)
    aligner = Aligner(target, rate, scale, energy)
    compared = [Compared(each, gain := _scale(each), aligner.delay(each, gain)) for each in estimates]
    over_threshold = _match_levels(target, scale, compared, rate, _level_seconds(energy))
    if over_threshold is None:
        return []

    def blocks_of(bands: Bands, context: int) -> Iterator[tuple[int, int, Pattern]]:
        frames = bands.frames_in(len(target))
        for first in range(0, frames - context, BLOCK_FRAMES):
            stop = min(first + BLOCK_FRAMES + context, frames)
            yield first, stop, over_threshold * bands.power(excerpt(target, *bands.span(first, stop), scale))

    fine, fast = bands_of(rate, *FINE), bands_of(rate, *FAST)
    for first, stop, wanted in blocks_of(fine, FINE_CONTEXT):
        rest = _others_power(others, fine, first, stop, scale * over_threshold**0.5)
        for each, own, heard in _overlaps(compared, fine, first, stop, FINE_CONTEXT):
            each.add(features.fine_sums(wanted[:, own], heard, None if rest is None else rest[:, own]))
    for first, stop, wanted in blocks_of(fast, FAST_CONTEXT):
        for each, own, heard in _overlaps(compared, fast, first, stop, FAST_CONTEXT):
            each.add(features.fast_sums(wanted[:, own], heard))
    return [(_features(each.sums), each.delay) for each in compared]


def _scale(audio: Audio) -> float:
    """Brings the peak to 1, so that single precision holds the power of a sound at any level."""
    return 1 / max(peak(audio), 1e-30)


def _level_seconds(energy: NDArray[np.float64]) -> list[int]:
    if len(energy) <= LEVEL_SECONDS:
        return list(range(len(energy)))
    running = np.cumsum(np.sqrt(energy.sum(axis=1)))
    marks = (np.arange(LEVEL_SECONDS) + 0.5) / LEVEL_SECONDS * running[-1]
    return np.unique(np.searchsorted(running, marks)).tolist()


def _match_levels(
    target: Audio, scale: float, compared: Sequence[Compared], rate: int, seconds: Sequence[int]
) -> float | None:
    """Set each estimate's gain, and return the factor from the target's power to multiples of the threshold.

    The gain equates the two sounds' loudness where the target is strong, so that neither what an estimate
    adds in the target's gaps nor the weak bands that it lacks change it much. The stereo image is compared
    on the same seconds.
    """
    bands, channels = bands_of(rate, FAST[0], 0.75 * FAST[0], FAST[2]), target.shape[1]
    count = -(-rate // bands.hop)
    firsts, length = [second * rate for second in seconds], bands.span(0, count)[1]
    starts = np.add.outer(firsts, bands.hop * np.arange(count)).ravel()

    def power_of(audio: Audio, delay: int, gain: float) -> Pattern:
        blocks = (excerpt(audio, first + delay, first + delay + length, gain) for first in firsts)
        return np.concatenate([bands.power(_with_side(block)) for block in blocks], axis=1)

    whole = starts + bands.frame <= len(target)
    wanted = power_of(target, 0, scale)
    power = wanted[:channels, whole].sum(axis=2, dtype=float).max(axis=0)
    if not power.max() > INAUDIBLE:
        return None
    over_threshold = float(10 ** (RANGE_DB / 10) * power.sum() / (power @ power))
    for each in compared:
        inside = whole & (starts + each.delay >= 0) & (starts + each.delay + bands.frame <= len(target))
        ours, theirs = wanted[:, inside], power_of(each.audio, each.delay, each.scale)[:, inside]
        weight = np.sqrt(ours[:channels])
        aim, found = (float(np.vdot(weight, np.sqrt(np.sqrt(x[:channels])))) for x in (ours, theirs))
        each.power_gain = over_threshold * (aim / max(found, 1e-3 * aim) if aim else 1.0) ** 4
        if channels == 2 and aim:
            each.add(features.image_sums(over_threshold * ours, each.matched(theirs)))
    return over_threshold


def _with_side(block: NDArray[np.float32]) -> NDArray[np.float32]:
    return np.vstack([block, (block[0] - block[1]) / 2]) if len(block) == 2 else block


def _overlaps(
    compared: Sequence[Compared], bands: Bands, first: int, stop: int, context: int
) -> Iterator[tuple[Compared, slice, Pattern]]:
    """For each estimate: which of a block's frames it covers, and its power in them."""
    for each in compared:
        low, high = each.frames(bands)
        low, high = max(low, first), min(high, stop)
        if high - low > context:
            yield each, slice(low - first, high - first), each.power(bands, *bands.span(low, high))


def _others_power(
    others: Sequence[Audio], bands: Bands, first: int, stop: int, gain: float
) -> Pattern | None:
    if not others:
        return None
    start, end = bands.span(first, stop)
    mixed = reduce(np.add, (other[start:end] for other in others))
    # In double precision, because the others may be any number of times as loud as the target.
    own = _scale(mixed)
    power = bands.power(excerpt(mixed, 0, end - start, own)).astype(float) * (gain / own) ** 2
    return np.minimum(power, MAX_POWER).astype(np.float32)


def _features(sums: Sums) -> dict[str, float]:
    faults = {
        "loudness": features.loudness(sums),
        "intrusion": features.intrusion(sums),
        "timbre": features.timbre(sums),
        "modulation": features.modulation(sums),
        "structure": features.structure(sums),
        "resemblance": 1 - features.resemblance(sums),
    }
    return {f"quality_{name}": 0.0 - float(fault) for name, fault in faults.items()}
