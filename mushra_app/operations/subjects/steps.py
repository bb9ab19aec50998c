"""The sequence of pages after consent, and which of them a subject may see."""

from dataclasses import dataclass
from functools import cached_property, lru_cache

from mushra_app.storage.models import Study, Subject
from mushra_app.studies.settings import Settings


@dataclass(frozen=True)
class Step:
    index: int
    kind: str
    """questionnaire, guidelines, volume, headphones, training, trial, break or thanks."""
    part: int = 0
    """The task's number, from 1; 0 outside the tasks."""
    number: int = 0
    """The trial's number within its task, from 1."""
    trials_before: int = 0

    @cached_property
    def slug(self) -> str:
        return "-".join(
            str(each) for each in (self.part and f"part{self.part}", self.kind, self.number) if each
        )


class Steps:
    def __init__(self, questionnaire: bool, headphones: bool, parts: int, trials: int) -> None:
        kinds = ["questionnaire"] * questionnaire + ["guidelines", "volume"] + ["headphones"] * headphones
        places = [(kind, 0, 0, 0) for kind in kinds]
        for part in range(1, parts + 1):
            before = (part - 1) * trials
            places.append(("training", part, 0, before))
            places += [("trial", part, number, before + number - 1) for number in range(1, trials + 1)]
            places.append(
                ("break", part, 0, before + trials) if part < parts else ("thanks", 0, 0, before + trials)
            )
        self.all = tuple(Step(index, *place) for index, place in enumerate(places))
        self.by_slug = {step.slug: step for step in self.all}
        self.parts, self.trials_a_part, self.trials = parts, trials, parts * trials

    def __getitem__(self, index: int) -> Step:
        return self.all[index]

    def is_open(self, step: Step, subject: Subject) -> bool:
        """The step that is due, or an earlier one of the same task. A preview may go anywhere."""
        due = self[subject.reached]
        return subject.preview or step == due or (step.index < due.index and 0 < step.part == due.part)


_steps = lru_cache(maxsize=64)(Steps)


def steps_of(subject: Subject) -> Steps:
    return steps_for(subject.study.settings, len(subject.item_ids))


def steps_for(settings: Settings, items: int) -> Steps:
    headphones = settings.remote.headphone_check != "none"
    trials = items + settings.repeats
    return _steps(bool(settings.questionnaire), headphones, len(settings.tasks), trials)


def trials_a_subject(study: Study, items: int) -> int:
    return study.settings.trial_count(items)
