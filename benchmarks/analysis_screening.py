"""How often screening flags real listeners, and how often it finds simulated bad subjects among them.

python -m benchmarks.analysis_screening [--panels 40] [--seed 0]
"""

import sys

import click
import numpy as np
import pandas as pd

from analysis.ratings import Scale
from analysis.screening import screen
from benchmarks.timing import shared_data
from harness.panels import PUBLIC_RATINGS, random_panel, with_bad_subjects, with_idler
from mushra_app.formats.ratings import read_ratings

SIZES = (8, 10, 15)
BAD = ("idler", "clicker", "inverter", "swapper")
MOST_FLAGGED = 0.025


def flagged(ratings: pd.DataFrame, scale: Scale) -> pd.Series:
    return screen(ratings, scale=scale).table.set_index("subject")["flagged"]


@click.command(help=__doc__)
@click.option("--panels", default=40, help="Random panels of each size; half as many get bad subjects.")
@click.option("--seed", default=0)
def main(panels: int, seed: int) -> None:
    headings = ["Listeners", "All", *(f"Panels of {size}" for size in SIZES), *BAD]
    print(f"| {' | '.join(headings)} |\n{'|---' * len(headings)}|")
    rng, worst = np.random.default_rng(seed), 0.0
    for name, path in PUBLIC_RATINGS.items():
        ratings = read_ratings(shared_data() / path)
        table, scale = (
            ratings.table[["subject", "task", "item", "condition", "score", "repeat"]],
            ratings.scale,
        )
        everybody = flagged(table, scale)
        honest = [
            np.mean([flagged(random_panel(table, size, rng), scale).mean() for _ in range(panels)])
            if size < len(everybody)
            else np.nan
            for size in SIZES
        ]
        spoilt = (with_bad_subjects(random_panel(table, 12, rng), run, scale) for run in range(panels // 2))
        found = pd.DataFrame([flagged(with_idler(each, scale[1]), scale) for each in spoilt])
        shares = [*honest, *found.reindex(columns=BAD).astype(float).mean()]
        cells = ["–" if np.isnan(share) else f"{share:.1%}" for share in shares]
        print(f"| {name} | {everybody.sum()} of {len(everybody)} | {' | '.join(cells)} |", flush=True)
        worst = max(worst, everybody.mean(), np.nanmax(honest))
    print(
        f"\nAt most {worst:.1%} (target {MOST_FLAGGED:.1%}: "
        f"{'MISSED' if worst > MOST_FLAGGED else 'reached'})"
    )
    sys.exit(bool(worst > MOST_FLAGGED))


if __name__ == "__main__":
    main()
