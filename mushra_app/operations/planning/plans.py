"""One task's plan: the designs that reach a goal, and what the ratings so far leave undecided."""

import math
from collections.abc import Iterator
from dataclasses import astuple, dataclass
from typing import Any

import pandas as pd

from analysis import planning
from analysis.planning import MAX_ITEMS, MAX_SUBJECTS, TYPICAL, TYPICAL_CREDIT, Variances
from analysis.wording import count, decimals
from mushra_app.errors import MushraError
from mushra_app.operations.planning.options import Goal
from mushra_app.operations.planning.pilots import Pilot

USUAL_ITEMS = (5, 8, 10, 12, 15, 20, 30, 50)
USUAL_SUBJECTS = 20
# A variance that rests on fewer subjects or items than this can easily be wrong by a factor of two.
FEW = 8
LOOKING_AGAIN = (
    "Decide the final size now, and keep to it: adding subjects until a pair differs makes false findings "
    "likelier than 5%."
)


@dataclass(frozen=True)
class Size:
    items: int
    subjects: int | None
    """None if no panel is large enough for so few items."""
    power: float | None


@dataclass(frozen=True)
class Plan:
    task: str | None
    goal: str
    answer: str
    sizes: tuple[Size, ...]
    basis: str
    cautions: tuple[str, ...]
    standing: str
    """How many of the pilot's pairs are decided."""
    undecided: tuple[dict[str, Any], ...]
    """Rows of `analysis.planning.undecided_pairs`."""
    decimals: int


def make_plan(goal: Goal, pilot: Pilot | None = None, *, span: float = 100.0) -> Plan:
    """Without a `pilot`, typical variances are used, for a scale whose ends are `span` apart."""
    span = pilot.span if pilot else span
    if goal.difference is None:
        raise MushraError("Give the difference that the test must find, such as --difference 10.")
    if not goal.difference < span:
        raise MushraError(
            f"A difference of {goal.difference:g} does not fit on a scale whose ends are {span:g} apart. "
            "Give it in points of the ratings' own scale."
        )
    variances, basis, cautions = _variances(pilot, span)
    systems = goal.systems or max(pilot.fitted["systems"] if pilot else 2, 2)
    difference, each = goal.difference, goal.items_per_subject
    design: dict[str, Any] = {
        "wanted": goal.power / 100,
        "systems": systems,
        "each": each,
        "variances": variances,
    }

    def size(items: int) -> Size:
        subjects = planning.fewest_subjects(difference, items=items, **design)
        if subjects is None:
            return Size(items, None, None)
        reached = planning.power(
            difference,
            subjects=subjects,
            items=items,
            systems=systems,
            items_per_subject=each,
            variances=variances,
        )
        return Size(items, subjects, reached)

    least = planning.fewest_items(difference, subjects=MAX_SUBJECTS, **design)
    own = [number for number in (goal.items, pilot and pilot.fitted["items"]) if number and number > 1]
    further = [10 * math.ceil(least * factor / 10) for factor in (1.25, 1.5, 2, 3)] if least else []
    ladder = {*USUAL_ITEMS, *own, *(number for number in further if USUAL_ITEMS[-1] < number <= MAX_ITEMS)}
    sizes = [size(items) for items in sorted(ladder)]
    hopeless = [each.items for each in sizes if each.subjects is None][:-1]
    sizes = [each for each in sizes if each.items in own or each.items not in hopeless]
    panel = max(pilot.fitted["subjects"], 2) if pilot else USUAL_SUBJECTS
    answer = _answer(
        next((each for each in sizes if own and each.items == own[0]), None),
        panel,
        planning.fewest_items(difference, subjects=panel, **design),
        least,
    )
    tested = pd.DataFrame(pilot.pairs).dropna(subset="p") if pilot and pilot.pairs else pd.DataFrame()
    undecided = planning.undecided_pairs(tested, difference) if len(tested) else tested
    if pilot and not pilot.fitted["over_items"]:
        undecided = undecided.assign(twice_items=math.nan, helps="items")
    pair = "two systems" if systems == 2 else f"two of {systems} systems"
    return Plan(
        task=pilot.task if pilot else None,
        goal=f"The goal is to find a difference of {difference:g} between {pair} with {goal.power:g}% power"
        + (f", where each subject rates {count(each, 'item')}" if each else ""),
        answer=" ".join(answer),
        sizes=tuple(sizes),
        basis=basis,
        cautions=tuple(cautions),
        standing=_standing(tested, len(undecided), difference) if len(tested) else "",
        undecided=tuple(undecided.to_dict("records")),
        decimals=decimals((0, span)),
    )


