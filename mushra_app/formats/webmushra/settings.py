"""The `study.yaml` that a webMUSHRA configuration becomes."""

import re
from collections import Counter, defaultdict
from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from mushra_app.formats.webmushra.config import Config, Entry, Group, Page, is_off, is_set, text_at
from mushra_app.formats.webmushra.copies import Copies
from mushra_app.formats.webmushra.markup import markdown, plain_text
from mushra_app.formats.webmushra.pages import (
    LIKERT,
    categories,
    is_named_like_practice,
    label,
    method_of,
    numeric_values,
    of_type,
)
from mushra_app.formats.webmushra.parts import Part, divide, only
from mushra_app.formats.webmushra.questions import page_questions
from mushra_app.formats.webmushra.sounds import created_anchors, free_name, page_conditions
from mushra_app.formats.webmushra.words import words_in
from mushra_app.quoting import names
from mushra_app.studies.settings import FORMAT_VERSION, REFERENCE, TASKS
from mushra_app.studies.tasks import SHORTHANDS
from mushra_app.studies.wording import languages

Values = dict[str, Any]
_MAX_QUESTION_CHARS = 200


def study_settings(
    config: Config,
    items: dict[str, Page],
    notes: list[str],
    *,
    practice: Collection[str] = (),
    volume_item: str | None = None,
    copies: Copies | None = None,
) -> Values:
    """The values of `study.yaml`. The sounds play at the levels they have, as in webMUSHRA.

    `items` are the pages of ratings by their items' names, and `practice` names some of them.
    """
    language = text_at(config.values, "language").lower() or "en"
    if language not in languages():
        notes.append(f"There are no pages in the language {language!r}; the study is in English.")
        language = "en"
    writer = _Writer(items, set(practice), words_in(language), copies, notes)
    course = divide(config.outline, writer.is_kept, writer.is_practice, notes)
    # The last text before the first trial introduces that part, if there are others, and the rest the test.
    first = course.parts[0]
    own = first.texts[-1:] if len(course.parts) > 1 else _after(config, "volume", first.texts)
    opening, first.texts = first.texts[: len(first.texts) - len(own)], own
    after_consent = _after(config, "consent", opening) if of_type(config, "consent") else opening
    welcome = writer.text(opening[: len(opening) - len(after_consent)])
    writer.ask(opening, "start")
    tasks = [writer.task(part, n, len(course.parts)) for n, part in enumerate(course.parts, 1)]
    finish = of_type(config, "finish")
    writer.ask([*course.closing, *finish], "end")
    writer.note_parts(tasks)
    farewell = [{"content": text_at(page, key)} for page in finish for key in ("content", "popupContent")]
    volume = next(iter(of_type(config, "volume")), {})
    is_mushra = all(method_of(page) == {"method": "mushra"} for page in items.values())
    wording = {
        "welcome_text": welcome,
        "volume_title": plain_text(text_at(volume, "name")),
        "volume_text": writer.text([volume], headings=False),
        "consent_title": plain_text(text_at(next(iter(of_type(config, "consent")), {}), "name")),
        "thanks_title": plain_text(text_at(next(iter(finish), {}), "name")),
    }
    settings = {
        "version": FORMAT_VERSION,
        "title": plain_text(text_at(config.values, "testname")),
        "language": language,
        "wording": _filled(wording),
        "guidelines": writer.text(after_consent) or welcome or writer.words["guidelines"] * is_mushra,
        "consent": writer.text(of_type(config, "consent"), headings=False),
        "tasks": tasks,
        "task_order": "random" if course.random else "fixed",
        "loudness": "none",
        "questionnaire": writer.questions,
        "items": writer.described,
        "volume_item": volume_item,
        "closing": writer.text([*course.closing, *farewell]),
    }
    return _filled(settings) | {"anchors": [], "go_back": is_set(config.values, "showButtonPreviousPage")}


def _after(config: Config, kind: str, texts: list[Page]) -> list[Page]:
    """Those of `texts` that follow the first page of that type; none if there is no such page."""
    places = {id(page): place for place, page in enumerate(config.pages)}
    marks = [places[id(page)] for page in of_type(config, kind)]
    return [page for page in texts if marks and places[id(page)] > marks[0]]


def _namesake(part: Part) -> Page:
    """The text that introduces a part. A training text names none whose trials count."""
    if not part.texts or (
        is_named_like_practice(part.texts[-1]) and not all(map(is_named_like_practice, part.trials))
    ):
        return {}
    return part.texts[-1]


def _filled(values: Mapping[str, Any]) -> Values:
    return {key: value for key, value in values.items() if value}


