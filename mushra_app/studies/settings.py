"""What `study.yaml` can say. The defaults are the protocol of Emiya et al. (2010)."""

import re
from typing import Annotated, Any, Literal, Self

from pydantic import AfterValidator, BaseModel, BeforeValidator, ConfigDict, Field, model_validator

from anchors import NAMES as ANCHORS
from anchors import PAPER_ANCHORS
from mushra_app import limits

FORMAT_VERSION = 1
TASKS = ("overall", "target", "interference", "artifacts")
REFERENCE = "reference"
RATING_COLUMNS = (
    *("subject", "task", "item", "condition", "score", "repeat", "trial", "position", "plays"),
    *("trial_seconds", "finished", "excluded", "simulated", "participant", "headphones_passed"),
)
"""The export's own columns. One more follows for each question of the questionnaire."""


def name_fault(name: str) -> str | None:
    """Why `name` cannot name a study, an item or a condition, which all become file names."""
    if not name.strip() or len(name.encode("utf-8", "replace")) > 200:
        return "a name has 1 to 200 bytes"
    if name.startswith(".") or re.search(r"[/\\\x00-\x1f\ud800-\udfff]", name):
        return "a name is valid text with no slash, control character or leading dot"
    return None


def _name(name: str) -> str:
    if fault := name_fault(name):
        raise ValueError(f"{name!r} will not do: {fault}")
    return name


def _anchor(name: str) -> str:
    full = name if name.startswith("anchor_") else f"anchor_{name}"
    if full not in ANCHORS:
        known = ", ".join(anchor.removeprefix("anchor_") for anchor in ANCHORS)
        raise ValueError(f"there is no anchor {name!r}. Choose from {known}")
    return full


def _web_address(url: str) -> str:
    if not re.fullmatch(r"https?://\S+", url):
        raise ValueError("give an address that starts with https:// or http://")
    return url


def _listed(value: Any) -> Any:
    return [value] if isinstance(value, str) else value


def _once_each(what: str, names: list[str]) -> None:
    folded = [name.casefold() for name in names]
    for name in names:
        if folded.count(name.casefold()) > 1:
            raise ValueError(f"the {what} {name!r} is given twice. Keep one, or rename one")


Name = Annotated[str, AfterValidator(_name)]
Anchors = Annotated[tuple[Annotated[str, AfterValidator(_anchor)], ...], BeforeValidator(_listed)]
Paths = Annotated[tuple[str, ...], BeforeValidator(_listed)]


class Section(BaseModel):
    model_config = ConfigDict(extra="forbid", frozen=True, allow_inf_nan=False)


class Task(Section):
    """One of the four tasks, by name alone, or an own question. `labels` go from 0 up to 100."""

    name: Name
    title: str | None = None
    question: str | None = None
    labels: tuple[str, ...] | None = Field(default=None, min_length=2, max_length=11)

    @model_validator(mode="before")
    @classmethod
    def _from_name(cls, value: Any) -> Any:
        return {"name": value} if isinstance(value, str) else value

    @model_validator(mode="after")
    def _has_question(self) -> Self:
        if self.name not in TASKS and not self.question:
            raise ValueError(
                f"there is no task {self.name!r}. Choose from {', '.join(TASKS)}, or give it a `question`"
            )
        return self


class Question(Section):
    """An entry of the questionnaire: a choice if it has `options`, or else text or a number."""

    name: Name
    question: str | None = None
    options: tuple[str, ...] = ()
    type: Literal["text", "long_text", "number"] = "text"
    min: float | None = None
    max: float | None = None
    required: bool = True

    @model_validator(mode="before")
    @classmethod
    def _from_name(cls, value: Any) -> Any:
        return {"name": value} if isinstance(value, str) else value

    @model_validator(mode="after")
    def _own_column(self) -> Self:
        if self.name.strip().casefold() in RATING_COLUMNS:
            raise ValueError(f"the export already has a column {self.name!r}. Give the question another name")
        return self


class Loudness(Section):
    method: Literal["iso532", "bs1770", "none"] = "iso532"
    level: float | None = None
    """Of every reference, in sones or LUFS. By default, the median of the references as they are."""
    full_scale_db_spl: float | None = Field(default=None, ge=60, le=120)
    equalize: bool = False

    @model_validator(mode="before")
    @classmethod
    def _from_method(cls, value: Any) -> Any:
        return {"method": value} if isinstance(value, str) else value

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        if self.method == "none" and (self.equalize or self.level is not None):
            raise ValueError("`level` and `equalize` need the method iso532 or bs1770")
        if self.level is not None and self.method == "iso532" and not 1 <= self.level <= 100:
            raise ValueError("with iso532, `level` is in sones, from 1 to 100")
        if self.level is not None and self.method == "bs1770" and not -60 <= self.level <= 0:
            raise ValueError("with bs1770, `level` is in LUFS, from -60 to 0")
        return self


