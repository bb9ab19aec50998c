"""Everything that stands between a study folder and a sound listening test, listed at once."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from mushra_app import limits
from mushra_app.errors import MushraError
from mushra_app.gathering import gather
from mushra_app.progress import Progress, silent
from mushra_app.studies.audio import channel_count, read_audio
from mushra_app.studies.design import design_problems, largest_page, trial_count
from mushra_app.studies.fitting import fit_to_audio
from mushra_app.studies.folder import ItemFiles, StudyFolder, open_study
from mushra_app.studies.items import ItemAudio, inspect_item
from mushra_app.studies.layouts.choices import SeveralReadings
from mushra_app.studies.likeness import delay_fault, likeness_faults
from mushra_app.studies.loading import Playback
from mushra_app.studies.playback import plan_playback, played_headers, unequal_sounds
from mushra_app.studies.prepare import anchor_plan, loudness_faults
from mushra_app.studies.problems import Problem, error, warning
from mushra_app.studies.settings import REFERENCE, Settings
from mushra_app.studies.silence import is_dither, is_silent
from sepmetrics.delay import find_delay

MIN_TRIAL_S = 0.5
"""The shortest loop, and enough to measure a loudness."""
AUDIBLE_DELAY_S = 0.005
"""The length of the player's fade between two sounds."""


@dataclass(frozen=True)
class CheckResult:
    items: int
    estimates: int
    trials: int
    """For each subject."""
    problems: tuple[Problem, ...]
    understood: tuple[str, ...] = ()
    """How the folder was read."""

    @property
    def errors(self) -> list[Problem]:
        return [problem for problem in self.problems if problem.severity == "error"]

    @property
    def warnings(self) -> list[Problem]:
        """Those of one kind are gathered into one. `problems` has each by itself."""
        each = {problem.message: problem for problem in self.problems if problem.severity == "warning"}
        return [each.get(message) or warning(message) for message in gather(each)]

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
    except SeveralReadings as doubt:  # One message, whose lines of YAML can be copied.
        return CheckResult(0, 0, 0, (error(str(doubt)),))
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
    study = fit_to_audio(study)
    settings = study.settings
    problems = list(study.problems)
    playbacks = plan_playback(study)
    conditions = {}
    for done, files in enumerate(study.items):
        progress(done, len(study.items), f"Checking {files.name}")
        found, names = _check_item(files, playbacks[files.name], settings)
        problems += found
        if names is not None:
            conditions[files.name] = names
    problems += design_problems(study, conditions)
    estimates = sum(len(files.estimates) for files in study.items)
    trials = trial_count(settings, conditions)
    return CheckResult(len(study.items), estimates, trials, tuple(problems), study.understood)


def _check_item(
    files: ItemFiles, playback: Playback, settings: Settings
) -> tuple[list[Problem], list[str] | None]:
    """Its problems, and its conditions if they are known."""
    headers = played_headers(files)
    timed = (
        headers if playback.own_lengths else {path: headers[path] for path in headers.keys() & {files.target}}
    )
    if too_long := [path for path, header in timed.items() if header.length_s > limits.MAX_TRIAL_S]:
        return [_length_error(files, path, timed[path].length_s) for path in too_long], None
    audio, found = inspect_item(files, playback=playback)
    found += _silence(files, audio)
    if settings.lengths == "auto":
        found += (
            warning(
                f"{path}: it lasts {headers[path].length_s:.2f} s and its reference "
                f"{headers[files.target].length_s:.2f} s, so the study's sounds play whole and from their "
                "start. Set `lengths: own` if that is meant, or `lengths: equal` to refuse such files."
            )
            for path in unequal_sounds(files, headers)
        )
    if audio is None:
        return found, None
    made, left_out = anchor_plan(audio, settings)
    conditions = [*[REFERENCE] * files.has_reference, *files.estimates, *files.anchors, *made]
    found += _trial_problems(files, audio, settings, conditions)
    found += _length_problems(files, audio)
    found += (warning(f"{_where(files)}: {name} is left out. {why}") for name, why in left_out.items())
    found += _likeness(files, audio)
    if not any(problem.severity == "error" for problem in found):
        found += map(error, loudness_faults(files, audio, settings))
    return found, conditions


