"""The files of a session, which its first job keeps for all later ones."""

import shutil
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from mushra_app.jobs.run import Run
from mushra_app.operations.spatial.heads import fit_head

KEPT = "inputs"
FIELDS = ("sources", "mixture", "targets", "hrir", "model")


@dataclass(frozen=True)
class Inputs:
    sources: list[Path]
    mixture: Path | None
    targets: list[Path]
    hrir: Path | None
    model: Path | None


def keep_uploads(run: Run) -> dict[str, list[str]]:
    """Move them among the job's results. Returns each field's files, relative to that field's folder."""
    listing = {}
    for field in FIELDS:
        paths = run.files(field)
        if field == "sources" and run.arguments.get("example"):
            from mushra_app.operations.synthesis.example import write_sources

            paths = write_sources(run.scratch / ".sources" / "files")
        if field == "model" and paths and paths[0].suffix.lower() == ".sofa":
            fit_head(paths[0], fitted := paths[0].with_suffix(".json"))
            paths = [fitted]
        listing[field] = [path.relative_to(run.scratch / f".{field}" / "files").as_posix() for path in paths]
        for path, name in zip(paths, listing[field], strict=True):
            (run.out / KEPT / field / name).parent.mkdir(parents=True, exist_ok=True)
            shutil.move(path, run.out / KEPT / field / name)
    return listing


def borrow(run: Run, session: dict[str, Any], label: str = "inputs") -> Inputs:
    """Copy a session's files to where messages name them as they were uploaded.

    `session` has its `folder` of results, within the data folder, and the `listing` of its files.
    """
    root = run.scratch / f".{label}"
    shutil.copytree(run.data_dir / session["folder"] / KEPT, root)
    paths = {field: [root / field / name for name in names] for field, names in session["listing"].items()}
    single = {field: next(iter(paths[field]), None) for field in ("mixture", "hrir", "model")}
    return Inputs(sources=paths["sources"], targets=paths["targets"], **single)
