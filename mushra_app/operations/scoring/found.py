"""The audio of a scoring run, found and paired but not yet measured."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import TYPE_CHECKING

from mushra_app.operations.scoring.table import Scores
from mushra_app.operations.scoring.work import ItemToScore
from mushra_app.studies.item_files import ItemFiles
from mushra_app.studies.layouts import words
from mushra_app.studies.problems import Problem

if TYPE_CHECKING:
    from mushra_app.studies.settings import Settings


@dataclass(frozen=True)
class Found:
    items: list[ItemToScore]
    problems: list[Problem] = field(default_factory=list)
    understood: tuple[str, ...] = ()
    unused: Sequence[Path] = ()
    notes: dict[Path, str] = field(default_factory=dict)
    """On the estimates that are scored as something else than their names say."""
    recognised: bool = False
    """Whether a folder's layout was recognised, being neither our own nor given by its settings."""

    def noted(self, scores: Scores) -> Scores:
        """Put the notes into their estimates' rows, so that they stay with the numbers."""
        notes = {
            (item.files.name, system): self.notes[path]
            for item in self.items
            for system, path in item.files.estimates.items()
            if path in self.notes
        }
        rows = [
            row | {"notes": f"{note} {row['notes']}".strip()}
            if (note := notes.get((row["item"], row["condition"])))
            else row
            for row in scores.rows
        ]
        return replace(scores, rows=rows)


def to_score(files: ItemFiles, settings: "Settings | None" = None) -> ItemToScore:
    noises = tuple(
        name
        for name, path in files.others.items()
        if "noise" in map(words.stem_kind, (name, path.parent.name))
    )
    return ItemToScore(files, settings, joined=files.joined, noises=() if files.complement else noises)
