"""What `study.yaml` can say about a task: its method, its scales, and the course of its trials."""

from collections.abc import Iterator
from functools import lru_cache
from typing import Annotated, Any, Literal, Self

from pydantic import BeforeValidator, Discriminator, Field, Tag, model_validator

from mushra_app import limits
from mushra_app.studies.scales import MAX_CATEGORIES, P835, Scale
from mushra_app.studies.sections import Name, Names, Section, listed, once_each

TASKS = ("overall", "target", "interference", "artifacts")
MAX_SCALES = 10
MethodName = Literal["mushra", "rating", "pair", "abx", "bs1116"]
Order = Literal["random", "fixed"]

SHORTHANDS: dict[str, dict[str, str]] = {
    "mos": {"method": "rating"},
    "dcr": {"method": "rating", "scale": "dcr"},
    "p835": {"method": "rating", "scales": "p835"},
    "pair": {"method": "pair"},
    "cmos": {"method": "pair", "scale": "cmos"},
    "abx": {"method": "abx"},
    "bs1116": {"method": "bs1116"},
}
"""Tasks that need no more than their name."""

ONLY_FOR: dict[str, tuple[str, ...]] = {
    "scale": ("mushra", "rating", "pair"),
    "labels": ("mushra", "rating", "pair", "bs1116"),
    "scales": ("rating",),
    "together": ("rating",),
    "tie": ("pair",),
    "tie_label": ("pair",),
    "x": ("abx",),
    "trials_per_item": ("rating", "pair", "abx", "bs1116"),
    "versus": ("pair", "abx"),
    "pairs": ("pair", "abx"),
    "reference": ("mushra", "rating", "pair", "abx"),
    "hidden_reference": ("mushra", "rating", "pair", "abx"),
    "sound_order": ("mushra", "rating", "pair", "abx"),
}
"""The keys of a task that only some methods take."""

TAGS = ("[item]", "[page]", "[group]", "[count]", "[list]")
"""They name the forms of a value that has several."""
_USUAL_SCALE = {"mushra": "mushra", "rating": "mos", "bs1116": "impairment"}


class Player(Section):
    """What is left out comes from the task, then from the study, and then suits the method and the sounds."""

    loop: bool | None = None
    waveform: bool | None = None
    restart_on_switch: bool | None = None


class Page(Section):
    """A page of text between trials. It can ask some of the questionnaire's questions, by name."""

    title: str | None = None
    text: str | None = None
    questions: Names = ()

    @model_validator(mode="after")
    def _not_empty(self) -> Self:
        if not (self.title or self.text or self.questions):
            raise ValueError("a page needs a `title`, a `text` or `questions`")
        return self


def _entry_kind(value: Any) -> str:
    if isinstance(value, Group) or (isinstance(value, dict) and ("random" in value or "fixed" in value)):
        return "[group]"
    return "[page]" if isinstance(value, dict | Page) else "[item]"


Entry = Annotated[
    Annotated[Name, Tag("[item]")] | Annotated[Page, Tag("[page]")] | Annotated["Group", Tag("[group]")],
    Discriminator(_entry_kind),
]


class Group(Section):
    """Entries of a task's `items` that stay together, in a random order or as written."""

    random: tuple[Entry, ...] = ()
    fixed: tuple[Entry, ...] = ()

    @model_validator(mode="after")
    def _one_order(self) -> Self:
        if bool(self.random) == bool(self.fixed):
            raise ValueError("list a group's entries under either `random` or `fixed`")
        return self

    @property
    def item_names(self) -> list[str]:
        return [leaf for leaf in _leaves(self.random or self.fixed) if isinstance(leaf, str)]


def _leaves(entries: tuple[Entry, ...]) -> Iterator[str | Page]:
    for entry in entries:
        yield from _leaves(entry.random or entry.fixed) if isinstance(entry, Group) else [entry]


def _range(value: Any) -> Any:
    return [value, value] if isinstance(value, str | int | float) else value


Range = Annotated[tuple[float, float], BeforeValidator(_range)]


class AttentionCheck(Section):
    """A trial with a known answer. Without an `item` it is made from one of the task's own."""

    item: Name | None = None
    conditions: Names | None = None
    score: Range | None = None
    """In `mushra` and `rating`: what every sound of the trial must get, or the lowest and highest allowed."""
    scores: dict[Name, Range] = Field(default={})
    """The same for single conditions."""
    prefer: Name | None = None
    """In `pair`: the condition that must be preferred."""

    def allows(self, condition: str, score: float) -> bool:
        least, most = self.scores.get(condition) or self.score or (score, score)
        return least <= score <= most


