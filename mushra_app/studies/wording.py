"""The words of the subject's pages: a language's catalogue, under the study's own `wording`."""

import re
from dataclasses import dataclass
from functools import cache
from pathlib import Path

import yaml

from mushra_app.studies.questions import COMMENT, TRIAL_COMMENT, Question
from mushra_app.studies.scales import Scale
from mushra_app.studies.settings import TASKS, Settings, Task
from mushra_app.studies.tasks import SHORTHANDS

_FOLDER = Path(__file__).with_name("languages")
_GENERAL = ("welcome_text", "guidelines_text", "refusal_invalid")
"""They speak of the papers' kind of test. Any other gets the text whose key starts with `general_`."""
_LABELS = {"mushra": "scale", "mos": "scale", "ovrl": "scale"}


@cache
def languages() -> tuple[str, ...]:
    return tuple(sorted(path.stem for path in _FOLDER.glob("*.yaml")))


@cache
def catalogue(language: str) -> dict[str, str]:
    return yaml.load((_FOLDER / f"{language}.yaml").read_text(encoding="utf-8"), Loader=yaml.BaseLoader)


@dataclass(frozen=True)
class ScaleText:
    scale: Scale
    question: str
    labels: tuple[str, ...]

    @property
    def categories(self) -> list[tuple[float, str]]:
        """Each score with its label. If there is not a label for each, the ends alone have one."""
        points, labels = self.scale.points, self.labels
        if len(labels) != len(points):
            ends = labels or ("",)
            labels = (ends[0], *[""] * (len(points) - 2), ends[-1])
        return list(zip(points, labels, strict=True))

    @property
    def labels_points(self) -> bool:
        """Whether a slider's labels stand at its whole numbers. Otherwise they divide it into bands."""
        low, high, _ = self.scale.span
        return len(self.labels) == high - low + 1

    @property
    def ticks(self) -> list[float]:
        """The numbers beside a slider: at its labels, or between them."""
        low, high, step = self.scale.span
        gaps = len(self.labels) - self.labels_points
        digits = 0 if step == int(step) and high - low >= 10 * gaps else 2
        return [round(low + (high - low) * n / gaps, digits) + 0.0 for n in range(gaps + 1)]


@dataclass(frozen=True)
class TaskText:
    title: str
    question: str
    hint: str
    labels: tuple[str, ...]
    """Of its first scale."""
    scales: tuple[ScaleText, ...] = ()


class Wording:
    """Call it with a key, and values for the `{placeholders}`. What a language lacks is in English."""

    def __init__(self, settings: Settings) -> None:
        base = settings.language.split("-")[0]
        self.language = settings.language
        self.usual = all(map(_is_usual, settings.tasks))
        """Whether every task is MUSHRA from 0 to 100, with an open and a hidden reference."""
        texts = catalogue("en") | catalogue(base if base in languages() else "en")
        if not self.usual:
            texts |= {key: (texts | settings.wording)[f"general_{key}"] for key in _GENERAL}
        self._texts = texts | settings.wording

    def __call__(self, key: str, **values: object) -> str:
        text = self._texts[key]
        return re.sub(r"\{(\w+)\}", lambda m: str(values.get(m[1], m[0])), text) if values else text

    def for_scripts(self) -> dict[str, str]:
        return {key: text for key, text in self._texts.items() if key.startswith("status_")}

    def task(self, task: Task) -> TaskText:
        scales = tuple(self._scale(scale, task) for scale in task.rated_scales)
        named = task.name in TASKS or (task.name in SHORTHANDS and task.method != "mushra")
        papers = task.method == "mushra" and not task.question and task.name in TASKS
        # The papers' hints speak of a reference and of 100.
        return TaskText(
            title=task.title or (self(f"{task.name}_title") if named else task.name),
            question=task.question or self._question(task, scales),
            hint=self(f"{task.name}_hint") if papers and _is_usual(task) else "",
            labels=scales[0].labels if scales else (),
            scales=scales,
        )

    def question(self, question: Question) -> str:
        if question is COMMENT or question is TRIAL_COMMENT:
            return self(f"{question.name}_question")
        return question.question or question.name

    def _question(self, task: Task, scales: tuple[ScaleText, ...]) -> str:
        if task.method == "mushra":
            bare = task.name == "overall" and not task.shows_reference
            return self("together_question" if bare else f"{task.name}_question")
        if task.method == "rating":
            if len(scales) > 1:
                return self("scales_question")
            own = scales[0].scale.question or (not task.together and scales[0].question)
            return own or self("together_question" if task.together else "mos_question")
        if task.method == "pair" and task.shows_reference:
            return self("closer_question")
        return self("cmos_question" if task.method == "pair" and scales else f"{task.method}_question")

    def _scale(self, scale: Scale, task: Task) -> ScaleText:
        name, labels = scale.name or "", scale.labels or ()
        if not labels and (scale.standard or task.method == "mushra"):
            key = _LABELS.get(name, f"{name}_labels") if scale.standard else "scale"
            key = "closer_labels" if name == "cmos" and task.shows_reference else key
            labels = tuple(label.strip() for label in self(key).split("|"))
        worded = name in ("mos", "dcr", "sig", "bak", "ovrl")
        several = name if len(task.scales) > 1 else ""
        return ScaleText(scale, scale.question or (self(f"{name}_question") if worded else several), labels)


def _is_usual(task: Task) -> bool:
    with_references = task.shows_reference and task.hidden_reference is not False
    return task.method == "mushra" and with_references and task.score_range() == (0, 100)
