"""The six features, each as sums over a block of frames and a ratio of those sums.

Power comes in as a multiple of the threshold of hearing. A block holds `*_CONTEXT` frames more than it
accounts for, so the sums do not depend on where the blocks are cut.
"""

from functools import reduce

import numpy as np
from numpy.typing import NDArray

from sepmetrics.quality.spectra import Pattern

Sums = dict[str, NDArray[np.float64]]

FINE = (0.064, 0.032, 0.25)
"""The window (s), hop (s) and band spacing (ERB) that resolve a voice's harmonics."""
FAST = (0.032, 0.016, 1.0)
"""The same for following onsets and flutter."""
FINE_CONTEXT, FAST_CONTEXT = 2, 5

STRUCTURE_BANDS = 5
STEADY_VARIANCE = 0.1
"""Of the natural logarithm of power. A patch that varies less (1.4 dB) has no structure to get wrong."""
MASKED_CHANGE = 0.03
"""An intrusion fades out when its changes have less than this share of the power of the target's."""
HALF_INTRUSION = 0.08
"""The share of added loudness at which separated vocals typically have an intrusion of one half."""
STEADY_SHARE = 0.01
"""How much loudness itself counts beside its changes in the resemblance, so that steady sounds have one."""


def root(power: Pattern) -> Pattern:
    """Specific loudness plus 1: the fourth root of power, levelling off at the threshold of hearing."""
    return np.sqrt(np.sqrt(power + 1))


def fine_sums(target: Pattern, estimate: Pattern, others: Pattern | None) -> Sums:
    wanted, heard = root(target) - 1, root(estimate) - 1
    return (
        _loudness_sums(_patch_means(wanted), _patch_means(heard), wanted[:, 1:-1], heard[:, 1:-1])
        | {"wanted_bands": _over_time(wanted[:, 1:-1]), "heard_bands": _over_time(heard[:, 1:-1])}
        | _structure_sums(np.log(target + 1), np.log(estimate + 1))
        | ({} if others is None else _intrusion_sums(wanted, heard, root(target + others) - 1))
    )


def fast_sums(target: Pattern, estimate: Pattern) -> Sums:
    wanted, heard = root(target), root(estimate)
    changes = (each[:, FAST_CONTEXT:] - each[:, 1 : 1 - FAST_CONTEXT] for each in (wanted, heard))
    return (
        _modulation_sums(wanted, heard)
        | _products("change", *changes)
        | _products("steady", wanted[:, FAST_CONTEXT:] - 1, heard[:, FAST_CONTEXT:] - 1)
    )


def image_sums(target: Pattern, estimate: Pattern) -> Sums:
    """Each holds the left, right and side channels. The width is the side's share of the power in a band."""
    totals = _over_time(target), _over_time(estimate)
    wanted, heard = (side / ((left + right) / 2 + target.shape[1]) for left, right, side in totals)
    narrower = 2 * np.maximum(wanted - heard, 0) ** 2  # Squared: a little less reverberation goes unnoticed.
    # Unrelated channels have a width of one half, and resynthesis tends to that. Beyond it they cancel.
    opposed = 2 * np.maximum(heard - np.maximum(wanted, 0.5), 0)
    weight = np.minimum(*(_over_time(root(each[:2]) - 1).sum(axis=0) for each in (target, estimate)))
    return {"image": np.array(_share((narrower + opposed) @ weight, weight.sum()))}


def loudness(sums: Sums) -> float:
    """Loudness added to the target and loudness lost from it. Squares let a few large faults count."""
    return sum(np.sqrt(_share(sums[part], sums[f"{part}_of"])) for part in ("added", "lost")) / 2


def intrusion(sums: Sums) -> float:
    """How closely the added loudness rises and falls with the other sources, so that they can be followed.

    Without the other sources it is estimated from how much is added.
    """
    if "intrusion_xy" not in sums:
        added = _share(sums["added"], sums["added_of"])
        return added**2 / (added**2 + HALF_INTRUSION**2)
    audible = sums["intrusion_xx"] + MASKED_CHANGE * sums["masking_change"]
    return max(_share(sums["intrusion_xy"], np.sqrt(audible * sums["intrusion_yy"])), 0.0)


def timbre(sums: Sums) -> float:
    """The relative difference in long-term loudness over the audible bands, plus that in stereo width."""
    wanted, heard = (sums[name] / sums["fine_frames"] for name in ("wanted_bands", "heard_bands"))
    differences = 2 * np.abs(wanted - heard) / (wanted + heard + 0.5)
    return _share(differences.sum(), _audible(wanted + heard).sum()) + float(sums.get("image", 0))


def modulation(sums: Sums) -> float:
    """The relative difference in how fast loudness fluctuates, averaged over the audible bands."""
    audible = _audible(sums["fast_bands"] / sums["fast_frames"])
    return _share(sums["modulation"].sum(), (sums["modulation_of"] * audible).sum())


