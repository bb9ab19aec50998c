"""Scoring one batch: the only part of a scoring run that touches samples. It runs in any worker."""

from pathlib import Path

from threadpoolctl import threadpool_limits

from mushra_app.errors import USER_ERRORS, describe
from mushra_app.operations.measures import Measure, MeasureInput, measure_named
from mushra_app.operations.scoring.computing import results_of
from mushra_app.operations.scoring.sounds import Sounds, load_sounds
from mushra_app.operations.scoring.work import Batch, Measured, Unit, UnitResult, stamp
from mushra_app.studies.audio import write_audio
from sepmetrics import peass

COMPONENTS = ("target", "target_distortion", "interference", "artifacts")


def run_task(task: Batch) -> dict[Unit, UnitResult]:
    """What the user can mend comes back as a failure of the units that it affects."""
    results = {unit: UnitResult() for unit in task.units}
    try:
        sounds = load_sounds(task.item, results, align=task.recipe.align)
        for condition, unit in sounds.units.items():
            results[unit].conditions[condition] = Measured(rate=sounds.rate)
        for name in task.recipe.measures if sounds.conditions else ():
            # One thread, so that a job is a core and results do not depend on how many there are.
            with threadpool_limits(1):
                _add_measure(measure_named(name), task, sounds, results)
    except USER_ERRORS as error:
        return {unit: UnitResult(failures=[describe(error)]) for unit in task.units}
    except MemoryError:
        message = f"{task.item.files.target}: the memory ran out. Use fewer jobs, or shorter excerpts."
        return {unit: UnitResult(failures=[message]) for unit in task.units}
    for condition, unit in sounds.units.items():
        results[unit].conditions[condition].values["delay_samples"] = sounds.delays.get(condition, 0)
    return results


def _add_measure(measure: Measure, batch: Batch, sounds: Sounds, results: dict[Unit, UnitResult]) -> None:
    given = MeasureInput(
        target=sounds.target,
        others=sounds.others,
        estimates=list(sounds.conditions.values()),
        rate=sounds.rate,
        front_end=batch.recipe.front_end,
        cues=batch.recipe.cues,
        published_pass=batch.recipe.published_pass,
        components=batch.components is not None,
    )
    for condition, found in zip(sounds.conditions, results_of(measure, given), strict=True):
        result = results[sounds.units[condition]]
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


def _write_components(folder: Path, condition: str, components: peass.Components) -> dict[str, list[int]]:
    written = {}
    for name, samples in zip(COMPONENTS, components.signals, strict=True):
        path = folder / f"{condition}_{name}.wav"
        write_audio(path, samples, components.rate)
        written[str(path)] = stamp(path)
    return written
