"""A job's options object, as it is kept among the job's arguments."""

from collections.abc import Mapping, Sequence
from typing import Any

from mushra_app.operations.scoring.options import ScoringOptions
from mushra_app.options import Options, from_stored, from_texts, to_stored


def with_options(options: Any, **arguments: Any) -> dict[str, Any]:
    """The arguments of a job."""
    return {"options": to_stored(options), **arguments}


def options_of(kind: type[Options], arguments: Mapping[str, Any]) -> Options:
    """Jobs of the first release hold their command's `flags` instead."""
    if "options" in arguments:
        return from_stored(kind, arguments["options"])
    return from_texts(kind, _texts(arguments.get("flags", ())))


def scoring_options(arguments: Mapping[str, Any]) -> ScoringOptions:
    """A job that was queued without options scores every sound of its study."""
    if arguments.keys() & {"options", "flags"}:
        return options_of(ScoringOptions, arguments)
    return ScoringOptions(anchors=True, reference=True)


def _texts(flags: Sequence[str]) -> dict[str, list[str]]:
    """Each word is `--name`, `--name=value`, or a further value of the flag before it."""
    texts: dict[str, list[str]] = {}
    name = ""
    for word in flags:
        if word.startswith("--"):
            name, _, word = word[2:].partition("=")
        texts.setdefault(name, []).extend(filter(None, [word]))
    return texts
