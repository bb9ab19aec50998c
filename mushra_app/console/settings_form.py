"""A study's settings as form fields or as YAML, and back. Neither shows nor takes a path."""

import re
from pathlib import PureWindowsPath
from typing import Any

import yaml
from werkzeug.datastructures import MultiDict

from mushra_app.console.setting_fields import ADMISSION, COURSE, Form, Values, apply_changes, shown
from mushra_app.errors import MushraError
from mushra_app.studies.settings import TASKS, TRANSCRIPTS, ItemSettings, Question, Settings, Task
from mushra_app.studies.settings_file import dump_settings, parse_settings
from mushra_app.studies.wording import Wording

_TEXTS = ("guidelines", "consent")
_ADMISSION = ("access", "participant_parameter", "completion_code", "return_url", "max_subjects")
_DESIGN = ("items_per_subject", "headphone_check")
_PLACES = {"target", "others", "mixture", "estimates", "anchor_files", "complement"}
_COURSE = [each for group in COURSE.values() for each in group]
MARK = "every_field"
"""Sent with the fields of `ADMISSION` and `COURSE`, since a box that is not ticked sends nothing."""


def to_form(settings: Settings) -> Form:
    """Where the study has no text of its own, the built-in one is there to start from."""
    say, remote = Wording(settings), settings.remote
    values: dict[str, Any] = {
        "title": settings.title,
        "language": settings.language,
        "tasks": [task.name for task in settings.tasks],
        "anchors": list(settings.anchors),
        "loudness": settings.loudness.method,
        "equalize": ["on"] * settings.loudness.equalize,
        "repeats": settings.repeats,
        **{name: getattr(settings, name) or say(f"{name}_text") for name in _TEXTS},
        **{name: getattr(remote, name) for name in (*_ADMISSION, *_DESIGN)},
        **shown((*ADMISSION, *_COURSE), plain_values(settings)),
        MARK: "1",
    }
    for number, question in enumerate(settings.questionnaire):
        fields = _question_fields(question)
        values |= {f"q{number}-{name}": value for name, value in fields.items()}
    return MultiDict(
        {k: v if isinstance(v, list) else "" if v is None else str(v) for k, v in values.items()}
    )


def question_numbers(form: Form) -> list[int]:
    return sorted(int(found[1]) for name in form if (found := re.fullmatch(r"q(\d{1,3})-name", name)))


def from_form(form: Form, current: Settings) -> Settings:
    """What has no field stays as it is. So does the test itself, unless the form has `protocol`."""
    values = plain_values(current)
    if MARK in form:
        apply_changes((*ADMISSION, *_COURSE) if "protocol" in form else ADMISSION, form, values)
    values["title"] = _text(form, "title", current.title)
    values["remote"] |= {name: _text(form, name, values["remote"][name]) for name in _ADMISSION}
    if "protocol" in form:
        values["remote"] |= {name: _text(form, name) for name in _DESIGN}
        values |= _protocol(form, current)
    return from_values(values, current)


def plain_values(settings: Settings) -> Values:
    return settings.without_paths().model_dump(mode="json")


def from_values(values: Values, current: Settings) -> Settings:
    """Check edited `plain_values` as if they had been typed into study.yaml."""
    try:
        settings = parse_settings(yaml.safe_dump(values, allow_unicode=True), "form")
    except MushraError as error:
        raise MushraError(re.sub(r"(?m)^form(, line \d+)?: ", "", str(error))) from error
    return _with_paths(settings, current)


def to_yaml(settings: Settings) -> str:
    return dump_settings(settings.without_paths().model_copy(update={"name": None}))


def from_yaml(text: str, current: Settings) -> Settings:
    settings = parse_settings(text.replace("\r\n", "\n"))
    if settings.files or any(map(_names_files, settings.items.values())):
        raise MushraError(
            "A study's files cannot be changed here. Take out the paths, or upload a new study."
        )
    if settings.name not in (None, current.name):
        raise MushraError("A study keeps its `name`. Change its `title`, or copy it under another name.")
    return _with_paths(settings, current)


def _names_files(item: ItemSettings) -> bool:
    return any(getattr(item, key) for key in _PLACES)


def _transcripts(typed: str | None, current: Settings) -> str | None:
    if typed == TRANSCRIPTS and current.transcripts:
        return current.transcripts
    # Windows' rules are the stricter: they know both slashes, and drives.
    if typed and (PureWindowsPath(typed).anchor or ".." in PureWindowsPath(typed).parts or typed[0] == "~"):
        raise MushraError("transcripts: name a file inside the study's folder.")
    return typed


