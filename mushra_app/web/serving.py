"""What `mushra serve` and `mushra demo` share: publish folders, then list the links."""

from collections.abc import Collection, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path

from mushra_app.console.access import get_access
from mushra_app.errors import MushraError
from mushra_app.jobs.lifecycle import note_prepared
from mushra_app.progress import Progress
from mushra_app.storage.database import writing
from mushra_app.storage.engine import StorageError
from mushra_app.storage.flac_files import drop_orphans, encode_study
from mushra_app.storage.models import Study
from mushra_app.storage.publishing import Published, restarts_subjects, serve_folder
from mushra_app.storage.studies import all_studies, find_study
from mushra_app.studies.fitting import fit_to_audio
from mushra_app.studies.folder import StudyFolder, open_study


@dataclass(frozen=True)
class Served:
    studies: list[Study]
    warnings: list[str]
    understood: dict[str, tuple[str, ...]] = field(default_factory=dict)
    """By study, the lines that say how its folder was read."""


def subjects_at_stake(folders: Sequence[Path]) -> dict[str, int]:
    """By study, how many subjects publishing the folders would delete."""
    opened = map(open_study, folders)
    return {each.name: subjects for each in opened if (subjects := restarts_subjects(each))}


def publish_folders(folders: Sequence[Path], progress: Progress, frozen: Collection[str] = ()) -> Served:
    """With no folders, every stored study is listed. Those named in `frozen` stay as they are stored."""
    opened = [open_study(folder) for folder in dict.fromkeys(folders)]
    names = [each.name for each in opened]
    for each in opened:
        if names.count(each.name) > 1:
            raise MushraError(
                f"{each.path}: two studies are named {each.name!r}. Set `name` in one study.yaml."
            )
    published = [_serve(each, progress, each.name in frozen) for each in opened]
    drop_orphans()
    for study in all_studies():
        if study.state == "open":
            encode_study(study, progress)
    warnings = [warning for each in published for warning in each.warnings]
    understood = {
        each.name: _understood(each, now.study) for each, now in zip(opened, published, strict=True)
    }
    return Served([each.study for each in published] or all_studies(), warnings, understood)


def _understood(folder: StudyFolder, study: Study) -> tuple[str, ...]:
    """A task is said to be left out only if the stored study is without it."""
    fitted = fit_to_audio(folder)
    return fitted.understood if fitted.settings.tasks == study.settings.tasks else folder.understood


def console_link(base_url: str) -> str:
    """The one-time link until a password is set. The address is kept for `mushra invite`."""
    access = get_access()
    link = f"{base_url}/console/" + (f"welcome/{access.setup_token}" if access.setup_token else "")
    if access.url != base_url:
        with suppress(StorageError), writing(access):  # A full disk must not keep the server from starting.
            access.url = base_url
    return link


def _serve(folder: StudyFolder, progress: Progress, frozen: bool) -> Published:
    stored = find_study(folder.name)
    if stored and frozen:
        return Published(stored, (f"{folder.path} is NOT served as it is now; the frozen study is.",))
    before, subjects = stored and stored.folder, restarts_subjects(folder)
    published = serve_folder(folder, progress=progress)
    if published.study.folder == before:
        return published
    note_prepared(published.study, published.warnings)
    deleted = (
        f"{folder.path} has changed. Subjects who had begun it and saved no trial were deleted ({subjects}), "
        "and are asked to start again."
    )
    return Published(published.study, published.warnings + (deleted,) * bool(subjects))
