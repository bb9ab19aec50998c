"""From a study folder to a stored study, without ever changing a test that has ratings."""

import secrets
import shutil
from dataclasses import asdict, dataclass, replace
from pathlib import Path

from sqlalchemy import delete, func, select

from mushra_app.errors import MushraError
from mushra_app.progress import Progress, silent
from mushra_app.storage.database import data_dir, db, writing
from mushra_app.storage.flac_files import drop_orphans, encode_study
from mushra_app.storage.models import Item, Study, Subject
from mushra_app.storage.studies import find_study, frozen_folder, has_ratings
from mushra_app.studies.check import check_study
from mushra_app.studies.fitting import fit_to_audio
from mushra_app.studies.folder import StudyFolder
from mushra_app.studies.freeze import Frozen, audio_digest, freeze, write_settings
from mushra_app.studies.settings import Settings


class MeaningChanged(MushraError):
    """The study has ratings, and the change would make later ones mean something else."""


@dataclass(frozen=True)
class Published:
    study: Study
    warnings: tuple[str, ...] = ()


def serve_folder(folder: StudyFolder, *, progress: Progress = silent) -> Published:
    """Publish the folder if it is new or changed. If it changed too much, go on with the frozen study."""
    study, digest = find_study(folder.name), audio_digest(folder)
    folder = _fitted(folder, study)
    if study and not frozen_folder(study).is_dir() and has_ratings(study):
        raise MushraError(f"{frozen_folder(study)}: the study's frozen sounds are missing. Restore a backup.")
    unchanged = study and study.audio_digest == digest and frozen_folder(study).is_dir()
    if study and unchanged and Settings.model_validate_json(study.source_settings) == folder.settings:
        return Published(study)
    try:
        return publish(folder, digest=digest, progress=progress)
    except MeaningChanged as refusal:
        study = find_study(folder.name)
        assert study is not None
        return Published(
            study, (f"{folder.path} is NOT served as it is now; the frozen study is. {refusal}",)
        )


def publish(
    folder: StudyFolder,
    *,
    state: str = "open",
    simulated: bool = False,
    edited: bool = False,
    digest: str | None = None,
    progress: Progress = silent,
) -> Published:
    """Check, freeze and store a study, or bring the stored one of that name up to date.

    `state` and `simulated` apply to a new study. `edited` says that the settings came from the console
    and not from the folder, whose own then apply again only once they change.
    """
    digest = digest or audio_digest(folder)
    study = find_study(folder.name)
    folder = _fitted(folder, study)
    if study and not _changes(study, folder.settings, digest) and frozen_folder(study).is_dir():
        adjust_settings(study, folder.settings, edited=edited)
        return Published(study)
    if study:
        _refuse_if_rated(study, _changes(study, folder.settings, digest))
    db.session.commit()  # Preparing takes a while, and needs no connection.
    checked = check_study(folder, progress=progress)
    checked.raise_errors()
    out = data_dir() / "studies" / f"{folder.name[:40]}-{secrets.token_hex(4)}"
    obsolete: Path | None = out
    try:
        named = replace(folder, settings=folder.settings.model_copy(update={"name": folder.name}))
        frozen = freeze(named, out, progress=progress)
        new = Study(name=folder.name, key=secrets.token_hex(5), state=state, simulated=simulated)
        study, obsolete = _store(new, folder, frozen, out, digest, edited)
    finally:
        if obsolete and (obsolete != out or not _in_use(out)):
            shutil.rmtree(obsolete, ignore_errors=True)
    drop_orphans()
    encode_study(study, progress)
    return Published(study, tuple(problem.message for problem in checked.warnings))


def subjects_to_restart(study: Study) -> int:
    """How many subjects preparing the study again would delete. With ratings it is refused instead."""
    begun = select(func.count()).where(Subject.study_id == study.id, ~Subject.preview)
    return 0 if has_ratings(study) else db.session.scalar(begun) or 0


