"""What `study.yaml` can say. The defaults are the protocol of Emiya et al. (2010)."""

from typing import Annotated, Any, Literal, Self

from pydantic import AfterValidator, BeforeValidator, Field, model_validator

from anchors import NAMES as ANCHORS
from anchors import PAPER_ANCHORS
from mushra_app import limits
from mushra_app.studies.file_patterns import Files
from mushra_app.studies.item_files import REFERENCE
from mushra_app.studies.questions import COMMENT, RATING_COLUMNS, TRIAL_COMMENT, Question
from mushra_app.studies.sections import Name, Paths, Section, WebAddress, listed, name_fault, once_each
from mushra_app.studies.tasks import TASKS, Order, Player, Task

__all__ = [
    "FORMAT_VERSION",
    "RATING_COLUMNS",
    "REFERENCE",
    "TASKS",
    "TRANSCRIPTS",
    "Anchors",
    "Attention",
    "Files",
    "ItemSettings",
    "Loudness",
    "Name",
    "Paths",
    "Question",
    "Remote",
    "Section",
    "Settings",
    "Task",
    "name_fault",
]

FORMAT_VERSION = 1
TRANSCRIPTS = "{item}/transcript.txt"
"""Where a frozen study keeps its transcripts."""


def _anchor(name: str) -> str:
    full = name if name.startswith("anchor_") else f"anchor_{name}"
    if full not in ANCHORS:
        known = ", ".join(anchor.removeprefix("anchor_") for anchor in ANCHORS)
        raise ValueError(f"there is no anchor {name!r}. Choose from {known}")
    return full


def _whole(value: Any) -> Any:
    return int(value) if value in ("16", "24") else value


Anchors = Annotated[tuple[Annotated[str, AfterValidator(_anchor)], ...], BeforeValidator(listed)]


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


class ItemSettings(Section):
    """What one item shows to subjects and, if `target` or `estimates` are given, its files one by one."""

    title: str | None = None
    text: str | None = None
    anchors: Anchors | None = None
    target: str | None = None
    others: Paths = ()
    mixture: str | None = None
    estimates: dict[Name, str] = Field(default={})
    player: Player | None = None
    anchor_files: dict[Name, str] = Field(default={})
    complement: bool = False
    """Whether the target is all but `target`, as an accompaniment is all but the vocals."""

    @model_validator(mode="after")
    def _has_target(self) -> Self:
        if self.target is None and (self.others or (self.mixture and not self.estimates)):
            raise ValueError("an item that names its files needs a `target` too")
        return self


class Remote(Section):
    access: Literal["open", "personal"] = "open"
    participant_parameter: str = Field(default="PROLIFIC_PID", pattern=r"^[A-Za-z0-9_-]{1,50}$")
    completion_code: str | None = None
    return_url: WebAddress | None = None
    max_subjects: int | None = Field(default=None, ge=1)
    idle_minutes: float = Field(default=30, gt=0, le=525_600)
    items_per_subject: int | None = Field(default=None, ge=1)
    headphone_check: Literal["none", "huggins", "antiphase"] = "none"
    export_timing: bool = False


class Attention(Section):
    """When failed attention checks end the test, and what the last page shows then."""

    end_after_failures: int | None = Field(default=None, ge=1)
    completion_code: str | None = None
    return_url: WebAddress | None = None
    text: str | None = None


