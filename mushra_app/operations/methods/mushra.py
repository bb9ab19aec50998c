"""MUSHRA (ITU-R BS.1534): all of an item's conditions side by side, with a slider each."""

from collections.abc import Iterator, Sequence

from mushra_app.operations.methods.entry import Answer, Method, Row
from mushra_app.studies.scales import Scale
from mushra_app.studies.settings import REFERENCE
from mushra_app.studies.tasks import AttentionCheck, Task


class Mushra(Method):
    name = "mushra"
    page = "mushra"

    def controls(self, task: Task, sounds: int) -> Sequence[Scale]:
        return task.rated_scales * sounds

    def rows(self, task: Task, answer: Answer) -> Iterator[Row]:
        for position, sound in enumerate(zip(answer.conditions, answer.scores, answer.plays, strict=True), 1):
            yield Row(position, *sound)

    def passes(self, task: Task, check: AttentionCheck, answer: Answer) -> bool:
        """With no scores to meet, the hidden reference must be over the middle and over some other sound."""
        scores = dict(zip(answer.conditions, answer.scores, strict=True))
        if check.score or check.scores:
            return all(check.allows(condition, score) for condition, score in scores.items())
        others = [score for condition, score in scores.items() if condition != REFERENCE]
        middle = sum(task.score_range()) / 2
        return scores[REFERENCE] > max(middle, min(others, default=middle))
