"""How many sounds a subject downloads."""

from collections import Counter, defaultdict
from collections.abc import Collection

from mushra_app.studies.design import Conditions, distinct_trials, lineups, task_items
from mushra_app.studies.settings import REFERENCE, Settings

_OWN_ADDRESSES = {"abx": 1, "bs1116": 2}
"""By method, the sounds that each trial fetches anew, because a known address would give the answer away."""


def sounds_fetched(settings: Settings, conditions: Conditions, mixtures: Collection[str]) -> dict[str, float]:
    """For each item, the mean over subjects. `mixtures` are the items that have one. Practice is left out."""
    chance: dict[tuple[str, str], float] = defaultdict(float)
    fetched: dict[str, float] = defaultdict(float)
    for task in settings.tasks:
        trials = {item: lineups(task, conditions[item]) for item in task_items(settings, task, conditions)}
        share = distinct_trials(settings, task, conditions) / max(1, sum(map(len, trials.values())))
        for item, possible in trials.items():
            shown = ("/reference",) * (task.shows_reference and REFERENCE in conditions[item])
            shown += ("/mixture",) * (task.shows_reference and item in mixtures)
            for sound, count in Counter(each for lineup in possible for each in (*lineup, *shown)).items():
                chance[item, sound] = max(chance[item, sound], min(1, share * count))
            fetched[item] += share * len(possible) * task.presentations * _OWN_ADDRESSES.get(task.method, 0)
    for (item, _), each in chance.items():
        fetched[item] += each
    return dict(fetched)
