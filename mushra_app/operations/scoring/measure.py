"""Doing one task: the only part of a scoring run that touches samples. It runs in any worker."""

import math
from collections.abc import Callable
from pathlib import Path

import numpy as np
from threadpoolctl import threadpool_limits

import sepmetrics
from mushra_app.errors import USER_ERRORS, describe
from mushra_app.operations.scoring.columns import RATIOS, SALIENCES, SCORES
from mushra_app.operations.scoring.sounds import Sounds, load_sounds
from mushra_app.operations.scoring.work import Batch, Measured, Unit, UnitResult, stamp
from mushra_app.studies.audio import write_audio
from sepmetrics import bss, peass
from sepmetrics.errors import MeasureError

COMPONENTS = ("target", "target_distortion", "interference", "artifacts")


def run_task(task: Batch) -> dict[Unit, UnitResult]:
    """What the user can mend comes back as a failure of the units that it affects."""
    outcomes = {unit: UnitResult() for unit in task.units}
    try:
        sounds = load_sounds(task.item, outcomes, align=task.recipe.align)
        # One thread, so that a job is a core and results do not depend on how many there are.
        with threadpool_limits(1):
            _Measurer(task, sounds, outcomes).run()
    except USER_ERRORS as error:
        return {unit: UnitResult(failures=[describe(error)]) for unit in task.units}
    except MemoryError:
        message = f"{task.item.files.target}: the memory ran out. Use fewer jobs, or shorter excerpts."
        return {unit: UnitResult(failures=[message]) for unit in task.units}
    return outcomes


class _Measurer:
    def __init__(self, task: Batch, sounds: Sounds, outcomes: dict[Unit, UnitResult]) -> None:
        self.task, self.sounds, self.outcomes = task, sounds, outcomes
        self.signals = sounds.target, sounds.others, list(sounds.conditions.values())
        self.measured = {name: Measured(rate=sounds.rate) for name in sounds.conditions}

    def run(self) -> None:
        steps: dict[str, tuple[str, Callable[[], None]]] = {
            "peass": ("PEASS", self.perceptual),
            "bss": ("BSS Eval", self.ratios),
            "frames": ("BSS Eval version 4", self.frames),
            "bss_saliences": ("The salience of BSS Eval's terms", self.bss_saliences),
        }
        for label, step in (steps[name] for name in self.task.recipe.measures if self.measured):
            try:
                step()
            except MeasureError as error:  # Such as a clip too short for one measure only.
                for name, measured in self.measured.items():
                    measured.notes.append(f"{label} was not measured. {error}")
                    self.outcome(name).failures.append(f"{self.task.item.files.target}: {measured.notes[-1]}")
        for name, measured in self.measured.items():
            measured.values["delay_samples"] = self.sounds.delays.get(name, 0)
            self.outcome(name).conditions[name] = measured

    def outcome(self, condition: str) -> UnitResult:
        return self.outcomes[self.sounds.units[condition]]

    def perceptual(self) -> None:
        recipe, folder, rate = self.task.recipe, self.task.components, self.sounds.rate
        results = sepmetrics.perceptual_scores(
            *self.signals,
            rate,
            settings=recipe.front_end,
            mapping=False,
            cues=recipe.cues,
            components=folder is not None,
        )
        for (name, measured), result in zip(self.measured.items(), results, strict=True):
            measured.values |= {key: float(v) for key, v in result.as_dict().items() if key not in SCORES}
            measured.notes += result.notes
            if folder is not None and result.components is not None:
                self.write_components(folder, name, result.components)
        if recipe.published_pass:
            results = sepmetrics.perceptual_scores(
                *self.signals, rate, settings=peass.VERSION_2, mapping=False
            )
            for measured, result in zip(self.measured.values(), results, strict=True):
                measured.published = dict(zip(SALIENCES, result.saliences, strict=True))

    def write_components(self, folder: Path, condition: str, components: peass.Components) -> None:
        for name, samples in zip(COMPONENTS, components.signals, strict=True):
            path = folder / f"{condition}_{name}.wav"
            write_audio(path, samples, components.rate)
            self.outcome(condition).written[str(path)] = stamp(path)

    def ratios(self) -> None:
        target, _, estimates = self.signals
        for measured, estimate, ratios in zip(
            self.measured.values(), estimates, bss.image_ratios(*self.signals), strict=True
        ):
            measured.values |= {name: getattr(ratios, name.lower()) for name in RATIOS}
            measured.values["SI_SDR"] = si_sdr = sepmetrics.si_sdr(target, estimate)
            measured.values["segmental_SNR"] = sepmetrics.segmental_snr(target, estimate, self.sounds.rate)
            measured.notes += ratios.notes
            if si_sdr == math.inf and math.isfinite(ratios.sdr):
                measured.notes.append("SI_SDR is infinite: the estimate is the target at another level.")

    def frames(self) -> None:
        target, others, estimates = self.signals
        results = bss.frame_ratios(
            [target, *others], estimates, self.sounds.rate, targets=[0] * len(estimates)
        )
        for measured, ratios in zip(self.measured.values(), results, strict=True):
            measured.frames = {name: getattr(ratios, name.lower()).tolist() for name in RATIOS}
            measured.values |= {f"{name}_v4": _median(values) for name, values in measured.frames.items()}
            measured.notes += ratios.notes

    def bss_saliences(self) -> None:
        target, others, estimates = self.signals
        front_end = self.task.recipe.front_end
        for measured, estimate in zip(self.measured.values(), estimates, strict=True):
            terms = bss.decompose(target, others, estimate)
            components = peass.Components(
                terms.true_target, terms.spatial, terms.interference, terms.artifacts, self.sounds.rate
            )
            found = peass.saliences(peass.represent(components, front_end.auditory), front_end.similarity)
            measured.values |= {f"bss_{name}": value for name, value in zip(SALIENCES, found, strict=True)}


def _median(values: list[float]) -> float:
    defined = [value for value in values if not math.isnan(value)]
    with np.errstate(invalid="ignore"):
        return float(np.median(defined)) if defined else math.nan
