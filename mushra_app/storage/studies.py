"""Stored studies: finding them, and their state."""

from pathlib import Path

from sqlalchemy import select

from mushra_app.errors import MushraError
from mushra_app.storage.database import data_dir, db, writing
from mushra_app.storage.models import STATES, Item, Study, Subject, Trial
from mushra_app.studies.patterns import plain_name


def all_studies() -> list[Study]:
    return list(db.session.scalars(select(Study).order_by(Study.id)))


def find_study(name: str) -> Study | None:
    return db.session.scalar(select(Study).where(Study.name == plain_name(name)))


def get_study(name: str) -> Study:
    """The study of that name, or the one that was served from the folder of that name."""
    if study := find_study(name):
        return study
    studies = all_studies()
    served = [study for study in studies if source_folder(study) == Path(name).resolve()]
    if len(served) == 1:
        return served[0]
    known = ", ".join(study.name for study in studies)
    remedy = f"It holds: {known}" if known else "It holds none; name the data folder with --data"
    raise MushraError(f"{data_dir()}: there is no study named {name!r} in this data folder. {remedy}.")


def study_items(study: Study) -> list[Item]:
    return list(db.session.scalars(select(Item).where(Item.study_id == study.id).order_by(Item.id)))


def frozen_folder(study: Study) -> Path:
    return data_dir() / study.folder


def source_folder(study: Study) -> Path:
    return data_dir() / study.source


def has_ratings(study: Study) -> bool:
    rated = (
        select(Trial.id)
        .join(Subject)
        .where(Subject.study_id == study.id, ~Subject.preview, Trial.submitted_at.is_not(None))
        .where(Trial.kind != "practice")
    )
    return db.session.scalar(rated.limit(1)) is not None


def set_state(study: Study, state: str) -> None:
    if state not in STATES:
        raise MushraError(f"A study cannot be {state!r}. Choose from {', '.join(STATES)}.")
    if study.simulated and state == "open":
        raise MushraError(
            "This study holds simulated ratings, so real subjects cannot join. Copy it instead."
        )
    with writing(study):
        study.state = state
