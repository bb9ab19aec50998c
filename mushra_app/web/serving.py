"""What `mushra serve` and `mushra demo` share: publish folders, then list the links."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

from mushra_app.console.access import get_access
from mushra_app.errors import MushraError
from mushra_app.jobs.lifecycle import note_prepared
from mushra_app.progress import Progress
from mushra_app.storage.database import writing
from mushra_app.storage.engine import StorageError
from mushra_app.storage.models import Study
from mushra_app.storage.publishing import Published, serve_folder
from mushra_app.storage.studies import all_studies, find_study
from mushra_app.studies.folder import StudyFolder, open_study


@dataclass(frozen=True)
class Served:
    studies: list[Study]
    warnings: list[str]


def publish_folders(folders: Sequence[Path], progress: Progress) -> Served:
    """With no folders, every stored study is listed."""
    opened = [open_study(folder) for folder in dict.fromkeys(folders)]
    names = [each.name for each in opened]
    for each in opened:
        if names.count(each.name) > 1:
            raise MushraError(
                f"{each.path}: two studies are named {each.name!r}. Set `name` in one study.yaml."
            )
    published = [_serve(each, progress) for each in opened]
    warnings = [warning for each in published for warning in each.warnings]
    return Served([each.study for each in published] or all_studies(), warnings)


def console_link(base_url: str) -> str:
    """The one-time link until a password is set. The address is kept for `mushra invite`."""
    access = get_access()
    link = f"{base_url}/console/" + (f"welcome/{access.setup_token}" if access.setup_token else "")
    if access.url != base_url:
        with suppress(StorageError), writing(access):  # A full disk must not keep the server from starting.
            access.url = base_url
    return link


def _serve(folder: StudyFolder, progress: Progress) -> Published:
    stored = find_study(folder.name)
    before = stored and stored.folder
    published = serve_folder(folder, progress=progress)
    if published.study.folder != before:
        note_prepared(published.study, published.warnings)
    return published
