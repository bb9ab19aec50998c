"""One task of a study as form fields, and back."""

import re
from typing import Any

from mushra_app.console.setting_fields import (
    PLAYER,
    YES_OR_NO,
    Form,
    SettingField,
    Values,
    apply_changes,
    as_lines,
    lines_of,
)
from mushra_app.errors import MushraError
from mushra_app.studies.scales import P835
from mushra_app.studies.tasks import ONLY_FOR, SHORTHANDS, Task

METHODS = {
    "mushra": "MUSHRA: all sounds on sliders",
    "rating": "Rating: one sound, on categories",
    "pair": "Pair: A or B",
    "abx": "ABX: which is X",
    "bs1116": "BS.1116: find and grade the impaired sound",
}
NEW_TASKS = {
    "overall": "MUSHRA",
    "mos": "MOS",
    "dcr": "DCR",
    "p835": "P.835",
    "pair": "Preference",
    "cmos": "CMOS",
    "abx": "ABX",
    "bs1116": "BS.1116",
}
_SCALES = {
    "": "The method's usual one, or as set below",
    "mushra": "0 to 100",
    "mos": "Quality, 1 to 5 (MOS)",
    "dcr": "Degradation, 1 to 5 (DCR)",
    "cmos": "Comparison, −3 to 3 (CMOS)",
    "impairment": "Impairment, 1.0 to 5.0",
    "sig": "Speech signal (P.835)",
    "bak": "Background (P.835)",
    "ovrl": "Overall (P.835)",
}
_ORDERS = {"random": "Random for each subject", "fixed": "As listed"}
_PAGE = ">"


def _show_entries(entries: list[Any]) -> str | None:
    lines = []
    for entry in entries:
        if isinstance(entry, str) and not entry.startswith(_PAGE):
            lines.append(entry)
        elif (
            isinstance(entry, dict)
            and {k for k, v in entry.items() if v} == {"text"}
            and "\n" not in entry["text"]
        ):
            lines.append(f"{_PAGE} {entry['text']}")
        else:
            return None
    return as_lines(lines)


def _read_entries(text: str) -> list[Any]:
    return [{"text": line[1:].strip()} if line.startswith(_PAGE) else line for line in lines_of(text)]


def _show_scales(scales: list[Values]) -> str | None:
    lines = []
    for scale in scales:
        given = {key for key, value in scale.items() if value is not None}
        parts = [scale["name"], scale["question"], *(scale["labels"] or ())]
        if given == {"name"}:
            lines.append(scale["name"])
        elif given == {"name", "question", "labels"} and not any(
            "|" in part or "\n" in part for part in parts
        ):
            lines.append(" | ".join(parts))
        else:
            return None
    return as_lines(lines)


def _read_scales(text: str) -> list[Values]:
    rows = ([part.strip() for part in line.split("|")] for line in lines_of(text))
    return [
        {"name": row[0], "question": next(iter(row[1:]), None), "labels": row[2:] or None} for row in rows
    ]


def _read_pairs(text: str) -> list[list[str]]:
    pairs = [[name.strip() for name in line.split("/")] for line in lines_of(text)]
    if any(len(pair) != 2 for pair in pairs):
        raise MushraError("Pairs: give two conditions on each line, with a slash between them.")
    return pairs


def _show_checks(checks: int | list[Values]) -> str | None:
    if isinstance(checks, int):
        return str(checks)
    lines = []
    for check in checks:
        given, sounds = {key for key, value in check.items() if value}, check["conditions"] or []
        if any(sign in name for name in (check["item"] or "", *sounds) for sign in "|>/"):
            return None
        if given == {"item", "score"}:
            answer = " to ".join(dict.fromkeys(f"{end:.10g}" for end in check["score"]))
        elif given == {"item", "conditions"} and len(sounds) == 2:
            answer = " / ".join(sounds)
        elif given == {"item", "conditions", "prefer"} and check["prefer"] == sounds[0]:
            answer = " > ".join(sounds)
        else:
            return None
        lines.append(f"{check['item']} | {answer}")
    return as_lines(lines)


def _read_checks(text: str) -> str | list[Values]:
    return text if text.isdecimal() else [_read_check(line) for line in lines_of(text)]


def _read_check(line: str) -> Values:
    item, _, answer = (part.strip() for part in line.partition("|"))
    if not (item and answer):
        raise MushraError(f"Attention checks: {line!r} needs an item, a | and the right answer.")
    if len(sounds := [name.strip() for name in re.split("[>/]", answer)]) > 1:
        return {"item": item, "conditions": sounds, "prefer": sounds[0] if ">" in answer else None}
    ends = [end.strip() for end in answer.split(" to ")]
    return {"item": item, "score": ends if ends[1:] else ends * 2}