def _with_paths(settings: Settings, current: Settings) -> Settings:
    items = dict(settings.items)
    for name, item in current.items.items():
        if _names_files(item):
            items[name] = settings.item(name).model_copy(update=item.model_dump(include=_PLACES))
    ordered = {name: items[name] for name in (*current.items, *items) if name in items}
    places = {
        "files": current.files,
        "items": ordered,
        "transcripts": _transcripts(settings.transcripts, current),
    }
    return settings.model_copy(update={"name": current.name, **places})


def _text(form: Form, name: str, before: Any = None) -> Any:
    """A browser changes line ends, and that alone is no change."""
    text = form.get(name, "").replace("\r\n", "\n").strip()
    return before if isinstance(before, str) and before.strip() == text else text or None


def _lines(form: Form, name: str) -> list[str]:
    return [line.strip() for line in form.get(name, "").splitlines() if line.strip()]


def _protocol(form: Form, current: Settings) -> dict[str, Any]:
    say, method = Wording(current), form.get("loudness")
    texts = {name: _text(form, name, getattr(current, name)) for name in _TEXTS}
    loudness = current.loudness.model_dump() | {"method": method, "equalize": "equalize" in form}
    anchors = form.getlist("anchors")
    return {
        # The built-in text is not stored, so that it follows the language.
        **{name: None if text == say(f"{name}_text").strip() else text for name, text in texts.items()},
        "language": _text(form, "language"),
        "tasks": _tasks(form, current),
        "anchors": list(current.anchors) if set(anchors) == set(current.anchors) else anchors,
        # A level in sones is none in LUFS.
        "loudness": loudness | ({} if method == current.loudness.method else {"level": None}),
        "repeats": _text(form, "repeats"),
        "questionnaire": [each for n in question_numbers(form) if (each := _question(form, n, current))],
    }


def offered_tasks(settings: Settings) -> list[Task]:
    """The study's own, in their order, and the rest of the papers' four."""
    own = {task.name: task for task in settings.tasks}
    if list(own) == [name for name in TASKS if name in own]:
        return [own.get(name) or Task(name=name) for name in TASKS]
    return [*own.values(), *(Task(name=name) for name in TASKS if name not in own)]


def _tasks(form: Form, current: Settings) -> list[dict[str, Any]]:
    tasks = [
        task.model_dump(mode="json") for task in offered_tasks(current) if task.name in form.getlist("tasks")
    ]
    name, question = _text(form, "task_name"), _text(form, "task_question")
    if name or question:
        if not (name and question):
            raise MushraError("A task of your own needs both a short name and a question.")
        tasks.append({"name": name, "question": question, "labels": _lines(form, "task_labels") or None})
    if not tasks:
        raise MushraError("Choose at least one task.")
    return tasks


def _question_fields(question: Question) -> dict[str, Any]:
    return {
        "name": question.name,
        "question": question.question,
        "type": "choice" if question.options else question.type,
        "options": "\n".join(question.options),
        "required": ["on"] * question.required,
        "when": question.when,
        "tasks": ", ".join(question.tasks or ()),
    }


def _question(form: Form, number: int, current: Settings) -> dict[str, Any] | None:
    """None for a row that was left empty, or removed."""
    old = current.questionnaire[number].model_dump() if number < len(current.questionnaire) else {}
    name, question = (_text(form, f"q{number}-{key}", old.get(key)) for key in ("name", "question"))
    if f"q{number}-remove" in form or not (name or question):
        return None
    if not name:
        raise MushraError(f"The question {question[:60]!r} needs a short name for its column.")
    kind = form.get(f"q{number}-type", "text")
    options = _lines(form, f"q{number}-options") if kind == "choice" else []
    if kind == "choice" and not options:
        raise MushraError(f"The question {name!r} has no options. Give one on each line.")
    answer = {"options": options} | ({} if options else {"type": kind})
    if len(options) != len(old.get("values") or options):
        raise MushraError(f"The question {name!r} stores a value for each option. Change both, as YAML.")
    return (
        old
        | answer
        | _moment(form, number, old)
        | {"name": name, "question": question, "required": f"q{number}-required" in form}
    )


def _moment(form: Form, number: int, old: dict[str, Any]) -> dict[str, Any]:
    when, typed = form.get(f"q{number}-when", old.get("when", "start")), form.get(f"q{number}-tasks")
    tasks = old.get("tasks")
    if typed is not None and typed != ", ".join(tasks or ()):
        tasks = [name.strip() for name in typed.split(",") if name.strip()] or None
    return {"when": when, "tasks": tasks if when.startswith("after_") else None}
