"""How often screening flags honest subjects and finds bad ones, on simulated panels.

python -m benchmarks.analysis_screening [--panels 25] [--seed 0]
"""

from dataclasses import replace

import click
import pandas as pd

from analysis.screening import screen
from benchmarks.timing import shared_data
from harness.panels import Panel, simulate, with_bad_subjects

SIZES = (10, 15, 24, 40)
BAD = ("clicker", "inverter", "swapper")
USUAL = Panel()
DESIGNS = {
    "2 tasks, 10 items, 2 anchors (60 scores)": USUAL,
    "4 tasks, 10 items, 3 anchors (160 scores)": replace(USUAL, tasks=4, anchors=3),
    "4 tasks, 20 items, 5 anchors (480 scores)": replace(USUAL, tasks=4, items=20, anchors=5),
    "1 task, 14 items, 1 anchor (28 scores)": replace(USUAL, tasks=1, items=14, anchors=1),
    "1 task, 3 items, 1 anchor (6 scores)": replace(USUAL, tasks=1, items=3, anchors=1),
    "1 task, 1 item, 1 anchor (2 scores)": replace(USUAL, tasks=1, items=1, anchors=1),
    "60 scores, subjects twice as varied": replace(USUAL, bias_sd=12, range_sd=0.24, taste_sd=8, noise_sd=16),
    "160 scores, subjects twice as varied": Panel(
        4, 10, 3, bias_sd=12, range_sd=0.24, taste_sd=8, noise_sd=16
    ),
    "6 scores, subjects twice as varied": Panel(1, 3, 1, bias_sd=12, range_sd=0.24, taste_sd=8, noise_sd=16),
    "No hidden reference (40 scores)": replace(USUAL, reference=False),
    "Each rates 4 of 12 items (24 scores)": replace(USUAL, items=12, items_each=4),
    "A quarter do not finish": replace(USUAL, unfinished_share=0.25),
    "A scale of 1 to 5": replace(USUAL, categories=5),
}


def flagged(ratings: pd.DataFrame, scale: tuple[float, float] = (0, 100)) -> pd.Series:
    return screen(ratings, scale=scale).table.set_index("subject")["flagged"]


@click.command(help=__doc__)
@click.option("--panels", default=25, help="Panels of each design and size.")
@click.option("--seed", default=0)
def main(panels: int, seed: int) -> None:
    print(f"| Simulated design | {' | '.join([*(f'Honest, of {size}' for size in SIZES), *BAD])} |")
    print("|---" * (1 + len(SIZES) + len(BAD)) + "|")
    seeds = iter(range(seed * 10**6, (seed + 1) * 10**6))
    for name, panel in DESIGNS.items():
        honest: dict[int, list[float]] = {size: [] for size in SIZES}
        found = []
        for size in SIZES * panels:
            ratings = simulate(replace(panel, systems=0), size, next(seeds))
            honest[size].append(flagged(ratings, panel.scale).mean())
            found.append(flagged(with_bad_subjects(ratings, next(seeds), panel.scale), panel.scale))
        shares = [*pd.DataFrame(honest).mean(), *pd.DataFrame(found).reindex(columns=BAD).mean()]
        print(f"| {name} | {' | '.join('–' if pd.isna(share) else f'{share:.1%}' for share in shares)} |")
    singing = pd.read_csv(shared_data() / "singing" / "ratings.csv")
    runs = pd.DataFrame([flagged(with_bad_subjects(singing, next(seeds))) for _ in range(4 * panels)])
    real = runs.drop(columns=list(BAD)).sum(axis=1)
    print(
        f"\nSinging ratings with three simulated bad subjects: all three flagged in "
        f"{runs[list(BAD)].all(axis=1).sum()} of {len(runs)} runs, "
        f"with at most {real.max()} real listeners."
    )


if __name__ == "__main__":
    main()
