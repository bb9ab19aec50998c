"""webMUSHRA's types of page, and the task that a page of ratings asks for."""

from html import escape
from math import isfinite
from typing import Any

from mushra_app.errors import MushraError
from mushra_app.formats.cells import number
from mushra_app.formats.selection import looks_like_practice
from mushra_app.formats.webmushra.config import Config, Page, entries_at, is_set, text_at
from mushra_app.formats.webmushra.markup import plain_text
from mushra_app.studies.scales import MAX_CATEGORIES
from mushra_app.studies.settings import REFERENCE

LIKERT = ("likert_single_stimulus", "likert_multi_stimulus")
TRIAL_TYPES = ("mushra", "bs1116", "paired_comparison", *LIKERT)
Category = dict[str, Any]
_MAX_SCALES = 10


def of_type(config: Config, kind: str) -> list[Page]:
    return [page for page in config.pages if text_at(page, "type") == kind]


def trial_pages(config: Config) -> list[Page]:
    """The pages on which sounds are rated or compared."""
    return [page for page in config.pages if text_at(page, "type") in TRIAL_TYPES]


def label(page: Page) -> str:
    return text_at(page, "id") or plain_text(text_at(page, "name")) or "unnamed"


def is_named_like_practice(page: Page) -> bool:
    return looks_like_practice(f"{text_at(page, 'id')} {plain_text(text_at(page, 'name'))}")


def method_of(page: Page) -> dict[str, Any]:
    """The keys of a task that follow from the page. Pages can share a task if these are equal."""
    kind, shows_reference = text_at(page, "type"), bool(text_at(page, "reference"))
    if kind == "mushra":
        return {"method": "mushra"} if shows_reference else {"method": "mushra", "reference": False}
    if kind == "bs1116":
        return {"method": "bs1116"}
    if kind == "paired_comparison":
        # Subjects say which of two sounds is the reference. ABX has no score for a third answer.
        if text_at(page, "unforced").lower() in ("", "false"):
            return {"method": "abx", "versus": REFERENCE, "x": REFERENCE}
        tie = {} if is_set(page, "unforced") else {"tie_label": plain_text(text_at(page, "unforced"))}
        return {"method": "pair", "versus": REFERENCE, "reference": True, "tie": True, **tie}
    keys: dict[str, Any] = {"method": "rating", "scales": list(map(_scale, categories(page)))}
    if kind == "likert_multi_stimulus":
        keys["together"] = True
    elif (most := text_at(page, "maxStimuli")).isdecimal() and int(most):
        keys["trials_per_item"] = int(most)
    if shows_reference:
        is_rated = any(name.lower() == REFERENCE for name in page.get("stimuli") or ())
        keys |= {"reference": True, "hidden_reference": is_rated}
    return keys


def categories(page: Page) -> list[list[Category]]:
    """The categories of each of a Likert page's scales."""
    response = page.get("response")
    several = isinstance(response, list) and response and all(isinstance(each, list) for each in response)
    lists = response if several else [response]
    return [entries_at({"response": each}, "response") for each in lists or ()]


def turn_into_texts(config: Config, notes: list[str]) -> None:
    """A Likert page with one category, such as "I have listened", only plays examples. Change it in place."""
    for page in trial_pages(config):
        stimuli = page.get("stimuli")
        if (
            text_at(page, "type") in LIKERT
            and isinstance(stimuli, dict)
            and [*map(len, categories(page))] == [1]
        ):
            players = (f'<p><audio src="{escape(text_at(stimuli, key))}"></audio></p>' for key in stimuli)
            page |= {"type": "generic", "content": text_at(page, "content") + "".join(players)}
            del page["stimuli"], page["response"]
            notes.append(
                f"The page {label(page)!r} has only one answer, so it became a text with its sounds."
            )


def require_scales(page: Page, where: str) -> None:
    sizes = list(map(len, categories(page))) if text_at(page, "type") in LIKERT else []
    if len(sizes) > _MAX_SCALES or not all(2 <= size <= MAX_CATEGORIES for size in sizes):
        raise MushraError(
            f"{where} needs a `response` with up to {_MAX_SCALES} scales of 2 to {MAX_CATEGORIES} categories."
        )


def numeric_values(scale: list[Category]) -> list[float] | None:
    """The categories' values, if they are numbers that can serve as scores."""
    values = [number(text_at(category, "value")) for category in scale]
    usable = [value for value in values if value is not None and isfinite(value) and abs(value) <= 10**6]
    return usable if len(set(usable)) == len(scale) else None


def own_images(scale: list[Category]) -> list[str]:
    """A picture for each category. A row of equal stars says no more than the labels do."""
    images = [text_at(category, "img") for category in scale]
    return images if all(images) and len(set(images)) > 1 else []


def _scale(scale: list[Category]) -> dict[str, Any]:
    values = numeric_values(scale)
    labels = [
        plain_text(text_at(category, "label")) or ("" if values else text_at(category, "value"))
        for category in scale
    ]
    keys: dict[str, list[Any]] = {
        "values": values or list(range(1, len(scale) + 1)),
        "labels": labels,
        "images": own_images(scale),
    }
    return {key: value for key, value in keys.items() if any(value) or key == "values"}
