"""The session that operations use, inside a request or inside `open_store`."""

import threading
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from flask import Flask, current_app
from flask_sqlalchemy import SQLAlchemy
from sqlalchemy import URL, Executable, Row
from sqlalchemy.exc import DatabaseError, IntegrityError
from sqlalchemy.orm import Session

from mushra_app.errors import MushraError
from mushra_app.storage import engine
from mushra_app.storage.drives import require_local_disk
from mushra_app.storage.models import Base
from mushra_app.storage.schema import prepare_schema

db = SQLAlchemy(metadata=Base.metadata, session_options={"expire_on_commit": False})

_POOL = {"pool_size": 10, "max_overflow": 22, "pool_use_lifo": True}
_CHECKPOINT_WAIT_MS = 25

# SQLite makes a second writer poll, with sleeps of up to 100 ms. Threads queue here instead.
_sqlite_writer = threading.Lock()


def attach_store(app: Flask, folder: Path, *, create: bool) -> None:
    """Give `app` the database of the data folder, at the current format."""
    url = engine.database_url(folder) if create else engine.existing_url(folder)
    if create:
        if engine.is_sqlite(url):
            require_local_disk(folder)
        folder.mkdir(parents=True, exist_ok=True)
    prepare_schema(url)
    app.config.update(
        DATA_DIR=folder.resolve(),
        SQLALCHEMY_DATABASE_URI=url,
        SQLALCHEMY_ENGINE_OPTIONS=engine.engine_options(url) | _POOL,
    )
    db.init_app(app)
    with app.app_context():
        engine.configure(db.engine)


@contextmanager
def open_store(folder: Path, *, create: bool = False) -> Iterator[None]:
    """Use a data folder outside the web server."""
    app = Flask(__name__)
    attach_store(app, folder, create=create)
    with app.app_context():
        try:
            yield
        except DatabaseError as error:
            raise engine.storage_error(db.engine.url, error) from error
        finally:
            db.session.remove()
            db.engine.dispose()


def data_dir() -> Path:
    return current_app.config["DATA_DIR"]


@contextmanager
def writing(*rows: Base, alone: bool = False, durable: bool = True) -> Iterator[Session]:
    """One transaction, on the disk when the block ends if `durable`. `rows` are locked and read afresh first.

    With no row to lock, `alone` keeps out other `alone` transactions. On SQLite every writer is alone.
    """
    session = db.session()
    with _turn_to_write(db.engine.url):
        try:
            engine.begin_writing(session.connection(), alone=alone, durable=durable)
            for row in rows:
                _lock(session, row)
            yield session
            session.commit()
        except BaseException:
            session.rollback()
            raise


def read_row(statement: Executable, values: Mapping[str, Any]) -> Row[Any] | None:
    """For the most frequent requests: a statement that was built once, without the session's costs."""
    with db.engine.connect() as connection:
        return connection.execute(statement, values).first()


def write_without_sync(statement: Executable, values: Mapping[str, Any]) -> int:
    """Likewise, as a transaction that does not wait for the disk. Returns how many rows it changed."""
    with db.engine.connect() as connection, _turn_to_write(connection.engine.url), connection.begin():
        engine.begin_writing(connection, alone=False, durable=False)
        return connection.execute(statement, values).rowcount


def empty_log() -> bool:
    """Move SQLite's write-ahead log into the database and cut it off, unless a reader still needs it."""
    with db.engine.connect() as connection:
        if not engine.is_sqlite(connection.engine.url):
            return True
        # This copies what it can and stops nobody. The second stops writers for as long as it waits.
        _, logged, copied = connection.exec_driver_sql("PRAGMA wal_checkpoint(PASSIVE)").one()
        if copied < logged:
            return False
        with _turn_to_write(connection.engine.url):
            connection.exec_driver_sql(f"PRAGMA busy_timeout = {_CHECKPOINT_WAIT_MS}")
            try:
                return not connection.exec_driver_sql("PRAGMA wal_checkpoint(TRUNCATE)").one()[0]
            finally:
                connection.exec_driver_sql(f"PRAGMA busy_timeout = {1000 * engine.BUSY_TIMEOUT_S}")


@contextmanager
def _turn_to_write(url: URL) -> Iterator[None]:
    sqlite = engine.is_sqlite(url)
    if sqlite and not _sqlite_writer.acquire(timeout=engine.BUSY_TIMEOUT_S):
        raise engine.StorageError(f"{url.database}: the database is busy. Try again.")
    try:
        yield
    except IntegrityError:
        raise
    except DatabaseError as error:
        raise engine.storage_error(url, error) from error
    finally:
        if sqlite:
            _sqlite_writer.release()


class Gone(MushraError):
    """A row was deleted between reading it and locking it."""


def _lock(session: Session, row: Base) -> None:
    table = type(row)
    key = table.__mapper__.primary_key_from_instance(row)
    # SQLite gives a deleted row's id to the next new one, which the time of creation tells apart.
    created_at = getattr(row, "created_at", None)
    locked = session.get(table, key, with_for_update={"of": table, "key_share": True}, populate_existing=True)
    if locked is None or getattr(locked, "created_at", None) != created_at:
        raise Gone("This has just been deleted. Reload the page.")
