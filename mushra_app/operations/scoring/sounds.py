"""Loading the sounds of a batch, and checking their names against their signals."""

from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

import numpy as np

from mushra_app.errors import MushraError
from mushra_app.operations.scoring.applicability import DITHER_NOTE
from mushra_app.operations.scoring.work import ItemToScore, Unit, UnitResult
from mushra_app.studies.audio import channel_count, match_channels, narrowed, read_audio, resample
from mushra_app.studies.items import ItemAudio, load_item
from mushra_app.studies.likeness import delay_fault, likeness_faults
from mushra_app.studies.mixtures import weighted_sum
from mushra_app.studies.silence import is_dither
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
    names: list[str] = field(default_factory=list)
    """Of the others."""
    files: dict[Path, np.ndarray] = field(default_factory=dict)
    """Each source's file, fitted to the target."""
    raw_target: np.ndarray | None = None
    named_others: list[np.ndarray] = field(default_factory=list)
    """These two are the stems as museval takes them: dither is kept, and the mixture's rest is left out."""
    notes: dict[str, list[str]] = field(default_factory=dict)
    """For each condition's row."""

    @property
    def mixture(self) -> np.ndarray | None:
        """The sources' sum, which is any given mixture at their level. It is not kept, to spare memory."""
        sounds = [self.target, *self.others]
        return weighted_sum(sounds, [1.0] * len(sounds)) if self.others else None


def load_sounds(
    item: ItemToScore, outcomes: dict[Unit, UnitResult], *, align: bool, kept: dict[Any, Any] | None = None
) -> Sounds:
    """Load the units that are the keys of `outcomes`, and note there what is wrong with each.

    Give the items of a track one `kept`: each source is then read once, and is the same array in all.
    """
    files = replace(
        item.files, estimates={unit.name: unit.path for unit in outcomes if unit.path}, anchors={}
    )
    audio = load_item(files, kept={} if kept is None else kept, joined=item.joined)
    assert audio.sources is not None
    sources = audio.sources
    shared = [_as_note(message, files.paths()) for message in sources.warnings]
    if is_dither(audio.target, audio.others.values()):
        audio = replace(audio, target=np.zeros(audio.target.shape, audio.target.dtype))
        shared += [DITHER_NOTE, "Any _v4 figure follows museval, which scores the dither."]
    elif sources.named_target is not sources.target:
        shared.append("Any _v4 figure follows museval, whose target is the stems alone.")
    conditions: dict[str, np.ndarray] = {}
    units: dict[str, Unit] = {}
    delays = {}
    notes: dict[str, list[str]] = {}
    for unit, result in outcomes.items():
        for problem in audio.problems:
            if problem.condition in (None, unit.name):
                (result.failures if problem.severity == "error" else result.warnings).append(problem.message)
        if DITHER_NOTE in shared:
            result.warnings.append(
                f"{files.target}: it holds nothing but 16-bit dither, and is taken as silent."
            )
        if unit.kind == "generated":
            found = _generated(audio, item, result)
        elif unit.kind == "reference":
            found = {unit.name: audio.target}
        else:
            found = {unit.name: audio.estimates.pop(unit.name)} if unit.name in audio.estimates else {}
        faults = []
        if found and unit.kind == "estimate" and unit.path:
            delays[unit.name] = delay = find_delay(audio.target, found[unit.name], audio.rate)
            if delay:
                result.warnings.append(_delay_warning(unit.path, delay, audio.rate, align))
            faults = likeness_faults(found[unit.name], audio.target, audio.others, audio.rate, delay)
            result.warnings += [f"{unit.path}: {fault}" for fault in faults]
            if delay and align:
                found[unit.name] = _aligned(unit.path, delay, audio)
        conditions |= found
        units |= dict.fromkeys(found, unit)
        notes |= {name: [*shared, *(fault[0].upper() + fault[1:] for fault in faults)] for name in found}
    return Sounds(
        audio.rate,
        audio.target,
        list(audio.others.values()),
        conditions,
        units,
        delays,
        names=list(audio.others),
        files=audio.stems,
        raw_target=sources.named_target,
        named_others=list(sources.named_others.values()),
        notes=notes,
    )


def _as_note(warning: str, paths: list[Path]) -> str:
    """A row names a file without its folder, so that the table does not depend on where the audio is."""
    path = next((path for path in paths if warning.startswith(f"{path}: ")), None)
    return warning if path is None else path.name + warning.removeprefix(str(path))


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
    sound = read_audio(path, narrow=True)
    moved = remove_delay(resample(sound.samples, sound.rate, audio.rate), delay, len(audio.target))
    return narrowed(match_channels(moved, channel_count(audio.target)))


def _delay_warning(path: Path, delay: int, rate: int, align: bool) -> str:
    if align:
        return delay_fault(path, delay, rate, "and was aligned with the target before scoring", "was")
    return delay_fault(path, delay, rate, "which lowers its scores. `--align` removes the offset")
