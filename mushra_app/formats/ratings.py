"""Reading a ratings file, whoever wrote it."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from pathlib import Path

import pandas as pd

from mushra_app.formats import cells, limits
from mushra_app.formats.archive import read_archive, unpacked
from mushra_app.formats.checking import check_ratings
from mushra_app.formats.direction import note_reversed, turn_round
from mushra_app.formats.folders import read_folder, read_zipped_folder
from mushra_app.formats.layouts import expected_headers, recognise
from mushra_app.formats.methods import ENDS, task_scales
from mushra_app.formats.naming import Naming
from mushra_app.formats.records import read_records, starts_as_json
from mushra_app.formats.scale import GRADED, PERCENT, Scale, note_other_scales
from mushra_app.formats.selection import note_practice
from mushra_app.formats.sheet import Sheet
from mushra_app.formats.tables import open_sheet, require_readable
from mushra_app.studies.settings import REFERENCE


@dataclass(frozen=True, eq=False)
class Ratings:
    table: pd.DataFrame
    """subject, task, item, condition, score, repeat, then the source's further columns."""
    name: str
    title: str
    format: str
    notes: tuple[str, ...] = ()
    """What was guessed or left out, in sentences for the user."""
    scale: Scale = PERCENT
    """The ends of the scale. The scores in `table` are as they were given, unless `turned_round`."""
    exclusions: dict[str, str] = field(default_factory=dict)
    """The experimenter's reason for each excluded subject, whose rows are still in `table`."""
    folder: Path | None = None
    archive: Path | None = None
    methods: dict[str, str] = field(default_factory=dict)
    """The method of each task in `table`; `mushra` unless given."""
    scales: dict[str, Scale] = field(default_factory=dict)
    """The ends of each task's scores; `scale` unless given. Where they differ, `scale` is one of them."""
    looks_reversed: tuple[str, ...] = ()
    """The tasks in which low scores seem to be the good ones. `notes` says so too."""
    turned_round: tuple[str, ...] = ()
    """The tasks whose scale was turned round, as the user asked."""
    excluded_items: tuple[str, ...] = ()
    excluded_conditions: tuple[str, ...] = ()
    """What the user asked to leave out. Their rows are not in `table`."""

    def __post_init__(self) -> None:
        # So that a copy with fewer rows describes its own tasks only.
        tasks = list(self.table["task"].unique()) if "task" in self.table else []
        methods = {task: self.methods.get(task, "mushra") for task in tasks}
        scales = {task: self.scales.get(task, self.scale) for task in tasks}
        graded = [scales[task] for task in tasks if methods[task] in GRADED] or list(scales.values())
        object.__setattr__(self, "methods", methods)
        object.__setattr__(self, "scales", scales)
        if graded and self.scale not in graded:
            object.__setattr__(self, "scale", graded[0])

    @property
    def simulated(self) -> bool:
        return "simulated" in self.table and bool(self.table["simulated"].any())

    def percent(self) -> pd.DataFrame:
        """The table with each task's scores mapped linearly onto 0 to 100."""
        if set(self.scales.values()) <= {PERCENT}:
            return self.table
        low, high = (
            self.table["task"].map({task: ends[end] for task, ends in self.scales.items()}) for end in (0, 1)
        )
        return self.table.assign(score=(self.table["score"] - low) / (high - low) * 100)

    @contextmanager
    def study_folder(self) -> Iterator[Path | None]:
        """The sounds as they were heard, if they came with the ratings."""
        if self.archive is None:
            yield self.folder
        else:
            with unpacked(self.archive) as folder:
                yield folder


def read_ratings(path: Path | str, naming: Naming | None = None) -> Ratings:
    """Read and check a file of ratings, or a folder of results. Bad input raises `MushraError`."""
    path, naming = Path(path), naming or Naming()
    if path.is_dir() and (sheet := read_folder(path, naming)):
        return ratings_of(sheet, path.resolve().name, naming)
    suffix = path.suffix.lower()
    require_readable(path, limits.MAX_ARCHIVE_BYTES if suffix == ".zip" else limits.MAX_TABLE_BYTES)
    if suffix == ".zip" and (sheet := read_zipped_folder(path, naming)):
        return ratings_of(sheet, path.stem, naming)
    if suffix == ".zip":
        sheet = read_archive(path, expected_headers(naming), naming.encoding)
    elif suffix == ".mat":
        from mushra_app.formats.matlab.reading import read_matrices

        sheet = read_matrices(path)
    elif suffix == ".json" or starts_as_json(path):
        sheet = read_records(path, naming.encoding, test=naming.sheet)
    else:
        sheet = open_sheet(path, expected_headers(naming), sheet=naming.sheet, encoding=naming.encoding)
    return replace(ratings_of(sheet, path.stem, naming), archive=path if suffix == ".zip" else None)


def ratings_of(sheet: Sheet, name: str, naming: Naming) -> Ratings:
    layout = recognise(sheet, naming)
    checked = check_ratings(sheet, layout, naming)
    table, stated = checked.table, "method" in layout.details
    firsts = table.drop_duplicates("task")
    methods = dict(zip(firsts["task"], firsts["method"] if stated else ["mushra"] * len(firsts), strict=True))
    known = naming.scale or checked.scale or (PERCENT if layout.exported else None)
    scales = task_scales(
        sheet, table[["task", "score", *layout.details]], methods, known, given=bool(naming.scale)
    )
    is_bare = layout.format == "table" and not stated and not (table["condition"] == REFERENCE).any()
    if is_bare and PERCENT not in scales.values():
        methods = dict.fromkeys(methods, "rating")  # With no reference and on another scale, it is no MUSHRA.
    if not layout.exported and set(scales.values()) == {PERCENT}:
        note_other_scales(sheet, table)
    turned = turn_round(sheet, table, naming, methods, scales)
    looks_reversed = note_reversed(sheet, table, methods, scales, turned)
    note_practice(sheet, table)
    exclusions = _exclusions(sheet, table, reasons=layout.exported)
    return Ratings(
        table.drop(columns=[end for end in ENDS if end in layout.details]).reset_index(drop=True),
        name,
        sheet.title or name,
        layout.format,
        tuple(sheet.notes),
        exclusions=exclusions,
        methods=methods,
        scales=scales,
        looks_reversed=looks_reversed,
        turned_round=turned,
        excluded_items=checked.excluded_items,
        excluded_conditions=checked.excluded_conditions,
    )


def _exclusions(sheet: Sheet, table: pd.DataFrame, *, reasons: bool) -> dict[str, str]:
    """From the column `excluded`, which holds a reason or, in a table of one's own, true or false."""
    if "excluded" not in table:
        return {}

    def reason(text: str) -> str:
        if reasons:
            return text
        flag = False if cells.is_missing(text) else cells.truth(text)
        return text if flag is None else "marked as excluded in the file" if flag else ""

    given = cells.convert(table["excluded"], reason)
    marked = given != ""
    whole = marked.groupby(table["subject"]).transform("all")
    if (marked & ~whole).any():
        sheet.notes.append(
            "The column 'excluded' marks only some of a subject's rows. The whole subject is excluded; "
            "to leave out single ratings, empty their scores."
        )
    return dict(zip(table.loc[marked, "subject"], given[marked], strict=True))
