"""At what rate, and at what lengths, each item's sounds are heard. Only headers are read."""

from contextlib import suppress
from pathlib import Path

from mushra_app import limits
from mushra_app.errors import MushraError
from mushra_app.studies.audio import Header, read_header
from mushra_app.studies.folder import ItemFiles, StudyFolder
from mushra_app.studies.loading import Playback, tolerance_s


def plan_playback(study: StudyFolder) -> dict[str, Playback]:
    """By item. An item takes the highest rate among its sounds, so that none loses any of its band.

    Under `lengths: auto`, one item of clearly unequal sounds shows that the study is of that kind, as
    synthesis is: its other items are then not cut to their references either.
    """
    headers = {files.name: played_headers(files) for files in study.items}
    lengths = study.settings.lengths
    unequal = lengths == "auto" and any(unequal_sounds(files, headers[files.name]) for files in study.items)
    return {
        files.name: Playback(
            _playable(max((header.rate for header in headers[files.name].values()), default=48_000)),
            own_lengths=lengths == "own" or not files.has_reference or (unequal and not has_sources(files)),
        )
        for files in study.items
    }


def played_headers(files: ItemFiles) -> dict[Path, Header]:
    """A file whose header cannot be read is left out; loading it says why."""
    headers = {}
    for path in filter(
        None, (files.target, files.mixture, *files.estimates.values(), *files.anchors.values())
    ):
        with suppress(MushraError):
            headers[path] = read_header(path)
    return headers


def has_sources(files: ItemFiles) -> bool:
    """Whether anything interferes with the target."""
    return files.has_reference and bool(files.others or files.mixture)


def unequal_sounds(files: ItemFiles, headers: dict[Path, Header]) -> list[Path]:
    """In an item with a reference and no other sources, the sounds of clearly another length than it."""
    if has_sources(files) or not files.has_reference or files.target not in headers:
        return []
    target_s = headers[files.target].length_s
    return [
        path for path, header in headers.items() if abs(header.length_s - target_s) > tolerance_s(target_s)
    ]


def _playable(rate: int) -> int:
    while rate > limits.MAX_PLAYED_RATE_HZ:
        rate //= 2
    return rate
