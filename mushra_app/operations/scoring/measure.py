"""Scoring one batch: the only part of a scoring run that touches samples. It runs in any worker."""

from collections.abc import Iterator
from contextlib import contextmanager, nullcontext
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple

from threadpoolctl import threadpool_limits

from mushra_app.errors import USER_ERRORS, describe
from mushra_app.operations.measures import Measure, MeasureInput, MeasureResult, measure_named
from mushra_app.operations.scoring.allocator import reusing_memory
from mushra_app.operations.scoring.computing import results_together
from mushra_app.operations.scoring.museval_rules import References
from mushra_app.operations.scoring.sounds import Sounds, load_sounds
from mushra_app.operations.scoring.work import BATCH_SAMPLES, Batch, Measured, Unit, UnitResult, stamp
from mushra_app.studies.audio import write_audio
from sepmetrics.paging import page_out, paged

if TYPE_CHECKING:
    from sepmetrics import peass

COMPONENTS = ("target", "target_distortion", "interference", "artifacts")
LONG_SAMPLES = 2_000_000
"""From here on a sound takes several blocks, each of which can use the memory of the last."""

Results = dict[Unit, UnitResult]


class _Loaded(NamedTuple):
    batch: Batch
    sounds: Sounds


def run_task(task: Batch) -> Results:
    """What the user can mend comes back as a failure of the units that it affects."""
    results = {unit: UnitResult() for unit in task.all_units}
    # One thread, so that a job is a core and results do not depend on how many there are.
    with threadpool_limits(1):
        for group in _load(task, results):
            with _failing([batch for batch, _ in group], results):
                for name in task.recipe.measures:
                    _measure(measure_named(name), group, results)
                for _, sounds in group:
                    for condition, unit in sounds.units.items():
                        measured = results[unit].conditions[condition]
                        measured.values["delay_samples"] = sounds.delays.get(condition, 0)
    return results


@contextmanager
def _failing(batches: list[Batch], results: Results) -> Iterator[None]:
    try:
        yield
    except USER_ERRORS as error:
        results |= {unit: UnitResult(failures=[describe(error)]) for each in batches for unit in each.units}
    except MemoryError:
        for batch in batches:
            message = f"{batch.item.files.target}: the memory ran out. Use fewer jobs, or shorter excerpts."
            results |= {unit: UnitResult(failures=[message]) for unit in batch.units}


def _load(task: Batch, results: Results) -> list[list[_Loaded]]:
    """The items that have sounds to score, grouped by their sources."""
    kept: dict[Any, Any] = {}
    groups: dict[tuple[int, ...], list[_Loaded]] = {}
    for batch in task.parts:
        with _failing([batch], results):
            own = {unit: results[unit] for unit in batch.units}
            sounds = load_sounds(batch.item, own, align=batch.recipe.align, kept=kept)
            for condition, unit in sounds.units.items():
                notes = list(sounds.notes.get(condition, ()))
                results[unit].conditions[condition] = Measured(notes=notes, rate=sounds.rate)
            if task.companions and sounds.target.size * len(task.all_units) > BATCH_SAMPLES:
                sounds = replace(sounds, conditions={n: paged(s) for n, s in sounds.conditions.items()})
            if sounds.conditions:
                sources = tuple(sorted(map(id, [sounds.target, *sounds.others])))
                groups.setdefault(sources, []).append(_Loaded(batch, sounds))
    return list(groups.values())


def _measure(measure: Measure, group: list[_Loaded], results: Results) -> None:
    for items in [group] if measure.compute_together else [[item] for item in group]:
        long = items[0].sounds.target.size > LONG_SAMPLES
        # One thread again, since the measure before may have loaded a library with threads of its own.
        with threadpool_limits(1), reusing_memory() if long else nullcontext():
            found = results_together(measure, [_input(*item) for item in items])
        for (batch, sounds), own in zip(items, found, strict=True):
            for (condition, sound), each in zip(sounds.conditions.items(), own, strict=True):
                _add(each, measure, batch, condition, results[sounds.units[condition]])
                page_out(sound)


def _input(batch: Batch, sounds: Sounds) -> MeasureInput:
    recipe = batch.recipe
    return MeasureInput(
        target=sounds.target,
        others=sounds.others,
        estimates=list(sounds.conditions.values()),
        rate=sounds.rate,
        front_end=recipe.front_end,
        cues=recipe.cues,
        published_pass=recipe.published_pass,
        components=batch.components is not None,
        noises=tuple(place for place, name in enumerate(sounds.names) if name in batch.item.noises),
        allowed=recipe.allowed,
        frame_filters=recipe.frame_filters,
        museval_sources=References(batch.item.files, sounds),
    )


def _add(found: MeasureResult, measure: Measure, batch: Batch, condition: str, result: UnitResult) -> None:
    measured = result.conditions[condition]
    measured.values |= found.values
    measured.notes += found.notes
    measured.frames |= found.frames
    measured.published = found.published or measured.published
    if found.failure:
        measured.notes.append(f"{measure.title} was not measured. {found.failure}")
        result.failures.append(f"{batch.item.files.target}: {measured.notes[-1]}")
    if batch.components is not None and found.components is not None:
        result.written |= _write_components(batch.components, condition, found.components)


def _write_components(folder: Path, condition: str, components: "peass.Components") -> dict[str, list[int]]:
    written = {}
    for name, samples in zip(COMPONENTS, components.signals, strict=True):
        path = folder / f"{condition}_{name}.wav"
        write_audio(path, samples, components.rate)
        written[str(path)] = stamp(path)
    return written