def structure(sums: Sums) -> float:
    """How unlike the two spectrograms' small patches are, in dB, wherever either is audible."""
    return _share(sums["structure"], sums["structure_of"])


def resemblance(sums: Sums) -> float:
    """The correlation of the two sounds' changes in loudness: about 0 if they are unrelated."""
    xy, xx, yy = (
        sums[f"change_{pair}"] + STEADY_SHARE * sums[f"steady_{pair}"] for pair in ("xy", "xx", "yy")
    )
    return min(_share(xy, np.sqrt(xx * yy)), 1.0)


def _loudness_sums(wanted_near: Pattern, heard_near: Pattern, wanted: Pattern, heard: Pattern) -> Sums:
    """Additions are judged on patches, over which a vocoder's jitter cancels; a hole counts however small."""
    added, lost = np.maximum(heard_near - wanted_near, 0), np.maximum(wanted - heard, 0)
    return {
        "added": _dot(added, added / (heard_near + 1)),
        "added_of": _total(heard_near),
        "lost": _dot(lost, lost / (wanted + 1)),
        "lost_of": _total(wanted),
        "fine_frames": np.array(wanted.shape[1], float),
    }


def _intrusion_sums(wanted: Pattern, heard: Pattern, mixture: Pattern) -> Sums:
    added, in_mixture, masker = (
        each[:, 2:] - each[:, 1:-1] for each in (np.maximum(heard - wanted, 0), mixture - wanted, wanted)
    )
    return _products("intrusion", added, in_mixture) | {"masking_change": _dot(masker, masker)}


def _structure_sums(x: Pattern, y: Pattern) -> Sums:
    """One minus the structural similarity (Wang et al., 2004), without its term for the means."""
    mean_x, mean_y, difference = _patch_means(x), _patch_means(y), x - y
    unshared = np.maximum(_patch_means(difference * difference) - (mean_x - mean_y) ** 2, 0)
    variance = np.maximum(_patch_means(x * x + y * y) - mean_x**2 - mean_y**2, 0)
    level = np.maximum(mean_x, mean_y)
    audible = level / (level + 1)
    return {
        "structure": _dot(unshared / (variance + STEADY_VARIANCE), audible),
        "structure_of": _total(audible),
    }


def _modulation_sums(wanted: Pattern, heard: Pattern) -> Sums:
    """After the modulation difference of PEAQ, on which the 2f-model rests: frames count by the target."""
    (expected, level), (found, heard_level) = _modulation_depth(wanted), _modulation_depth(heard)
    loud = np.maximum(level.mean(axis=2, keepdims=True) - 1, 0)
    weight = loud / (loud + 3)
    return {
        "modulation": _over_time(np.minimum(np.abs(found - expected) / (1 + expected), 2) * weight),
        "modulation_of": _over_time(weight),
        "fast_bands": _over_time(np.maximum(level + heard_level - 2, 0)),
        "fast_frames": np.array(level.shape[1], float),
    }


def _modulation_depth(roots: Pattern) -> tuple[Pattern, Pattern]:
    """The relative change of loudness a second, and the loudness, each averaged over 80 ms."""
    steps = np.abs(roots[:, 1:] - roots[:, :-1])
    frames = roots.shape[1] - FAST_CONTEXT
    change, level = (
        reduce(np.add, (each[:, first : first + frames] for first in range(FAST_CONTEXT))) / FAST_CONTEXT
        for each in (steps, roots[:, 1:])
    )
    return change / (FAST[1] * (level + 0.3)), level


def _patch_means(pattern: Pattern) -> Pattern:
    """Over three frames and `STRUCTURE_BANDS` bands."""
    rows = pattern[:, :-2] + pattern[:, 1:-1] + pattern[:, 2:]
    bands = pattern.shape[2] - STRUCTURE_BANDS + 1
    total = rows[..., :bands] + rows[..., 1 : bands + 1]
    for first in range(2, STRUCTURE_BANDS):
        total += rows[..., first : first + bands]
    total *= 1 / (3 * STRUCTURE_BANDS)
    return total


def _audible(mean_loudness: NDArray[np.float64]) -> NDArray[np.float64]:
    """From 0 to 1 for each band. The bands that a bass leaves empty must not dilute its faults."""
    return mean_loudness / (mean_loudness + 0.05)


def _products(name: str, x: Pattern, y: Pattern) -> Sums:
    return {f"{name}_xy": _dot(x, y), f"{name}_xx": _dot(x, x), f"{name}_yy": _dot(y, y)}


def _dot(x: Pattern, y: Pattern) -> NDArray[np.float64]:
    return np.array(np.vdot(x, y), float)


def _total(pattern: Pattern) -> NDArray[np.float64]:
    return np.array(pattern.sum(), float)


def _over_time(pattern: Pattern) -> NDArray[np.float64]:
    return pattern.sum(axis=1).astype(float)


def _share(part: NDArray[np.float64], whole: NDArray[np.float64]) -> float:
    return float(part / whole) if whole > 0 else 0.0
