"""Dividing a configuration's pages into parts, each of which becomes a task.

A part has one method and one scale. A page of text starts a new part, unless it only calls a break, follows
the practice, or is one of the texts that stand before each single trial.
"""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from itertools import groupby

from mushra_app.formats.webmushra.config import Entry, Group, Page, pages_in, text_at
from mushra_app.formats.webmushra.markup import plain_text
from mushra_app.formats.webmushra.pages import TRIAL_TYPES, label, method_of
from mushra_app.quoting import names

Test = Callable[[Page], bool]
_BREAK = re.compile(r"\b(break|pause|rest|half-?way|halbzeit|descanso|pausa)\b|休憩|休息|휴식")
_NEW_QUESTION = re.compile(r"\b(judge|rate|evaluate|assess|grade|focus|bewerten|évaluez|notez)\b")


@dataclass
class Part:
    texts: list[Page] = field(default_factory=list)
    """The pages of text before its first trial."""
    entries: list[Entry] = field(default_factory=list)
    shuffled_in: Group | None = None
    """The random list that it is a block of."""

    @property
    def trials(self) -> list[Page]:
        return _trials(self.entries)


@dataclass(frozen=True)
class Course:
    parts: list[Part]
    closing: list[Page]
    """The pages of text after the last trial."""
    random: bool
    """Whether the parts come in a random order."""


def divide(outline: Group, kept: Test, is_practice: Test, notes: list[str]) -> Course:
    """The parts that the `kept` pages, all texts or trials, make."""
    entries = _top_entries(outline, kept)
    sections, closing = _sections(entries)
    parts = [part for section in _joined(sections, is_practice) for part in _by_method(section, notes)]
    blocks = [part for part in parts if part.shuffled_in]
    random = len(blocks) == len(parts) > 1 and all(
        part.shuffled_in is blocks[0].shuffled_in for part in parts
    )
    if len(blocks) > 1 and not random:
        firsts = names([label(part.trials[0]) for part in blocks])
        notes.append(
            f"The blocks that start with {firsts} come in the order written, not at random, because a study "
            "shuffles either all of its tasks or none (`task_order`)."
        )
    return Course(parts, closing, random)


def only(entries: Sequence[Entry], kept: Test, *, random: bool = False) -> list[Entry]:
    """The `kept` pages, without the lists that make no difference to their order."""
    found: list[Entry] = []
    for entry in entries:
        if not isinstance(entry, Group):
            found += [entry] * kept(entry)
            continue
        inner = only(entry.entries, kept, random=entry.random)
        is_plain = len(inner) < 2 or not (random or entry.random)
        found += inner if is_plain else [Group(entry.random, inner)]
    return found


def _is_trial(page: Page) -> bool:
    return text_at(page, "type") in TRIAL_TYPES


def _trials(entries: Sequence[Entry]) -> list[Page]:
    return list(filter(_is_trial, pages_in(entries)))


def _top_entries(outline: Group, kept: Test) -> list[Entry]:
    entries = only(outline.entries, kept, random=outline.random)
    held = [n for n, entry in enumerate(entries) if _trials([entry])]
    if outline.random:  # The welcome and the farewell keep their places.
        entries[held[0] : held[-1] + 1] = [Group(True, entries[held[0] : held[-1] + 1])]
    # Texts that are shuffled among no trials are as good as fixed.
    flat = ([entry] if _trials([entry]) else list(pages_in([entry])) for entry in entries)
    return only([each for some in flat for each in some], kept)


def _sections(entries: list[Entry]) -> tuple[list[Part], list[Page]]:
    """A section for each run of trials, with the texts before it; and the texts that are left at the end."""
    sections: list[Part] = []
    texts: list[Page] = []
    total = len(_trials(entries))
    for entry in entries:
        if isinstance(entry, dict) and not _is_trial(entry):
            texts.append(entry)
        elif isinstance(entry, Group) and _shuffles_parts(entry, total):
            for block in entry.entries:
                inner = block.entries if isinstance(block, Group) and not block.random else [block]
                lead = next(n for n, each in enumerate(inner) if _trials([each]))
                sections.append(Part([*texts, *pages_in(inner[:lead])], inner[lead:], entry))
                texts = []
        elif texts or not sections or sections[-1].shuffled_in:
            sections.append(Part(texts, [entry]))
            texts = []
        else:
            sections[-1].entries.append(entry)
    return sections, texts


def _shuffles_parts(group: Group, total: int) -> bool:
    """Whether a random list holds whole parts: blocks with their own instructions or their own methods."""
    blocks = [list(pages_in([entry])) for entry in group.entries]
    trials = list(map(_trials, blocks))
    if not all(trials):
        return False
    methods = [{_method(page) for page in each} for each in trials]
    if sum(map(len, methods)) == len(set().union(*methods)):
        return True
    # Among other trials, they stay in one task, which can keep them in a random order.
    is_all = sum(map(len, trials)) == total
    return is_all and all(
        len(each) > 1 and not _is_trial(block[0]) for block, each in zip(blocks, trials, strict=True)
    )


def _joined(sections: list[Part], is_practice: Test) -> list[Part]:
    counts = [len(section.trials) for section in sections if not all(map(is_practice, section.trials))]
    text_before_each = len(counts) > 2 and max(counts) == 1
    joined: list[Part] = []
    for section in sections:
        last = joined[-1] if joined else None
        if (
            last
            and not last.shuffled_in
            and not section.shuffled_in
            and _goes_on(last, section, is_practice, text_before_each)
        ):
            last.entries += [*section.texts, *section.entries]
        else:
            joined.append(section)
    return joined


def _goes_on(last: Part, section: Part, is_practice: Test, text_before_each: bool) -> bool:
    if _method(section.trials[0]) not in map(_method, last.trials):
        return False
    if all(map(is_practice, last.trials)):
        return True
    # The same sounds again, after a text, are being asked another question.
    heard = [page["stimuli"] for page in last.trials if not is_practice(page)]
    if text_before_each and section.trials[0]["stimuli"] not in heard:
        return True
    words = " ".join(
        plain_text(f"{label(page)} {text_at(page, 'name')} {text_at(page, 'content')}")
        for page in section.texts
    )
    words = words.casefold().replace("_", " ").replace("rest of", "")
    return bool(_BREAK.search(words)) and not _NEW_QUESTION.search(words)


def _by_method(section: Part, notes: list[str]) -> list[Part]:
    runs = [method for method, _ in groupby(map(_method, section.trials))]
    if len(runs) == 1:
        return [section]
    # A text stays with the trial that follows it, or else with the last.
    owners, owner = {}, runs[-1]
    for page in reversed(list(pages_in(section.entries))):
        owner = owners[id(page)] = _method(page) if _is_trial(page) else owner

    def part_of(method: str) -> Part:
        return Part([], only(section.entries, lambda page: owners[id(page)] == method), section.shuffled_in)

    parts = list(map(part_of, dict.fromkeys(runs)))
    parts[0].texts = section.texts
    groups = [entry for entry in section.entries if isinstance(entry, Group)]
    if len(runs) > len(parts) or any(len(set(map(_method, _trials([group])))) > 1 for group in groups):
        notes.append(
            f"The pages from {label(section.trials[0])!r} to {label(section.trials[-1])!r} mix types or "
            f"scales. A task has one of each, so they come sorted into {len(parts)} tasks."
        )
    return parts


def _method(page: Page) -> str:
    return repr(method_of(page))
