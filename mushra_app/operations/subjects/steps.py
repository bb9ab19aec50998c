"""The sequence of pages after consent, and which of them a subject may see.

A subject's outline lists their tasks in order, as in `1:p t 0 t/0:t t`. Each has its place in the settings,
and then `p` for a practice trial, `t` for a trial or an attention check, and a number for one of its pages.
"""

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property, lru_cache

from mushra_app.storage.models import Study, Subject, parse_settings
from mushra_app.studies.settings import Settings

PRACTICE, TRIAL = "p", "t"


@dataclass(frozen=True)
class Step:
    index: int
    kind: str
    """questionnaire, guidelines, volume, headphones; in a task instructions, training, trial, page, questions
    and break; then feedback and thanks."""
    part: int = 0
    """The task's number in this subject's test, from 1; 0 outside the tasks."""
    number: int = 0
    """From 1: a trial's among the task's trials or its practice trials, or a page's in the settings."""
    trials_before: int = 0
    task: int = 0
    """The task's place in the settings, from 0."""
    practice: bool = False

    @cached_property
    def slug(self) -> str:
        words = (self.part and f"part{self.part}", self.practice and "practice", self.kind, self.number)
        return "-".join(str(each) for each in words if each)

    @property
    def stored_number(self) -> int:
        """Its `Trial.number`."""
        return -self.number if self.practice else self.number


@dataclass(frozen=True)
class Part:
    """One task of a subject's test."""

    task: int
    tokens: Sequence[str]
    instructions: bool = False
    training: bool = True
    questions: bool = False
    break_after: bool = True

    def places(self, last: bool) -> Iterator[tuple[str, int, bool]]:
        """The kind and the number of each step, and whether it is practice."""
        yield from [("instructions", 0, False)] * self.instructions + [("training", 0, False)] * self.training
        counts: Counter[str] = Counter()
        for token in self.tokens:
            counts[token] += 1
            yield (
                ("page", int(token) + 1, False)
                if token.isdecimal()
                else ("trial", counts[token], token == PRACTICE)
            )
        yield from [("questions", 0, False)] * self.questions
        yield from [("break", 0, False)] * (self.break_after and not last)


class Steps:
    def __init__(
        self,
        questionnaire: bool,
        headphones: bool,
        parts: int | Sequence[Part],
        trials: int = 0,
        *,
        feedback: bool = False,
        go_back: bool = True,
    ) -> None:
        """A number of `parts` stands for as many of the papers' tasks, of `trials` trials each."""
        if isinstance(parts, int):
            parts = [Part(task, TRIAL * trials) for task in range(parts)]
        opening = ["questionnaire"] * questionnaire + ["guidelines", "volume"] + ["headphones"] * headphones
        steps, done = [Step(index, kind) for index, kind in enumerate(opening)], 0
        for part_number, part in enumerate(parts, 1):
            for kind, number, practice in part.places(last=part_number == len(parts)):
                steps.append(Step(len(steps), kind, part_number, number, done, part.task, practice))
                done += kind == "trial" and not practice
        for kind in ["feedback"] * feedback + ["thanks"]:
            steps.append(Step(len(steps), kind, trials_before=done))
        self.all = tuple(steps)
        self.by_slug = {step.slug: step for step in self.all}
        self.parts, self.trials, self.go_back = len(parts), done, go_back
        self.trials_by_task = {part.task: part.tokens.count(TRIAL) for part in parts}
        self.trials_a_part = max(self.trials_by_task.values(), default=0)
        """In the longest part."""
        self._siblings: dict[tuple[int, bool], list[Step]] = {}
        for step in steps:
            if step.kind == "trial":
                self._siblings.setdefault((step.part, step.practice), []).append(step)

    def __getitem__(self, index: int) -> Step:
        return self.all[index]

    def siblings(self, step: Step) -> list[Step]:
        """The trials of the step's part, or its practice trials if it is one."""
        return self._siblings.get((step.part, step.practice), [])

    def last_trial(self, part: int) -> Step:
        return self._siblings[part, False][-1]

    def is_open(self, step: Step, subject: Subject) -> bool:
        """The step that is due, or an earlier one of the same task. A preview may go anywhere."""
        due = self[subject.reached]
        earlier = self.go_back and step.index < due.index and 0 < step.part == due.part
        return subject.preview or step.index == due.index or earlier


def write_outline(tokens: Mapping[int, Sequence[str]]) -> str:
    return "/".join(f"{task}:{' '.join(each)}" for task, each in tokens.items())


def steps_of(subject: Subject) -> Steps:
    return stored_steps(subject.study.settings_json, subject.outline, len(subject.item_ids))


def stored_steps(settings_json: str, outline: str | None, items: int) -> Steps:
    """From a study's and a subject's columns. A subject with no outline has all their items in every task."""
    return _steps(_frame(settings_json), outline, 0 if outline else items)


def steps_for(settings: Settings, items: int) -> Steps:
    """The steps of a subject who has a trial for each of `items` items in every task."""
    return _steps(_Frame(settings), None, items)


def trials_a_subject(study: Study, items: int) -> int:
    return study.settings.trial_count(items)


@dataclass(frozen=True, eq=False)
class _Frame:
    """Settings as a key of the cache, which would otherwise hold their text once for each outline."""

    settings: Settings


@lru_cache(maxsize=64)
def _frame(settings_json: str) -> _Frame:
    return _Frame(parse_settings(settings_json))


@lru_cache(maxsize=1024)
def _steps(frame: _Frame, outline: str | None, items: int) -> Steps:
    settings = frame.settings
    outline = outline or write_outline(
        dict.fromkeys(range(len(settings.tasks)), TRIAL * (items + settings.repeats))
    )
    mixed = len({task.method for task in settings.tasks}) > 1
    parts, method = [], None
    for written in outline.split("/"):
        index, _, tokens = written.partition(":")
        task = settings.tasks[int(index)]
        instructions = bool(task.instructions) or (mixed and task.method != method)
        questions = bool(settings.asked("after_task", task))
        parts.append(
            Part(int(index), tokens.split(), instructions, task.has_training, questions, task.break_after)
        )
        method = task.method
    return Steps(
        bool(settings.asked("start")),
        settings.remote.headphone_check != "none",
        parts,
        feedback=bool(settings.asked("end")),
        go_back=settings.go_back,
    )
