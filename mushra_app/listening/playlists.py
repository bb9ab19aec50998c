"""Which sounds each page plays, and how."""

from typing import Any

from sqlalchemy import select

from mushra_app.listening.sounds import MIXTURE, OPEN_REFERENCE, aliases, playlist
from mushra_app.operations.methods.registry import METHODS
from mushra_app.storage.database import db
from mushra_app.storage.models import Item, Subject, Trial
from mushra_app.studies.settings import REFERENCE, Settings
from mushra_app.studies.tasks import Player, Task


def trial_playlist(home: str, subject: Subject, task: Task, trial: Trial) -> dict[str, Any]:
    """The open sounds by name, and the others by their place on the page."""
    method = METHODS[task.method]
    hidden = dict(zip(method.keys(len(trial.conditions)), trial.conditions, strict=True))
    sounds = _open_sounds(task, trial.item) | hidden
    return playlist(home, subject, trial.item, sounds, trial=trial, unique=list(method.secret_keys(task)))


def player_settings(settings: Settings, task: Task, item: str, *, uneven: bool) -> dict[str, bool]:
    """`loop`, `waveform` and `restart_on_switch`. A waveform of a hidden sound would draw the eye to it."""
    in_step = METHODS[task.method].loops and not uneven
    usual = Player(loop=in_step, waveform=in_step and task.shows_reference, restart_on_switch=not in_step)
    chosen = filter(None, (usual, settings.player, task.player, settings.item(item).player))
    return {key: value for player in chosen for key, value in vars(player).items() if value is not None}


def training_excerpts(home: str, subject: Subject, task: Task) -> list[dict[str, Any]]:
    """The sounds of the subject's trials in a task, item by item.

    The hidden reference is among them: left out, it would be the one new sound of a trial. Their order is
    that of their addresses, which is the subject's own and tells nothing.
    """
    own = (Trial.subject_id == subject.id, Trial.task == task.name, Trial.kind == "test")
    heard: dict[int, set[str]] = {}
    for item_id, conditions in db.session.execute(select(Trial.item_id, Trial.conditions).where(*own)):
        heard.setdefault(item_id, set()).update(conditions)
    settings, excerpts = subject.study.settings, []
    for item in db.session.scalars(select(Item).where(Item.id.in_(heard)).order_by(Item.id)):
        hidden = {str(number): name for number, name in enumerate(_blind(subject, item, heard[item.id]), 1)}
        sounds = playlist(home, subject, item, _open_sounds(task, item) | hidden)
        player = player_settings(settings, task, item.name, uneven="uneven" in sounds)
        excerpts.append(
            {"about": settings.item(item.name), "count": len(hidden), "playlist": sounds, "player": player}
        )
    return excerpts


def volume_playlist(home: str, subject: Subject, task: Task) -> dict[str, Any]:
    """The study's own sound for that, or else what the first task plays openly, or else one of its sounds."""
    own = subject.study.settings.volume_item
    ids = select(Trial.item_id).where(Trial.subject_id == subject.id, Trial.task == task.name)
    wanted = (
        Item.study_id == subject.study_id,
        Item.name == own if own else Item.id.in_(ids.where(Trial.kind == "test")),
    )
    item = db.session.scalars(select(Item).where(*wanted).order_by(Item.id).limit(1)).one()
    sample = OPEN_REFERENCE if REFERENCE in item.sounds else _blind(subject, item, set(item.sounds))[0]
    return playlist(home, subject, item, (not own and _open_sounds(task, item)) or {"sample": sample})


def _open_sounds(task: Task, item: Item) -> dict[str, str]:
    sounds = {"reference": OPEN_REFERENCE} if task.shows_reference and REFERENCE in item.sounds else {}
    with_mixture = task.method == "mushra" if task.mixture is None else task.mixture
    return sounds | ({"mixture": MIXTURE} if with_mixture and item.mixture else {})


def _blind(subject: Subject, item: Item, conditions: set[str]) -> list[str]:
    return [name for _, name in sorted(zip(aliases(subject, item, conditions), conditions, strict=True))]
