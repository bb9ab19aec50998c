"""Loading the sounds of a batch."""

from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from mushra_app.errors import MushraError
from mushra_app.operations.scoring.work import ItemToScore, Unit, UnitResult
from mushra_app.studies.audio import channel_count, match_channels, read_audio, resample
from mushra_app.studies.items import ItemAudio, load_item
from sepmetrics.delay import find_delay, remove_delay


@dataclass(frozen=True)
class Sounds:
    rate: int
    target: np.ndarray
    others: list[np.ndarray]
    conditions: dict[str, np.ndarray]
    units: dict[str, Unit]
    """Which unit each condition belongs to."""
    delays: dict[str, int]


def load_sounds(item: ItemToScore, outcomes: dict[Unit, UnitResult], *, align: bool) -> Sounds:
    """Load the units that are the keys of `outcomes`, and note there what is wrong with each."""
    audio = _load(item, {unit.name: unit.path for unit in outcomes if unit.path})
    conditions: dict[str, np.ndarray] = {}
    units: dict[str, Unit] = {}
    delays = {}
    for unit, result in outcomes.items():
        for problem in audio.problems:
            if problem.condition in (None, unit.name):
                (result.failures if problem.severity == "error" else result.warnings).append(problem.message)
        if unit.kind == "generated":
            found = _generated(audio, item, result)
        elif unit.kind == "reference":
            found = {unit.name: audio.target}
        else:
            found = {unit.name: audio.estimates[unit.name]} if unit.name in audio.estimates else {}
        if found and unit.kind == "estimate" and unit.path:
            delays[unit.name] = delay = find_delay(audio.target, found[unit.name], audio.rate)
            if delay:
                result.warnings.append(_delay_warning(unit.path, delay, audio.rate, align))
            if delay and align:
                found[unit.name] = _aligned(unit.path, delay, audio)
        conditions |= found
        units |= dict.fromkeys(found, unit)
    return Sounds(audio.rate, audio.target, list(audio.others.values()), conditions, units, delays)


def _load(item: ItemToScore, paths: dict[str, Path]) -> ItemAudio:
    mixture = None if item.files.others else item.files.mixture
    audio = load_item(replace(item.files, mixture=mixture, estimates=paths, anchors={}))
    target = sum((audio.others.pop(name) for name in item.joined), audio.target)
    audio = replace(audio, target=_narrow(target), given_mixture=None)
    del target
    for group in (audio.others, audio.estimates):
        for name in group:
            group[name] = _narrow(group[name])
    return audio


def _narrow(samples: np.ndarray) -> np.ndarray:
    """Halve the memory if that changes no sample, which is so for nearly every file."""
    with np.errstate(over="ignore"):
        single = samples.astype(np.float32)
    return single if np.array_equal(single, samples) else samples


def _generated(audio: ItemAudio, item: ItemToScore, result: UnitResult) -> dict[str, np.ndarray]:
    from mushra_app.studies.prepare import anchor_plan, item_anchors

    # In double precision, as they are for the listening test.
    audio = replace(audio, target=audio.target.astype(np.float64))
    for name, reason in anchor_plan(audio, item.settings)[1].items():
        result.warnings.append(f"{item.files.target}: {name} is left out: {reason}")
    try:
        return item_anchors(audio, item.settings)
    except MushraError as error:
        result.failures.append(str(error))
        return {}


def _aligned(path: Path, delay: int, audio: ItemAudio) -> np.ndarray:
    """Read the file again, because a late sound's end was cut off to fit the target."""
    sound = read_audio(path)
    moved = remove_delay(resample(sound.samples, sound.rate, audio.rate), delay, len(audio.target))
    return _narrow(match_channels(moved, channel_count(audio.target)))


def _delay_warning(path: Path, delay: int, rate: int, align: bool) -> str:
    offset = f"{abs(delay)} samples ({1000 * abs(delay) / rate:.3g} ms) {'late' if delay > 0 else 'early'}"
    if align:
        return f"{path}: it was {offset}, and was aligned with the target before scoring."
    return f"{path}: it is {offset}, which lowers its scores. `--align` removes the offset."
