"""ABX: X is a copy of A or of B, and the subject says which."""

from collections.abc import Iterator, Sequence
from random import Random

from mushra_app.operations.methods.entry import Answer, Method, Row
from mushra_app.studies.design import Lineup
from mushra_app.studies.scales import Scale
from mushra_app.studies.tasks import AttentionCheck, Task

_A_OR_B = Scale(values=(1, 2))


class Abx(Method):
    """The one control is 1 for A and 2 for B. The row's score is 1 if that was right, and else 0."""

    name = "abx"
    page = "abx"
    letters = "ABX"
    sided = True
    listenings = 1.5

    def place(self, task: Task, lineup: Lineup, random: Random) -> list[str]:
        """The right answer is a fresh toss of a coin, so that any way of guessing is exactly binomial.

        Balanced answers would not be. Where X is always one condition, the coin therefore picks the sides.
        """
        if task.x is None:
            return [*lineup, random.choice(lineup)]
        return [*random.sample(lineup, 2), task.x]

    def secret_keys(self, task: Task) -> str:
        """If X is always one condition, its address as A or B would keep coming back too."""
        return self.letters if task.x else "X"

    def controls(self, task: Task, sounds: int) -> Sequence[Scale]:
        return [_A_OR_B]

    def rows(self, task: Task, answer: Answer) -> Iterator[Row]:
        a, b, x = answer.conditions
        yield Row(1, a, int(_is_right(answer)), sum(answer.plays), versus=b, x=x)

    def passes(self, task: Task, check: AttentionCheck, answer: Answer) -> bool:
        return _is_right(answer)


def _is_right(answer: Answer) -> bool:
    return answer.conditions[int(answer.scores[0]) - 1] == answer.conditions[2]
