"""What a test is planned for. Importing this is quick."""

from dataclasses import dataclass

from mushra_app.operations.reports.options import RatingsOptions
from mushra_app.options import nested, option


@dataclass(frozen=True)
class Goal:
    difference: float | None = option(
        "--difference",
        "Difference to find",
        "The smallest difference between two systems that matters, on the ratings' scale. Required.",
        hint="The smallest that matters, in points.",
        type=float,
        metavar="POINTS",
        at_least=0.001,
        at_most=1e6,
    )
    power: float = option(
        "--power",
        "Power, %",
        "The chance of finding that difference, in percent.",
        hint="The chance of finding it.",
        type=float,
        metavar="PERCENT",
        at_least=50,
        at_most=99.9,
        default=80.0,
    )
    systems: int | None = option(
        "--systems",
        "Systems",
        "How many systems the test compares. By default as many as the pilot has, or 2.",
        hint="More pairs need more evidence each.",
        type=int,
        metavar="N",
        at_least=2,
        at_most=400,
    )
    items: int | None = option(
        "--items",
        "Items",
        "Plan for this many items too.",
        hint="A number to plan for as well.",
        type=int,
        metavar="N",
        at_least=2,
        at_most=2000,
    )
    items_per_subject: int | None = option(
        "--items-per-subject",
        "Items for each subject",
        "Each subject rates only this many of the items.",
        hint="If not all of them.",
        type=int,
        metavar="N",
        at_least=1,
        at_most=2000,
    )


@dataclass(frozen=True)
class PlanOptions(RatingsOptions):
    goal: Goal = nested(Goal)
    tasks: tuple[str, ...] = option(
        "--task",
        "Only these tasks",
        "Plan only this task of the pilot. May be repeated.",
        shape="repeated",
        metavar="TASK",
    )