class Settings(Section):
    version: int = Field(default=FORMAT_VERSION, ge=1, le=FORMAT_VERSION)
    name: Name | None = None
    title: str | None = None
    language: str = Field(default="en", pattern=r"^[a-z]{2,3}(-[A-Za-z0-9]{2,8})*$")
    wording: dict[str, str] = Field(default={})
    guidelines: str | None = None
    consent: str | None = None
    tasks: Annotated[tuple[Task, ...], BeforeValidator(listed)] = Field(
        default=tuple(Task(name=name) for name in TASKS), min_length=1, max_length=limits.MAX_TASKS
    )
    anchors: Anchors = PAPER_ANCHORS
    loudness: Loudness = Loudness()
    repeats: int = Field(default=0, ge=0)
    questionnaire: tuple[Question, ...] = Field(default=(), max_length=100)
    seed: int = Field(default=0, ge=0, lt=2**63)
    remote: Remote = Remote()
    files: Files | None = None
    items: dict[Name, ItemSettings] = Field(default={})
    task_order: Order = "fixed"
    go_back: bool = True
    """Whether subjects may return to the earlier trials of a task."""
    player: Player | None = None
    lengths: Literal["auto", "equal", "own"] = "auto"
    """With `own`, an item's sounds keep their lengths, and play whole and from their start."""
    bits: Annotated[Literal[16, 24], BeforeValidator(_whole)] = 24
    volume_item: Name | None = None
    """The item that the volume page plays. It is in no task that does not list it."""
    attention: Attention | None = None
    comment_box: bool = False
    closing: str | None = None
    logo: str | None = None
    transcripts: str | None = None
    """A pattern with `{item}`, or one file with a line for each item."""

    @model_validator(mode="after")
    def _distinct(self) -> Self:
        once_each("task", [task.name for task in self.tasks])
        once_each("anchor", list(self.anchors))
        once_each("question", [question.name for question in self.questions])
        asked = [question.name for question in self.questionnaire]
        for name in asked:
            if name.strip().casefold() in self.feature_columns:
                raise ValueError(f"the export already has a column {name!r}. Give the question another name")
        for question in self.questionnaire:
            for name in set(question.tasks or ()) - {task.name for task in self.tasks}:
                raise ValueError(f"the question {question.name!r} names {name!r}, which is no task")
        once_each("page's question", self._on_pages)
        for name in set(self._on_pages) - {each.name for each in self.questionnaire if each.when == "start"}:
            raise ValueError(f"a page asks {name!r}. Put that question into `questionnaire`, with no `when`")
        return self

    @property
    def _on_pages(self) -> list[str]:
        return [name for task in self.tasks for page in task.pages for name in page.questions]

    @property
    def questions(self) -> tuple[Question, ...]:
        """The questionnaire and the comment boxes, in the order of their columns."""
        after_trials = any(task.comment_box for task in self.tasks)
        return self.questionnaire + (TRIAL_COMMENT,) * after_trials + (COMMENT,) * self.comment_box

    def asked(self, when: str, task: Task | None = None) -> tuple[Question, ...]:
        """The questions of one moment. `after_trial` and `after_task` need the task."""
        on_pages = self._on_pages
        return tuple(
            question
            for question in self.questions
            if question.when == when
            and question.name not in on_pages
            and (question is not TRIAL_COMMENT or (task is not None and task.comment_box))
            and (task is None or question.tasks is None or task.name in question.tasks)
        )

    @property
    def feature_columns(self) -> tuple[str, ...]:
        """The columns that the export has between `RATING_COLUMNS` and the questions."""
        methods = {task.method for task in self.tasks}
        usual = methods == {"mushra"} and all(task.score_range() == (0, 100) for task in self.tasks)
        used = {
            ("method", "scale_low", "scale_high"): not usual,
            ("scale",): any(len(task.scales) > 1 for task in self.tasks),
            ("versus",): bool(methods & {"pair", "abx"}),
            ("x",): "abx" in methods,
            ("grade", "reference_grade"): "bs1116" in methods,
            ("listened_seconds",): any(t.min_listening_seconds or t.listen_to_end for t in self.tasks),
            ("attention_checks", "attention_failed"): any(task.checks for task in self.tasks),
            ("server_seconds", "fetched_sound"): self.remote.export_timing,
            ("ended_early",): bool(self.attention and self.attention.end_after_failures),
        }
        return tuple(name for names, needed in used.items() if needed for name in names)

    def task(self, name: str) -> Task:
        return next(task for task in self.tasks if task.name == name)

    def tasks_of(self, item: str) -> list[Task]:
        """The tasks in which an item is heard, in a trial of any kind."""
        aside = item == self.volume_item or any(item in task.set_aside for task in self.tasks)
        return [
            task
            for task in self.tasks
            if item in task.set_aside or (item in names if (names := task.item_names) else not aside)
        ]

    def needs_reference(self, item: str | None = None) -> bool:
        """Whether the item must have a target; without an item, whether any must."""
        return any(task.needs_reference for task in (self.tasks if item is None else self.tasks_of(item)))

    def item(self, name: str) -> ItemSettings:
        return self.items.get(name) or ItemSettings()

    def without_paths(self) -> "Settings":
        """These settings for a folder in the standard layout."""
        items = {
            name: ItemSettings(title=item.title, text=item.text, anchors=item.anchors, player=item.player)
            for name, item in self.items.items()
        }
        kept = {name: item for name, item in items.items() if item != ItemSettings()}
        transcripts = self.transcripts and TRANSCRIPTS
        return self.model_copy(update={"files": None, "items": kept, "transcripts": transcripts})

    def items_heard(self, items: int) -> int:
        """How many of a study's `items` one subject hears."""
        return min(self.remote.items_per_subject or items, items)

    def trial_count(self, items: int) -> int:
        """One subject's trials where every task has one for each of `items` items, repeats included."""
        return len(self.tasks) * (self.items_heard(items) + self.repeats)

    def changes_of_meaning(self, new: "Settings") -> list[str]:
        """The keys in which `new` differs so that its ratings could not be pooled with ours."""
        free = {"access", "participant_parameter", "completion_code", "return_url", "max_subjects"}
        free |= {"idle_minutes", "export_timing"}
        exclude: dict[str, Any] = {"version": True, "name": True, "title": True, "remote": free}
        exclude["attention"] = {"completion_code", "return_url"}
        ours, theirs = (each.without_paths().model_dump(exclude=exclude) for each in (self, new))
        return [key for key in ours if ours[key] != theirs[key]]
