"""Storing simulated subjects in the demo's second study, as if they had taken its test."""

from datetime import timedelta
from random import Random

from sqlalchemy import insert, select

from mushra_app.errors import MushraError
from mushra_app.jobs.explore.listeners import request_means
from mushra_app.jobs.queue import enqueue
from mushra_app.jobs.run import Outcome, Run
from mushra_app.operations.subjects.design import plan_task
from mushra_app.operations.subjects.enrolment import count_items, new_token
from mushra_app.operations.subjects.invitations import personal_links
from mushra_app.operations.subjects.steps import steps_of
from mushra_app.operations.synthesis.simulation import simulate_ratings
from mushra_app.storage.database import db, open_store, writing
from mushra_app.storage.models import Item, Rating, Study, Subject, Trial, now
from mushra_app.storage.studies import frozen_folder, get_study, study_items

Scores = dict[tuple[str, str, str, str], float]
"""By subject, task, item and condition."""


def simulate(run: Run) -> Outcome:
    with open_store(run.data_dir):
        study = get_study(str(run.study))
        if not study.simulated:
            raise MushraError("Simulated subjects go only into a study that is marked as simulated.")
        run.progress(0, 0, "Simulating subjects")
        table, items = simulate_ratings(frozen_folder(study)), study_items(study)
        scores = table.set_index(["subject", "task", "item", "condition"])["score"].to_dict()
        locations = table.groupby("subject")["location"].first().to_dict()
        stored = set(db.session.scalars(select(Subject.code).where(Subject.study_id == study.id)))
        for code in sorted(locations.keys() - stored):
            with writing(study):  # One at a time, so that no real subject's save has to wait.
                _store(study, items, code, locations[code], scores)
                study.subjects_started += 1
        personal_links(study, ["p001", "p002", "p003"])
        enqueue("export", {"format": "csv"}, study=study)  # Its lane would not have waited for this job.
        request_means(study)
    return Outcome([f"A program made the ratings of {len(locations)} subjects. Nobody listened."])


def _store(study: Study, items: list[Item], code: str, location: str, scores: Scores) -> None:
    random, names = Random(code), {item.id: item.name for item in items}
    clock = now() - timedelta(days=2) + timedelta(hours=study.subjects_started + random.random())
    subject = Subject(
        study=study,
        code=code,
        token=new_token(),
        salt=new_token(),
        item_ids=list(names),
        answers={"location": location, "headphones": "Over-ear headphones"},
        created_at=clock,
    )
    subject.reached = subject.place = steps_of(subject).all[-1].index
    db.session.add(subject)
    db.session.flush()
    count_items(subject, +1)
    trials = []
    for task in study.settings.tasks:
        for number, planned in enumerate(plan_task({i.id: list(i.sounds) for i in items}, 0, random), 1):
            seconds = round(random.lognormvariate(4.3, 0.3), 1)
            clock += timedelta(seconds=seconds)
            done = {"revision": 1, "seconds": seconds, "submitted_at": clock}
            trials.append(
                Trial(subject_id=subject.id, task=task.name, number=number, **vars(planned), **done)
            )
    subject.finished_at = clock
    db.session.add_all(trials)
    db.session.flush()
    ratings = [
        {"trial_id": trial.id, "position": position, "condition": condition, "plays": random.randint(1, 5)}
        | {"score": int(scores[code, trial.task, names[trial.item_id], condition])}
        for trial in trials
        for position, condition in enumerate(trial.conditions, 1)
    ]
    db.session.execute(insert(Rating), ratings)
