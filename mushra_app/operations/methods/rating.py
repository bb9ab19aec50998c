"""Category ratings of single sounds: MOS and DCR (ITU-T P.800), and several scales on a page (P.835)."""

from collections.abc import Iterator, Sequence
from itertools import product

from mushra_app.operations.methods.entry import Answer, Method, Row
from mushra_app.studies.scales import Scale
from mushra_app.studies.settings import REFERENCE
from mushra_app.studies.tasks import AttentionCheck, Task


class Rating(Method):
    name = "rating"
    page = "rating"
    loops = False

    def controls(self, task: Task, sounds: int) -> Sequence[Scale]:
        """The first sound's scales, then the second's, and so on."""
        return task.rated_scales * sounds

    def rows(self, task: Task, answer: Answer) -> Iterator[Row]:
        scales = task.rated_scales
        names = [scale.name or "" for scale in scales] if len(scales) > 1 else [""]
        controls = product(enumerate(answer.conditions), names)
        for ((index, condition), name), score in zip(controls, answer.scores, strict=True):
            yield Row(index + 1, condition, score, answer.plays[index], scale=name)

    def passes(self, task: Task, check: AttentionCheck, answer: Answer) -> bool:
        """With no scores to meet, the reference must be over the middle of the last scale."""
        rows = list(self.rows(task, answer))
        if check.score or check.scores:
            return all(check.allows(row.condition, row.score) for row in rows)
        last = [row for row in rows if row.condition == REFERENCE][-1]
        return last.score > sum(task.score_range(last.scale)) / 2
