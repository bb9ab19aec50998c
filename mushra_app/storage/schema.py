"""The database's format version, which is its Alembic revision, and upgrades to the current one."""

import sqlite3
import time
from contextlib import closing
from pathlib import Path

from sqlalchemy import URL, Connection, NullPool, create_engine, inspect
from sqlalchemy.exc import DatabaseError

from mushra_app.atomic import whole_file
from mushra_app.errors import MushraError
from mushra_app.storage.drives import sqlite_uri
from mushra_app.storage.engine import (
    BUSY_TIMEOUT_S,
    StorageError,
    is_sqlite,
    location,
    lock_database,
    plain_engine,
    storage_error,
)

MIGRATIONS = Path(__file__).with_name("migrations")
# Files are named after their revision, so the usual start needs no import of Alembic.
REVISIONS = tuple(sorted(path.name[:4] for path in (MIGRATIONS / "versions").glob("[0-9]*.py")))


def prepare_schema(url: URL, target: str = REVISIONS[-1]) -> None:
    """Create or upgrade the tables. A database of a newer format is refused before anything is written."""
    path = Path(str(url.database))
    if is_sqlite(url) and not path.exists():
        path.touch()
    revision = stored_revision(url)
    try:
        with plain_engine(url).connect() as connection:
            if is_sqlite(url):
                _use_write_ahead_log(connection)
            if revision == target:
                return
            if is_sqlite(url):
                if revision is not None:
                    _keep_old_format(path, revision)
                # SQLite alters a table by dropping it, which must not cascade to the ratings.
                connection.exec_driver_sql("PRAGMA foreign_keys = OFF")
            lock_database(connection)
            upgrade(connection, target)
            connection.commit()
    except DatabaseError as error:
        raise storage_error(url, error) from error


def stored_revision(url: URL) -> str | None:
    """The database's format, or None if it is empty. Raises if this program does not know the format."""
    engine = plain_engine(url)
    if is_sqlite(url) and Path(f"{url.database}-wal").exists():
        # Closing an ordinary connection would move a killed server's log into the database.
        read_only = f"{sqlite_uri(Path(str(url.database)))}?mode=ro"
        engine = create_engine(url, poolclass=NullPool, creator=lambda: sqlite3.connect(read_only, uri=True))
    try:
        with engine.connect() as connection:
            return _revision(connection)
    except DatabaseError as error:
        raise storage_error(url, error) from error


def upgrade(connection: Connection, revision: str = "head") -> None:
    from alembic import command
    from alembic.config import Config

    config = Config(attributes={"connection": connection})
    config.set_main_option("script_location", str(MIGRATIONS).replace("%", "%%"))
    command.upgrade(config, revision)


def copy_sqlite(source: Path, out: Path) -> None:
    """A consistent copy, also while others write."""
    try:
        with closing(sqlite3.connect(source)) as old, closing(sqlite3.connect(out)) as new:
            old.backup(new)
    except sqlite3.Error as error:
        raise StorageError(
            f"{source}: the database cannot be copied ({error}). Check the free space."
        ) from error


def _keep_old_format(path: Path, revision: str) -> None:
    with whole_file(path.with_name(f"{path.stem}-format-{revision}{path.suffix}")) as partial:
        copy_sqlite(path, partial)


def _use_write_ahead_log(connection: Connection) -> None:
    """This is the one statement that does not wait for a lock, which two first starts at once contend for."""
    deadline = time.monotonic() + BUSY_TIMEOUT_S
    while True:
        try:
            connection.exec_driver_sql("PRAGMA journal_mode = WAL")
            return
        except DatabaseError as error:
            if "locked" not in str(error.orig) or time.monotonic() > deadline:
                raise
            time.sleep(0.05)


def _revision(connection: Connection) -> str | None:
    where = location(connection.engine.url)
    tables = inspect(connection).get_table_names()
    if "alembic_version" not in tables:
        if tables:
            raise MushraError(f"{where}: this database belongs to another program. Give an empty one.")
        return None
    revision = connection.exec_driver_sql("SELECT version_num FROM alembic_version").scalar()
    if revision not in REVISIONS:
        raise MushraError(
            f"{where}: its format {revision} is newer than this program's ({REVISIONS[-1]}). "
            "It was left untouched. Upgrade mushra-lab."
        )
    return revision
