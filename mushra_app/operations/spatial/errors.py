"""The `binaural` package sees only arrays; its errors get their file's name here."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from binaural.errors import BinauralError
from mushra_app.errors import MushraError


@contextmanager
def naming_file_in_errors(path: Path) -> Iterator[None]:
    try:
        yield
    except BinauralError as error:
        raise MushraError(f"{path}: {error}") from error
