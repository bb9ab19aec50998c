"""What a job's function is given, and what it gives back."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from mushra_app.gathering import gather
from mushra_app.jobs.archives import unpack
from mushra_app.jobs.uploads import collect
from mushra_app.progress import Progress, silent

ORDER = "order.json"
"""In an attempt's folder. Deleting it tells the worker to stop."""
GRACE_S = 2
"""How long a worker that is told to stop may take to tidy up."""


@dataclass(frozen=True)
class Outcome:
    """Plain values, which are stored as JSON. The server's paths are taken out of the messages."""

    summary: Sequence[str] = ()
    warnings: Sequence[str] = ()
    errors: Sequence[str] = ()
    """With errors and no files, the job has failed."""
    files: Sequence[str] = ()
    """The names in `Run.out` to offer, the main one first."""
    data: dict[str, Any] = field(default_factory=dict)
    """For the pages. `study` is the key of a study to go on to; `subjects` lists whose ratings it holds."""

    def __post_init__(self) -> None:
        object.__setattr__(self, "warnings", gather(self.warnings))


@dataclass(frozen=True)
class Run:
    """One attempt. It may be stopped at any moment, and then starts again with empty folders."""

    key: str
    folder: Path
    data_dir: Path
    study: str | None
    """The name of the job's study."""
    arguments: dict[str, Any]
    uploads: dict[str, str]
    cores: int = 1
    progress: Progress = silent

    @property
    def out(self) -> Path:
        """For the results."""
        return self.folder / "out"

    @property
    def scratch(self) -> Path:
        return self.folder / "scratch"

    @property
    def cache(self) -> Path:
        """Scores of sounds, which all jobs share."""
        return self.data_dir / "cache" / "scores"

    def files(self, name: str) -> list[Path]:
        """The files uploaded in the field `name`, in their order; none if it was left empty."""
        if name not in self.uploads:
            return []
        return collect(self.data_dir, self.uploads[name], self.scratch / f".{name}" / "files")

    def tree(self, name: str) -> Path:
        """The folder uploaded in the field `name`, as it is or as a zip."""
        files, root = self.files(name), self.scratch / f".{name}" / "files"
        if len(files) == 1 and files[0].suffix.lower() == ".zip":
            root = root.with_name("unpacked") / (files[0].stem.strip(". ") or "study")
            unpack(files[0], root, progress=self.progress)
            files[0].unlink()
        return root
