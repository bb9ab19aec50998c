"""The columns that test methods add to the ratings table, and each task's method and scale."""

from collections.abc import Mapping

import pandas as pd

from mushra_app.errors import MushraError
from mushra_app.formats import cells
from mushra_app.formats.naming import METHODS, Naming
from mushra_app.formats.preferences import preference_scale
from mushra_app.formats.scale import GRADED, PERCENT, Scale, check_scale
from mushra_app.formats.sheet import Sheet

SOUNDS = ("versus", "x")
"""The details that name a condition."""
GRADES = ("grade", "reference_grade")
ENDS = ("scale_low", "scale_high")
DETAILS = ("method", "scale", *ENDS, *SOUNDS, *GRADES)
TWO_SOUNDS = ("pair", "abx")
_FIXED: dict[str, Scale] = {"abx": (0.0, 1.0), "bs1116": (-4.0, 4.0)}
_USED = {"rating": ("scale",), "pair": ("versus",), "abx": SOUNDS, "bs1116": GRADES, "mushra": ()}


def find_details(sheet: Sheet, taken: Mapping[str, str], naming: Naming) -> dict[str, str]:
    """The header of each detail that a long table has. A `method` that names codecs, say, is none."""
    free = {name: sheet.find(name) for name in DETAILS}
    found = {name: header for name, header in free.items() if header and header not in taken.values()}
    named = (
        {text.casefold() for text in sheet.table[found["method"]].unique()} - {""}
        if "method" in found
        else set()
    )
    if named and named <= set(METHODS):
        if naming.method:
            keep_method(sheet, sheet.table[found["method"]].str.casefold(), naming.method)
    else:
        found.pop("method", None)
        method = naming.method or _shown_by(found)
        if method is None:
            return {}
        if not naming.method:
            sheet.notes.append(
                f"From its columns, the table was taken to be of the method {method} (--method)."
            )
        named, found["method"] = {method}, sheet.add("method", method)
    used = {"method", *ENDS, *(name for method in named for name in _USED[method])}
    return {name: found[name] for name in DETAILS if name in found and name in used}


def keep_method(sheet: Sheet, methods: pd.Series, wanted: str) -> None:
    """Keep the rows whose entry in `methods` is the `wanted` one."""
    if not (methods == wanted).any():
        raise MushraError(
            f"{sheet.origin} has no ratings of the method {wanted}. Give --method one of "
            f"{', '.join(sorted(set(methods) & set(METHODS)))}, or leave it out."
        )
    sheet.table = sheet.table[methods == wanted]


def _shown_by(found: Mapping[str, str]) -> str | None:
    if "versus" in found:
        return "abx" if "x" in found else "pair"
    return "bs1116" if set(GRADES) <= set(found) else None


def add_difference_grades(sheet: Sheet, grade: str, reference_grade: str) -> str:
    """Add BS.1116's score, the system's grade less the hidden reference's, and return its header."""
    grades = [sheet.numbers(header) for header in (grade, reference_grade)]
    for header, values in zip((grade, reference_grade), grades, strict=True):
        if len(off := values.index[(values < 1) | (values > 5)]):
            raise sheet.error(off, f"the {header} {values[off[0]]:g} is not a grade from 1 to 5. Correct it.")
    return sheet.add("score", (grades[0] - grades[1]).round(10).map(cells.text_of))


def require_details(sheet: Sheet, table: pd.DataFrame) -> None:
    """Refuse a row that lacks what its method needs, or whose columns contradict one another."""
    method, blank = table["method"], pd.Series("", index=table.index)
    versus, x = (table.get(name, blank) for name in SOUNDS)
    faults = {
        "there is a score but no method. Fill it in.": method == "",
        "there is no `versus`, the condition that was B. Fill it in.": method.isin(TWO_SOUNDS)
        & (versus == ""),
        "`x` is neither the condition nor `versus`. Write the condition that X was.": (
            (method == "abx") & (x != "") & (x != table["condition"]) & (x != versus)
        ),
        "an ABX score is 1 if right and 0 if wrong. Correct it.": (method == "abx")
        & ~table["score"].isin((0, 1)),
        "the task has another method in an earlier row. Give each method its own task.": (
            method != method.groupby(table["task"]).transform("first")
        ),
    }
    if set(GRADES) <= set(table):
        error = (table["grade"] - table["reference_grade"] - table["score"]).abs()
        faults["the score is not `grade` minus `reference_grade`. Correct it."] = (method == "bs1116") & (
            error > 0.051
        )
    for message, rows in faults.items():
        if rows.any():
            raise sheet.error(table.index[rows], message)


def task_scales(
    sheet: Sheet, table: pd.DataFrame, methods: Mapping[str, str], known: Scale | None, *, given: bool
) -> dict[str, Scale]:
    """Each task's scale, with every score on it. If `given`, the `known` one overrules the table's own."""
    stated = _stated(sheet, table)
    graded = any(method in GRADED for method in methods.values())
    groups: dict[tuple[str, Scale | None], list[str]] = {}
    for task, method in methods.items():
        applies = method in GRADED or (method == "pair" and not graded)
        scale = known if applies and (given or task not in stated) else stated.get(task)
        groups.setdefault((method, _FIXED.get(method, scale)), []).append(task)
    scales: dict[str, Scale] = {}
    for (method, scale), tasks in groups.items():
        scores = table["score"] if len(groups) == 1 else table.loc[table["task"].isin(tasks), "score"]
        if method == "pair":
            scale = preference_scale(sheet, scores, None if scale == PERCENT else scale)
        scales |= dict.fromkeys(tasks, check_scale(sheet, scores, scale, centred=method == "rating"))
    return scales


def _stated(sheet: Sheet, table: pd.DataFrame) -> dict[str, Scale]:
    if "method" not in table or not all(end in table and table[end].dtype == float for end in ENDS):
        return {}
    ends = table[["task", *ENDS]].dropna().drop_duplicates()
    if len(other := ends.index[ends.duplicated("task")]):
        raise sheet.error(
            other, "the task has another scale in an earlier row. Give each scale its own task."
        )
    return {task: (low, high) for task, low, high in ends.itertuples(index=False)}
