"""Train the `singing` mapping and print its figures: python -m benchmarks.train_singing [--ship]"""

import argparse
import tempfile
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd

from analysis.training.search import Search, with_cues
from analysis.training.tasks import train_task
from benchmarks.timing import shared_data
from mushra_app.atomic import write_text
from mushra_app.operations.training.operation import train
from mushra_app.operations.training.options import TrainingOptions
from sepmetrics.mapping import SALIENCES
from sepmetrics.peass.cues import CUES

SHIPPED = Path(__file__).resolve().parents[1] / "sepmetrics" / "mapping" / "singing.json"
CREDIT = (
    'Ward, Wierstorf, Mason, Grais and Plumbley, "BSS Eval or PEASS? Predicting the perception of '
    'singing-voice separation", ICASSP 2018'
)


def other_searches(ratings: pd.DataFrame, features: pd.DataFrame) -> None:
    """How much the figures owe to the pool of features, which was drawn up on these songs."""
    shuffled = ratings.groupby(["subject", "task"])["score"].transform(np.random.default_rng(0).permutation)
    for task in ("interference", "artifacts"):
        own = with_cues(task)
        searches = {
            "the saliences alone": (ratings, Search()),
            "the task's cues and its salience": (
                ratings,
                replace(own, features=(*own.features, f"q_{task}")),
            ),
            "every cue and salience": (ratings, replace(own, features=(*SALIENCES, *CUES))),
            "shuffled ratings": (ratings.assign(score=shuffled), own),
        }
        for label, (table, search) in searches.items():
            result = train_task(table, features, task, search, schemes=["item"])
            means, single = result.accuracy(), result.accuracy(against="ratings")
            print(f"{task}, {label}: {means:.3f} (single ratings: {single:.3f})")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--ship", action="store_true", help="replace the mapping inside the package")
    parser.add_argument("--out", type=Path, help="keep the report and the cached features here")
    arguments = parser.parse_args()
    options = TrainingOptions(name="singing", credit=CREDIT, cues=True)
    with tempfile.TemporaryDirectory() as scratch:
        out = arguments.out or Path(scratch)
        # Unscreened: the figures are against the means of all the listeners that the study published.
        result = train(shared_data() / "singing", out, options, data_dir=out, screening="none")
        print(f"Ratings: {CREDIT}", *result.warnings, *result.verdicts, sep="\n")
        print(pd.read_csv(out / "accuracy.csv").round(3).to_string(index=False))
        measures = pd.read_csv(out / "compare-measures.csv").set_index(["task", "measure"])["raw_accuracy"]
        print(f"SIR: {measures['interference', 'SIR']:.3f}, SAR: {measures['artifacts', 'SAR']:.3f}")
        other_searches(
            pd.read_csv(shared_data() / "singing" / "ratings.csv"), pd.read_csv(out / "features.csv")
        )
        if arguments.ship:
            write_text(SHIPPED, result.mapping.read_text(encoding="utf-8"))


if __name__ == "__main__":
    main()
