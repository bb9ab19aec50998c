"""The questions that a study asks beside its ratings. Each becomes a column of the export."""

from typing import Any, Literal, Self

from pydantic import model_validator

from mushra_app.studies.sections import Name, Names, Section

RATING_COLUMNS = (
    *("subject", "task", "item", "condition", "score", "repeat", "trial", "position", "plays"),
    *("trial_seconds", "finished", "excluded", "simulated", "participant", "headphones_passed"),
)
"""The columns of every export. Those of the features that a study uses follow, and then its questions."""


class Question(Section):
    """An entry of the questionnaire: a choice if it has `options`, or else text or a number."""

    name: Name
    question: str | None = None
    options: tuple[str, ...] = ()
    type: Literal["text", "long_text", "number"] = "text"
    min: float | None = None
    max: float | None = None
    required: bool = True
    when: Literal["start", "after_trial", "after_task", "end"] = "start"
    tasks: Names | None = None
    """The tasks in which an `after_trial` or `after_task` question is asked; all by default."""
    values: tuple[str, ...] | None = None
    """What is stored for each option, if not its text."""

    @model_validator(mode="before")
    @classmethod
    def _from_name(cls, value: Any) -> Any:
        return {"name": value} if isinstance(value, str) else value

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        if self.name.strip().casefold() in RATING_COLUMNS:
            raise ValueError(f"the export already has a column {self.name!r}. Give the question another name")
        if self.tasks is not None and self.when in ("start", "end"):
            raise ValueError("`tasks` needs `when: after_trial` or `when: after_task`")
        if self.values is not None and len(self.values) != len(self.options):
            raise ValueError("give one of the `values` for each of the `options`")
        return self


COMMENT = Question(name="comment", type="long_text", required=False, when="end")
TRIAL_COMMENT = Question(name="trial_comment", type="long_text", required=False, when="after_trial")
"""The comment boxes. The catalogues word them."""
