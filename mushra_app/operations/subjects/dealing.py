"""Dealing a task's trials out evenly over subjects, and balancing which condition comes first.

A tally counts how often each lineup of each item was given so far, with its sides where it has them.
"""

from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence
from random import Random
from typing import NamedTuple

from mushra_app.studies.design import Lineup

Tally = Mapping[int, Mapping[str, int]]
"""By item, and then by `tally_key`."""


class Card(NamedTuple):
    """A trial that can be dealt."""

    item_id: int
    lineup: Lineup


def tally_key(conditions: Sequence[str], *, sided: bool) -> str:
    """No condition has a slash in its name."""
    return "/".join(conditions[:2] if sided else sorted(conditions))


def deal(
    cards: Sequence[Card],
    tally: Tally,
    random: Random,
    *,
    count: int | None = None,
    per_item: int | None = None,
    sided: bool = False,
) -> list[Card]:
    """At most `count` cards and `per_item` of an item, of those given least so far, in their first order.

    Among equals, it takes the lineup and then the item of which this subject has the fewest.
    """
    if per_item is None and (count is None or count >= len(cards)):
        return list(cards)
    given = {card: sum(_given(card, tally, sided)) for card in cards}
    piles: dict[Lineup, list[Card]] = defaultdict(list)
    for card in sorted(random.sample(cards, len(cards)), key=given.__getitem__):
        piles[card.lineup].append(card)
    totals = {lineup: sum(map(given.__getitem__, pile)) for lineup, pile in piles.items()}
    of_lineup: Counter[Lineup] = Counter()
    of_item: Counter[int] = Counter()
    of_condition: Counter[str] = Counter()
    hand: set[Card] = set()

    def rank(lineup: Lineup) -> tuple[int, int, int, int]:
        heard = sum(map(of_condition.__getitem__, lineup)) if sided else 0
        return given[piles[lineup][0]], of_lineup[lineup], heard, totals[lineup]

    while piles and len(hand) != count:
        pile = piles[min(piles, key=rank)]
        card = _of_rarest_item(pile, given, of_item)
        pile.remove(card)
        if not pile:
            del piles[card.lineup]
        if of_item[card.item_id] != per_item:
            hand.add(card)
            of_lineup[card.lineup] += 1
            of_item[card.item_id] += 1
            of_condition.update(card.lineup)
    return [card for card in cards if card in hand]


def give_sides(cards: Sequence[Card], tally: Tally, random: Random) -> dict[Card, Lineup]:
    """Each card's two conditions, in the order of the page.

    For this subject, a lineup goes either way round in half of its items. Which half is decided by the way
    in which each item has had it less often, so that the sides even out over subjects too.
    """
    lean = {card: (counts := _given(card, tally, True))[0] - counts[1] for card in cards}
    by_lineup: dict[Lineup, list[Card]] = defaultdict(list)
    for card in sorted(random.sample(cards, len(cards)), key=lean.__getitem__):
        by_lineup[card.lineup].append(card)
    sides: dict[Card, Lineup] = {}
    first: Counter[str] = Counter()
    for (a, b), same in by_lineup.items():
        half = len(same) // 2
        if len(same) % 2:
            overall = sum(counts.get(f"{a}/{b}", 0) - counts.get(f"{b}/{a}", 0) for counts in tally.values())
            forward = (lean[same[half]] or overall or first[a] - first[b] or random.choice((-1, 1))) < 0
            half += forward
            first.update({a: 1, b: -1} if forward else {a: -1, b: 1})
        sides |= {card: (a, b) if place < half else (b, a) for place, card in enumerate(same)}
    return sides


def _given(card: Card, tally: Tally, sided: bool) -> list[int]:
    """How often it was given; if it is sided, as it stands and the other way round."""
    counts = tally.get(card.item_id, {})
    ways = (card.lineup, card.lineup[::-1]) if sided else (card.lineup,)
    return [counts.get(tally_key(way, sided=sided), 0) for way in ways]


def _of_rarest_item(pile: list[Card], given: Mapping[Card, int], of_item: Counter[int]) -> Card:
    best = pile[0]
    for card in pile:
        if not of_item[best.item_id] or given[card] > given[best]:
            break
        if of_item[card.item_id] < of_item[best.item_id]:
            best = card
    return best
