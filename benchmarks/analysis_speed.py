"""Time and memory of `mushra analyze`: python -m benchmarks.analysis_speed"""

import sys
import tempfile
from pathlib import Path

from statsmodels.stats.anova import AnovaRM

from analysis import mixed_anova
from benchmarks.timing import cpu_seconds, hardware, report_ratio, run_measured, shared_data
from harness.panels import Panel, simulate

MEMORY_TARGET_MB = 1000


def whole_command(name: str, ratings: Path, out: Path, target_s: float) -> bool:
    command = [sys.executable, "-m", "mushra_app", "analyze", str(ratings), "--between", "location"]
    usage = run_measured([*command, "--out", out])
    reached = usage.wall_s < target_s and usage.peak_mb < MEMORY_TARGET_MB
    print(
        f"{name}: {usage.wall_s:.1f} s, {usage.peak_mb:.0f} MB "
        f"(target {target_s:g} s and {MEMORY_TARGET_MB} MB: {'reached' if reached else 'MISSED'})"
    )
    return reached


def main() -> int:
    print(hardware())
    singing = shared_data() / "singing" / "ratings.csv"
    crowd = simulate(Panel(tasks=4, items=10, anchors=3, systems=4), 1000, seed=0)
    crowd["location"] = (crowd["subject"] < "sim300").map({True: "lab", False: "online"})
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        crowd.to_csv(folder / "crowd.csv", index=False)
        reached = [
            whole_command("Singing ratings", singing, folder / "singing", 10),
            whole_command(
                "1,000 simulated subjects x 320 ratings", folder / "crowd.csv", folder / "crowd", 60
            ),
        ]
    # AnovaRM has no between-subjects factor and no corrections, so this is the part that both can do.
    small = simulate(Panel(tasks=4, items=10), 24, seed=0)
    ours = cpu_seconds(lambda: mixed_anova(small, within=["task", "item"]))
    peer = AnovaRM(small, "score", "subject", ["task", "item"], aggregate_func="mean")
    reached.append(report_ratio("ANOVA of 24 x 4 x 10", ours, "AnovaRM", cpu_seconds(peer.fit), 1))
    return 0 if all(reached) else 1


if __name__ == "__main__":
    sys.exit(main())
