"""What the user says about a ratings file that cannot say it itself. Importing this is quick."""

from dataclasses import dataclass
from functools import partial
from typing import Any

from mushra_app.options import option

ROLES = ("subject", "task", "item", "condition", "score", "repeat")
NAMES = ["subject", "task", "item", "condition"]
READING = "How to read the file"
_TWICE = {
    "error": "Stop",
    "repeat": "Count a repeat",
    "first": "Keep the first",
    "item": "Count another item of that name",
    "subject": "Count another subject of that name",
}
DUPLICATES = tuple(_TWICE)
METHODS = {
    "mushra": "MUSHRA",
    "rating": "Rating on categories",
    "pair": "Preference",
    "abx": "ABX",
    "bs1116": "ITU-R BS.1116",
}

_reading = partial(option, group=READING)
_choosing = partial(option, group="Which ratings count")


def _column(role: str) -> Any:
    return _reading(
        f"--{role}-column", f"Column of the {role}", f"The column with the {role}.", metavar="HEADER"
    )


@dataclass(frozen=True)
class Naming:
    """Every field is optional. The first six are the headers of the columns with those roles."""

    subject: str | None = _column("subject")
    task: str | None = _column("task")
    item: str | None = _column("item")
    condition: str | None = _column("condition")
    score: str | None = _column("score")
    repeat: str | None = _column("repeat")
    wide: tuple[str, ...] = _reading(
        "--wide",
        "Columns of scores",
        "In a table with a row for each trial, a column of one condition's scores; once for each.",
        hint="If a row holds a whole trial: a header on each line.",
        shape="repeated",
        metavar="HEADER",
    )
    reference: str | None = _reading(
        "--reference",
        "The hidden reference's name",
        "The condition that is the hidden reference.",
        metavar="NAME",
    )
    anchors: tuple[str, ...] = _reading(
        "--anchor",
        "The anchors' names",
        "A condition that is an anchor; once for each. KIND is distortion, interference, artifacts, "
        "lp35 or lp70.",
        hint="One on each line, as NAME or NAME=KIND, such as LP7k=lp70.",
        shape="repeated",
        metavar="NAME[=KIND]",
    )
    scale: tuple[float, float] | None = _reading(
        "--scale",
        "Ends of the scale",
        "The ends of the scale.",
        hint="Two numbers, such as 1 5.",
        type=float,
        shape="two",
        metavar="LOW HIGH",
    )
    duplicates: str = _reading(
        "--duplicates",
        "A sound rated twice",
        "If a subject rated a sound twice: stop, count a repeat, keep the first, or count another item or "
        "subject of the same name.",
        choices=_TWICE,
        default="error",
    )
    sheet: str | None = _reading(
        "--sheet",
        "Sheet of the workbook",
        "The workbook's sheet with the ratings, or the test in pymushra's database.",
        hint="Or the test in pymushra's database.",
        metavar="NAME",
    )
    encoding: str | None = _reading(
        "--encoding",
        "Encoding",
        "The file's encoding, such as cp1251.",
        hint="Such as cp1251.",
        metavar="NAME",
    )
    exclude_items: tuple[str, ...] = _choosing(
        "--exclude-item",
        "Items to leave out",
        "Leave this item out, such as a practice page. May be repeated; * stands for any text.",
        hint="One on each line, such as a practice page. * stands for any text.",
        shape="repeated",
        metavar="NAME",
    )
    exclude_conditions: tuple[str, ...] = _choosing(
        "--exclude-condition",
        "Conditions to leave out",
        "Leave this condition out. May be repeated; * stands for any text.",
        hint="One on each line. * stands for any text.",
        shape="repeated",
        metavar="NAME",
    )
    reverse: bool = _choosing(
        "--reverse-scale",
        "Turn the scale round, because low scores are the good ones",
        "Turn the scale round, for a test in which low scores are the good ones.",
        type=bool,
    )
    reverse_tasks: tuple[str, ...] = _choosing(
        "--reverse-task",
        "Turn the scale round in these tasks only",
        "Turn the scale round in this task only. May be repeated.",
        hint="One on each line.",
        shape="repeated",
        metavar="TASK",
    )
    systems: tuple[str, ...] = _reading(
        "--system",
        "Systems that look like anchors",
        "A condition that is a system, although it is named like an anchor or a reference; once for each.",
        hint="One on each line, such as LP7.",
        shape="repeated",
        metavar="NAME",
    )
    header_pattern: str | None = _reading(
        "--header-pattern",
        "What the headers of a wide table name",
        "In a table with many columns of scores, what their headers name, such as {item}_{condition} or "
        "rating_{subject}.",
        hint="Such as {item}_{condition} or rating_{subject}.",
        metavar="PATTERN",
    )
    categories: tuple[str, ...] = _reading(
        "--category",
        "Scores that are words",
        "A word that stands for a score; once for each. Without SCORE, they count from 1 in the order given.",
        hint="One on each line from the lowest up, or as WORD=SCORE.",
        shape="repeated",
        metavar="WORD[=SCORE]",
    )
    method: str | None = _reading(
        "--method",
        "The test's method",
        "The method of a table that does not name it. Of a file with several, the one to read.",
        choices=METHODS,
    )
    sound_column: str | None = _reading(
        "--sound-column",
        "Column that names item and condition together",
        "The column that --sound-pattern cuts. By default the condition's.",
        hint="Such as a column of file names.",
        metavar="HEADER",
    )
    sound_pattern: str | None = _reading(
        "--sound-pattern",
        "What the names in that column hold",
        "Where one column names both, such as a file's path: its pattern, as in */{condition}/{item}.wav.",
        hint="Such as {condition}_{item}.wav.",
        metavar="PATTERN",
    )

    def columns(self) -> dict[str, str]:
        """The header of each role that was named."""
        return {role: getattr(self, role) for role in ROLES if getattr(self, role)}
