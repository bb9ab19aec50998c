"""A preference between two sounds: A or B, perhaps a tie, or by how much (CMOS, ITU-T P.800)."""

from collections.abc import Iterator, Sequence

from mushra_app.operations.methods.entry import Answer, Method, Row
from mushra_app.studies.scales import Scale
from mushra_app.studies.settings import REFERENCE
from mushra_app.studies.tasks import AttentionCheck, Task

_FORCED, _WITH_TIE = Scale(values=(1, -1)), Scale(values=(1, 0, -1))


class Pair(Method):
    """A score is the preference for A over B."""

    name = "pair"
    page = "pair"
    letters = "AB"
    sided = True
    loops = False
    listenings = 1.5

    def secret_keys(self, task: Task) -> str:
        """The condition that all others meet would be the one address that keeps coming back."""
        return self.letters if task.versus else ""

    def controls(self, task: Task, sounds: int) -> Sequence[Scale]:
        return task.rated_scales or [_WITH_TIE if task.tie or task.tie_label else _FORCED]

    def rows(self, task: Task, answer: Answer) -> Iterator[Row]:
        a, b = answer.conditions
        yield Row(1, a, answer.scores[0], sum(answer.plays), versus=b)

    def passes(self, task: Task, check: AttentionCheck, answer: Answer) -> bool:
        better_is_a = answer.conditions[0] == (check.prefer or REFERENCE)
        return answer.scores[0] > 0 if better_is_a else answer.scores[0] < 0
