"""Train the quality score and print its figures: python -m benchmarks.train_quality [--ship]"""

import argparse
import shlex
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np
import pandas as pd

from analysis import training
from benchmarks.timing import shared_data
from mushra_app.atomic import write_text
from mushra_app.operations.scoring.folder import score_folder
from mushra_app.operations.scoring.options import ScoringOptions
from sepmetrics.mapping import Mapping, load_mapping
from sepmetrics.quality.weights import SHIPPED_FILE

NAME = "quality-1"
STUDIES = ("similarity", "speech-codec")
CREDIT = (
    "CVSSP, University of Surrey, a MUSHRA test of SiSEC 2018 vocals "
    "(CVSSP/listen-sisec-mus-18-subjective-evaluation); and Stahl, Windtner and Sontacchi, IEEE Access 2024 "
    "(BenjSta/bernoulli-var-speech-codec, CC BY 4.0)"
)
# Unscreened: the figures are against the means of all the listeners that the studies published.
FLAGS = ("--only", "quality", "--screening", "none", "--name", NAME, "--credit", CREDIT)


def each_study_alone(features: pd.DataFrame) -> None:
    for study in STUDIES:
        ratings = pd.read_csv(shared_data() / study / "ratings.csv")
        found = training.train_quality(ratings.assign(item=f"{study}/" + ratings["item"]), features)
        print(f"{study}, trained on its own other items: r = {found.verdict.new:.3f}")


def singing_check(mapping: Mapping, cache: Path) -> None:
    """No weight was fitted on this study, whose listeners rated artifacts and interference apart."""
    folder = shared_data() / "singing"
    options = ScoringOptions(measures=("quality",), mapping=False)
    scores = score_folder(folder, options, cache=cache).table()
    means = pd.read_csv(folder / "ratings.csv").pivot_table("score", ["item", "condition"], "task")
    table = scores.merge(means.reset_index())
    assert mapping.quality
    design = np.column_stack([table["artifacts"], table["interference"], np.ones(len(table))])
    slopes = np.linalg.lstsq(design, mapping.quality.predict(table))[0]
    print(f"singing: a point of artifacts gives {slopes[0]:.2f}, and one of interference {slopes[1]:.2f}")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--ship", action="store_true", help="replace the weights inside the package")
    parser.add_argument("--out", type=Path, help="keep the report and the cached features here")
    arguments = parser.parse_args()
    with tempfile.TemporaryDirectory() as scratch:
        out = arguments.out or Path(scratch)
        command = ["train", *(str(shared_data() / study) for study in STUDIES), *FLAGS, "--out", str(out)]
        print("mushra", shlex.join(command), flush=True)
        subprocess.run([sys.executable, "-m", "mushra_app", *command], check=True)
        for table in ("quality-weights", "studies"):
            print(pd.read_csv(out / f"{table}.csv").round(3).T.to_string(header=False))
        each_study_alone(pd.read_csv(out / "features.csv"))
        singing_check(load_mapping(out), out / ".singing")
        if arguments.ship:
            write_text(SHIPPED_FILE, (out / "mapping.json").read_text(encoding="utf-8"))


if __name__ == "__main__":
    main()
