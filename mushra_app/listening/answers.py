"""What a trial's page sends, and whether that makes an answer."""

from dataclasses import dataclass
from functools import lru_cache
from pathlib import Path
from typing import Annotated, Any

from pydantic import AfterValidator, BaseModel, ConfigDict, Field, ValidationError

from mushra_app import limits
from mushra_app.listening.questionnaire import read_answers, without_controls
from mushra_app.operations.methods.entry import Answer
from mushra_app.operations.methods.registry import METHODS
from mushra_app.operations.subjects.refusals import Refusal
from mushra_app.storage.models import Study, Trial
from mushra_app.storage.studies import frozen_folder
from mushra_app.studies.audio import read_header
from mushra_app.studies.tasks import MAX_SCALES, Task
from mushra_app.studies.wording import Wording

Count = Annotated[int, Field(ge=0, le=10**9)]
Seconds = Annotated[float, Field(ge=0, le=10**8)]
_Score = Annotated[int, Field(ge=-(10**6), le=10**6)] | float
_FieldName = Annotated[str, Field(pattern=r"^q[0-9]{1,3}$")]
_FieldText = Annotated[str, Field(max_length=2 * limits.MAX_ANSWER_CHARS), AfterValidator(without_controls)]
_LISTENING_SLACK_S = 0.2
"""More than the page allows itself, so that what it lets through is never refused here."""


class Sliders(BaseModel):
    """A page's controls as they stand. `base`, `writer` and `sequence` are explained in `submissions`."""

    model_config = ConfigDict(strict=True, extra="forbid", allow_inf_nan=False)

    base: Count
    writer: str = Field(pattern=r"^[A-Za-z0-9-]{1,40}$")
    sequence: Count
    scores: list[_Score | None] = Field(max_length=limits.MAX_TRIAL_SOUNDS * MAX_SCALES)
    plays: list[Count] = Field(max_length=limits.MAX_TRIAL_SOUNDS)
    seconds: Seconds
    listened: list[Seconds] = Field(default=[], max_length=limits.MAX_TRIAL_SOUNDS)
    """For how long each sound has played, where the task sets a minimum."""
    answers: dict[_FieldName, _FieldText] = Field(default={})
    """The fields of the questions after the trial."""

    def fits(self, task: Task) -> bool:
        """Whether a page of the task, with a sound for each of `plays`, can stand like this."""
        sounds = len(self.plays)
        return len(self.listened) in (0, sounds) and METHODS[task.method].fits(task, sounds, self.scores)

    def stored(self) -> dict[str, Any]:
        return self.model_dump(exclude_defaults=True)


@dataclass(frozen=True)
class Finished:
    answer: Answer
    replies: dict[str, str]
    """To the questions after the trial, by their names."""


def parse_sliders(body: bytes) -> Sliders:
    try:
        return Sliders.model_validate_json(body)
    except ValidationError as error:
        raise Refusal("invalid") from error


def finish(study: Study, task: Task, trial: Trial, sliders: Sliders) -> Finished:
    """Refuse sliders that fit the trial unless every sound was heard and everything is answered."""
    scores = [score for score in sliders.scores if score is not None]
    complete = len(scores) == len(sliders.scores) and METHODS[task.method].accepts(scores)
    if not complete or 0 in sliders.plays or not _listened_enough(study, task, trial, sliders.listened):
        raise Refusal("invalid")
    replies: dict[str, str] = {}
    if questions := study.settings.asked("after_trial", task):
        replies, faults = read_answers(questions, sliders.answers, Wording(study.settings))
        if faults:
            raise Refusal("invalid")
    return Finished(Answer(trial.conditions, scores, sliders.plays), replies)


def _listened_enough(study: Study, task: Task, trial: Trial, listened: list[float]) -> bool:
    """No sound has to play for longer than it is."""
    if not task.listening_s:
        return True
    folder = frozen_folder(study)
    lengths = [_length_s(folder / trial.item.sounds[condition]) for condition in trial.conditions]
    return bool(listened) and all(
        seconds + _LISTENING_SLACK_S >= min(task.listening_s, length_s)
        for seconds, length_s in zip(listened, lengths, strict=True)
    )


@lru_cache(maxsize=4096)
def _length_s(frozen: Path) -> float:
    return read_header(frozen).length_s
