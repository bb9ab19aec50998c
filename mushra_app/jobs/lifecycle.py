"""Changes to a stored study that its jobs must follow: preparing it again, and deleting it."""

import shutil
from collections.abc import Iterable

from sqlalchemy import delete, select

from mushra_app.errors import MushraError
from mushra_app.jobs.kinds import KINDS
from mushra_app.jobs.messages import without_paths
from mushra_app.jobs.queue import find_jobs, remove, remove_files
from mushra_app.operations.lifecycle import drop_upload
from mushra_app.storage.database import data_dir, writing
from mushra_app.storage.flac_files import drop_orphans
from mushra_app.storage.models import Job, Study, Subject
from mushra_app.storage.studies import frozen_folder, has_ratings, source_folder


def note_prepared(study: Study, warnings: Iterable[str]) -> None:
    """Keep what the check found, and delete the results that came from the study's earlier sounds."""
    readers = [name for name, kind in KINDS.items() if not kind.writes]
    for job in find_jobs(Job.study_id == study.id, Job.kind.in_(readers), Job.state != "queued"):
        remove(job)
    with writing(study):
        study.findings = [without_paths(warning, [source_folder(study), data_dir()]) for warning in warnings]


def delete_study(study: Study) -> None:
    """Refused if a real subject has rated. A user's own study folder is never touched."""
    with writing(study, alone=True) as session:
        # Locking the subjects waits for a first rating that is being saved at this moment.
        session.execute(select(Subject.id).where(Subject.study_id == study.id).with_for_update()).all()
        if has_ratings(study) and not study.simulated:
            raise MushraError("This study has ratings, so it cannot be deleted. Close it instead.")
        jobs = find_jobs(Job.study_id == study.id)
        if any(job.active and KINDS[job.kind].writes for job in jobs):
            raise MushraError("This study is being changed or copied. Wait for that job, or cancel it.")
        session.execute(delete(Subject).where(Subject.study_id == study.id))
        session.execute(delete(Study).where(Study.id == study.id))
    for job in jobs:
        remove_files(job)
    shutil.rmtree(frozen_folder(study), ignore_errors=True)
    drop_orphans()
    drop_upload(study.source)