def _silence(files: ItemFiles, audio: ItemAudio | None) -> Iterator[Problem]:
    loaded = {} if audio is None else audio.stems | _played(files, audio)
    sources = {*files.others.values(), *[files.target] * files.complement}
    for path in dict.fromkeys(files.paths()):
        try:
            samples = loaded[path] if path in loaded else read_audio(path, narrow=True).samples
        except MushraError:
            continue  # Already listed as unreadable.
        if not is_silent(samples) and not is_dither(samples):
            continue
        if path in sources and (path != files.target or files.complement):
            yield warning(f"{path}: this source is silent and adds nothing to the mixture.")
        else:
            yield error(f"{path}: it is silent. Replace it, or remove it.")
    if audio is not None and files.complement and is_silent(audio.target):
        yield error(f"{_where(files)}: all else in its mixture is silent. Use another excerpt.")


def _played(files: ItemFiles, audio: ItemAudio) -> dict[Path, np.ndarray]:
    """The conditions that have files, and the mixture if it has one."""
    paths, sounds = files.estimates | files.anchors, audio.estimates | audio.anchors
    played = {path: sounds[name] for name, path in paths.items() if name in sounds}
    if files.mixture and audio.given_mixture is not None:
        played[files.mixture] = audio.given_mixture
    return played


def _likeness(files: ItemFiles, audio: ItemAudio) -> Iterator[Problem]:
    for name, sound in audio.estimates.items():
        if files.has_reference and len(sound) == len(audio.target):
            path, delay = files.estimates[name], find_delay(audio.target, sound, audio.rate)
            if abs(delay) >= AUDIBLE_DELAY_S * audio.rate:
                consequence = "which subjects can hear when they switch. Align it with the target"
                yield warning(delay_fault(path, delay, audio.rate, consequence), name)
            for fault in likeness_faults(sound, audio.target, audio.others, audio.rate, delay):
                # The warning on a clipped file already says to save it lower.
                if not (fault.startswith("its level") and f"{path}: clipped" in "".join(audio.warnings)):
                    yield warning(f"{path}: {fault}", name)


def _where(files: ItemFiles) -> str:
    return f"{files.target} (item {files.name})"


def _trial_problems(
    files: ItemFiles, audio: ItemAudio, settings: Settings, conditions: list[str]
) -> Iterator[Problem]:
    where = _where(files)
    sounds = largest_page(settings, files.name, conditions)
    checks = {check.item for task in settings.tasks for check in task.checks}
    compared = any(task.method != "rating" for task in settings.tasks_of(files.name))
    if not files.estimates and compared and files.name not in checks:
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


def _length_problems(files: ItemFiles, audio: ItemAudio) -> Iterator[Problem]:
    own = {path: len(sound) for path, sound in _played(files, audio).items()}
    if files.has_reference:
        own = {path: length for path, length in own.items() if length != len(audio.target)}
        own[files.target] = len(audio.target)
    for path, length in own.items():
        if length < MIN_TRIAL_S * audio.rate:
            yield _length_error(files, path, length / audio.rate)
    if (longest_s := max(own.values()) / audio.rate) > limits.ADVISED_TRIAL_S:
        advice = f"More than {limits.ADVISED_TRIAL_S} s tires subjects"
        yield warning(f"{_where(files)}: a trial of {longest_s:.1f} s. {advice}.")


def _length_error(files: ItemFiles, path: Path, length_s: float) -> Problem:
    allowed = f"Use an excerpt of {MIN_TRIAL_S} to {limits.MAX_TRIAL_S} s"
    return error(f"{path} (item {files.name}): a trial of {length_s:.2f} s. {allowed}.")
