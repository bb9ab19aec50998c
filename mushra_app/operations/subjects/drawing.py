"""The test that is drawn for a subject."""

from random import Random

from sqlalchemy import insert, select, update

from mushra_app.operations.subjects.design import choose_items, plan_task
from mushra_app.storage.database import db
from mushra_app.storage.models import Item, Subject, Trial


def count_items(subject: Subject, change: int) -> None:
    """Enter a subject into the tally that balances the subsets, or take them out of it."""
    if not subject.preview:
        db.session.execute(
            update(Item).where(Item.id.in_(subject.item_ids)).values(assigned=Item.assigned + change)
        )


def draw_test(subject: Subject, random: Random) -> None:
    settings = subject.study.settings
    columns = select(Item.id, Item.assigned, Item.sounds).where(Item.study_id == subject.study.id)
    items = {item.id: item for item in db.session.execute(columns)}
    assigned = {item.id: item.assigned for item in items.values()}
    subject.item_ids = choose_items(assigned, settings.remote.items_per_subject, random)
    db.session.add(subject)
    db.session.flush()
    count_items(subject, +1)
    conditions = {item_id: list(items[item_id].sounds) for item_id in subject.item_ids}
    trials = [
        {"subject_id": subject.id, "task": task.name, "number": number, **vars(trial)}
        for task in settings.tasks
        for number, trial in enumerate(plan_task(conditions, settings.repeats, random), 1)
    ]
    db.session.connection().execute(insert(Trial), trials)
