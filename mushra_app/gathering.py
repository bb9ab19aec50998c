"""Gathering warnings of one kind into one, with a count and a few names.

A warning reads `SUBJECT: sentences`, and its subject is mostly a path. Two are of one kind if their sentences
differ only in numbers, which become a range, and in 'quoted names', which become a short list.
"""

import re
from collections.abc import Iterable, Sequence

NAMED = 3
"""How many subjects or names a gathered warning spells out."""

_VARYING = re.compile(
    r"((?<!\w)'[^']+'(?:(?:,| and| \+) '[^']+')*(?!\w)|(?<![\w./\\-])-?\d+(?:\.\d+)?(?=[ ,;)%]|\.(?!\w)|$))"
)


def gather(messages: Iterable[str]) -> list[str]:
    """One message for each kind, in the order in which the kinds first come."""
    kinds: dict[tuple[str, ...], list[tuple[str, list[str]]]] = {}
    for message in dict.fromkeys(messages):
        subject, colon, sentences = message.partition(": ")
        gathered = subject.endswith(" in all)") or sentences.startswith(("each ", "in each, "))
        pieces = _VARYING.split(sentences)
        kind = tuple(pieces[::2]) if colon and not gathered else ("", "", message)
        kinds.setdefault(kind, []).append((message, [subject, *pieces]))
    return [
        members[0][0] if len(members) == 1 else _one([m[1] for m in members]) for members in kinds.values()
    ]


def _one(members: Sequence[Sequence[str]]) -> str:
    subjects, *pieces = (list(dict.fromkeys(column)) for column in zip(*members, strict=True))
    sentences = "".join(map(_spanned, pieces))
    if len(subjects) == 1:
        return f"{subjects[0]}: {sentences}"
    named = f"{', '.join(subjects[:NAMED])} and {len(subjects) - NAMED} more ({len(subjects)} in all)"
    if len(subjects) <= NAMED:
        named = f"{', '.join(subjects[:-1])} and {subjects[-1]}"
    return f"{named}: {re.sub('^its ', 'in each, the ', re.sub('^it ', 'each ', sentences))}"


def _spanned(values: list[str]) -> str:
    if len(values) == 1:
        return values[0]
    if any(value.startswith("'") for value in values):
        return " or ".join([*values[:NAMED], *["others"] * (len(values) > NAMED)])
    return f"{min(values, key=float)} to {max(values, key=float)}"
