"""The power that `mushra plan` promises, against the mixed model's on simulated tests.

python -m benchmarks.analysis_power [--runs 400]
"""

import sys

import click
from threadpoolctl import threadpool_limits

from analysis.planning import TYPICAL, fewest_subjects, power
from harness.panels import simulated_power

# The difference, the items, the systems, and each subject's items.
GOALS = [(10, 20, 2, None), (15, 10, 2, None), (15, 12, 5, None), (12, 24, 3, 6)]
MOST_SHORT = 0.04


@click.command(help=__doc__)
@click.option("--runs", default=400, help="Simulated tests of each size.")
def main(runs: int) -> None:
    print(
        "| Difference | Systems | Items | Each rates | Subjects | Planned | Simulated |\n" + "|---" * 7 + "|"
    )
    worst = 0.0
    for difference, items, systems, each in GOALS:
        subjects = fewest_subjects(
            difference, items=items, wanted=0.8, systems=systems, each=each, variances=TYPICAL
        )
        assert subjects
        planned = power(difference, subjects=subjects, items=items, systems=systems, items_per_subject=each)
        with threadpool_limits(1):
            found = simulated_power(difference, subjects, items, systems, each, TYPICAL, runs)
        sizes = " | ".join(map(str, (difference, systems, items, each or "all", subjects)))
        print(f"| {sizes} | {planned:.1%} | {found:.1%} |", flush=True)
        worst = max(worst, planned - found)
    sys.exit(bool(worst > MOST_SHORT))


if __name__ == "__main__":
    main()
