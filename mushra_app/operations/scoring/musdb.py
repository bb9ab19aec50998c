"""Pairing a tree of references, such as MUSDB or LibriMix, with trees of estimates."""

from collections.abc import Sequence
from pathlib import Path

from mushra_app import limits
from mushra_app.errors import MushraError
from mushra_app.operations.scoring.files import condition_names
from mushra_app.operations.scoring.found import Found, to_score
from mushra_app.operations.scoring.work import ItemToScore
from mushra_app.quoting import listed
from mushra_app.studies.folder import Finding
from mushra_app.studies.layouts import recognition, telling
from mushra_app.studies.layouts.choices import Choices
from mushra_app.studies.layouts.permutation import NOTHING_TO_PERMUTE, permute
from mushra_app.studies.layouts.systems import NO_TRACK
from mushra_app.studies.layouts.tracks import Pairing, items_of
from mushra_app.studies.problems import Problem, error, warning


def pair_trees(references: Path, trees: Sequence[Path]) -> tuple[list[ItemToScore], list[Problem]]:
    """Items named `track/stem`, with a condition for each tree that estimates that stem."""
    found = find_in_trees(references, trees, Finding())
    return found.items, found.problems


def find_in_trees(references: Path, trees: Sequence[Path], finding: Finding) -> Found:
    choices = Choices(finding.reading)
    pairing, every = recognition.pair_trees(references, condition_names(trees, folders=True), choices)
    choices.require_used(references)
    if finding.permute and pairing.estimated and not permute(pairing, finding.progress):
        raise MushraError(f"{references}: {NOTHING_TO_PERMUTE}")
    items = items_of(pairing)
    if len(items) > limits.MAX_SCORED_ITEMS:
        raise MushraError(
            f"{references}: {len(items)} items; the limit is {limits.MAX_SCORED_ITEMS}. Split it."
        )
    problems = [*pairing.problems, *_unpaired(pairing, references, every), *_coverage(pairing)]
    if not items and not problems:
        raise MushraError(f"{trees[0]}: it holds only mixtures. Name each estimate as its stem is named.")
    unused = telling.unused_files(every, items)
    told = {path for path, _ in pairing.unpaired}
    told |= {Path(problem.message.partition(": ")[0]) for problem in pairing.problems}
    if items:
        problems += telling.unused_warning(references, [p for p in unused if p not in told], every, Path())
    understood = telling.understood(items, Path(), references)
    return Found([to_score(item) for item in items], problems, understood, unused, pairing.notes)


def _unpaired(pairing: Pairing, references: Path, every: Sequence[Path]) -> list[Problem]:
    """An error for each cause. A folder of which no file has a track is named in place of its files."""
    lost = {path for path, cause in pairing.unpaired if cause == NO_TRACK}
    mixed = {path.parent for path in every if path not in lost} if lost else set()
    causes: dict[str, dict[Path, None]] = {}
    for path, cause in pairing.unpaired:
        whole = cause == NO_TRACK and path.parent not in mixed
        causes.setdefault(cause, {})[path.parent if whole else path] = None
    no_track = f"{references} has no track of that name, or it is not the only one. Rename it"
    return [
        error(f"{listed(paths, telling.NAMED_FILES)}: {no_track if cause == NO_TRACK else cause}.")
        for cause, paths in causes.items()
    ]


def _coverage(pairing: Pairing) -> list[Problem]:
    total = len(pairing.tracks)
    systems = dict.fromkeys(system for track in pairing.tracks for system in track.estimates)
    counts = {system: sum(system in track.estimates for track in pairing.tracks) for system in systems}
    return [
        warning(f"{name}: it has estimates for {n} of {total} tracks.")
        for name, n in counts.items()
        if n < total
    ]
