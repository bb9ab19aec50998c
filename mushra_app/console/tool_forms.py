"""A tool's fields as controls on a page, and what was posted as a job's arguments."""

import dataclasses
from pathlib import Path
from typing import Any

from werkzeug.datastructures import MultiDict

from mushra_app.console.tools import Field, Tool
from mushra_app.errors import MushraError
from mushra_app.jobs.options import with_options
from mushra_app.jobs.queue import find_jobs, results_folder
from mushra_app.options import Option, from_texts
from mushra_app.storage.database import data_dir
from mushra_app.storage.models import Job, Study

UPLOADS = ("file", "files", "folder")
MAX_TRAINED = 30


@dataclasses.dataclass(frozen=True)
class Control:
    field: Field
    kind: str
    """A field's kinds, or text, lines or checks."""
    flag: str | None = None
    choices: dict[str, str] = dataclasses.field(default_factory=dict)
    default: str = ""


def controls(tool: Tool, study: Study | None) -> dict[str, Control]:
    return {each.name: _control(each, study) for each in tool.fields}


def defaults(tool: Tool, study: Study | None) -> MultiDict[str, str]:
    form: MultiDict[str, str] = MultiDict(dict.fromkeys(tool.ticked, "on"))
    for name, control in controls(tool, study).items():
        if control.default:
            form.setlist(name, control.default.split(",") if control.kind == "checks" else [control.default])
    return form


def job_arguments(
    tool: Tool, study: Study | None, form: MultiDict[str, str]
) -> tuple[dict[str, Any], dict[str, str]]:
    """The arguments and the uploads. Only what has a control is read, so no option can name a path."""
    offered = controls(tool, study)
    filled = {name: values for name, control in offered.items() if (values := _posted(form, control))}
    arguments: dict[str, Any] = {"form": filled}
    uploads: dict[str, str] = {}
    texts: dict[str, list[str]] = {}
    for name, control in offered.items():
        values, label, option = filled.get(name, []), control.field.label, control.field.option
        if control.choices and not set(values) <= set(control.choices):
            raise MushraError(f"{label}: that choice is no longer on offer. Choose another.")
        if not values and control.field.required:
            raise MushraError(f"{label}: choose what to upload.")
        if control.kind in UPLOADS:
            uploads |= {name: values[0]} if values else {}
        elif option is None or option.type is Path:
            arguments[name] = values[0] if values else control.default
        elif name == "mapping" and values and values[0].endswith("/mapping.json"):
            arguments["trained"] = values[0]
        elif values and values != [control.default]:
            lines = filter(None, map(str.strip, values[0].splitlines()))
            texts[name] = list(lines) if control.kind == "lines" else values
    return with_options(from_texts(tool.options, texts), **arguments) if tool.options else arguments, uploads


def posted_form(tool: Tool, study: Study | None, job: Job) -> MultiDict[str, str]:
    """The form as it was filled in for a job."""
    form: MultiDict[str, str] = MultiDict(job.arguments["form"])
    return MultiDict({name: _posted(form, control) for name, control in controls(tool, study).items()})


def _posted(form: MultiDict[str, str], control: Control) -> list[str]:
    """Boxes to tick may also come as one text with commas, as the command takes them."""
    values = form.getlist(control.field.name)
    if control.kind == "checks":
        values = ",".join(values).split(",")
    return list(filter(None, map(str.strip, values)))


def _control(each: Field, study: Study | None) -> Control:
    if (option := each.option) is None:
        return Control(each, each.kind, None, each.choices, next(iter(each.choices), ""))
    if option.type in (bool, Path):
        return Control(each, "check", option.flag)
    default = _default_text(option)
    choices = {**option.choices, **option.offered, **_further_choices(each.name, study)}
    if option.shape in ("repeated", "pairs") or (option.shape == "commas" and choices):
        return Control(each, "checks" if choices else "lines", option.flag, choices, default)
    if each.name == "mapping":
        default = "published"
    elif choices and not default:
        choices = {"": "Default"} | choices
    return Control(each, "select" if choices else "text", option.flag, choices, default)


def _default_text(option: Option) -> str:
    if isinstance(option.default, tuple):
        return ",".join(map(str, option.default))
    return "" if option.default is None else str(option.default)


def _further_choices(name: str, study: Study | None) -> dict[str, str]:
    if name == "between" and study:
        columns = [question.name for question in study.settings.questionnaire]
        columns += ["headphones_passed"] * (study.settings.remote.headphone_check != "none")
        return {"": "No groups"} | {column: column for column in columns}
    return _trained_mappings() if name == "mapping" else {}


def mapping_choice(training: Job) -> str:
    """The path of its mapping within the data folder."""
    return (results_folder(training) / "mapping.json").relative_to(data_dir()).as_posix()


def _trained_mappings() -> dict[str, str]:
    mappings = {}
    for job in find_jobs(Job.kind == "train", Job.state == "done", limit=MAX_TRAINED):
        if (data_dir() / mapping_choice(job)).is_file():
            source = job.study.name if job.study else "an uploaded file"
            mark = ", simulated ratings" if job.study and job.study.simulated else ""
            label = f"Retrained on {source} ({job.created_at:%d %b, %H:%M} UTC{mark})"
            mappings[mapping_choice(job)] = label
    return mappings
