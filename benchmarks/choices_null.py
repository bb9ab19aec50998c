"""How often the preference and ABX tests find what is not there: `python -m benchmarks.choices_null`."""

import numpy as np
import pandas as pd

from analysis.choices import abx_panel, bradley_terry, preferences
from harness.choices import simulate_choices

RUNS = 1000
DESIGNS = ((20, 10, 1.0), (20, 3, 1.0), (4, 30, 1.0), (15, 1, 1.0), (40, 20, 0.15))
"""Subjects, items, and the share of all trials that is presented."""


def false_alarms(subjects: int, items: int, share: float, spread: float, seed: int) -> list[bool]:
    def simulated(conditions: str, grades: int = 1) -> pd.DataFrame:
        equal = dict.fromkeys(conditions, 0)
        return simulate_choices(equal, subjects, items, seed, spread=spread, share=share, grades=grades)

    votes = simulated("ab")
    for_a = votes["score"].where(votes["condition"] == "a", -votes["score"])
    scale = bradley_terry(simulated("abc")).set_index("condition").loc["a"]
    return [
        preferences(votes)["p"].item() < 0.05,
        preferences(simulated("ab", 3))["p"].item() < 0.05,
        abx_panel(votes.assign(score=(for_a + 1) / 2))["p"].item() < 0.05,
        not scale["ci_low"] < 0 < scale["ci_high"],
    ]


def main() -> None:
    print(f"Percent of {RUNS} simulated panels: preference, graded preference, ABX panel, Bradley-Terry")
    for subjects, items, share in DESIGNS:
        # With one item the result holds for that item only, so it has no leaning of its own.
        for spread in (0.0, 0.7) if items > 1 else (0.0,):
            rates = np.mean(
                [false_alarms(subjects, items, share, spread, seed) for seed in range(RUNS)], axis=0
            )
            print(
                f"{subjects} subjects, {items} items, {share:.0%} presented, leanings {spread}:",
                (100 * rates).round(1),
            )


if __name__ == "__main__":
    main()
