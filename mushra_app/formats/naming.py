"""What the user says about a ratings file that cannot say it itself. Importing this is quick."""

from dataclasses import dataclass
from functools import partial
from typing import Any

from mushra_app.options import option

ROLES = ("subject", "task", "item", "condition", "score", "repeat")
READING = "How to read the file"
_TWICE = {"error": "Stop", "repeat": "Count a repeat", "first": "Keep the first"}
DUPLICATES = tuple(_TWICE)

_reading = partial(option, group=READING)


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
        "If a subject rated a sound twice: stop, count a repeat, or keep the first.",
        choices=_TWICE,
        default="error",
    )
    sheet: str | None = _reading(
        "--sheet", "Sheet of the workbook", "The workbook's sheet with the ratings.", metavar="NAME"
    )
    encoding: str | None = _reading(
        "--encoding",
        "Encoding",
        "The file's encoding, such as cp1251.",
        hint="Such as cp1251.",
        metavar="NAME",
    )

    def columns(self) -> dict[str, str]:
        """The header of each role that was named."""
        return {role: getattr(self, role) for role in ROLES if getattr(self, role)}
