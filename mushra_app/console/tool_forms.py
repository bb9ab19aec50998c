"""A tool's fields as controls on a page, and what was posted as a job's arguments."""

import dataclasses
from typing import Any

import click
from werkzeug.datastructures import MultiDict

from mushra_app.commands.flags import BadFlag, command_options, parse_flags
from mushra_app.console.tools import Field, Tool
from mushra_app.errors import MushraError
from mushra_app.jobs.queue import find_jobs, results_folder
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
    return {each.name: _control(tool, each, study) for each in tool.fields}


def defaults(tool: Tool, study: Study | None) -> MultiDict[str, str]:
    values = {name: control.default for name, control in controls(tool, study).items() if control.default}
    return MultiDict(values | dict.fromkeys(tool.ticked, "on"))


def job_arguments(
    tool: Tool, study: Study | None, form: MultiDict[str, str]
) -> tuple[dict[str, Any], dict[str, str]]:
    """The arguments and the uploads. Only what has a control is read, so no flag can name a path."""
    offered = controls(tool, study)
    filled = {
        name: values for name in offered if (values := [v.strip() for v in form.getlist(name) if v.strip()])
    }
    arguments: dict[str, Any] = {"flags": [], "form": filled}
    uploads: dict[str, str] = {}
    for name, control in offered.items():
        values, label = filled.get(name, []), control.field.label
        if control.choices and not set(values) <= set(control.choices):
            raise MushraError(f"{label}: that choice is no longer on offer. Choose another.")
        if not values and control.field.required:
            raise MushraError(f"{label}: choose what to upload.")
        if control.kind in UPLOADS:
            uploads |= {name: values[0]} if values else {}
        elif control.flag is None:
            arguments[name] = values[0] if values else control.default
        elif name == "mapping" and values and values[0].endswith("/mapping.json"):
            arguments["trained"] = values[0]
        elif values and values != [control.default]:
            arguments["flags"] += _flags(control, values)
    if arguments["flags"]:
        try:
            parse_flags(tool.kind, arguments["flags"])
        except BadFlag as error:
            label = next(
                (each.field.label for each in offered.values() if each.flag == error.flag), "Options"
            )
            raise MushraError(f"{label}: {error}") from error
    return arguments, uploads


def _flags(control: Control, values: list[str]) -> list[str]:
    flag = str(control.flag)
    if control.kind == "check":
        return [flag]
    if flag == "--scale":
        if len(ends := values[0].split()) != 2:
            raise MushraError(f"{control.field.label}: give two numbers, such as 1 5.")
        return [flag, *ends]
    if control.kind == "lines":
        values = [line.strip() for line in values[0].splitlines() if line.strip()]
    return [f"{flag}={value}" for value in values]


def _control(tool: Tool, each: Field, study: Study | None) -> Control:
    if each.kind:
        return Control(each, each.kind, None, each.choices, next(iter(each.choices), ""))
    flag = f"--{each.name}"
    option = command_options(tool.kind)[flag]
    if option.is_flag:
        return Control(each, "check", flag)
    default = str(option.default) if isinstance(option.default, (str, int, float)) else ""
    choices = each.choices | _further_choices(each.name, study)
    if isinstance(option.type, click.Choice):
        choices = {name: choices.get(name, name) for name in map(str, option.type.choices)}
    if option.multiple:
        return Control(each, "checks" if choices else "lines", flag, choices)
    if each.name == "mapping":
        default = "published"
    elif choices and not default:
        choices = {"": "Default"} | choices
    return Control(each, "select" if choices else "text", flag, choices, default)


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
