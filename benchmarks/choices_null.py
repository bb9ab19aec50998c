"""How often the preference and ABX tests find what is not there: `python -m benchmarks.choices_null`."""

import numpy as np
import pandas as pd

from analysis.choices import abx_panel, bradley_terry, preferences
from harness.choices import simulate_choices

RUNS = 1000
DESIGNS = ((20, 10, 1.0, 0.7), (20, 10, 1.0, 0.0), (20, 3, 1.0, 0.7), (4, 30, 1.0, 0.7), (40, 20, 0.15, 0.7))
"""Subjects, items, the share of trials that is presented, and the spread of their leanings in log odds."""


def false_alarms(subjects: int, items: int, share: float, spread: float) -> list[float]:
    def panels(conditions: str, grades: int = 1) -> list[pd.DataFrame]:
        equal, how = dict.fromkeys(conditions, 0), {"spread": spread, "share": share, "grades": grades}
        return [
            simulate_choices(equal, subjects, items, run, **how).assign(task=str(run)) for run in range(RUNS)
        ]

    votes = pd.concat(panels("ab"), ignore_index=True)
    for_a = votes["score"].where(votes["condition"] == "a", -votes["score"])
    tests = (
        preferences(votes),
        preferences(pd.concat(panels("ab", 3))),
        abx_panel(votes.assign(score=(for_a + 1) / 2)),
    )
    scales = pd.concat(map(bradley_terry, panels("abc"))).query("condition == 'a'")
    return [*((test["p"] < 0.05).mean() for test in tests), (scales["ci_low"] * scales["ci_high"] > 0).mean()]


def main() -> None:
    print(f"Percent of {RUNS} simulated panels: preference, graded preference, ABX panel, Bradley-Terry")
    for design in DESIGNS:
        print(design, np.round(100 * np.array(false_alarms(*design)), 1), flush=True)


if __name__ == "__main__":
    main()
