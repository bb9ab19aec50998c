"""The operation behind `mushra score`: from any way of giving audio to a scores table."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from mushra_app.operations.scoring.files import item_of_files
from mushra_app.operations.scoring.folder import score_folder
from mushra_app.operations.scoring.musdb import pair_trees
from mushra_app.operations.scoring.options import ScoringOptions
from mushra_app.operations.scoring.run import score_items
from mushra_app.operations.scoring.table import Scores
from mushra_app.progress import Progress, silent
from mushra_app.studies.folder import open_study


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
) -> Scores:
    how: dict[str, Any] = {"cache": cache, "jobs": jobs, "scheduler": scheduler, "progress": progress}
    if isinstance(audio, NamedFiles):
        item = item_of_files(audio.target, audio.others, audio.estimates, audio.mixture)
        return score_items([item], options, flat=True, **how)
    if isinstance(audio, Trees):
        items, problems = pair_trees(audio.references, audio.estimates)
        return score_items(items, options, problems=problems, **how)
    if audio.confined:
        open_study(audio.path, confined=True)
    return score_folder(audio.path, options, **how)