def _player(page: Page) -> Values:
    """webMUSHRA has no loop and no waveform unless asked. Its Likert pages play each sound from its start."""
    player = {"loop": is_set(page, "enableLooping"), "waveform": is_set(page, "showWaveform")}
    restarts = is_set(page, "switchBack") or text_at(page, "type") in LIKERT
    return player | ({"restart_on_switch": True} if restarts else {})


@dataclass
class _Writer:
    items: dict[str, Page]
    practice: set[str]
    words: Mapping[str, str]
    copies: Copies | None
    notes: list[str]
    questions: list[Values] = field(default_factory=list)
    described: dict[str, Values] = field(default_factory=dict)
    task_names: list[str] = field(default_factory=list)

    def __post_init__(self) -> None:
        self.names = {id(page): name for name, page in self.items.items()}
        named = [name for name, page in self.items.items() if is_named_like_practice(page)]
        # Where all pages are called `example`, that is the experimenter's word for a trial.
        most = len(named) > max(len(self.items) / 2, 1) or len(named) == len(self.items)
        self.suspects = {*([] if most else named)} - self.practice

    def is_kept(self, page: Page) -> bool:
        has_text = any(page.get(key) for key in ("name", "content", "questionnaire"))
        return id(page) in self.names or (text_at(page, "type") == "generic" and has_text)

    def is_practice(self, page: Page) -> bool:
        return self.names[id(page)] in self.practice | self.suspects

    def text(self, pages: Sequence[Page], *, headings: bool = True) -> str:
        titles = (
            f"<h2>{text_at(page, 'name')}</h2>" * bool(headings and text_at(page, "name")) for page in pages
        )
        texts = (
            markdown(title + text_at(page, "content"), self.copies)
            for title, page in zip(titles, pages, strict=True)
        )
        return "\n\n".join(filter(None, texts))

    def ask(self, pages: Sequence[Page], when: str) -> list[str]:
        """Add the pages' questions to the questionnaire, and return their names."""
        before = len(self.questions)
        for page in pages:
            self.questions += page_questions(page, when, self.questions, self.notes)
        return [question["name"] for question in self.questions[before:]]

    def task(self, part: Part, number: int, total: int) -> Values:
        trials = part.trials
        # A part needs a trial that counts.
        practice = [page for page in trials if self.names[id(page)] in self.practice]
        rated = [page for page in trials if self.names[id(page)] not in self.practice]
        if not rated:
            self.notes.append(
                f"No trial of the same type follows {names(list(map(label, trials)))}, so it is no practice, "
                "and its ratings are stored."
            )
            practice, rated = [], trials
        task = {"name": self._task_name(part, number, total), **method_of(trials[0])}
        namesake = _namesake(part)
        heading = plain_text(text_at(namesake, "name"))
        is_mushra = task["method"] == "mushra" and "reference" not in task
        alone = self.words["title" if is_mushra else "any_title"]
        task["title"] = heading or (alone if total == 1 else self.words["part"].format(number))
        task |= self._options(task, rated) | {"training": False, "break_after": False}
        shared = self._shared_question(rated)
        task["question"] = shared or self.words.get(
            "mushra" if is_mushra else task["method"].replace("mushra", "rating")
        )
        untitled = [{"content": page.get("content")} if page is namesake else page for page in part.texts]
        task["instructions"] = self.text(untitled) or None
        task["practice"] = [self.names[id(page)] for page in practice] or 0
        asked = self.ask(part.texts, "start")
        entries = only(part.entries, lambda page: not any(page is each for each in practice))
        task["items"] = [{"questions": asked}] * bool(asked) + self._entries(entries)
        task["order"] = "fixed"
        # A page of the other types is several trials, which stay together in a group.
        whole_pages = task["method"] == "mushra" or task.get("together")
        if whole_pages and len(task["items"]) == 1 and isinstance(only_entry := task["items"][0], dict):
            task |= {"order": "random", "items": only_entry["random"]} if "random" in only_entry else {}
        for page in trials:
            self._describe(page, task["player"], shared)
        self._note_doubts(rated, task["name"])
        return task

    def _note_doubts(self, rated: list[Page], task: str) -> None:
        """Of trials that perhaps should not be analysed with the others."""
        texts: dict[str, dict[str, str]] = defaultdict(dict)
        for page in rated:
            if not self.is_practice(page):
                texts[repr(page["stimuli"])][text_at(page, "content")] = label(page)
        if mixed := next((pages for pages in texts.values() if len(pages) > 1), None):
            self.notes.append(
                f"The pages {names(mixed.values())} have the same sounds under different texts, and are "
                f"analysed together in the task {task!r}. If they ask different questions, give each "
                "question its own task."
            )
        if suspects := [self.names[id(page)] for page in rated if self.names[id(page)] in self.suspects]:
            self.notes.append(
                f"{names(suspects)} looks like practice, but stays an ordinary trial whose ratings count. To "
                "make it a practice trial, import with "
                f"{' '.join(f'--practice {name!r}' for name in suspects[:5])}, or move it from `items` to "
                f"`practice` in the task {task!r}."
            )

    def note_parts(self, tasks: list[Values]) -> None:
        if len(tasks) > 1:
            self.notes.append(
                f"The test has {len(tasks)} parts, the tasks {names(self.task_names)}, which are analysed "
                "apart. To analyse two as one, join their `items` in study.yaml."
            )

    def _task_name(self, part: Part, number: int, total: int) -> str:
        wanted = text_at(_namesake(part), "id") or f"part{number}"
        # A standard task's name would bring its hint and its meaning for `train`.
        name = TASKS[0] if total == 1 else free_name(wanted, [*self.task_names, *TASKS, *SHORTHANDS])
        self.task_names.append(name)
        return name

    def _options(self, task: Values, pages: list[Page]) -> Values:
        options: Values = {
            "player": dict(Counter(tuple(_player(page).items()) for page in pages).most_common(1)[0][0]),
            "listen_to_end": self._usual(
                pages, "mustPlayback", lambda page: text_at(page, "mustPlayback") == "ended"
            ),
        }
        conditions = list(dict.fromkeys(name for page in pages for name in page_conditions(page)))
        if task["method"] in ("mushra", "rating"):
            if self._usual(pages, "randomize", lambda page: is_off(page, "randomize")):
                options |= {"sound_order": "fixed", "conditions": conditions}
        elif any(
            name.startswith("anchor") for name in conditions
        ):  # These methods leave anchors out unless named.
            options["conditions"] = [name for name in conditions if name != REFERENCE]
        if "scales" in task:
            options["scales"] = [self._scale(scale, n, pages[0]) for n, scale in enumerate(task["scales"])]
        return options

    def _usual(self, pages: list[Page], key: str, holds: Callable[[Page], bool]) -> bool:
        """What most pages say of an option that a task has only once."""
        usual = sum(map(holds, pages)) > len(pages) / 2
        if others := [label(page) for page in pages if holds(page) != usual]:
            self.notes.append(
                f"Not honoured in {names(others, 6)}: `{key}`, since a task's pages share one value."
            )
        return usual

    def _scale(self, scale: Values, place: int, page: Page) -> Values:
        if not numeric_values(own := categories(page)[place]):
            scored = ", ".join(
                f"{text_at(each, 'value') or text_at(each, 'label')} = {n}" for n, each in enumerate(own, 1)
            )
            self.notes.append(
                f"A scale's values are not distinct numbers, so they are scored in their order: {scored}."
            )
        found = [self.copies and self.copies(address) for address in scale.get("images", ())]
        named = {"name": str(place + 1)} if len(categories(page)) > 1 else {}
        return scale | named | {"images": found if found and all(found) else None}

    def _shared_question(self, pages: list[Page]) -> str:
        """A line of plain text that all pages repeat is the task's question."""
        texts = {text_at(page, "content") for page in pages}
        text = texts.pop() if len(texts) == 1 < len(pages) else ""
        is_plain = not re.search("<", re.sub(r"^<p>|</p>$", "", text)) and len(text) <= _MAX_QUESTION_CHARS
        return plain_text(text) if is_plain else ""

    def _describe(self, page: Page, usual_player: Values, question: str) -> None:
        content, player = text_at(page, "content"), _player(page)
        described = {
            "title": plain_text(text_at(page, "name")),
            "text": "" if question and plain_text(content) == question else markdown(content, self.copies),
            "anchors": [anchor.removeprefix("anchor_") for anchor in created_anchors(page)],
            "player": dict.fromkeys(usual_player, False) | player if player != usual_player else None,
        }
        if filled := _filled(described):
            self.described[self.names[id(page)]] = filled

    def _entries(self, entries: Sequence[Entry]) -> list[Any]:
        return list(filter(None, map(self._entry, entries)))

    def _entry(self, entry: Entry) -> Any:
        if isinstance(entry, Group):
            inner = self._entries(entry.entries)
            return inner and {"random" if entry.random else "fixed": inner}
        if id(entry) in self.names:
            return self.names[id(entry)]
        title, text = plain_text(text_at(entry, "name")), self.text([entry], headings=False)
        return _filled({"title": title, "text": text, "questions": self.ask([entry], "start")})
