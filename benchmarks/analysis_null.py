"""How often each printed test is significant with nothing to find, on real listeners' relabelled scores.

python -m benchmarks.analysis_null [--sets 3200] [--seed 0] [--design NAME]...
"""

import sys

import click
import pandas as pd
from threadpoolctl import threadpool_limits

from benchmarks.timing import shared_data
from harness.nulls import DESIGNS, false_findings, false_with_unequal_variances, real_cubes

SETS_FOR_EACH_DRAW = 20
MOST_FALSE = 0.07


@click.command(help=__doc__)
@click.option("--sets", default=3200, help="Null data sets for each design. Rare tests then get 1,000.")
@click.option("--seed", default=0)
@click.option("--design", "designs", multiple=True, type=click.Choice(list(DESIGNS)), default=list(DESIGNS))
def main(sets: int, seed: int, designs: tuple[str, ...]) -> None:
    sebass, similarity, singing = real_cubes(shared_data())
    # Only singing has two tasks, so it makes half of the sets.
    cubes = [singing, sebass, singing, similarity]
    columns, worst = {}, 0.0
    for design in designs:
        with threadpool_limits(1):
            found = pd.concat(
                false_findings(cubes[draw % len(cubes)], design, [seed, draw], SETS_FOR_EACH_DRAW)
                for draw in range(-(-sets // SETS_FOR_EACH_DRAW))
            ).dropna(axis=1, how="all")
        shares = found.mean()
        columns[design] = shares.map("{:.1%}".format) + found.count().map(" of {:,}".format)
        worst = max(worst, shares.max())
        print(f"{design}:\n{columns[design].to_string()}\n", file=sys.stderr, flush=True)
    print(f"| Test | {' | '.join(designs)} |\n{'|---' * (1 + len(designs))}|")
    for test, cells in pd.concat(columns, axis=1).fillna("–").iterrows():
        print(f"| {test} | {' | '.join(cells)} |")
    print(
        f"\nAt most {worst:.1%} (target {MOST_FALSE:.0%}: {'reached' if worst <= MOST_FALSE else 'MISSED'})"
    )
    with threadpool_limits(1):
        for name, cube in {"SEBASS": sebass, "similarity": similarity, "singing": singing}.items():
            share = false_with_unequal_variances(cube, seed, sets // 2).mean()
            print(f"The model's pairs where its equal variances do not hold, {name}: {share:.1%}", flush=True)
    sys.exit(bool(worst > MOST_FALSE))


if __name__ == "__main__":
    main()
