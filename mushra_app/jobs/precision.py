"""How wide a study's intervals are now. That reads every rating, so a large study's are left to a worker."""

from dataclasses import dataclass
from datetime import datetime, timedelta
from typing import Any

from sqlalchemy import func, select

from mushra_app.jobs import queue
from mushra_app.operations.precision import measure_widths
from mushra_app.storage.database import db
from mushra_app.storage.models import Item, Job, Study, now

MAX_RATINGS_AT_ONCE = 20_000
REFRESH = timedelta(minutes=1)


@dataclass(frozen=True)
class Widths:
    rows: list[dict[str, Any]]
    """For each task: its `sounds`, and the `minimum`, `average` and `maximum` half-width."""
    as_of: datetime | None = None
    """None if they are of this moment."""
    pending: bool = False


def current_widths(study: Study, subjects: int) -> Widths:
    of_study = Item.study_id == study.id
    items = db.session.scalar(select(func.count()).where(of_study)) or 0
    sounds = len(db.session.scalar(select(Item.sounds).where(of_study).limit(1)) or ())
    if subjects * study.settings.trial_count(items) * sounds <= MAX_RATINGS_AT_ONCE:
        return Widths(measure_widths(study) if subjects > 1 else [])
    jobs = queue.find_jobs(Job.kind == "intervals", Job.study_id == study.id)
    done = next((job for job in jobs if job.state == "done"), None)
    rested = not jobs or (jobs[0].ended_at is not None and jobs[0].ended_at < now() - REFRESH)
    if rested and (done is None or done.basis != queue.ratings_stamp(study.id)):
        for job in jobs:
            if job is not done:
                queue.remove(job)
        queue.enqueue("intervals", study=study)
    return Widths(done.outcome["data"]["widths"], done.created_at) if done else Widths([], pending=True)
