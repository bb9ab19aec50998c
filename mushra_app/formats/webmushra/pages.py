"""What webMUSHRA's pages become in `study.yaml`, and what has no place there."""

from collections import defaultdict
from math import isfinite
from typing import Any

from mushra_app.formats.cells import number
from mushra_app.formats.webmushra.config import Config, Page, is_set, text_at
from mushra_app.formats.webmushra.markup import markdown, media, plain_text
from mushra_app.formats.webmushra.sounds import created_anchors, free_name
from mushra_app.quoting import names
from mushra_app.studies.settings import FORMAT_VERSION, RATING_COLUMNS
from mushra_app.studies.wording import languages

_KNOWN = ("mushra", "generic", "consent", "volume", "finish")
# The task's title and question, and the guidelines of a test with no text page. Our own speak of separation.
_WORDS = {
    "en": (
        "Basic audio quality",
        "Rate each sound against the reference.",
        "On each page, listen to the reference and to every sound, as often as you like. Then rate each "
        "sound against the reference, from 0 to 100. One of the sounds is the reference itself.",
    ),
    "de": (
        "Audioqualität",
        "Bewerten Sie jeden Klang im Vergleich zur Referenz.",
        "Hören Sie auf jeder Seite die Referenz und alle Klänge, so oft Sie möchten. Bewerten Sie dann jeden "
        "Klang im Vergleich zur Referenz, von 0 bis 100. Einer der Klänge ist die Referenz selbst.",
    ),
    "fr": (
        "Qualité audio de base",
        "Notez chaque son par rapport à la référence.",
        "Sur chaque page, écoutez la référence et tous les sons, à volonté. Notez ensuite "
        "chaque son par rapport à la référence, de 0 à 100. L’un des sons est la référence elle-même.",
    ),
}


def of_type(config: Config, kind: str) -> list[Page]:
    return [page for page in config.pages if text_at(page, "type") == kind]


def label(page: Page) -> str:
    return text_at(page, "id") or plain_text(text_at(page, "name")) or "unnamed"


def study_settings(config: Config, items: dict[str, Page], notes: list[str]) -> dict[str, Any]:
    """The values of `study.yaml`. The sounds play at the levels they have, as in webMUSHRA."""
    language = text_at(config.values, "language").lower() or "en"
    if language not in languages():
        notes.append(f"There are no pages in the language {language!r}; the study is in English.")
        language = "en"
    title, question, guidelines = _WORDS.get(language, _WORDS["en"])
    questions = [entry for page in of_type(config, "finish") for entry in _entries(page, "questionnaire")]
    settings = {
        "version": FORMAT_VERSION,
        "title": plain_text(text_at(config.values, "testname")),
        "language": language,
        "guidelines": _text_of(of_type(config, "generic"), headings=True) or guidelines,
        "consent": _text_of(of_type(config, "consent"), headings=False),
        "tasks": [{"name": "overall", "title": title, "question": question}],
        "anchors": [],
        "loudness": "none",
        "questionnaire": _questionnaire(questions, notes),
        "items": {name: _item(page) for name, page in items.items()},
    }
    return {key: value for key, value in settings.items() if value or key == "anchors"}


def differences(config: Config) -> list[str]:
    """What the configuration asks for and the study will not do."""
    lacking = defaultdict(list)
    for page in config.pages:
        if (kind := text_at(page, "type")) not in _KNOWN:
            lacking[kind or "(none)"].append(label(page))
    notes = [
        f"Pages of the type {kind} have no counterpart and were left out: {names(labels, 50)}."
        for kind, labels in lacking.items()
    ]
    trials = of_type(config, "mushra")
    finish = [page for page in of_type(config, "finish") if page.get("content") or page.get("popupContent")]
    remarks = {
        "The study's own volume page takes the place of": of_type(config, "volume"),
        "The guidelines, which come before the first trial, hold the text of": of_type(config, "generic"),
        "The study's own last page takes the place of the text of": finish,
        "Sounds are always shuffled and unnamed, also in": [
            page
            for page in trials
            if is_set(page, "showConditionNames") or (page.get("randomize") and not is_set(page, "randomize"))
        ],
        "The study has its own training page. Remove these items if their ratings should not count": [
            page for page in trials if "train" in f"{label(page)} {text_at(page, 'name')}".lower()
        ],
    }
    notes += [f"{remark}: {names(list(map(label, pages)))}." for remark, pages in remarks.items() if pages]
    for page in config.pages:
        if text_at(page, "type") in _KNOWN and (lost := media(text_at(page, "content"))):
            notes.append(f"The text of {label(page)!r} lost its {', '.join(lost)}.")
    if len(trials) > 1:
        notes.append(
            "Every subject gets the trials in a random order, whether or not the list said `random`."
        )
    return notes


def _entries(values: dict[str, Any], key: str) -> list[dict[str, Any]]:
    entries = values.get(key)
    return [entry for entry in entries if isinstance(entry, dict)] if isinstance(entries, list) else []


def _text_of(pages: list[Page], *, headings: bool) -> str:
    parts = []
    for page in pages:
        heading = f"<h2>{text_at(page, 'name')}</h2>" if headings and text_at(page, "name") else ""
        parts.append(markdown(heading + text_at(page, "content")))
    return "\n\n".join(filter(None, parts))


def _item(page: Page) -> dict[str, Any]:
    item = {
        "title": plain_text(text_at(page, "name")),
        "text": markdown(text_at(page, "content")),
        "anchors": [anchor.removeprefix("anchor_") for anchor in created_anchors(page)],
    }
    return {key: value for key, value in item.items() if value}


def _questionnaire(entries: list[dict[str, Any]], notes: list[str]) -> list[dict[str, Any]]:
    questions: list[dict[str, Any]] = []
    for entry in entries:
        asked, kind = plain_text(text_at(entry, "label")), text_at(entry, "type")
        wanted = text_at(entry, "name") or asked.rstrip("?:")
        name = free_name(wanted, [*RATING_COLUMNS, *(question["name"] for question in questions)])
        if name != text_at(entry, "name"):
            notes.append(f"The answers to {asked or wanted!r} are exported as {name!r}.")
        question: dict[str, Any] = {"name": name, "question": asked or name}
        if responses := _entries(entry, "response"):
            options = [plain_text(text_at(each, "label")) or text_at(each, "value") for each in responses]
            question["options"] = list(dict.fromkeys(filter(None, options)))
            values = [text_at(each, "value").casefold() for each in responses]
            if values != [option.casefold() for option in options]:
                notes.append(f"The answers to {name!r} are stored as their labels, not their values.")
        elif kind in ("number", "long_text"):
            question["type"] = kind
            ends = {end: number(text_at(entry, end)) for end in ("min", "max")}
            question |= {end: value for end, value in ends.items() if value is not None and isfinite(value)}
        elif kind != "text":
            notes.append(f"The question {name!r} has the type {kind!r}, and is asked as plain text.")
        questions.append(question | ({"required": False} if is_set(entry, "optional") else {}))
    return questions
