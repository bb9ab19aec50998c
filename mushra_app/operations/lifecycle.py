"""Naming and copying stored studies, and the uploaded folders that they come from."""

import os
import re
import secrets
import shutil
from itertools import count

from sqlalchemy import select
from sqlalchemy.exc import IntegrityError

from mushra_app.errors import MushraError
from mushra_app.files.names import file_name
from mushra_app.storage.database import data_dir, db, writing
from mushra_app.storage.models import Item, Study
from mushra_app.storage.studies import find_study, frozen_folder, study_items
from mushra_app.studies.freeze import write_settings
from mushra_app.studies.settings import Settings

MAX_NAME_CHARS = 48
UPLOADED = "sources/upload-"
"""How the `source` of a study starts if its folder is the console's own, and not the user's."""

_SHARED = ("levels", "source", "source_settings", "audio_digest", "findings")


def free_name(wanted: str) -> str:
    """`wanted`, as a name that no study has, and that no command takes for a file's."""
    name = file_name(re.sub(r"\.(?=[A-Za-z]+$)", "-", wanted.strip(". ")[:MAX_NAME_CHARS])) or "study"
    numbered = (f"{name}-{number}" if number > 1 else name for number in count(1))
    return next(each for each in numbered if find_study(each) is None)


def copy_study(
    study: Study,
    name: str,
    *,
    title: str | None = None,
    simulated: bool = False,
    settings: Settings | None = None,
) -> Study:
    """A draft with the same sounds and settings, a link of its own, and no subjects.

    Other `settings` must suit the frozen sounds as they are.
    """
    if not frozen_folder(study).is_dir():
        raise MushraError(f"The sounds of {study.name!r} are missing. Restore a backup.")
    settings = (settings or study.settings).model_copy(
        update={"title": title or f"{study.title} (copy)", "name": name}
    )
    copy = Study(
        name=name,
        key=secrets.token_hex(5),
        state="closed" if simulated else "draft",
        simulated=simulated,
        settings_json=settings.model_dump_json(),
        folder=f"studies/{name[:40]}-{secrets.token_hex(4)}",
        **{column: getattr(study, column) for column in _SHARED},
    )
    items, folder = study_items(study), frozen_folder(copy)
    try:
        shutil.copytree(frozen_folder(study), folder, copy_function=_link_or_copy)
        write_settings(settings, folder)
        with writing(alone=True) as session:
            session.add(copy)
            session.flush()
            columns = ("name", "rate", "frames", "sounds", "mixture")
            session.add_all(
                Item(study_id=copy.id, **{c: getattr(item, c) for c in columns}) for item in items
            )
    except IntegrityError as error:
        raise MushraError(f"There is a study named {name!r} already. Choose another name.") from error
    finally:
        if not db.session.scalar(select(Study.id).where(Study.folder == copy.folder)):
            shutil.rmtree(folder, ignore_errors=True)
    return copy


def study_from(source: str) -> Study | None:
    return db.session.scalar(select(Study).where(Study.source == source).order_by(Study.id).limit(1))


def drop_upload(source: str) -> None:
    """Delete an uploaded study folder, unless a study still comes from it."""
    if source.startswith(UPLOADED) and study_from(source) is None:
        shutil.rmtree(data_dir() / source, ignore_errors=True)


def _link_or_copy(source: str, copy: str) -> None:
    """Frozen files are only ever replaced whole, so two studies can share them."""
    try:
        os.link(source, copy)
    except OSError:
        shutil.copyfile(source, copy)
