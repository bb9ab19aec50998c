"""Moving a subject on through the steps that are not trials."""

from collections.abc import Mapping
from contextlib import suppress

from mushra_app.listening import headphones
from mushra_app.operations.subjects import attendance
from mushra_app.operations.subjects.steps import Step, steps_of
from mushra_app.storage.database import writing
from mushra_app.storage.engine import StorageError
from mushra_app.storage.models import Subject, now


def move_past(subject: Subject, step: Step) -> None:
    """Inside a transaction that has locked `subject`."""
    subject.place = step.index + 1
    if subject.place > subject.reached:
        attendance.note_step_done(subject)
        subject.reached = subject.place
    if steps_of(subject)[subject.reached].kind == "thanks":
        subject.finished_at = now()


def end_early(subject: Subject) -> None:
    """Send a subject who failed too many attention checks to the last page. `subject` is locked."""
    subject.place = subject.reached = steps_of(subject)[-1].index
    subject.ended_at = now()


def complete(subject: Subject, step: Step, answers: dict[str, str] | None = None) -> None:
    """Finish a step. Sent again from a stale tab, it changes nothing unless the subject may go back to it."""
    steps = steps_of(subject)
    with writing(subject, durable=answers is not None or steps[step.index + 1].kind == "thanks"):
        if not steps.is_open(step, subject):
            return
        if subject.reached == step.index or subject.preview:
            move_past(subject, step)
        if answers is not None and step.kind == "questions":
            task = subject.study.settings.tasks[step.task]
            subject.task_answers = (subject.task_answers or {}) | {task.name: answers}
        elif answers is not None:
            subject.answers = subject.answers | answers


def given_answers(subject: Subject, step: Step) -> dict[str, str]:
    """Those among which `complete` has stored the step's, by the questions' names."""
    if step.kind == "questions":
        return (subject.task_answers or {}).get(subject.study.settings.tasks[step.task].name, {})
    return subject.answers


def mark_headphones(subject: Subject, step: Step, form: Mapping[str, str]) -> None:
    """Store an attempt. After a pass or the last attempt the test goes on, with the result on record."""
    method = subject.study.settings.remote.headphone_check
    with writing(subject):
        attempt = len(subject.headphone_scores)
        if form.get("attempt") != str(attempt) or (subject.reached != step.index and not subject.preview):
            return
        score = sum(
            form.get(f"round{round_}") == str(headphones.right_answer(subject.salt, attempt, round_))
            for round_ in range(headphones.ROUNDS)
        )
        subject.headphone_scores = [*subject.headphone_scores, score]
        subject.headphones_passed = score >= headphones.PASS_MARK[method]
        if subject.headphones_passed or attempt + 1 >= headphones.ATTEMPTS:
            move_past(subject, step)


def remember_place(subject: Subject, step: Step) -> None:
    """Note where to resume. A page is still shown when that cannot be stored."""
    if subject.place != step.index:
        with suppress(StorageError), writing(subject, durable=False):
            subject.place = step.index
