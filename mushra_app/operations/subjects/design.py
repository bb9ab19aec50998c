"""Which items and trials a subject gets, and the orders of trials and sounds."""

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import chain, cycle, islice
from random import Random
from typing import NamedTuple

from mushra_app.operations.methods.registry import METHODS
from mushra_app.operations.subjects.dealing import Card, Tally, deal, give_sides
from mushra_app.operations.subjects.ordering import Block, arrange, check_places, spread
from mushra_app.studies.design import check_lineups, lineups
from mushra_app.studies.settings import REFERENCE
from mushra_app.studies.tasks import Task


@dataclass(frozen=True)
class PlannedTrial:
    item_id: int
    repeat: int
    conditions: list[str]
    kind: str = "test"
    attention_check: int | None = None


class Stock(NamedTuple):
    """An item, as far as planning needs it."""

    id: int
    conditions: Sequence[str]


def choose_items(assigned: Mapping[int, int], count: int | None, random: Random) -> list[int]:
    """The `count` items given to the fewest subjects so far, so that no two differ by more than one."""
    shuffled = random.sample(sorted(assigned), len(assigned))
    return sorted(sorted(shuffled, key=assigned.__getitem__)[:count])


def plan_task(conditions: Mapping[int, Sequence[str]], repeats: int, random: Random) -> list[PlannedTrial]:
    """The trials of one of the papers' tasks, from the conditions of each item."""
    stock = {str(item): Stock(item, each) for item, each in conditions.items()}
    course = plan_course(Task(name="overall"), stock, list(stock), repeats, {}, random)
    return [each for each in course if isinstance(each, PlannedTrial)]


def plan_course(
    task: Task, stock: Mapping[str, Stock], heard: Sequence[str], repeats: int, tally: Tally, random: Random
) -> list[PlannedTrial | int]:
    """One subject's way through a task: its practice, and then its trials, checks and pages.

    `stock` has all the study's items, and `heard` names those of this task that the subject gets.
    A page is its place in `Task.pages`.
    """
    method = METHODS[task.method]
    cards = [card for name in heard for card in _cards(task, stock[name])]
    limits = {"count": task.trials_per_subject, "per_item": task.trials_per_item}
    hand = deal(cards, tally, random, sided=method.sided, **limits)
    order = _ordered(task, stock, heard, hand, random.sample(hand, min(repeats, len(hand))), random)
    turning = method.sided and task.sound_order == "random"
    sides = give_sides(hand, tally, random) if turning else {}

    def aside(card: Card, kind: str, check: int | None = None) -> PlannedTrial:
        lineup = tuple(random.sample(card.lineup, 2)) if method.sided else card.lineup
        return PlannedTrial(card.item_id, 0, method.place(task, lineup, random), kind, check)

    course: list[PlannedTrial | int] = [
        aside(card, "practice") for card in _practice(task, stock, cards, random)
    ]
    checks = _checks(task, stock, heard, random)
    places = Counter(check_places(sum(isinstance(each, Card) for each in order), len(checks), random))
    seen: Counter[Card] = Counter()
    done = 0
    for each in order:
        if isinstance(each, int):
            course.append(each)
            continue
        # Each further presentation of a pair is the other way round.
        lineup = sides[each][:: -1 if seen[each] % 2 else 1] if turning else each.lineup
        course.append(PlannedTrial(each.item_id, seen[each], method.place(task, lineup, random)))
        for _ in range(places[done]):
            number, card = checks.pop()
            course.append(aside(card, "attention", number))
        seen[each] += 1
        done += 1
    return course


def _cards(task: Task, item: Stock) -> list[Card]:
    return [Card(item.id, lineup) for lineup in lineups(task, item.conditions)]


def _ordered(
    task: Task,
    stock: Mapping[str, Stock],
    heard: Sequence[str],
    hand: list[Card],
    repeated: list[Card],
    random: Random,
) -> Block:
    """Repeats are shuffled in with the rest, but come after it where an item's trials stay together."""
    mixed = task.order == "random" and not task.has_groups
    names = {stock[name].id: name for name in heard}
    trials: dict[str, list[Card]] = {name: [] for name in heard}
    for card in hand * task.presentations + repeated * mixed:
        trials[names[card.item_id]].append(card)
    order = arrange(task, trials, random)
    if repeated and not mixed:
        end = 1 + max(place for place, each in enumerate(order) if isinstance(each, Card))
        order[end:end] = chain(*spread([[card] for card in repeated], random))
    return order


def _practice(task: Task, stock: Mapping[str, Stock], cards: list[Card], random: Random) -> Iterator[Card]:
    """As many different conditions and items as there can be, to show the range of the sounds."""
    if isinstance(task.practice, int):
        chosen = deal(cards, {}, random, count=task.practice) if task.practice else []
        yield from islice(cycle(random.sample(chosen, len(chosen))), task.practice)
        return
    met: Counter[tuple[str, ...]] = Counter()
    for name in task.practice:
        own = _cards(task, stock[name])
        card = min(
            own if task.sound_order == "fixed" else random.sample(own, len(own)), key=lambda c: met[c.lineup]
        )
        met[card.lineup] += 1
        yield card


def _checks(
    task: Task, stock: Mapping[str, Stock], heard: Sequence[str], random: Random
) -> list[tuple[int, Card]]:
    """Each attention check's number and trial, in a random order."""
    checks = []
    used: Counter[int] = Counter()
    for number, check in enumerate(task.checks):
        # The subject's own items come first, because their sounds are downloaded anyway.
        for names in ([check.item],) if check.item else (heard, stock):
            items = [stock[name] for name in names]
            cards = [
                Card(item.id, lineup)
                for item in items
                if REFERENCE in item.conditions or not task.shows_reference
                for lineup in check_lineups(task, check, item.conditions)
            ]
            if cards:
                card = min(random.sample(cards, len(cards)), key=lambda each: used[each.item_id])
                used[card.item_id] += 1
                checks.append((number, card))
                break
    return random.sample(checks, len(checks))
