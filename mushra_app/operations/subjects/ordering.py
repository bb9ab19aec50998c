"""The order of a subject's tasks, and of the trials and pages within each."""

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from itertools import chain, count, pairwise
from random import Random

from mushra_app.operations.subjects.dealing import Card
from mushra_app.studies.tasks import Entry, Group, Page, Task

Block = list[Card | int]
"""Trials and pages that stay together. A page is its place in `Task.pages`."""

_ATTEMPTS = 20


def task_order(tasks: int, subject_number: int) -> list[int]:
    """A row of Williams's Latin square: each task takes each place, and follows each other, equally often."""
    row, backwards = divmod(subject_number % (2 * tasks), 2) if tasks % 2 else (subject_number, 0)
    order = [(row + ((place + 1) // 2 if place % 2 else -(place // 2))) % tasks for place in range(tasks)]
    return order[::-1] if backwards else order


def arrange(task: Task, trials: Mapping[str, Sequence[Card]], random: Random) -> Block:
    """Put each item's trials where the task's `items` say. In a random task, the pages keep their places."""
    entries = task.items if task.item_names else (*task.items, *trials)
    pages, shuffled = count(), task.order == "random"

    def blocks(entry: Entry, loose: bool) -> list[Block]:
        if isinstance(entry, Page):
            return [[next(pages)]]
        if isinstance(entry, Group):
            inner = [
                each for part in entry.random or entry.fixed for each in blocks(part, bool(entry.random))
            ]
            whole = list(chain(*(spread(inner, random) if entry.random else inner)))
            return [] if _is_spare(task, entry, whole) else [whole]
        own: list[Block] = [[card] for card in trials.get(entry, ())]
        if loose or not own:
            return own
        return [list(chain(*(own if task.sound_order == "fixed" else random.sample(own, len(own)))))]

    runs: list[list[Block]] = [[]]
    for entry in entries:
        if isinstance(entry, Page):
            runs += [blocks(entry, shuffled), []]
        else:
            runs[-1] += blocks(entry, shuffled)
    return [each for run in runs for block in (spread(run, random) if shuffled else run) for each in block]


def spread(blocks: Sequence[Block], random: Random) -> list[Block]:
    """In a random order in which no item follows itself, if that can be helped."""
    order = list(blocks)
    most = max(Counter(map(_item, order)).values(), default=0)
    for _ in range(_ATTEMPTS if 2 * most <= len(order) + 1 else 0):
        random.shuffle(order)
        for place in range(1, len(order)):
            before = _item(order[place - 1])
            other = next((n for n in range(place, len(order)) if _item(order[n]) != before), place)
            order[place], order[other] = order[other], order[place]
        if all(_item(first) != _item(second) for first, second in pairwise(order)):
            return order
    return random.sample(order, len(order))


def check_places(trials: int, checks: int, random: Random) -> Iterator[int]:
    """After which trial, from 0, each attention check comes: anywhere in its own stretch of the task."""
    for number in range(checks):
        yield min(trials - 1, int((number + random.random()) * trials / checks))


def _item(block: Block) -> int:
    """The id of its first item, or for mere pages a number that no item has."""
    pages = [-1 - each for each in block if isinstance(each, int)]
    return next((each.item_id for each in block if isinstance(each, Card)), pages[0] if pages else 0)


def _is_spare(task: Task, group: Group, block: Block) -> bool:
    """Whether all its trials went to other subjects, so that its pages would introduce nothing."""
    only_text = all(isinstance(each, int) and not task.pages[each].questions for each in block)
    return only_text and bool(group.item_names)
