"""Which items a subject gets, and the random orders of trials and sounds."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import pairwise
from random import Random


@dataclass(frozen=True)
class PlannedTrial:
    item_id: int
    repeat: int
    conditions: list[str]


def choose_items(assigned: Mapping[int, int], count: int | None, random: Random) -> list[int]:
    """The `count` items given to the fewest subjects so far, so that no two differ by more than one."""
    shuffled = random.sample(sorted(assigned), len(assigned))
    return sorted(sorted(shuffled, key=assigned.__getitem__)[:count])


def plan_task(conditions: Mapping[int, Sequence[str]], repeats: int, random: Random) -> list[PlannedTrial]:
    """One task's trials. A repeat does not follow its first presentation directly, if it can be helped."""
    order = [*conditions, *random.sample(list(conditions), repeats)]
    for _ in range(100):
        random.shuffle(order)
        if all(first != second for first, second in pairwise(order)):
            break
    trials, seen = [], set()
    for item in order:
        sounds = random.sample(sorted(conditions[item]), len(conditions[item]))
        trials.append(PlannedTrial(item, int(item in seen), sounds))
        seen.add(item)
    return trials
