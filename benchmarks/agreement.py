"""Every measure's agreement with listeners on every public corpus: `python -m benchmarks.agreement`.

Each estimate's delay is removed first, which favours the measures that cannot bear one. Scores are kept in
the folder given as the argument, if there is one, because the rivals take a long time.
"""

import sys
import tempfile
from pathlib import Path

import pandas as pd

from benchmarks.timing import shared_data
from mushra_app.operations.measures import all_measures
from mushra_app.operations.scoring.folder import score_folder
from mushra_app.operations.scoring.options import ScoringOptions

CORPORA = {
    "similarity": ("similarity", "overall"),
    "speech-codec": ("speech-codec", "overall"),
    "singing, artifacts": ("singing", "artifacts"),
    "singing, interference": ("singing", "interference"),
}
COLUMNS = {
    "quality": ["quality"],
    "peass": ["OPS", "TPS", "IPS", "APS"],
    "bss": ["SDR", "SIR", "SAR", "SI_SDR", "segmental_SNR"],
    "2f": ["2f_model"],
    "zimtohrli": ["Zimtohrli"],
    "visqol": ["ViSQOL"],
    "pesq": ["PESQ"],
    "stoi": ["STOI"],
    "distances": ["Itakura_Saito", "LLR", "cepstral", "WSS", "fw_segmental_SNR"],
    "composite": ["CSIG", "CBAK", "COVL"],
}
LOWER_IS_BETTER = ("Itakura_Saito", "LLR", "cepstral", "WSS")


def mean_ratings(study: Path, task: str) -> pd.Series:
    """Of first presentations, unscreened."""
    ratings = pd.read_csv(study / "ratings.csv")
    first = ratings[(ratings["task"] == task) & (ratings.get("repeat", 0) == 0)]
    return first.groupby(["item", "condition"])["score"].mean()


def agreement(scores: pd.Series, ratings: pd.Series) -> str:
    """Pearson's r over all estimates, then the mean of Spearman's rho within an item."""
    both = pd.concat({"score": scores, "rating": ratings}, axis=1, join="inner")
    both = both[both["score"].abs() < float("inf")]
    if len(both) < len(scores) / 2:
        return "-"
    ranks = both.groupby("item").rank()
    varied = (item for _, item in ranks.groupby("item") if item["score"].nunique() > 1)
    within = pd.Series([item["score"].corr(item["rating"]) for item in varied]).mean()
    return f"{both['score'].corr(both['rating']):z.2f} / {within:z.2f}"


def main(cache: Path) -> None:
    table: dict[str, list[str]] = {}
    for measure, columns in COLUMNS.items():
        if missing := all_measures()[measure].missing_packages():
            print(missing, file=sys.stderr)
            continue
        for study, task in CORPORA.values():
            folder, options = shared_data() / study, ScoringOptions(measures=(measure,), align=True)
            scores = score_folder(folder, options, cache=cache).table().set_index(["item", "condition"])
            for column in columns:
                signed = -scores[column] if column in LOWER_IS_BETTER else scores[column]
                applies = study != "speech-codec" or column not in ("IPS", "SIR")  # It has no other source.
                cell = agreement(signed, mean_ratings(folder, task)) if applies else "-"
                table.setdefault(column, []).append(cell)
    print(
        "Pearson's r / Spearman's rho within an item. Distances are turned round, so that higher is better."
    )
    print("| Measure |", " | ".join(CORPORA), "|\n|---|" + "---|" * len(CORPORA))
    for column, cells in table.items():
        print(f"| `{column}` |", " | ".join(cells), "|")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        main(Path(sys.argv[1] if sys.argv[1:] else scratch))
