"""A webMUSHRA questionnaire as the study's questions."""

from collections.abc import Sequence
from math import isfinite
from typing import Any

from mushra_app.formats.cells import number
from mushra_app.formats.methods import DETAILS
from mushra_app.formats.webmushra.config import Page, entries_at, is_set, text_at
from mushra_app.formats.webmushra.markup import plain_text
from mushra_app.formats.webmushra.sounds import free_name
from mushra_app.studies.settings import RATING_COLUMNS

_CHOICES = ("likert", "select", "radio", "dropdown", "choice", "")


def page_questions(
    page: Page, when: str, earlier: Sequence[dict[str, Any]], notes: list[str]
) -> list[dict[str, Any]]:
    """The page's questions, under names that neither a column nor one of the `earlier` questions has."""
    taken = [*RATING_COLUMNS, *DETAILS, "listened_seconds", *(question["name"] for question in earlier)]
    questions = []
    for entry in entries_at(page, "questionnaire"):
        asked = plain_text(text_at(entry, "label"))
        wanted = text_at(entry, "name") or asked.rstrip("?:")
        name = free_name(wanted, taken)
        taken.append(name)
        if name != text_at(entry, "name"):
            notes.append(f"The answers to {asked or wanted!r} are exported as {name!r}.")
        question = {
            "name": name,
            "question": asked or name,
            "when": when,
            "required": not is_set(entry, "optional"),
        }
        questions.append(question | _form(entry, name, notes))
    return questions


def _form(entry: dict[str, Any], name: str, notes: list[str]) -> dict[str, Any]:
    kind = text_at(entry, "type")
    options: dict[str, str] = {}
    for each in (*entries_at(entry, "response"), *entries_at(entry, "options")):
        shown = plain_text(text_at(each, "label")) or text_at(each, "value")
        # A scale may label only its ends, or give two steps one label.
        shown = f"{shown} ({text_at(each, 'value')})" if shown in options else shown
        options |= {shown: text_at(each, "value") or shown} if shown else {}
    if options:
        if kind not in _CHOICES:
            notes.append(f"The question {name!r} has the type {kind!r}, and is asked as a choice of one.")
        values = list(options.values())
        return {"options": list(options)} | ({"values": values} if values != list(options) else {})
    if kind in ("number", "slider", "range"):
        if kind != "number":
            notes.append(f"The question {name!r} has the type {kind!r}, and is asked as a number.")
        ends = {end: number(text_at(entry, end)) for end in ("min", "max")}
        return {"type": "number"} | {end: at for end, at in ends.items() if at is not None and isfinite(at)}
    if kind in ("long_text", "textarea"):
        return {"type": "long_text"}
    if kind != "text":
        notes.append(f"The question {name!r} has the type {kind!r}, and is asked as plain text.")
    return {}
