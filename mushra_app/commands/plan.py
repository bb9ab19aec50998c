"""`mushra plan`."""

import math
import shutil
import textwrap
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import TYPE_CHECKING

import click

from mushra_app.commands.declared import flags_of
from mushra_app.commands.options import data_option, warn
from mushra_app.operations.planning.options import PlanOptions

if TYPE_CHECKING:
    from mushra_app.operations.planning.plans import Plan

MAX_LINE = 100
MAX_PAIRS = 15


@click.command("plan")
@click.argument("ratings", metavar="[RATINGS|STUDY]", required=False)
@flags_of(PlanOptions)
@data_option
def command(ratings: str | None, data: Path, options: PlanOptions) -> None:
    """Say how many subjects and items a test needs.

    RATINGS is a pilot's file of ratings, and STUDY the name of a stored study, which may still be running.
    With one, the pairs of systems that are still undecided are listed too. With neither, the plan rests on
    the variances of four public tests.
    """
    if options.goal.difference is None:
        raise click.UsageError("Give the difference that the test must find, such as --difference 10.")
    from mushra_app.operations.planning.operation import plan

    planned = plan(ratings, options, data_dir=data)
    for warning in dict.fromkeys(
        [*planned.warnings, *(text for each in planned.plans for text in each.cautions)]
    ):
        warn(warning)
    blocks = [block for each in planned.plans for block in _blocks(each)]
    click.echo("\n\n".join(["These ratings are simulated."] * planned.simulated + blocks))


def _blocks(plan: "Plan") -> Iterator[str]:
    from mushra_app.operations.planning.plans import LOOKING_AGAIN

    yield _wrapped(f"{f'Task {plan.task}. ' if plan.task else ''}{plan.goal}. {plan.answer}")
    rows = [
        (f"{size.items:,}", f"{size.subjects:,}", f"{size.power:.0%}")
        if size.subjects
        else (f"{size.items:,}", "too few items", "")
        for size in plan.sizes
    ]
    yield _table([("Items", "Subjects", "Power"), *rows])
    yield _wrapped(plan.basis)
    if plan.standing:
        yield _wrapped(plan.standing + f" {LOOKING_AGAIN}" * bool(plan.undecided))
    if plan.undecided:
        pairs = [
            (
                f"{pair['first']} - {pair['second']}",
                f"{pair['difference']:z.{plan.decimals}f}",
                *(
                    "" if math.isnan(pair[key]) else f"±{pair[key]:.{plan.decimals}f}"
                    for key in ("half_width", "twice_subjects", "twice_items")
                ),
                pair["helps"],
            )
            for pair in plan.undecided[:MAX_PAIRS]
        ]
        head = (
            "Undecided pair",
            "Difference",
            "95% interval",
            "Twice the subjects",
            "Twice the items",
            "Add",
        )
        more = len(plan.undecided) - len(pairs)
        yield _table([head, *pairs], names=True) + f"\n  and {more:,} more" * bool(more)


def _wrapped(text: str) -> str:
    return textwrap.fill(
        text, min(shutil.get_terminal_size((MAX_LINE, 0)).columns, MAX_LINE), break_on_hyphens=False
    )


def _table(rows: Sequence[Sequence[str]], *, names: bool = False) -> str:
    """Aligned to the right, apart from a first column of `names`."""
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    forms = [f"{'<' if names and not place else '>'}{width}" for place, width in enumerate(widths)]
    return "\n".join("  " + "  ".join(map(format, row, forms)).rstrip() for row in rows)
