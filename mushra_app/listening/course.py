"""Moving a subject on through the steps that are not trials."""

from collections.abc import Mapping
from contextlib import suppress

from mushra_app.listening import headphones
from mushra_app.operations.subjects.steps import Step
from mushra_app.storage.database import writing
from mushra_app.storage.engine import StorageError
from mushra_app.storage.models import Subject


def move_past(subject: Subject, step: Step) -> None:
    """Inside a transaction that has locked `subject`."""
    subject.place = step.index + 1
    subject.reached = max(subject.reached, subject.place)


def complete(subject: Subject, step: Step, answers: dict[str, str] | None = None) -> None:
    """Finish a step. Sent again from a stale tab, it changes nothing."""
    with writing(subject, durable=answers is not None):
        if subject.reached == step.index or subject.preview:
            move_past(subject, step)
            if answers is not None:
                subject.answers = answers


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
