"""The operation behind `mushra score`: from any way of giving audio to a scores table."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path

from mushra_app.errors import MushraError
from mushra_app.operations.scoring.files import in_best_order, item_of_files
from mushra_app.operations.scoring.found import Found
from mushra_app.operations.scoring.options import ScoringOptions
from mushra_app.operations.scoring.run import score_items
from mushra_app.operations.scoring.table import Scores
from mushra_app.progress import Progress, silent


@dataclass(frozen=True)
class NamedFiles:
    target: Path
    estimates: Sequence[Path]
    others: Sequence[Path] = ()
    mixture: Path | None = None


@dataclass(frozen=True)
class Trees:
    references: Path
    estimates: Sequence[Path]
    """A tree for each system."""


@dataclass(frozen=True)
class Folder:
    path: Path
    confined: bool = False
    """For an upload, whose settings must not name files outside it."""


Audio = NamedFiles | Trees | Folder


def score(
    audio: Audio,
    options: ScoringOptions,
    *,
    cache: Path | None = None,
    jobs: int = 1,
    scheduler: str | None = None,
    progress: Progress = silent,
    tell: Callable[[str], None] | None = None,
) -> Scores:
    """`tell` is given the lines on what was understood of the audio, before any is scored."""
    found = find(audio, options, progress=progress)
    for line in found.understood:
        if tell:
            tell(line)
    scores = score_items(
        found.items,
        options,
        problems=found.problems,
        flat=isinstance(audio, NamedFiles) and not options.permute,
        cache=cache,
        jobs=jobs,
        scheduler=scheduler,
        progress=progress,
    )
    return found.noted(scores)


def find(audio: Audio, options: ScoringOptions, *, progress: Progress = silent) -> Found:
    """Pair the estimates with their references."""
    if isinstance(audio, NamedFiles):
        if options.reading:
            raise MushraError("`--reading` is for folders. Named files have only one reading.")
        item = item_of_files(audio.target, audio.others, audio.estimates, audio.mixture)
        return in_best_order(item.files) if options.permute else Found([item])

    # These load the settings' libraries, which would take a good part of one clip's time.
    from mushra_app.operations.scoring.folder import find_in_folder
    from mushra_app.operations.scoring.musdb import find_in_trees
    from mushra_app.studies.folder import Finding

    finding = Finding(options.reading, options.permute, to_score=True, progress=progress)
    if isinstance(audio, Trees):
        return find_in_trees(audio.references, audio.estimates, finding)
    return find_in_folder(audio.path, finding, confined=audio.confined)
