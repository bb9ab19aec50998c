"""Where `analyze` and `train` get their ratings: a file, or a study in the data folder."""

from dataclasses import replace
from pathlib import Path

from mushra_app.errors import MushraError
from mushra_app.formats.folders import read_folder
from mushra_app.formats.naming import Naming
from mushra_app.formats.ratings import Ratings, ratings_of, read_ratings
from mushra_app.formats.sheet import sheet_of_values

_SUFFIXES = (".csv", ".tsv", ".txt", ".xlsx", ".xls", ".json", ".mat", ".zip")


def load_ratings(source: str | Path, data_dir: Path, naming: Naming | None = None) -> Ratings:
    """Read the file `source` or, if there is none, the stored study of that name.

    A study's folder stands for the study that was served from it. Any other folder may hold the results of
    BeaqleJS, webMUSHRA or pymushra.
    """
    path = Path(source)
    if path.is_file() or (not path.is_dir() and (path.suffix.lower() in _SUFFIXES or len(path.parts) > 1)):
        return read_ratings(path, naming)

    from mushra_app.storage.snapshot import load_study

    try:
        study = load_study(data_dir, path.resolve().name if path.is_dir() else str(source))
    except MushraError as error:
        if path.is_dir() and (sheet := read_folder(path, naming or Naming())):
            return ratings_of(sheet, path.resolve().name, naming or Naming())
        beside = path / "ratings.csv"
        hint = f" For the ratings in that folder, give {beside}." if beside.is_file() else ""
        raise MushraError(f"{source} is not a file. {error}{hint}") from None
    sheet = sheet_of_values(f"The study {study.name!r}", study.columns, study.rows())
    if sheet.table.empty:
        raise MushraError(f"The study {study.name!r} has no ratings yet. Wait until a subject saves a trial.")
    return replace(ratings_of(sheet, study.name, naming or Naming()), title=study.title, folder=study.folder)
