"""From the files named as an item's sources to the target and the interference that they amount to."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np

from mushra_app.errors import MushraError
from mushra_app.studies.item_files import ItemFiles
from mushra_app.studies.matching import energy, probe, ratio_db
from mushra_app.studies.mixtures import MixtureReading, read_mixture, weighted_sum
from mushra_app.studies.silence import is_dither
from mushra_app.studies.sums import Parts, find_sums

REST = "rest"


@dataclass(frozen=True)
class TrackReading:
    """What the signals say of a set of stems. It does not depend on which of them is the target."""

    sums: Parts = field(default_factory=dict)
    mixture: MixtureReading = field(default_factory=MixtureReading)
    rest_db: float = 0.0


@dataclass(frozen=True)
class Sources:
    target: np.ndarray
    others: dict[str, np.ndarray]
    named_target: np.ndarray
    named_others: dict[str, np.ndarray]
    """These two are made of the stems alone, with nothing inferred from the mixture beside them."""
    warnings: tuple[str, ...]


def read_track(
    stems: Mapping[Path, np.ndarray], mixture: tuple[Path, np.ndarray] | None, rate: int
) -> TrackReading:
    probes = {
        path: probe(sound) for path, sound in sorted(stems.items()) if not is_dither(sound, stems.values())
    }
    probes = {path: each for path, each in probes.items() if each.any()}
    sums = find_sums(probes)
    if mixture is None:
        return TrackReading(sums)
    true = {path: stems[path] for path in probes if path not in sums}
    if not true:  # All that the mixture holds is beyond its silent stems.
        return TrackReading(sums, MixtureReading(rest=mixture[1] if mixture[1].any() else None))
    reading = read_mixture(*mixture, true, rate)
    if reading.rest is None:
        return TrackReading(sums, reading)
    rest_db = ratio_db(energy(probe(reading.rest)) * reading.gain**2, energy(probe(mixture[1])))
    return TrackReading(sums, reading, rest_db)


def sort_sources(
    files: ItemFiles,
    joined: Collection[str],
    stems: Mapping[Path, np.ndarray],
    track: TrackReading,
    mixture: np.ndarray | None,
) -> Sources:
    """`joined` names those of the others that are part of the target."""

    def parts(path: Path) -> frozenset[Path]:
        return track.sums.get(path, frozenset([path]))

    named = [files.target, *(files.others[name] for name in joined)]
    # Of several files that make the target, one that is a sum may reach beyond it.
    inside = frozenset(path for path in named if path not in track.sums) or parts(files.target)
    warnings = list(track.mixture.warnings)
    others: dict[str, np.ndarray] = {}
    seen = set(named)
    for name, path in files.others.items():
        if path in track.sums:
            warnings.append(_sum_warning(path, track.sums[path]))
        elif name not in joined and path in inside:
            how = "is the target again" if len(inside) == 1 else "is part of the target"
            warnings.append(f"{path}: it {how}, so it is not counted as a further source.")
        elif path not in seen:
            others[name] = stems[path]
            if _holds(stems[path], stems[files.target]):
                warnings.append(
                    f"{path}: it holds the target at full level, so it looks like a mixture, but it is taken "
                    "as another source. If it is the mixture, name it so."
                )
        seen.add(path)
    target = _sum([stems[path] for path in stems if path in inside]) if joined else stems[files.target]
    rest = track.mixture.rest
    if rest is not None and others:
        role = "part of the target" if files.complement else "interference"
        warnings.append(
            f"{files.mixture}: it holds more than its stems, and the rest ({track.rest_db:.0f} dB against "
            f"the mixture) is counted as {role}. Add the missing stems if you have them."
        )
    if not files.others and mixture is not None:
        rest = rest if rest is not None else weighted_sum([mixture, target], [1 / track.mixture.gain, -1])
    named_others = others or ({} if rest is None else {REST: rest})
    if rest is not None and others:
        others = others | {REST if REST not in others else "rest of the mixture": rest}
    others = others or named_others
    if not files.complement:
        return Sources(target, others, target, named_others, tuple(warnings))
    if not others:
        raise MushraError(
            f"{files.target}: nothing shows what is left without it. Add the mixture or the other stems."
        )
    named_target = _sum(list(named_others.values()))
    whole_target = named_target if len(others) == len(named_others) else _sum(list(others.values()))
    stem = files.target.stem
    removed = {"removed" if stem.lower() in ("target", "mixture") else stem: target}
    return Sources(whole_target, removed, named_target, removed, tuple(warnings))


def _sum(sounds: list[np.ndarray]) -> np.ndarray:
    return sounds[0] if len(sounds) == 1 else weighted_sum(sounds, [1.0] * len(sounds))


def _sum_warning(path: Path, parts: frozenset[Path]) -> str:
    names = " + ".join(f"'{name}'" for name in sorted(part.stem for part in parts))
    what = "the sum" if len(parts) > 1 else "a copy of"
    return f"{path}: it is {what} {names}, so it is not counted as a further source."


def _holds(sound: np.ndarray, target: np.ndarray) -> bool:
    whole, part = probe(sound), probe(target)
    return energy(part) > 0.05 * energy(whole) > 0 and abs(np.vdot(whole, part) / energy(part) - 1) < 0.1
