"""A setting as one control of a form. What was not touched keeps its stored value exactly."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from werkzeug.datastructures import MultiDict

Form = MultiDict[str, str]
Values = dict[str, Any]
"""Settings, or one task of them, as plain values."""

YES_OR_NO = {"": "As suits the method", "true": "Yes", "false": "No"}


def _as_text(value: Any) -> str | None:
    if isinstance(value, bool):
        return str(value).lower()
    return "" if value is None else f"{value:.10g}" if isinstance(value, float) else str(value)


@dataclass(frozen=True)
class SettingField:
    key: str
    """Its place in the settings, such as `player.loop`, and the control's name."""
    label: str
    kind: str = "text"
    """text, lines, check or select."""
    help: str = ""
    choices: Mapping[str, str] = field(default_factory=dict)
    methods: Sequence[str] = ()
    """The only methods that it is for."""
    show: Callable[[Any], str | None] = _as_text
    """From the value to the control's text. None for a value that only the YAML page can spell."""
    read: Callable[[str], Any] = str

    def value(self, values: Values) -> Any:
        section, _, name = self.key.rpartition(".")
        return ((values.get(section) or {}) if section else values).get(name)

    def text(self, values: Values) -> str | None:
        value = self.value(values)
        return "on" * bool(value) if self.kind == "check" else self.show(value)

    def store(self, values: Values, value: Any) -> None:
        section, _, name = self.key.rpartition(".")
        if not section:
            values[name] = value
            return
        inner = (values.get(section) or {}) | {name: value}
        values[section] = inner if any(each is not None for each in inner.values()) else None


def lines_of(text: str) -> list[str]:
    return [line.strip() for line in text.splitlines() if line.strip()]


def as_lines(values: Sequence[str] | None) -> str:
    return "\n".join(values or ())


def shown(fields: Iterable[SettingField], values: Values) -> dict[str, str]:
    """The controls' texts. A field that cannot be shown is left out."""
    return {each.key: text for each in fields if (text := each.text(values)) is not None}


def apply_changes(fields: Iterable[SettingField], form: Form, values: Values) -> None:
    """An emptied control brings its default back."""
    for each in fields:
        before, text = each.text(values), form.get(each.key, "").replace("\r\n", "\n").strip()
        if before is None or text == before.strip() or (each.kind != "check" and each.key not in form):
            continue
        each.store(values, bool(text) if each.kind == "check" else each.read(text) if text else None)


PLAYER = (
    SettingField("player.loop", "Sounds loop", "select", choices=YES_OR_NO),
    SettingField("player.restart_on_switch", "Switching starts a sound afresh", "select", choices=YES_OR_NO),
    SettingField("player.waveform", "The waveform shows", "select", choices=YES_OR_NO),
)
ADMISSION = (
    SettingField(
        "remote.idle_minutes",
        "Idle minutes that free a place",
        help="The subject can still come back and finish.",
    ),
    SettingField("remote.export_timing", "Export the server's own timing of trials", "check"),
)
COURSE = {
    "The course of the test": (
        SettingField(
            "task_order", "Order of the tasks", "select", choices={"fixed": "As listed", "random": "Random"}
        ),
        SettingField("go_back", "Subjects may return to a task's earlier trials", "check"),
        SettingField("closing", "Closing text", "lines", "On the last page, in Markdown."),
        SettingField("comment_box", "A comment box at the end", "check"),
        SettingField("logo", "Logo", help="A picture in the study's folder, such as images/logo.png."),
        SettingField(
            "transcripts",
            "Transcripts",
            help="In the study's folder: texts/{item}.txt, or one file with a line for each item.",
        ),
    ),
    "Playing": (
        *PLAYER,
        SettingField(
            "lengths",
            "An item's sounds",
            "select",
            choices={
                "auto": "As suits the tasks",
                "equal": "Have one length",
                "own": "Keep their own lengths",
            },
        ),
        SettingField(
            "bits",
            "Sample depth",
            "select",
            choices={"24": "24 bits", "16": "16 bits, dithered, for slow lines"},
        ),
        SettingField("volume_item", "Item for setting the volume", help="Empty for one of the rated items."),
    ),
    "Failed attention checks": (
        SettingField(
            "attention.end_after_failures",
            "End the test after this many",
            help="Empty never ends it. Each task sets its checks.",
        ),
        SettingField("attention.completion_code", "Completion code then"),
        SettingField("attention.return_url", "Return address then"),
        SettingField("attention.text", "Text then", "lines"),
    ),
}
"""The study's own settings, under their headings."""
