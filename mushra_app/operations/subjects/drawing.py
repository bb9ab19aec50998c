"""The test that is drawn for a subject, and the tallies that keep subjects' tests balanced."""

from collections import defaultdict
from random import Random
from typing import Any

from sqlalchemy import insert, select, update

from mushra_app.operations.methods.registry import METHODS
from mushra_app.operations.subjects.dealing import tally_key
from mushra_app.operations.subjects.design import PlannedTrial, Stock, choose_items, plan_course
from mushra_app.operations.subjects.ordering import task_order
from mushra_app.operations.subjects.steps import PRACTICE, TRIAL, write_outline
from mushra_app.storage.database import db
from mushra_app.storage.models import Item, Subject, Trial
from mushra_app.studies.design import lineups, repeats, task_items
from mushra_app.studies.settings import Settings
from mushra_app.studies.tasks import Task


def draw_test(subject: Subject, random: Random) -> None:
    """Store a new subject with all their trials. Inside a transaction that has locked the study."""
    settings = subject.study.settings
    columns = select(Item.id, Item.name, Item.assigned, Item.sounds, Item.dealt).order_by(Item.id)
    items = {item.name: item for item in db.session.execute(columns.where(Item.study_id == subject.study.id))}
    stock = {name: Stock(item.id, list(item.sounds)) for name, item in items.items()}
    order = list(range(len(settings.tasks)))
    if settings.task_order == "random":
        order = task_order(len(order), subject.study.subjects_started)
    subsets: dict[frozenset[str], set[int]] = {}
    courses = {}
    for index in order:
        task = settings.tasks[index]
        pool = [name for name in task_items(settings, task, stock) if lineups(task, stock[name].conditions)]
        if (key := frozenset(pool)) not in subsets:
            assigned = {items[name].id: items[name].assigned for name in pool}
            subsets[key] = set(choose_items(assigned, settings.remote.items_per_subject, random))
        heard = [name for name in pool if stock[name].id in subsets[key]]
        tally = {item.id: item.dealt.get(task.name, {}) for item in items.values() if item.dealt}
        courses[index] = plan_course(task, stock, heard, repeats(settings, task), tally, random)

    trials = [row for index, course in courses.items() for row in _rows(settings.tasks[index], course)]
    volume = [stock[settings.volume_item].id] if settings.volume_item else []
    subject.item_ids = sorted(
        {*volume, *(trial["item_id"] for trial in trials)}.union(*_kept(settings, subsets))
    )
    subject.outline = write_outline({index: list(map(_token, course)) for index, course in courses.items()})
    db.session.add(subject)
    db.session.flush()
    db.session.connection().execute(insert(Trial), [trial | {"subject_id": subject.id} for trial in trials])
    count_items(subject, +1)


def count_items(subject: Subject, change: int) -> None:
    """Enter a subject into the tallies that balance items, trials and sides, or take them out."""
    if subject.preview:
        return
    db.session.execute(
        update(Item).where(Item.id.in_(subject.item_ids)).values(assigned=Item.assigned + change)
    )
    tallied = {
        task.name: METHODS[task.method].sided for task in subject.study.settings.tasks if _is_tallied(task)
    }
    if not tallied:
        return
    firsts = select(Trial.item_id, Trial.task, Trial.conditions).where(
        Trial.subject_id == subject.id, Trial.task.in_(tallied), Trial.kind == "test", Trial.repeat == 0
    )
    given = defaultdict(list)
    for item_id, task, conditions in db.session.execute(firsts):
        given[item_id].append((task, tally_key(conditions, sided=tallied[task])))
    changed = []
    for item_id, stored in db.session.execute(select(Item.id, Item.dealt).where(Item.id.in_(given))).all():
        dealt = stored or {}
        for task, key in given[item_id]:
            counts = dealt.setdefault(task, {})
            counts[key] = counts.get(key, 0) + change
        changed.append({"id": item_id, "dealt": dealt})
    db.session.execute(update(Item), changed)


def _is_tallied(task: Task) -> bool:
    return METHODS[task.method].sided or bool(task.trials_per_subject or task.trials_per_item)


def _kept(settings: Settings, subsets: dict[frozenset[str], set[int]]) -> list[set[int]]:
    """An item of a subset counts as given even if none of its trials was dealt, so that subsets move on."""
    return list(subsets.values()) if settings.remote.items_per_subject else []


def _rows(task: Task, course: list[PlannedTrial | int]) -> list[dict[str, Any]]:
    trials = [each for each in course if isinstance(each, PlannedTrial)]
    practice = sum(trial.kind == "practice" for trial in trials)
    numbers = [*range(-1, -1 - practice, -1), *range(1, len(trials) - practice + 1)]
    return [{"task": task.name, "number": n, **vars(trial)} for n, trial in zip(numbers, trials, strict=True)]


def _token(each: PlannedTrial | int) -> str:
    if isinstance(each, int):
        return str(each)
    return PRACTICE if each.kind == "practice" else TRIAL
