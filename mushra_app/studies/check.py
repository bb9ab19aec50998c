"""Everything that stands between a study folder and a sound listening test, listed at once."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from pathlib import Path

from mushra_app import limits
from mushra_app.errors import MushraError
from mushra_app.progress import Progress, silent
from mushra_app.studies.audio import channel_count, read_audio
from mushra_app.studies.folder import ItemFiles, StudyFolder, open_study
from mushra_app.studies.items import ItemAudio, inspect_item, is_silent
from mushra_app.studies.prepare import anchor_plan, loudness_faults
from mushra_app.studies.problems import Problem, error, warning
from mushra_app.studies.settings import Settings
from mushra_app.studies.settings_file import FILE_NAME

MIN_TRIAL_S = 0.5
"""The shortest loop, and enough to measure a loudness."""


@dataclass(frozen=True)
class CheckResult:
    items: int
    estimates: int
    trials: int
    """For each subject."""
    problems: tuple[Problem, ...]

    @property
    def errors(self) -> list[Problem]:
        return [problem for problem in self.problems if problem.severity == "error"]

    @property
    def warnings(self) -> list[Problem]:
        return [problem for problem in self.problems if problem.severity == "warning"]

    @property
    def summary(self) -> str:
        counts = {"item": self.items, "estimate": self.estimates}
        counts |= {"error": len(self.errors), "warning": len(self.warnings)}
        text = ", ".join(f"{count} {noun}{'s' * (count != 1)}" for noun, count in counts.items())
        return (
            text
            if self.errors
            else f"{text}; each subject rates {self.trials} trial{'s' * (self.trials != 1)}"
        )

    def raise_errors(self) -> None:
        if self.errors:
            lines = "".join(f"\n  {problem.message}" for problem in self.errors)
            raise MushraError(f"The study cannot run until this is mended:{lines}")


def check_folder(folder: Path, *, confined: bool = False, progress: Progress = silent) -> CheckResult:
    """Check the settings and the audio. Faulty settings do not hide what is wrong with the sounds."""
    try:
        study = open_study(folder, confined=confined)
    except MushraError as fault:
        faults = tuple(map(error, str(fault).splitlines()))
        try:
            study = open_study(folder, settings=Settings())
        except MushraError:
            return CheckResult(0, 0, 0, faults)
        result = check_study(study, progress=progress)
        return replace(result, problems=faults + result.problems)
    return check_study(study, progress=progress)


def check_study(study: StudyFolder, *, progress: Progress = silent) -> CheckResult:
    settings = study.settings
    problems = list(study.problems)
    for done, files in enumerate(study.items):
        progress(done, len(study.items), f"Checking {files.name}")
        audio, found = inspect_item(files)
        found += _silence(files, audio)
        if audio is not None:
            found += _trial_problems(files, audio, settings)
            if not any(problem.severity == "error" for problem in found):
                found += map(error, loudness_faults(files, audio, settings))
        problems += found
    heard = settings.items_heard(len(study.items))
    if study.items and settings.repeats > heard:
        cause = f"`repeats` is {settings.repeats}, but a subject hears only {heard} items"
        problems.append(error(f"{study.path / FILE_NAME}: {cause}. Lower it."))
    estimates = sum(len(files.estimates) for files in study.items)
    trials = settings.trial_count(len(study.items))
    return CheckResult(len(study.items), estimates, trials, tuple(problems))


def _silence(files: ItemFiles, audio: ItemAudio | None) -> Iterator[Problem]:
    loaded = {}
    if audio is not None:
        loaded = {files.target: audio.target}
        for paths, sounds in zip(
            (files.others, files.estimates, files.anchors),
            (audio.others, audio.estimates, audio.anchors),
            strict=True,
        ):
            loaded |= {path: sounds[name] for name, path in paths.items() if name in sounds}
    for path in files.paths():
        try:
            samples = loaded[path] if path in loaded else read_audio(path).samples
        except MushraError:
            continue  # Already listed as unreadable.
        if not is_silent(samples):
            continue
        if path in files.others.values():
            yield warning(f"{path}: this source is silent and adds nothing to the mixture.")
        else:
            yield error(f"{path}: it is silent. Replace it, or remove it.")


def _trial_problems(files: ItemFiles, audio: ItemAudio, settings: Settings) -> Iterator[Problem]:
    where = f"{files.target} (item {files.name})"
    made, left_out = anchor_plan(audio, settings)
    sounds = 1 + len(files.estimates) + len(files.anchors) + len(made)
    length_s = len(audio.target) / audio.rate
    if not files.estimates:
        yield error(f"{where}: the item has no estimates. Add each system's as estimates/SYSTEM.wav.")
    if channel_count(audio.target) > 2:
        yield error(f"{where}: {channel_count(audio.target)} channels. Mix it down to stereo for headphones.")
    if sounds > limits.MAX_TRIAL_SOUNDS:
        yield error(
            f"{where}: {sounds} sounds in a trial; the limit is {limits.MAX_TRIAL_SOUNDS}. Split them."
        )
    elif sounds > limits.ADVISED_TRIAL_SOUNDS:
        advice = f"More than {limits.ADVISED_TRIAL_SOUNDS} are hard to compare"
        yield warning(f"{where}: {sounds} sounds in a trial, with the hidden ones. {advice}.")
    if not MIN_TRIAL_S <= length_s <= limits.MAX_TRIAL_S:
        allowed = f"Use an excerpt of {MIN_TRIAL_S} to {limits.MAX_TRIAL_S} s"
        yield error(f"{where}: a trial of {length_s:.2f} s. {allowed}.")
    elif length_s > limits.ADVISED_TRIAL_S:
        yield warning(
            f"{where}: a trial of {length_s:.1f} s. More than {limits.ADVISED_TRIAL_S} s tires subjects."
        )
    for name, reason in left_out.items():
        yield warning(f"{where}: {name} is left out. {reason}")
