"""Showing how an upload's audio was read, and writing down what the experimenter makes of that."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from mushra_app.atomic import write_text
from mushra_app.errors import MushraError
from mushra_app.jobs.run import Outcome
from mushra_app.studies.audio import file_of
from mushra_app.studies.folder import Finding, StudyFolder, open_study
from mushra_app.studies.layouts.choices import SeveralReadings
from mushra_app.studies.layouts.columns import REFERENCE, ROLES, SOURCES, Column, columns_of, rearranged
from mushra_app.studies.layouts.shapes import relative
from mushra_app.studies.layouts.unset import NO_REFERENCE
from mushra_app.studies.settings_file import FILE_NAME, read_settings_text, settings_path
from mushra_app.studies.starter import starter_text, with_items

SHOWN_ITEMS = 50
SHOWN_UNUSED = 2_000
SHOWN_READINGS = 200


def ask(doubt: SeveralReadings) -> Outcome:
    """A job that asks has failed, which keeps its upload for the next attempt."""
    readings = list(doubt.readings.items())[:SHOWN_READINGS]
    return Outcome(errors=[doubt.question], data={"asks": True, "readings": readings})


def review(root: Path, arguments: Mapping[str, Any]) -> tuple[Outcome | None, dict[str, Any]]:
    """Write the reading into the folder's settings once the table has been answered.

    Returns the outcome with which to stop instead, and the table, which our own layout does without.
    """
    try:
        study = _open(root, arguments.get("reading", ()))
    except SeveralReadings as doubt:
        return ask(doubt), {}
    except MushraError:
        return None, {}  # The check tells of this, with all else that is wrong.
    if not study.recognised:
        return None, {}
    columns = columns_of(study.items, root)
    answered = "columns" in arguments
    reference = arguments.get("reference") if answered else REFERENCE if REFERENCE in columns else None
    for key, column in columns.items():
        role, name = arguments.get("columns", {}).get(key, (column.role, column.name))
        column.role, column.name = role if role in ROLES else "system", name.strip()
    table = {"table_of_items": _table(study, columns, reference)}
    found = [problem.message for problem in study.problems if problem.severity == "error"]
    if not answered:
        unused = f"{root}: {len(study.unused):,} audio file"
        warnings = [each.message for each in study.problems if not each.message.startswith(unused)]
        return Outcome(
            errors=["Check how the sounds were read."], warnings=warnings, data=table | {"asks": True}
        ), table
    try:
        if reference not in (*columns, NO_REFERENCE):
            raise MushraError("Choose the reference, or say that there is none.")
        items = rearranged(study.items, columns, None if reference == NO_REFERENCE else reference)
        path = settings_path(root)
        text = with_items(read_settings_text(path)[0] if path else starter_text(), items, root)
    except MushraError as error:
        return Outcome(errors=[str(error), *found], data=table), table
    write_text(path or root / FILE_NAME, text)
    return None, table


def _open(root: Path, reading: Sequence[str]) -> StudyFolder:
    """Where nothing marks a reference, the table itself can ask for one."""
    try:
        return open_study(root, confined=True, finding=Finding(reading))
    except SeveralReadings as doubt:
        if NO_REFERENCE not in doubt.readings:
            raise
        study = open_study(root, confined=True, finding=Finding([*reading, NO_REFERENCE]))
        if not {system for item in study.items for system in item.estimates} >= doubt.readings.keys() - {
            NO_REFERENCE
        }:
            raise
        return study


def _table(study: StudyFolder, columns: Mapping[str, Column], reference: str | None) -> dict[str, Any]:
    def cell(key: str, column: Column, name: str, complement: bool) -> str:
        paths = column.files.get(name, [])
        if key == SOURCES:
            return "" if complement else ", ".join(relative(path, study.path) for path in paths)
        text = _printable(relative(file_of(paths[0]), study.path)) if paths else ""
        return f"all but {text}" if complement and key == REFERENCE else text

    return {
        "columns": [
            {
                "key": key,
                "role": column.role,
                "name": column.name,
                "count": len(column.files),
                "one": key != SOURCES,
            }
            for key, column in columns.items()
        ],
        "roles": list(ROLES.items()),
        "reference": reference,
        "rows": [
            [item.name, *(cell(key, column, item.name, item.complement) for key, column in columns.items())]
            for item in study.items[:SHOWN_ITEMS]
        ],
        "items": len(study.items),
        "unused": [_printable(relative(path, study.path)) for path in study.unused[:SHOWN_UNUSED]],
        "unused_count": len(study.unused),
    }


def _printable(name: str) -> str:
    return name.encode("utf-8", "backslashreplace").decode()