def _of(key: str, label: str, kind: str = "text", help: str = "", **more: Any) -> SettingField:
    return SettingField(key, label, kind, help, methods=ONLY_FOR.get(key.partition(".")[0], ()), **more)


def _listing(key: str, label: str, help: str) -> SettingField:
    return _of(key, label, "lines", help, show=as_lines, read=lines_of)


FIELDS = {
    "The question": (
        _of("name", "Short name", help="For the export."),
        _of("method", "Method", "select", choices=METHODS),
        _of("title", "Title", help="Empty for the built-in one, or else the short name."),
        _of("question", "Question", help="Empty for the built-in one."),
        _of(
            "instructions",
            "Instructions",
            "lines",
            "Before the task, in Markdown. Pictures come from the study's folder.",
        ),
        _of("comment_box", "A comment box in each trial", "check"),
    ),
    "The answer": (
        _of(
            "scale.name",
            "Scale",
            "select",
            choices=_SCALES,
            show=lambda name: name or "" if (name or "") in _SCALES else None,
        ),
        _listing("labels", "Labels", "One on each line, from the low end up. Empty for the scale's own."),
        _of("scale.low", "Lowest score"),
        _of("scale.high", "Highest score"),
        _of("scale.step", "Step"),
        _of(
            "scales",
            "Several scales on one page",
            "lines",
            f"One on each line: {', '.join(P835)} for P.835, or NAME | QUESTION | LABEL | LABEL…",
            show=_show_scales,
            read=_read_scales,
        ),
        _of("together", "All of an item's sounds on one page", "check"),
        _of("tie", "Subjects may have no preference", "check"),
    ),
    "The sounds": (
        _of("reference", "The reference can be played", "select", choices=YES_OR_NO),
        _of("hidden_reference", "The reference is among the judged sounds", "select", choices=YES_OR_NO),
        _of("mixture", "The mixture can be played", "select", choices=YES_OR_NO),
        _listing("conditions", "Only these conditions", "One on each line. Empty for all."),
        _of("versus", "Compare each with", help="One condition that all others meet. Empty for every pair."),
        _of(
            "pairs",
            "Only these pairs",
            "lines",
            "One on each line, such as system-a / system-b.",
            show=lambda pairs: as_lines([" / ".join(pair) for pair in pairs]),
            read=_read_pairs,
        ),
        _of("sound_order", "Order of the sounds", "select", choices=_ORDERS),
        *PLAYER,
    ),
    "The trials": (
        _of(
            "items",
            "Its items",
            "lines",
            f"One on each line; empty for all. A line that starts with {_PAGE} is a page of text.",
            show=_show_entries,
            read=_read_entries,
        ),
        _of("order", "Order of the trials", "select", choices=_ORDERS),
        _of("trials_per_subject", "Most trials for one subject", help="A larger design is dealt out evenly."),
        _of("trials_per_item", "Most trials of one item"),
        _of("presentations", "Presentations of every trial"),
        _of("repeats", "Repeated trials", help="Empty for the study's number."),
        _of("training", "A page that introduces the sounds", "select", choices=YES_OR_NO),
        _of(
            "practice",
            "Practice trials",
            "lines",
            "Their number, or an item on each line. They are never analysed.",
            show=lambda value: str(value) if isinstance(value, int) else as_lines(value),
            read=lambda text: text if text.isdecimal() else lines_of(text),
        ),
        _of(
            "attention_checks",
            "Attention checks",
            "lines",
            "Trials with a known answer, placed at random. Their number, or on each line an item and its "
            "answer: ITEM | 2, ITEM | 1 to 2, ITEM | BETTER > WORSE in a pair, or ITEM | A / B in ABX.",
            show=_show_checks,
            read=_read_checks,
        ),
        _of("min_listening_seconds", "Least listening time, s", help="For each sound."),
        _of("listen_to_end", "Each sound must be heard to its end", "check"),
        _of("break_after", "Offer a break after the task", "check"),
    ),
}
"""Under their headings."""
EVERY_FIELD = [each for group in FIELDS.values() for each in group]


def new_task(kind: str, taken: list[str]) -> Values:
    """One of `NEW_TASKS`, under a name that no other task has."""
    task = Task.model_validate(kind).model_dump(mode="json")
    names = (kind if number == 1 else f"{kind}-{number}" for number in range(1, len(taken) + 2))
    name = next(name for name in names if name not in taken)
    question = (
        None if name == kind or kind in SHORTHANDS else "How good is each sound, compared with the reference?"
    )
    return task | {"name": name, "question": question}


def edited_task(form: Form, task: Values) -> Values:
    """What the chosen method does not take is dropped, as the page hides it."""
    task = dict(task)
    apply_changes(EVERY_FIELD, form, task)
    return {key: value for key, value in task.items() if task["method"] in ONLY_FOR.get(key, METHODS)}
