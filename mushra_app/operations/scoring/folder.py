"""Scoring a study: a folder, or the sounds of a stored study as its subjects heard them."""

from pathlib import Path

from mushra_app.errors import MushraError
from mushra_app.operations.scoring.found import Found, to_score
from mushra_app.operations.scoring.options import ScoringOptions
from mushra_app.operations.scoring.run import score_items
from mushra_app.operations.scoring.table import Scores
from mushra_app.progress import Progress, silent
from mushra_app.quoting import listed
from mushra_app.studies.audio import is_audio
from mushra_app.studies.folder import Finding, open_study
from mushra_app.studies.problems import error, warning


def score_folder(
    folder: Path,
    options: ScoringOptions | None = None,
    *,
    cache: Path | None = None,
    jobs: int = 1,
    scheduler: str | None = None,
    progress: Progress = silent,
) -> Scores:
    """Score a study folder. With a `cache` folder, only what is new or has changed is measured."""
    options = options or ScoringOptions()
    found = find_in_folder(folder, Finding(options.reading, options.permute, progress=progress))
    read = [warning(f"{folder} was read so. {'. '.join(found.understood)}.")] * found.recognised
    scores = score_items(
        found.items,
        options,
        problems=[*read, *found.problems],
        cache=cache,
        jobs=jobs,
        scheduler=scheduler,
        progress=progress,
    )
    return found.noted(scores)


def find_in_folder(folder: Path, finding: Finding, *, confined: bool = False) -> Found:
    study = open_study(folder, confined=confined, finding=finding)
    problems = list(study.problems)
    if alone := [files.name for files in study.items if not files.has_reference]:
        cause = f"there is no reference to score {listed(alone)} against. Add one for each"
        problems.append(error(f"{folder}: {cause}."))
    items = [to_score(files, study.settings) for files in study.items if files.has_reference]
    return Found(items, problems, study.understood, study.unused, study.notes, study.recognised)


def folder_of_study(source: str | Path, data_dir: Path) -> Path:
    """The folder `source` or, if there is none, the frozen folder of the stored study of that name."""
    path = Path(source)
    if path.is_dir():
        return path
    if is_audio(path):
        raise MushraError(f"{path} is a sound, not a study. Name what it estimates with --target.")
    from mushra_app.storage.snapshot import load_study

    try:
        return load_study(data_dir, str(source)).folder
    except MushraError as error:
        raise MushraError(f"{source} is not a folder. {error}") from None
