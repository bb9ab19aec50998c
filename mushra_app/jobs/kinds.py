"""Every kind of job."""

from dataclasses import dataclass

LANES = ("quick", "long")
"""A server runs one job of each at a time, so that a training never holds up an upload."""


@dataclass(frozen=True)
class Kind:
    title: str
    function: str
    """`module:name` of a function from a `Run` to an `Outcome`. Only a worker imports it."""
    lane: str = "quick"
    holds_ratings: bool = False
    """Its results are deleted when one of their subjects is erased."""
    writes: bool = False
    """It writes to the database. Its priority is lowered less, as subjects wait while it holds the lock."""
    listed: bool = True
    """False for work that a page asks for by itself."""


KINDS = {
    "create": Kind("New study", "mushra_app.jobs.studies:create", writes=True),
    "prepare": Kind("Change of settings", "mushra_app.jobs.studies:prepare", writes=True),
    "copy": Kind("Copy of a study", "mushra_app.jobs.studies:copy", writes=True),
    "anchors": Kind("Anchors", "mushra_app.jobs.sounds:anchors"),
    "score": Kind("Objective scores", "mushra_app.jobs.sounds:score", "long"),
    "export": Kind("Export", "mushra_app.jobs.ratings:export", holds_ratings=True),
    "analyze": Kind("Analysis", "mushra_app.jobs.ratings:analyze", "long", holds_ratings=True),
    "train": Kind("Retraining", "mushra_app.jobs.ratings:train", "long", holds_ratings=True),
    "backup": Kind("Backup", "mushra_app.jobs.backups:backup", "long", holds_ratings=True),
    "restore": Kind("Restoring a backup", "mushra_app.jobs.backups:restore", writes=True),
    "intervals": Kind("Interval widths", "mushra_app.jobs.ratings:intervals", listed=False),
    "means": Kind(
        "Listeners' means", "mushra_app.jobs.explore.averaging:average", holds_ratings=True, listed=False
    ),
    "explain": Kind("Components", "mushra_app.jobs.explore.explaining:explain", listed=False),
    "workbench": Kind("Binaural session", "mushra_app.jobs.workbench.steps:begin", listed=False),
    "workbench_run": Kind("Binaural run", "mushra_app.jobs.workbench.steps:proceed", listed=False),
    "workbench_study": Kind("Binaural study", "mushra_app.jobs.workbench.studies:make", writes=True),
    "head": Kind("Head model", "mushra_app.jobs.workbench.steps:fit"),
    "simulate": Kind("Simulated subjects", "mushra_app.jobs.simulation:simulate", "long", writes=True),
}
