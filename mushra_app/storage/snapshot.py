"""A stored study's ratings as a table, for export, analysis and training."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING, Any

from sqlalchemy import URL, Row, select

from mushra_app.storage.database import db, open_store
from mushra_app.storage.engine import reading
from mushra_app.storage.models import Item, Rating, Study, Subject, Trial
from mushra_app.storage.studies import frozen_folder, get_study
from mushra_app.studies.settings import RATING_COLUMNS, Settings

if TYPE_CHECKING:
    import pandas as pd

_BY_ROW = ("after_trial", "after_task")
"""The questions whose answers differ between a subject's rows."""


@dataclass(frozen=True)
class StudySnapshot:
    """Needs no open store. Each call of `rows` sees the database at one moment: its own."""

    name: str
    title: str
    folder: Path
    settings: Settings
    simulated: bool
    exclusions: dict[str, str]
    study_id: int
    url: URL = field(repr=False)

    @property
    def columns(self) -> tuple[str, ...]:
        settings = self.settings
        return (
            *RATING_COLUMNS,
            *settings.feature_columns,
            *(question.name for question in settings.questions),
        )

    def rows(self) -> Iterator[tuple[Any, ...]]:
        """One tuple a rating, by subject and then in the order of presentation, in bounded memory.

        `finished`, `simulated` and `ended_early` are booleans, and `headphones_passed` and `fetched_sound`
        are one or None. Absent text is "", and an absent number None.
        Practice and attention checks have no rows.
        """
        further = self.columns[len(RATING_COLUMNS) :]
        ratings = (
            select(Trial.task, Item.name, Rating.condition, Rating.score, Trial.repeat, Trial.number)
            .add_columns(Rating.position, Rating.plays, Trial.seconds)
            .join_from(Trial, Rating)
            .join(Item)
            .where(Trial.kind == "test")
            .order_by(Trial.id, Rating.position)
        )
        own = len(ratings.selected_columns)
        by_row = self.settings.feature_columns or any(q.when in _BY_ROW for q in self.settings.questions)
        if by_row:
            ratings = ratings.add_columns(Rating.scale, Rating.versus, Rating.x, Rating.grade)
            ratings = ratings.add_columns(
                Rating.reference_grade, Trial.listened_seconds, Trial.server_seconds, Trial.answers, Trial.id
            )
        subjects = (
            select(Subject).where(Subject.study_id == self.study_id, ~Subject.preview).order_by(Subject.id)
        )
        with reading(self.url) as connection:
            for subject in connection.execute(subjects.execution_options(yield_per=200)):
                about = (
                    *(subject.finished_at is not None, subject.excluded or "", self.simulated),
                    *(subject.participant or "", subject.headphones_passed),
                )
                rows = connection.execute(ratings.where(Trial.subject_id == subject.id)).all()
                if by_row:
                    for row in sorted(rows, key=self._place):
                        values = self._further(subject, row)
                        yield (subject.code, *row[:own], *about, *(values[name] for name in further))
                else:
                    answers = tuple(subject.answers.get(name, "") for name in further)
                    yield from ((subject.code, *row, *about, *answers) for row in rows)

    def _place(self, row: Row[Any]) -> tuple[int, int, int]:
        """A sound's scales come in the order of the page."""
        scales = [scale.name for scale in self.settings.task(row.task).scales] if row.scale else [""]
        return row.id, row.position, scales.index(row.scale)

    def _further(self, subject: Row[Any], row: Row[Any]) -> dict[str, Any]:
        """The values of every feature's columns and of the questions, for one rating."""
        task = self.settings.task(row.task)
        low, high = task.score_range(row.scale)
        answers = {
            "after_trial": row.answers or {},
            "after_task": (subject.task_answers or {}).get(row.task, {}),
        }
        return {
            "method": task.method,
            "scale_low": low,
            "scale_high": high,
            "scale": row.scale,
            "versus": row.versus or "",
            "x": row.x or "",
            "grade": row.grade,
            "reference_grade": row.reference_grade,
            "listened_seconds": row.listened_seconds,
            "server_seconds": row.server_seconds,
            "fetched_sound": subject.fetched_sound,
            "attention_checks": subject.attention_checks,
            "attention_failed": subject.attention_failed,
            "ended_early": subject.ended_at is not None,
            **{q.name: answers.get(q.when, subject.answers).get(q.name, "") for q in self.settings.questions},
        }

    def table(self) -> "pd.DataFrame":
        import pandas as pd

        return pd.DataFrame(self.rows(), columns=list(self.columns)).astype({"score": float, "repeat": int})


def snapshot(study: Study) -> StudySnapshot:
    excluded = select(Subject.code, Subject.excluded).where(
        Subject.study_id == study.id, Subject.excluded != ""
    )
    exclusions = {code: str(reason) for code, reason in db.session.execute(excluded)}
    folder = frozen_folder(study)
    return StudySnapshot(
        study.name, study.title, folder, study.settings, study.simulated, exclusions, study.id, db.engine.url
    )


def load_study(data_dir: Path, name: str) -> StudySnapshot:
    with open_store(data_dir):
        return snapshot(get_study(name))