def _answer(own: Size | None, subjects: int, items: int | None, least: int | None) -> Iterator[str]:
    if least is None:
        yield f"No test of up to {MAX_SUBJECTS:,} subjects and {MAX_ITEMS:,} items finds it."
        return
    if own:
        need = (
            f"you need {count(own.subjects, 'subject')}"
            if own.subjects
            else f"even {MAX_SUBJECTS:,} subjects are too few"
        )
        yield f"With {count(own.items, 'item')}, {need}."
    need = f"you need {count(items, 'item')}" if items else "no number of items is enough"
    yield f"With {count(subjects, 'subject')}, {need}."
    if least > 2:
        yield f"Even {MAX_SUBJECTS:,} subjects need {least:,} items."


def _standing(pairs: pd.DataFrame, undecided: int, difference: float) -> str:
    differing = int(pairs["significant"].sum())
    return (
        f"Of {count(len(pairs), 'pair')} of systems so far: {differing:,} significantly different, "
        f"{len(pairs) - differing - undecided:,} closer than {difference:g} by the 95% interval, "
        f"{undecided:,} undecided."
    )


def _variances(pilot: Pilot | None, span: float) -> tuple[Variances, str, list[str]]:
    """The variances to plan with, where they come from, and what to beware of."""
    typical = Variances(*(variance * (span / 100) ** 2 for variance in astuple(TYPICAL)))
    if pilot is None or pilot.fitted["systems"] < 2 or not pilot.fitted["residual"] > 0:
        cautions = [
            "The ratings are too few or too uniform to plan from, so typical variances are used."
        ] * bool(pilot)
        if span != 100:
            cautions.append(
                "The typical variances come from sliders of 0 to 100, and are only rescaled to this scale."
            )
        return (
            typical,
            f"{_spread(typical, span)} They are typical ones, from the ratings of {TYPICAL_CREDIT}.",
            cautions,
        )
    fitted, cautions = pilot.fitted, []
    parts = {"subject": fitted["subject:condition"], "item": fitted["item:condition"]}
    usual = {"subject": typical.subject_condition, "item": typical.item_condition}
    # A variance that the pilot sampled but cannot estimate is part of its residual.
    merged = [name for name, part in parts.items() if math.isnan(part) and fitted[f"over_{name}s"]]
    factor = fitted["residual"] / (typical.residual + sum(usual[name] for name in merged))
    for name, part in list(parts.items()):
        if math.isnan(part):
            parts[name] = usual[name] * (factor if name in merged else 1)
            cautions.append(
                f"These ratings cannot show how a system's score varies between {name}s, so a typical "
                f"{'share' if name in merged else 'variance'} is assumed."
            )
        elif fitted[f"{name}s"] < FEW:
            cautions.append(
                f"With only {count(fitted[f'{name}s'], name)}, the variances are rough. Compare the plan "
                "from typical ones."
            )
    found = Variances(parts["subject"], parts["item"], factor * typical.residual)
    source = f"{count(fitted['subjects'], 'subject')} and {count(fitted['items'], 'item')}"
    return found, f"{_spread(found, span)} They are estimated from {source}.", cautions


def _spread(variances: Variances, span: float) -> str:
    subject, item, residual = (f"{part**0.5:.{decimals((0, span))}f}" for part in astuple(variances))
    return (
        "Subjects count after screening, and hear every system in each of their items. The standard "
        f"deviations are {subject} for subject × system, {item} for item × system and {residual} for the "
        "residual."
    )
