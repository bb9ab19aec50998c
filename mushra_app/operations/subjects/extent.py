"""How long a test is."""

from collections.abc import Collection, Iterable
from dataclasses import dataclass
from statistics import fmean
from typing import Protocol

from mushra_app.operations.methods.registry import METHODS
from mushra_app.studies.design import lineups, task_items, task_trials
from mushra_app.studies.settings import Settings
from mushra_app.studies.tasks import Task

_DECISION_S = 3
_OPENING_S = 120
_TRAINING_S = 120
_PAGE_S = 30
_QUESTION_S = 10


class Heard(Protocol):
    """A stored item, a frozen one, or a row with the same columns."""

    @property
    def name(self) -> str: ...
    @property
    def sounds(self) -> Collection[str]: ...
    @property
    def frames(self) -> int: ...
    @property
    def rate(self) -> int: ...


@dataclass(frozen=True)
class Extent:
    trials: int
    """For one subject, without practice."""
    seconds: float

    @property
    def minutes(self) -> int:
        """To the nearest five, as subjects are told."""
        return max(5, 5 * round(self.seconds / 300))


def extent(settings: Settings, items: Iterable[Heard]) -> Extent:
    """A rough length: each sound is heard as often as its method suggests, and each decision takes 3 s."""
    by_name = {item.name: item for item in items}
    conditions = {name: list(item.sounds) for name, item in by_name.items()}
    trials, seconds = (
        0,
        float(_OPENING_S + _QUESTION_S * len(settings.asked("start") + settings.asked("end"))),
    )
    for task in settings.tasks:
        count = task_trials(settings, task, conditions)
        lengths = [
            _trial_s(task, len(lineup), by_name[name].frames / by_name[name].rate)
            for name in task_items(settings, task, by_name)
            for lineup in lineups(task, conditions[name])
        ]
        practice = task.practice if isinstance(task.practice, int) else len(task.practice)
        trial_s = fmean(lengths or [0]) + _QUESTION_S * sum(
            q.required for q in settings.asked("after_trial", task)
        )
        seconds += (count + practice) * trial_s + (_TRAINING_S if task.has_training else _PAGE_S)
        seconds += _PAGE_S * len(task.pages) + _QUESTION_S * len(settings.asked("after_task", task))
        trials += count
    return Extent(trials, seconds)


def _trial_s(task: Task, conditions: int, length_s: float) -> float:
    method = METHODS[task.method]
    sounds = len(method.keys(conditions))
    # Each of P.835's scales is rated after a listening of its own.
    listenings = method.listenings * max(1, len(task.scales))
    decisions = len(method.controls(task, sounds)) + task.shows_reference
    return (sounds + task.shows_reference) * listenings * length_s + decisions * _DECISION_S