def restarts_subjects(folder: StudyFolder) -> int:
    """How many subjects `serve_folder` would delete."""
    study = find_study(folder.name)
    if study is None or not (subjects := subjects_to_restart(study)):
        return 0
    settings, digest = _fitted(folder, study).settings, audio_digest(folder)
    unchanged = (
        study.audio_digest == digest and Settings.model_validate_json(study.source_settings) == settings
    )
    kept = frozen_folder(study).is_dir() and (unchanged or not _changes(study, settings, digest))
    return 0 if kept else subjects


def adjust_settings(study: Study, settings: Settings, *, edited: bool = True) -> None:
    """Change only what leaves the test as it is: the title, and who may take it."""
    with writing(study):
        if changes := study.settings.changes_of_meaning(settings):
            raise MeaningChanged(f"A change to {', '.join(changes)} needs the study to be prepared again.")
        study.settings_json = settings.model_dump_json()
        if not edited:
            study.source_settings = study.settings_json
        write_settings(settings.model_copy(update={"name": study.name}), frozen_folder(study))


def _fitted(folder: StudyFolder, study: Study | None) -> StudyFolder:
    """A study that has subjects keeps the whole default protocol, if that is what it was stored with."""
    if study and db.session.scalar(select(Subject.id).where(Subject.study_id == study.id).limit(1)):
        stored = (study.settings, Settings.model_validate_json(study.source_settings))
        if any({"tasks", "anchors"}.isdisjoint(each.changes_of_meaning(folder.settings)) for each in stored):
            return folder
    return fit_to_audio(folder)


def _changes(study: Study, settings: Settings, digest: str) -> list[str]:
    keys = [f"`{key}`" for key in study.settings.changes_of_meaning(settings)]
    return keys + ["the audio"] * (study.audio_digest != digest)


def _refuse_if_rated(study: Study, changes: list[str]) -> None:
    if has_ratings(study):
        raise MeaningChanged(
            f"The study {study.name!r} has ratings, and a change to {', '.join(changes) or 'its sounds'} "
            "would alter their meaning. Undo it, or run the new version under another `name`."
        )


def _in_use(out: Path) -> bool:
    """An interrupt can come between the commit and the return from it."""
    stored = select(Study.id).where(Study.folder == out.relative_to(data_dir()).as_posix())
    return db.session.scalar(stored) is not None


def _store(
    new: Study, folder: StudyFolder, frozen: Frozen, out: Path, digest: str, edited: bool
) -> tuple[Study, Path | None]:
    """Returns the stored study, and the frozen folder that is no longer needed."""
    with writing(alone=True) as session:
        stored = select(Study).where(Study.name == folder.name).with_for_update()
        study = session.scalar(stored.execution_options(populate_existing=True)) or new
        obsolete = None
        if study is not new:
            changes = _changes(study, folder.settings, digest)
            if not changes and frozen_folder(study).is_dir():
                return study, out  # Another server was quicker.
            # Locking the subjects waits for a first rating that is being saved at this moment.
            session.execute(select(Subject.id).where(Subject.study_id == study.id).with_for_update()).all()
            _refuse_if_rated(study, changes)
            session.execute(delete(Subject).where(Subject.study_id == study.id))
            study.restarted_after = study.subjects_started
            session.execute(delete(Item).where(Item.study_id == study.id))
            obsolete = frozen_folder(study)
        source = folder.path.resolve()
        study.source = (
            source.relative_to(data_dir()) if source.is_relative_to(data_dir()) else source
        ).as_posix()
        study.settings_json = folder.settings.model_dump_json()
        if study is new or not edited:
            study.source_settings = study.settings_json
        study.folder = out.relative_to(data_dir()).as_posix()
        study.levels, study.audio_digest = frozen.levels, digest
        session.add(study)
        session.flush()
        session.add_all(Item(study_id=study.id, **asdict(item)) for item in frozen.items)
    return study, obsolete
