"""Checking a subject's answers."""

import re
from collections.abc import Mapping, Sequence

from mushra_app import limits
from mushra_app.operations.subjects.steps import Step
from mushra_app.studies.settings import Question, Settings
from mushra_app.studies.wording import Wording

_CONTROLS = re.compile(r"[\x00-\x08\x0b-\x1f]")


def questions_of(settings: Settings, step: Step) -> tuple[Question, ...]:
    task = settings.tasks[step.task]
    if step.kind == "page":
        by_name = {question.name: question for question in settings.questionnaire}
        return tuple(by_name[name] for name in task.pages[step.number - 1].questions)
    moments = {"questionnaire": "start", "trial": "after_trial", "questions": "after_task", "feedback": "end"}
    return settings.asked(moments[step.kind], task) if step.kind in moments else ()


def without_controls(text: str) -> str:
    return _CONTROLS.sub("", text)


def as_fields(questions: Sequence[Question], answers: Mapping[str, str]) -> dict[str, str]:
    """Stored answers as the form had them, for a subject who comes back to it."""
    fields = {}
    for number, question in enumerate(questions):
        answer, choices = answers.get(question.name, ""), question.values or question.options
        fields[f"q{number}"] = str(choices.index(answer)) if answer in choices else answer
    return fields


def read_answers(
    questions: Sequence[Question], form: Mapping[str, str], say: Wording
) -> tuple[dict[str, str], dict[str, str]]:
    """The answers from the fields `q0`, `q1`..., and what is wrong with any, both by question."""
    answers, faults = {}, {}
    for number, question in enumerate(questions):
        answer = without_controls(form.get(f"q{number}", "")).strip()
        if question.options:
            choices = question.values or question.options
            answer = {str(index): choice for index, choice in enumerate(choices)}.get(answer, "")
        elif question.type == "number":
            answer = answer.replace(",", ".")
        answers[question.name] = answer
        if fault := _fault(question, answer, say):
            faults[question.name] = fault
    return answers, faults


def _fault(question: Question, answer: str, say: Wording) -> str | None:
    if not answer:
        return say("answer_needed") if question.required else None
    if len(answer) > limits.MAX_ANSWER_CHARS:
        return say("answer_long", limit=limits.MAX_ANSWER_CHARS)
    if question.type != "number" or question.options:
        return None
    if not re.fullmatch(r"-?[0-9]{1,15}(\.[0-9]{1,15})?", answer):
        return say("answer_number")
    if question.min is not None and float(answer) < question.min:
        return say("answer_low", limit=f"{question.min:g}")
    if question.max is not None and float(answer) > question.max:
        return say("answer_high", limit=f"{question.max:g}")
    return None
