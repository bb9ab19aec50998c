"""How many sounds a subject downloads."""

from collections import Counter, defaultdict
from collections.abc import Collection

from mushra_app.operations.methods.registry import METHODS
from mushra_app.studies.design import Conditions, distinct_trials, lineups, task_items
from mushra_app.studies.settings import REFERENCE, Settings


def sounds_fetched(settings: Settings, conditions: Conditions, mixtures: Collection[str]) -> dict[str, float]:
    """For each item, the mean over subjects. `mixtures` are the items that have one. Practice is left out."""
    chance: dict[tuple[str, str], float] = defaultdict(float)
    fetched: dict[str, float] = defaultdict(float)
    for task in settings.tasks:
        trials = {item: lineups(task, conditions[item]) for item in task_items(settings, task, conditions)}
        share = distinct_trials(settings, task, conditions) / max(1, sum(map(len, trials.values())))
        # These are fetched anew for each trial, because a known address would give the answer away.
        secret = len(METHODS[task.method].secret_keys(task))
        for item, possible in trials.items():
            shown = ("/reference",) * (task.shows_reference and REFERENCE in conditions[item])
            with_mixture = task.method == "mushra" if task.mixture is None else task.mixture
            shown += ("/mixture",) * (with_mixture and item in mixtures)
            lasting = [lineup if task.has_training or secret < len(lineup) else () for lineup in possible]
            for sound, count in Counter(each for lineup in lasting for each in (*lineup, *shown)).items():
                chance[item, sound] = max(chance[item, sound], min(1, share * count))
            fetched[item] += share * len(possible) * task.presentations * secret
    volume = settings.volume_item or next(iter(fetched))
    if settings.volume_item or (REFERENCE in conditions[volume] and not settings.tasks[0].shows_reference):
        chance[volume, "/reference"] = 1
    for (item, _), each in chance.items():
        fetched[item] += each
    return dict(fetched)
