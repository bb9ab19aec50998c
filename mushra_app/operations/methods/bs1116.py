"""ITU-R BS.1116: one of B and C is the reference, and the other is graded against it from 1.0 to 5.0."""

from collections.abc import Iterator, Sequence

from mushra_app.operations.methods.entry import Answer, Method, Row
from mushra_app.studies.scales import Scale
from mushra_app.studies.settings import REFERENCE
from mushra_app.studies.tasks import AttentionCheck, Task

IMPERCEPTIBLE = 5


class Bs1116(Method):
    """A row's score is the difference grade: the system's grade minus the hidden reference's."""

    name = "bs1116"
    page = "bs1116"
    letters = "BC"
    sided = True
    listenings = 3

    def secret_keys(self, task: Task) -> str:
        return self.letters

    def controls(self, task: Task, sounds: int) -> Sequence[Scale]:
        return task.rated_scales * 2

    def accepts(self, scores: Sequence[float]) -> bool:
        """One of the two is the reference, so one must be graded as it."""
        return IMPERCEPTIBLE in scores

    def rows(self, task: Task, answer: Answer) -> Iterator[Row]:
        hidden = answer.conditions.index(REFERENCE)
        system = 1 - hidden
        grade, reference_grade = answer.scores[system], answer.scores[hidden]
        yield Row(
            system + 1,
            answer.conditions[system],
            round(grade - reference_grade, 1),
            sum(answer.plays),
            grade=grade,
            reference_grade=reference_grade,
        )

    def passes(self, task: Task, check: AttentionCheck, answer: Answer) -> bool:
        return next(self.rows(task, answer)).score < 0