def _count_or_list(value: Any) -> str:
    is_count = isinstance(value, int) or (isinstance(value, str) and value.lstrip("-").isdecimal())
    return "[count]" if is_count else "[list]"


def _scales(value: Any) -> Any:
    return P835 if isinstance(value, str) and value.lower().replace(".", "") == "p835" else listed(value)


Count = Annotated[int, Field(ge=0, le=100), Tag("[count]")]


@lru_cache(maxsize=256)
def _single_scale(method: str, scale: Scale | None, labels: tuple[str, ...] | None) -> tuple[Scale, ...]:
    if scale:
        return (scale.model_copy(update={"labels": labels or scale.labels}),)
    if method == "rating" and labels:
        return (Scale(labels=labels),)
    usual = _USUAL_SCALE.get(method)
    return (Scale(name=usual, labels=labels),) if usual else ()


class Task(Section):
    """One of the four tasks or a shorthand, by name alone, or an own one. `labels` go from the low end up."""

    name: Name
    title: str | None = None
    question: str | None = None
    labels: tuple[str, ...] | None = Field(default=None, min_length=2, max_length=MAX_CATEGORIES)
    method: MethodName = "mushra"
    instructions: str | None = None

    scale: Scale | None = None
    scales: Annotated[tuple[Scale, ...], BeforeValidator(_scales)] = Field(default=(), max_length=MAX_SCALES)
    together: bool = False
    """All of an item's sounds are rated on one page."""
    tie: bool = False
    tie_label: str | None = None

    reference: bool | None = None
    """Whether the reference can be played under its name."""
    hidden_reference: bool | None = None
    mixture: bool | None = None
    conditions: Names | None = Field(default=None, min_length=1)
    versus: Name | None = None
    pairs: tuple[tuple[Name, Name], ...] = ()
    x: Name | None = None
    """The condition that X always is. By default a coin decides in each trial."""

    items: Annotated[tuple[Entry, ...], BeforeValidator(listed)] = ()
    order: Order = "random"
    sound_order: Order = "random"
    trials_per_subject: int | None = Field(default=None, ge=1)
    trials_per_item: int | None = Field(default=None, ge=1)
    presentations: int = Field(default=1, ge=1, le=100)
    repeats: int | None = Field(default=None, ge=0)

    training: bool | None = None
    practice: Annotated[Count | Annotated[Names, Tag("[list]")], Discriminator(_count_or_list)] = 0
    attention_checks: Annotated[
        Count | Annotated[tuple[AttentionCheck, ...], Tag("[list]")], Discriminator(_count_or_list)
    ] = 0
    min_listening_seconds: float = Field(default=0, ge=0, le=3600)
    listen_to_end: bool = False
    comment_box: bool = False
    break_after: bool = True
    player: Player | None = None

    @model_validator(mode="before")
    @classmethod
    def _from_name(cls, value: Any) -> Any:
        value = {"name": value} if isinstance(value, str) else value
        if isinstance(value, dict) and "method" not in value and not value.get("question"):
            return SHORTHANDS.get(str(value.get("name")), {}) | value
        return value

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        if self.method == "mushra" and self.name not in TASKS and not self.question:
            raise ValueError(
                f"there is no task {self.name!r}. Choose from {', '.join((*TASKS, *SHORTHANDS))}, "
                "or give it a `question`"
            )
        for key, methods in ONLY_FOR.items():
            if self.method not in methods and getattr(self, key) != Task.model_fields[key].default:
                raise ValueError(f"`{key}` needs the method {' or '.join(methods)}, not {self.method}")
        if self.pairs and (self.versus or self.conditions):
            raise ValueError("`pairs` lists every comparison, so leave out `versus` and `conditions`")
        if any(first == second for first, second in self.pairs):
            raise ValueError("each of the `pairs` needs two different conditions")
        once_each("pair", [" and ".join(sorted(pair)) for pair in self.pairs])
        once_each("item", self.item_names)
        once_each("condition", list(self.conditions or ()))
        for fault in (*self._scale_faults(), *self._attention_faults()):
            raise ValueError(fault)
        return self

    def _scale_faults(self) -> Iterator[str]:
        if self.scales and (self.scale or self.labels):
            yield "with `scales`, leave out `scale` and `labels`"
        if len(self.scales) > 1:
            if not all(scale.name for scale in self.scales):
                yield "each of several `scales` needs a `name`"
            once_each("scale", [scale.name for scale in self.scales if scale.name])
        if self.method == "pair" and self.labels and not self.scale:
            yield "`labels` needs `scale: cmos` here"
        if self.method == "pair" and self.scale and (self.tie or self.tie_label):
            yield "the scale's 0 is the tie, so leave out `tie`"
        for scale in self.rated_scales:
            if self.method in ("mushra", "bs1116"):
                if scale.values or scale.images:
                    yield "`values` and `images` need the method rating"
                if len(scale.labels or ()) > 11:
                    yield "a slider has at most 11 `labels`"
                continue
            count = len(scale.points)
            if count > MAX_CATEGORIES:
                yield f"a scale has at most {MAX_CATEGORIES} categories. For a slider, use the method mushra"
            if scale.labels and len(scale.labels) not in (2, count):
                yield f"the scale has {count} categories. Give {count} `labels`, or 2 for its ends"
            if scale.images and len(scale.images) != count:
                yield f"the scale has {count} categories. Give {count} `images`"
            if self.method == "pair" and scale.points != tuple(-point for point in reversed(scale.points)):
                yield "a pair's scale must be the same to either side of 0, as `cmos` is"

    def _attention_faults(self) -> Iterator[str]:
        for check in self.checks:
            scored = bool(check.score or check.scores)
            if scored and self.method not in ("mushra", "rating"):
                yield "an attention check's `score` needs the method mushra or rating"
            if check.prefer and self.method != "pair":
                yield "an attention check's `prefer` needs the method pair"
            low, high, _ = self.rated_scales[-1].span if self.rated_scales else (0, 0, 0)
            for least, most in filter(None, (check.score, *check.scores.values())):
                if not low <= least <= most <= high:
                    yield f"an attention check's score must lie from {low:g} to {high:g}, the lower end first"

    @property
    def rated_scales(self) -> tuple[Scale, ...]:
        """The scales of the page. `abx` has none, and nor has a `pair` that only asks for a preference."""
        return self.scales or _single_scale(self.method, self.scale, self.labels)

    @property
    def listening_s(self) -> float:
        """For how long each sound must play, unless it is shorter."""
        return limits.MAX_TRIAL_S if self.listen_to_end else self.min_listening_seconds

    @property
    def scale_tasks(self) -> dict[str, Scale]:
        """Each of a page's several scales, by its name as a task of the analysis. Empty with one scale."""
        return {f"{self.name}-{scale.name}": scale for scale in self.scales} if len(self.scales) > 1 else {}

    def score_range(self, scale: str = "") -> tuple[float, float]:
        """The ends of the export's `score`; with several scales, on the one of that name."""
        if self.method == "bs1116":
            return -4, 4
        if not self.rated_scales:
            return (0, 1) if self.method == "abx" else (-1, 1)
        return next((each for each in self.rated_scales if each.name == scale), self.rated_scales[0]).span[:2]

    @property
    def shows_reference(self) -> bool:
        if self.reference is not None:
            return self.reference
        return self.method in ("mushra", "bs1116") or any(each.name == "dcr" for each in self.rated_scales)

    @property
    def needs_reference(self) -> bool:
        """Whether its items must have a target."""
        named = (
            self.versus,
            self.x,
            *(self.conditions or ()),
            *(name for pair in self.pairs for name in pair),
        )
        return self.shows_reference or bool(self.hidden_reference) or "reference" in named

    @property
    def has_training(self) -> bool:
        return self.method == "mushra" if self.training is None else self.training

    @property
    def item_names(self) -> list[str]:
        """The items that it lists, in their order. With none, it has all that are not set aside."""
        return [leaf for leaf in _leaves(self.items) if isinstance(leaf, str)]

    @property
    def pages(self) -> list[Page]:
        return [leaf for leaf in _leaves(self.items) if isinstance(leaf, Page)]

    @property
    def has_groups(self) -> bool:
        return any(isinstance(entry, Group) for entry in self.items)

    @property
    def checks(self) -> tuple[AttentionCheck, ...]:
        given = self.attention_checks
        return (AttentionCheck(),) * given if isinstance(given, int) else given

    @property
    def set_aside(self) -> list[str]:
        """The items that it names for practice and for attention checks."""
        practice = () if isinstance(self.practice, int) else self.practice
        return [*practice, *(check.item for check in self.checks if check.item)]
