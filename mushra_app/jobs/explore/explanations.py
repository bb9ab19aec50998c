"""Estimates that have been taken apart, kept as jobs so that a second look costs nothing."""

from mushra_app.jobs import queue
from mushra_app.storage.models import Item, Job, Study

MAX_KEPT_BYTES = 500_000_000
"""For one study. The oldest go first."""


def explanation_of(
    study: Study, item: Item, condition: str, *, align: bool = False, first: bool = False, retry: bool = False
) -> Job:
    """The job that has explained this sound, or is going to.

    With `first`, it does not wait behind the sounds that were only stepped past.
    """
    arguments = {
        "folder": study.folder,
        "item": item.name,
        "condition": condition,
        "duration_s": item.frames / item.rate,
        "align": align,
    }
    jobs = queue.find_jobs(Job.kind == "explain", Job.study_id == study.id)
    for job in jobs:
        kept = job.state == "done" and (queue.results_folder(job) / "estimate.wav").is_file()
        if job.arguments == arguments and (kept or job.active or (job.state == "failed" and not retry)):
            return job
    size = 0
    for job in jobs:
        size += job.outcome.get("data", {}).get("bytes", 0)
        spent = not job.active and (job.arguments == arguments or size > MAX_KEPT_BYTES)
        if spent or (first and job.state == "queued"):
            queue.remove(job)
    return queue.enqueue("explain", arguments, study=study)
