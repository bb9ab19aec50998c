"""What a method must say about its trials. The rest of a test is the same for all methods."""

from abc import ABC, abstractmethod
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from random import Random
from typing import ClassVar

from mushra_app.studies.design import Lineup
from mushra_app.studies.scales import Scale
from mushra_app.studies.tasks import AttentionCheck, Task


@dataclass(frozen=True)
class Answer:
    """A finished trial. `conditions` and `plays` follow the page's sounds, and `scores` its controls."""

    conditions: Sequence[str]
    scores: Sequence[float]
    plays: Sequence[int]


@dataclass(frozen=True)
class Row:
    """A row of the ratings table, as `storage.models.Rating` keeps it."""

    position: int
    condition: str
    score: float
    plays: int
    scale: str = ""
    versus: str | None = None
    x: str | None = None
    grade: float | None = None
    reference_grade: float | None = None


class Method(ABC):
    name: ClassVar[str]
    """The `method` of a task, and of its rows in the ratings table, by which `analyze` picks the analysis."""
    page: ClassVar[str]
    """The name of its template in `templates/listening/methods`."""
    letters: ClassVar[str] = ""
    """What its sounds are called, if they are not numbered."""
    sided: ClassVar[bool] = False
    """It compares two conditions, and which of them comes first is balanced."""
    loops: ClassVar[bool] = True
    """Its sounds run in step and loop, unless the settings or their lengths say otherwise."""
    listenings: ClassVar[float] = 1
    """How often a subject is likely to hear each sound through."""

    def place(self, task: Task, lineup: Lineup, random: Random) -> list[str]:
        """The conditions of the page's sounds, in order. A sided lineup has its sides already."""
        if self.sided or task.sound_order == "fixed":
            return list(lineup)
        return random.sample(lineup, len(lineup))

    def keys(self, sounds: int) -> list[str]:
        """What the page and the player call the sounds."""
        return list(self.letters) or [str(number) for number in range(1, sounds + 1)]

    def secret_keys(self, task: Task) -> str:
        """The sounds that would give an answer away if a subject met their address twice."""
        return ""

    @abstractmethod
    def controls(self, task: Task, sounds: int) -> Sequence[Scale]:
        """The scale of each of the page's controls."""

    def fits(self, task: Task, sounds: int, scores: Sequence[float | None]) -> bool:
        """Whether the page's controls can stand like this, finished or not."""
        controls = self.controls(task, sounds)
        return len(scores) == len(controls) and all(
            score is None or scale.has(score) for scale, score in zip(controls, scores, strict=True)
        )

    def accepts(self, scores: Sequence[float]) -> bool:
        """Whether scores that fit, and are all given, make an answer."""
        return True

    @abstractmethod
    def rows(self, task: Task, answer: Answer) -> Iterator[Row]: ...

    @abstractmethod
    def passes(self, task: Task, check: AttentionCheck, answer: Answer) -> bool:
        """Whether this is the attention check's known answer."""
