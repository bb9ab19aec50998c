"""The widths of a study's confidence intervals, from sums that the database makes."""

from typing import Any

from sqlalchemy import func, select

from mushra_app.storage.database import db
from mushra_app.storage.models import Rating, Study, Subject, Trial


def measure_widths(study: Study) -> list[dict[str, Any]]:
    """As the report has them before screening: first presentations, by all who are not excluded.

    Each of a task's several scales is a task of its own. Choices between two sounds have no such intervals.
    """
    import pandas as pd

    from analysis.intervals import half_width, interval_widths

    sound = (Trial.task, Rating.scale, Trial.item_id, Rating.condition)
    sums = select(*sound, func.count(), func.sum(Rating.score), func.sum(Rating.score * Rating.score))
    counted = (Subject.study_id == study.id, ~Subject.preview, Subject.excluded.is_(None), Trial.repeat == 0)
    query = sums.join_from(Subject, Trial).join(Rating).where(*counted, Rating.versus.is_(None))
    rows = [
        (_name(task, scale), condition, n, (max(0, n * squares - total**2) / (n * (n - 1))) ** 0.5)
        for task, scale, _, condition, n, total, squares in db.session.execute(query.group_by(*sound))
        if n > 1
    ]
    if not rows:
        return []
    sounds = pd.DataFrame(rows, columns=["task", "condition", "subjects", "sd"])
    sounds["half_width"] = half_width(sounds["sd"].to_numpy(), sounds["subjects"].to_numpy())
    widths = {row["task"]: row for row in interval_widths(sounds).to_dict("records")}
    ranges = {
        _name(task.name, scale): task.score_range(scale)
        for task in study.settings.tasks
        for scale in ([each.name or "" for each in task.scales] if len(task.scales) > 1 else [""])
    }
    return [widths[name] | {"span": high - low} for name, (low, high) in ranges.items() if name in widths]


def _name(task: str, scale: str) -> str:
    return f"{task}-{scale}" if scale else task
