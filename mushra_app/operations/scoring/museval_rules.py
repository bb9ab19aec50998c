"""museval's rules for a track, by which the `_v4` figures can stand beside published ones.

It scores together the stems that a system estimated, and no others. If there are vocals and an
accompaniment, those two are a pair of their own. A frame in which any of a group's stems or estimates is
silent counts for none of them.
"""

import math
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import TYPE_CHECKING

from mushra_app.operations.measures.frames import SILENT, medians
from mushra_app.operations.scoring.work import Batch, Measured, Unit, UnitResult
from mushra_app.studies.item_files import ItemFiles

if TYPE_CHECKING:
    import numpy as np

    from mushra_app.operations.scoring.sounds import Sounds

_ACCOMPANIMENT = "accompaniment"


def scored_beside(stem: str, estimated: Sequence[str]) -> tuple[str, ...]:
    """The rest of the stem's group. `no_drums` and the like, which museval lacks, only ever make a pair."""
    if _left_out(stem) in estimated:
        return (_left_out(stem),)
    if stem.startswith("no_"):
        return ()
    if pair := [name for name in estimated if _left_out(name) == stem]:
        return (pair[0],)
    apart = [name for name in estimated if _left_out(name) in estimated or name.startswith("no_")]
    return tuple(name for name in estimated if name != stem and name not in apart)


def with_groups(tasks: Sequence[Batch]) -> list[Batch]:
    """Give each estimate of a track's stem the rest of its group."""
    estimated: dict[tuple[str | None, str], list[str]] = {}
    for files in (task.item.files for task in tasks):
        for system in files.estimates if files.track and files.stem else ():
            estimated.setdefault((files.track, system), []).append(str(files.stem))

    def grouped(files: ItemFiles, unit: Unit) -> Unit:
        stems = estimated.get((files.track, unit.name), []) if unit.kind == "estimate" else []
        return (
            replace(unit, beside=scored_beside(unit.stem, stems))
            if unit.stem in stems and unit.stem
            else unit
        )

    return [
        replace(task, units=tuple(grouped(task.item.files, unit) for unit in task.units)) for task in tasks
    ]


class References:
    """The true stems of each of an item's groups. A sum of stems is made when first asked for."""

    def __init__(self, files: ItemFiles, sounds: "Sounds") -> None:
        self._target = sounds.target if sounds.raw_target is None else sounds.raw_target
        self._others = sounds.named_others
        self._groups = [sounds.units[condition].beside for condition in sounds.conditions]
        self._stems = {
            name: sounds.files[path] for name, path in files.others.items() if path in sounds.files
        }
        if files.stem and files.complement:
            self._stems[_left_out(files.stem)] = sounds.files[files.target]
        elif files.stem:
            self._stems[files.stem] = self._target

    def __call__(self, place: int) -> "list[np.ndarray]":
        """An estimate with no group, which museval would not score, is scored among all the stems."""
        return [self._target, *(list(map(self._stem, self._groups[place])) or self._others)]

    def _stem(self, name: str) -> "np.ndarray":
        from mushra_app.studies.mixtures import weighted_sum

        if name not in self._stems:
            left_out = self._stems.get(_left_out(name))
            parts = [each for each in (self._target, *self._others) if each is not left_out]
            self._stems[name] = parts[0] if len(parts) == 1 else weighted_sum(parts, [1.0] * len(parts))
        return self._stems[name]


def blank_silent_frames(tasks: Sequence[Batch], results: Mapping[tuple[str, Unit], UnitResult]) -> None:
    """Leave out the frames in which another estimate of the group is silent.

    This comes after the cache, so that changing one estimate does not mean measuring the others again.
    """
    found: dict[tuple[str | None, str, str | None], tuple[Unit, Measured]] = {}
    for task in tasks:
        for unit in task.units:
            measured = results[task.item.files.name, unit].conditions.get(unit.name)
            if unit.kind == "estimate" and measured and SILENT in measured.frames:
                found[task.item.files.track, unit.name, unit.stem] = unit, measured
    for (track, system, _), (unit, measured) in found.items():
        for stem in unit.beside:
            if (track, system, stem) in found:
                _blank(measured, stem, found[track, system, stem][1].frames[SILENT])
            else:
                measured.notes.append(
                    f"The estimate of {stem} was not scored, so the _v4 figures may count frames that "
                    "museval would leave out."
                )


def _blank(measured: Measured, stem: str, silent: list[float]) -> None:
    frames = measured.frames
    lost = [int(at) for at in silent if at < len(frames["SDR"]) and not math.isnan(frames["SDR"][int(at)])]
    if not lost:
        return
    for name in frames.keys() - {SILENT}:
        for at in lost:
            frames[name][at] = math.nan
    measured.values |= medians(frames)
    measured.notes.append(
        f"As in museval, the _v4 figures leave out the frames in which the estimate of {stem} is silent."
    )


def _left_out(stem: str) -> str:
    """The stem that this one is everything but, or else nothing."""
    return "vocals" if stem == _ACCOMPANIMENT else stem[3:] if stem.startswith("no_") else ""
