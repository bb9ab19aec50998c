"""Patterns such as `{item}_{condition}`, which say what the parts of a header or of a name stand for."""

import re
from collections.abc import Sequence

from mushra_app.errors import MushraError
from mushra_app.formats.wide.names import split_in_two

FIELDS = ("subject", "task", "item", "condition", "repeat")
_FIELD = re.compile(r"\{(\w*)\}|(\*)")


def is_bare(pattern: str) -> bool:
    """Whether it has no text of its own, and so fits anything."""
    return not _FIELD.sub("", pattern)


def cut(names: Sequence[str], pattern: str, option: str) -> dict[str, dict[str, str]]:
    """For each name that fits, its parts by role."""
    fields = [found[1] for found in _FIELD.finditer(pattern) if not found[2]]
    if not fields or len(set(fields)) < len(fields) or not set(fields) <= set(FIELDS):
        raise MushraError(
            f"{pattern!r} is no pattern for {option}. Write one like '{{item}}_{{condition}}', with "
            f"each of {', '.join(f'{{{field}}}' for field in FIELDS)} at most once."
        )
    texts = _FIELD.split(pattern)[::3]
    # In a path, a field is one folder's or file's name.
    letter = "[^/]" if "/" in pattern else "."
    holes = [".*?" if found[2] else f"(?P<{found[1]}>{letter}+?)" for found in _FIELD.finditer(pattern)]
    expression = "".join(re.escape(text) + hole for text, hole in zip(texts, [*holes, ""], strict=True))
    fitting = {name: found for name in names if (found := re.fullmatch(expression, name, re.IGNORECASE))}
    parts = {
        name: {role: part.strip() for role, part in found.groupdict().items()}
        for name, found in fitting.items()
    }
    if len(fields) == 2 and (between := re.search(r"\}([^*]*)\{", pattern)):
        # The parts themselves may hold the separator, and then only the other names show where to cut.
        inner = {name: name[found.start(1) : found.end(2)] for name, found in fitting.items()}
        crossed = split_in_two(list(dict.fromkeys(inner.values()))) or {}
        for name, text in inner.items():
            if between[1].join(crossed.get(text, ())).casefold() == text.casefold():
                parts[name] = dict(zip(fields, crossed[text], strict=True))
    return parts
