"""Our ratings as webMUSHRA would write them: a file for each type of page, in that type's columns.

What webMUSHRA has no column for stands among the questionnaire's answers, so nothing is lost.
"""

import json
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Sequence
from itertools import groupby
from typing import Any

from mushra_app.formats import cells
from mushra_app.formats.hidden import LOW_PASS
from mushra_app.formats.methods import ENDS
from mushra_app.formats.webmushra.results import SESSION, TEST
from mushra_app.studies.questions import TRIAL_COMMENT
from mushra_app.studies.settings import REFERENCE, Settings, Task

Row = Sequence[Any]
Record = dict[str, Any]
Table = tuple[list[str], Iterator[tuple[Any, ...]]]
OWN_COLUMNS = "pair"
"""The file of preferences, for which webMUSHRA has no page."""
RATING = ("trial_id", "rating_stimulus", "rating_score", "rating_time", "rating_comment")
_CHOICE = (
    "trial_id",
    "choice_reference",
    "choice_non_reference",
    "choice_answer",
    "choice_time",
    "choice_comment",
)
_GRADES = (
    *("trial_id", "rating_reference", "rating_non_reference", "rating_reference_score"),
    *("rating_non_reference_score", "rating_time", "choice_comment"),
)
_MOVED = ("subject", "condition", "score", "trial_seconds")
_STIMULI = {ours: theirs for theirs, ours in LOW_PASS.items()}


def tasks_by_file(settings: Settings) -> dict[str, list[Task]]:
    """The tasks that each of webMUSHRA's files would hold, by the file's name without its ending."""
    files: dict[str, list[Task]] = {}
    for task in settings.tasks:
        files.setdefault(_file_of(task), []).append(task)
    return files


def _file_of(task: Task) -> str:
    if task.method == "rating":
        return "lms" if task.together else "lss"
    # With the reference there to compare with, choosing between it and a system is to pick it out.
    finds_reference = task.versus == REFERENCE and task.shows_reference and not task.scale
    return "paired_comparison" if task.method == "abx" or finds_reference else task.method


def in_columns_of(
    kind: str, study: str, header: list[str], rows: Iterable[Row], tasks: Sequence[Task]
) -> Table:
    """The header and the rows of the file `kind`, from the rows of its `tasks`."""
    listed = Counter(item for task in tasks for item in task.item_names)
    several = len(tasks) > 1 and (
        max(listed.values(), default=2) > 1 or not all(task.item_names for task in tasks)
    )
    if kind == "mushra":
        return in_webmushra_columns(study, header, rows, several_tasks=several)
    if kind == OWN_COLUMNS:
        return header, map(tuple, rows)
    records = (dict(zip(header, row, strict=True)) for row in rows)
    if kind in ("lss", "lms"):
        return _likert(study, header, records, max(len(task.rated_scales) for task in tasks), several)
    if kind == "bs1116":
        return _table(study, header, _GRADES, records, _grades, several)
    return _table(study, header, _CHOICE, records, _choice, several)


def in_webmushra_columns(
    study: str, header: Sequence[str], rows: Iterable[Sequence[Any]], *, several_tasks: bool
) -> Table:
    """mushra.csv."""

    def rating(row: Record) -> tuple[Any, ...]:
        return (
            row["subject"],
            _page(row, several_tasks),
            _stimulus(row["condition"]),
            row["score"],
            *_ending(row),
        )

    kept = [name for name in header if name not in _MOVED]
    records = (dict(zip(header, row, strict=True)) for row in rows)
    ending = (SESSION, *RATING)
    return _header(kept, ending), ((study, *map(row.get, kept), *rating(row)) for row in records)


def _table(
    study: str,
    header: list[str],
    ending: Sequence[str],
    records: Iterable[Record],
    answer: Callable[[Record], tuple[Any, ...]],
    several: bool,
) -> Table:
    """A judgement of two sounds keeps all our columns, since webMUSHRA's do not say which was A."""
    rows = (
        (study, *row.values(), row["subject"], _page(row, several), *answer(row), *_ending(row))
        for row in records
    )
    return _header(header, (SESSION, *ending)), rows


def _grades(row: Record) -> tuple[Any, ...]:
    return REFERENCE, _stimulus(row["condition"]), row["reference_grade"], row["grade"]


def _choice(row: Record) -> tuple[Any, ...]:
    a, b, score = row["condition"], row["versus"], row["score"]
    sought = REFERENCE if REFERENCE in (a, b) else row["x"]
    if row["method"] == "pair":
        said = "undecided" if score == 0 else "correct" if (score > 0) == (a == REFERENCE) else "incorrect"
    else:
        said = "correct" if score else "incorrect"
    return _stimulus(sought), _stimulus(b if a == sought else a), said


def _likert(study: str, header: list[str], records: Iterable[Record], scales: int, several: bool) -> Table:
    """One row for each sound, with a column for each of the page's scales."""
    kept = [name for name in header if name not in _MOVED]
    scores = [f"stimuli_rating{n + 1}" for n in range(scales)] if scales > 1 else ["stimuli_rating"]

    def rows() -> Iterator[tuple[Any, ...]]:
        for _, group in groupby(
            records, lambda row: [row[key] for key in ("subject", "task", "trial", "position")]
        ):
            sound = list(group)
            row = sound[0]
            given = [each["score"] for each in sound] + [None] * (scales - len(sound))
            for name in ("scale", *ENDS) if len(sound) > 1 else ():
                row[name] = json.dumps([cells.text_of(each[name]) for each in sound], ensure_ascii=False)
            where = (row["subject"], _page(row, several))
            yield (study, *map(row.get, kept), *where, *given, _stimulus(row["condition"]), _ending(row)[0])

    return _header(kept, (SESSION, "trial_id", *scores, "stimuli", "rating_time")), rows()


def _header(ours: Sequence[str], ending: Sequence[str]) -> list[str]:
    return [TEST, *(f"{name}_answer" if name in (TEST, *ending) else name for name in ours), *ending]


def _page(row: Record, several_tasks: bool) -> str:
    """A script for webMUSHRA takes each trial_id for one page, and must not mix tasks or repeats."""
    page = f"{row['task']}-{row['item']}" if several_tasks else str(row["item"])
    return page + (f"-repeat{row['repeat']}" if row["repeat"] else "")


def _stimulus(condition: str) -> str:
    return _STIMULI.get(condition, condition)


def _ending(row: Record) -> tuple[int | None, str]:
    """The milliseconds spent on the page, and the comment."""
    seconds = row["trial_seconds"]
    return round(seconds * 1000) if cells.text_of(seconds) else None, row.get(TRIAL_COMMENT.name, "")
