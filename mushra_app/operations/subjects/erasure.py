"""Finishing an erasure on SQLite, whose files keep the old pages until its write-ahead log is emptied.

A long reader, such as an export, needs those pages. Waiting for it would hold up every save, so the erasure
is noted as unfinished, and the server tries again until it works.
"""

from pathlib import Path

from sqlalchemy import select

from mushra_app.storage.database import data_dir, db, empty_log, writing
from mushra_app.storage.engine import FILE_NAME
from mushra_app.storage.models import Study


def finish_erasures() -> bool:
    """Returns whether every erased subject is gone from the database's files."""
    unfinished = db.session.execute(select(Study, Study.erasing).where(Study.erasing > 0)).all()
    db.session.commit()
    if unfinished and not empty_log():
        return False
    for study, count in unfinished:
        with writing(study):
            study.erasing = max(0, study.erasing - count)
    return True


def upgrade_copies() -> list[Path]:
    """The copies of the database that upgrades have left. An erasure does not reach them."""
    return sorted(data_dir().glob(f"{Path(FILE_NAME).stem}-format-*.sqlite3"))
