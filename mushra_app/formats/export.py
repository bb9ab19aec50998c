"""Writing a stored study's ratings, in the format that the file's name asks for."""

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from contextlib import ExitStack
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any

from mushra_app.atomic import whole_file
from mushra_app.errors import MushraError
from mushra_app.formats.archive import write_archive
from mushra_app.formats.delimited import write_delimited
from mushra_app.formats.records import write_records
from mushra_app.formats.version import stamp
from mushra_app.formats.webmushra.columns import OWN_COLUMNS, in_columns_of, tasks_by_file

if TYPE_CHECKING:
    from mushra_app.storage.snapshot import StudySnapshot

SUFFIXES = (".csv", ".json", ".xlsx", ".mat", ".zip")
STYLES = ("webmushra",)
Row = Sequence[Any]


@dataclass(frozen=True)
class Exported:
    ratings: int
    subjects: int
    notes: tuple[str, ...]
    files: tuple[Path, ...] = ()
    """The file that was asked for, and any that webMUSHRA's columns needed beside it."""


def export_study(snapshot: "StudySnapshot", out: Path, *, style: str | None = None) -> Exported:
    """Write every rating to `out`, whole or not at all. The style "webmushra" gives its columns."""
    suffix = out.suffix.lower()
    if suffix not in SUFFIXES:
        raise MushraError(f"{out} names no format that can be exported. End it in {', '.join(SUFFIXES)}.")
    if style not in (None, *STYLES):
        raise MushraError(f"There is no style {style!r}. Choose from {', '.join(STYLES)}.")
    if style and suffix not in (".csv", ".xlsx"):
        raise MushraError(f"{out}: webMUSHRA's columns are for tables. End the name in .csv or .xlsx.")

    seen: dict[str, tuple[bool, bool]] = {}
    counts: Counter[str] = Counter()
    notes: list[str] = []
    header = list(snapshot.columns)
    kinds = tasks_by_file(snapshot.settings) if style else {}
    places = _places(out, list(kinds))
    with ExitStack() as files:  # None takes its place until all are written.
        for kind, tasks in kinds.items() or [("", ())]:
            rows: Iterable[Row] = snapshot.rows()
            if len(kinds) > 1:
                rows = _of_tasks(rows, header.index("task"), {task.name for task in tasks})
            columns, rows = header, _watched(header, rows, seen, counts)
            if style:
                columns, rows = in_columns_of(kind, snapshot.name, header, rows, tasks)
            partial = files.enter_context(whole_file(places.get(kind, out)))
            notes += _write(partial, suffix, columns, rows, snapshot)

    written = counts.total()
    if len(kinds) > 1:
        names = ", ".join(f"{kind} in {place.name}" for kind, place in places.items())
        notes.append(f"webMUSHRA has a file for each type of page: {names}.")
    if OWN_COLUMNS in kinds:
        notes.append(
            f"webMUSHRA has no page for preferences, so {places[OWN_COLUMNS].name} has our own columns."
        )
    if not written:
        notes.append("The study has no ratings yet.")
    if unfinished := sum(not finished for finished, _ in seen.values()):
        notes.append(
            f"{unfinished} of {len(seen)} subjects have not finished; they are marked in `finished`."
        )
    if excluded := sum(excluded for _, excluded in seen.values()):
        notes.append(f"{excluded} of {len(seen)} subjects are excluded; the reasons are in `excluded`.")
    if snapshot.simulated:
        notes.append("These ratings are simulated; they are marked in `simulated`.")
    return Exported(written, len(seen), tuple(notes), tuple(places.values()) or (out,))


def _places(out: Path, kinds: list[str]) -> dict[str, Path]:
    """`out` gets the type of page that it is named after, or else MUSHRA, or else the first."""
    main = next((kind for kind in (out.stem, "mushra", *kinds) if kind in kinds), None)
    beside = {kind: out.with_name(f"{out.stem}-{kind}{out.suffix}") for kind in kinds if kind != main}
    return {main: out, **beside} if main else {}


def _write(
    path: Path, suffix: str, header: list[str], rows: Iterable[Row], snapshot: "StudySnapshot"
) -> list[str]:
    """Write one file, and return what the user should know about it."""
    about = stamp(snapshot.name, snapshot.title, snapshot.simulated)
    if suffix == ".csv":
        with path.open("wb") as stream:
            write_delimited(stream, header, rows)
    elif suffix == ".json":
        write_records(path, header, rows, about)
    elif suffix == ".zip":
        write_archive(path, header, rows, about, snapshot.folder)
    elif suffix == ".mat":
        from mushra_app.formats.matlab.writing import write_matrices

        write_matrices(path, header, rows, about)
    else:
        from mushra_app.formats import workbook

        if workbook.write_workbook(path, header, rows, name="ratings", about=about) > workbook.ROWS_A_SHEET:
            return [f"A sheet holds {workbook.ROWS_A_SHEET:,} ratings; the rest follow in more sheets."]
    return []


def _of_tasks(rows: Iterable[Row], column: int, tasks: set[str]) -> Iterator[Row]:
    return (row for row in rows if row[column] in tasks)


def _watched(
    header: list[str], rows: Iterable[Row], seen: dict[str, tuple[bool, bool]], counts: Counter[str]
) -> Iterator[Row]:
    """Pass the rows on, counting each subject's, and keeping in `seen` who has finished and is excluded."""
    subject, finished, excluded = map(header.index, ("subject", "finished", "excluded"))
    for row in rows:
        seen[row[subject]] = bool(row[finished]), bool(row[excluded])
        counts[row[subject]] += 1
        yield row