class Files(Section):
    """Patterns with `{item}`, `{system}` and `*`, relative to the study folder or absolute."""

    target: str
    others: Paths = ()
    mixture: str | None = None
    estimates: Paths = ()
    anchors: Paths = ()

    @model_validator(mode="after")
    def _has_fields(self) -> Self:
        if "{item}" not in self.target:
            raise ValueError("the `target` pattern needs {item} where the item's name stands")
        if not all("{item}" in pattern and "{system}" in pattern for pattern in self.estimates):
            raise ValueError("an `estimates` pattern needs both {item} and {system}")
        return self


class ItemSettings(Section):
    """What one item shows to subjects and, if `target` is given, its files one by one."""

    title: str | None = None
    text: str | None = None
    anchors: Anchors | None = None
    target: str | None = None
    others: Paths = ()
    mixture: str | None = None
    estimates: dict[Name, str] = {}

    @model_validator(mode="after")
    def _has_target(self) -> Self:
        if self.target is None and (self.others or self.mixture or self.estimates):
            raise ValueError("an item that names its files needs a `target` too")
        return self


class Remote(Section):
    access: Literal["open", "personal"] = "open"
    participant_parameter: str = Field(default="PROLIFIC_PID", pattern=r"^[A-Za-z0-9_-]{1,50}$")
    completion_code: str | None = None
    return_url: Annotated[str, AfterValidator(_web_address)] | None = None
    max_subjects: int | None = Field(default=None, ge=1)
    items_per_subject: int | None = Field(default=None, ge=1)
    headphone_check: Literal["none", "huggins", "antiphase"] = "none"


class Settings(Section):
    version: int = Field(default=FORMAT_VERSION, ge=1, le=FORMAT_VERSION)
    name: Name | None = None
    title: str | None = None
    language: str = Field(default="en", pattern=r"^[a-z]{2,3}(-[A-Za-z0-9]{2,8})*$")
    wording: dict[str, str] = {}
    guidelines: str | None = None
    consent: str | None = None
    tasks: Annotated[tuple[Task, ...], BeforeValidator(_listed)] = Field(
        default=tuple(Task(name=name) for name in TASKS), min_length=1, max_length=limits.MAX_TASKS
    )
    anchors: Anchors = PAPER_ANCHORS
    loudness: Loudness = Loudness()
    repeats: int = Field(default=0, ge=0)
    questionnaire: tuple[Question, ...] = Field(default=(), max_length=100)
    seed: int = Field(default=0, ge=0, lt=2**63)
    remote: Remote = Remote()
    files: Files | None = None
    items: dict[Name, ItemSettings] = {}

    @model_validator(mode="after")
    def _distinct(self) -> Self:
        _once_each("task", [task.name for task in self.tasks])
        _once_each("anchor", list(self.anchors))
        _once_each("question", [question.name for question in self.questionnaire])
        return self

    def item(self, name: str) -> ItemSettings:
        return self.items.get(name) or ItemSettings()

    def without_paths(self) -> "Settings":
        """These settings for a folder in the standard layout."""
        items = {
            name: ItemSettings(title=item.title, text=item.text, anchors=item.anchors)
            for name, item in self.items.items()
        }
        kept = {name: item for name, item in items.items() if item != ItemSettings()}
        return self.model_copy(update={"files": None, "items": kept})

    def items_heard(self, items: int) -> int:
        """How many of a study's `items` one subject hears."""
        return min(self.remote.items_per_subject or items, items)

    def trial_count(self, items: int) -> int:
        """One subject's trials in a study of `items` items, repeats included."""
        return len(self.tasks) * (self.items_heard(items) + self.repeats)

    def changes_of_meaning(self, new: "Settings") -> list[str]:
        """The keys in which `new` differs so that its ratings could not be pooled with ours."""
        free = {"access", "participant_parameter", "completion_code", "return_url", "max_subjects"}
        exclude: dict[str, Any] = {"version": True, "name": True, "title": True, "remote": free}
        ours, theirs = (each.without_paths().model_dump(exclude=exclude) for each in (self, new))
        return [key for key in ours if ours[key] != theirs[key]]
