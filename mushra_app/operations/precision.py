"""The widths of a study's confidence intervals, from sums that the database makes."""

from typing import Any

from sqlalchemy import func, select

from mushra_app.storage.database import db
from mushra_app.storage.models import Rating, Study, Subject, Trial


def measure_widths(study: Study) -> list[dict[str, Any]]:
    """As the report has them before screening: first presentations, by all who are not excluded."""
    import pandas as pd

    from analysis.intervals import half_width, interval_widths

    sound = (Trial.task, Trial.item_id, Rating.condition)
    sums = select(*sound, func.count(), func.sum(Rating.score), func.sum(Rating.score * Rating.score))
    counted = (Subject.study_id == study.id, ~Subject.preview, Subject.excluded.is_(None), Trial.repeat == 0)
    query = sums.join_from(Subject, Trial).join(Rating).where(*counted).group_by(*sound)
    rows = [
        (task, condition, n, ((n * squares - total**2) / (n * (n - 1))) ** 0.5)
        for task, _, condition, n, total, squares in db.session.execute(query)
        if n > 1
    ]
    if not rows:
        return []
    sounds = pd.DataFrame(rows, columns=["task", "condition", "subjects", "sd"])
    sounds["half_width"] = half_width(sounds["sd"].to_numpy(), sounds["subjects"].to_numpy())
    widths = {row["task"]: row for row in interval_widths(sounds).to_dict("records")}
    return [widths[task.name] for task in study.settings.tasks if task.name in widths]
