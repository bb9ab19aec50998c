"""The overall rating predicted from the same subject's specific ratings (section 3.5 of the AES paper)."""

from dataclasses import asdict, dataclass, field, replace
from itertools import combinations

import numpy as np
import pandas as pd
from threadpoolctl import threadpool_limits

from analysis.errors import AnalysisError
from analysis.ratings import TASKS
from analysis.training.comparisons import using
from analysis.training.dataset import ITEM_CONDITION, MATERIAL, MIN_ITEMS, STUDY, Dataset, subject_scores
from analysis.training.folds import SCHEMES
from analysis.training.metrics import agreement, pearson
from analysis.training.nested import Validation
from analysis.training.search import Search

EQUATION_1 = Search(networks=("v1",), monotone="all")

MAX_RATINGS = 5000
"""Here every rating is a row to fit, so a larger study is cut to a seeded sample of whole subjects."""


@dataclass(frozen=True, eq=False)
class GlobalScore:
    """`inputs`: each subset of the specific tasks, for new items and subjects.
    `sigmoids`: the same subsets with each number of sigmoids, for new items (the paper's figure 3).
    `schemes`: all of them under each cross-validation, on estimates, all sounds and anchors (figures 4, 5).
    `subjects`: accuracy on each subject's new items, by the collective network and by their own (figure 6).
    """

    inputs: pd.DataFrame
    schemes: pd.DataFrame
    subjects: pd.DataFrame
    subjects_left_out: int
    sigmoids: pd.DataFrame = field(default_factory=pd.DataFrame)


def _dataset(table: pd.DataFrame) -> Dataset:
    rows = table.reset_index(drop=True)
    kept = [name for name in (*ITEM_CONDITION, "subject", "score", STUDY, MATERIAL) if name in rows]
    return Dataset("overall", rows, rows[kept].assign(row=np.arange(len(rows))))


def _sample(table: pd.DataFrame, seed: int) -> pd.DataFrame:
    sizes = table.groupby("subject").size().sample(frac=1, random_state=seed % 2**32)
    kept = (sizes.cumsum() <= MAX_RATINGS) | (np.arange(len(sizes)) < MIN_ITEMS)
    return table[table["subject"].isin(sizes.index[kept])]


def predict_global_score(
    ratings: pd.DataFrame, search: Search = EQUATION_1, *, jobs: int | None = None
) -> GlobalScore:
    """Predict each overall rating from the same subject's ratings of that sound in the specific tasks.

    No audio or features are needed. A specific task with too little data is left out. A study with more than
    5,000 overall ratings is cut to a seeded sample of whole subjects.

    Parameters
    ----------
    ratings : pandas.DataFrame
        One row for each rating, with the columns `subject, task, item, condition, score`. Scores run from
        0 to 100, and a subject's repeated trials are averaged. Screen the subjects first.
        The task "overall" is needed, and at least one of "target", "interference" and "artifacts".
    search : Search, default a sum of 1 to 8 sigmoids that rises with every input
        The candidate networks. Their features are replaced by the specific tasks.
    jobs : int, optional
        The number of threads. By default there is one for each core.

    Returns
    -------
    GlobalScore
        Four tables and a count. `TaskResult` explains the figures, which are against single ratings.

        - `inputs`: `accuracy, monotonicity, consistency, rmse` for each subset of the specific tasks
          (`inputs`), with both item and subject withheld.
        - `schemes`: the same figures with all specific tasks, for each `scheme` and choice of `sounds`:
          "estimates", "all", and "anchors" if any were rated.
        - `sigmoids`: the same figures for each subset (`inputs`) and number of `sigmoids`, items withheld.
        - `subjects`: each `subject`'s accuracy on withheld items, with the `collective` network and with
          an `individual` one.
        - `subjects_left_out`: how many subjects the sample left out.

    Raises
    ------
    AnalysisError
        If too few sounds were rated both overall and in a specific task by the same subjects.

    Examples
    --------
    >>> import pandas as pd
    >>> from analysis import training
    >>> keys = [["s1", "s2", "s3"], ["overall", "target"], list("xyz"), list("ABC")]
    >>> index = pd.MultiIndex.from_product(keys, names=["subject", "task", "item", "condition"])
    >>> ratings = index.to_frame(index=False).assign(score=[20, 50, 80, 30, 60, 90, 10, 40, 70] * 6)
    >>> found = training.predict_global_score(ratings, training.Search(sigmoids=(1,)))
    >>> found.inputs[["inputs", "accuracy"]].round(1)
       inputs  accuracy
    0  target       1.0
    """
    table = subject_scores(ratings, "overall")
    specific = tuple(task for task in TASKS[1:] if (ratings["task"] == task).any())
    if table.empty or not specific:
        raise AnalysisError("Predicting the global score needs the task 'overall' and a specific task.")
    for task in specific:
        wider = table.merge(subject_scores(ratings, task).rename(columns={"score": task}))
        table = table if _dataset(wider).shortfall() else wider
    specific = tuple(task for task in specific if task in table)
    if not specific:
        raise AnalysisError(
            "Too few sounds were rated both overall and in a specific task by the same subject."
        )
    dataset = _dataset(_sample(table, search.seed))
    subsets = tuple(subset for size in (1, 2, 3) for subset in combinations(specific, size))
    whole = replace(search, subsets=(specific,))
    with threadpool_limits(1):
        validation = Validation(dataset, whole, jobs=jobs)
        predicted = {scheme: validation.honest(scheme)[0] for scheme in SCHEMES}
        by_subset = {specific: predicted["both"]}
        if subsets[:-1]:
            validation = Validation(dataset, replace(search, subsets=subsets[:-1]), jobs=jobs)
            by_subset |= {subset: validation.honest("both", using(subset))[0] for subset in subsets[:-1]}
        validation = Validation(dataset, replace(search, subsets=subsets), jobs=jobs)
        sigmoids = [
            {"inputs": ", ".join(subset), "sigmoids": count}
            | asdict(agreement(dataset, validation.honest("item", using(subset, count))[0], means=False))
            for subset in subsets
            for count in search.sigmoids
        ]
        subjects = _by_subject(dataset, predicted["item"], whole, jobs)
    inputs = [
        {"inputs": ", ".join(subset), **asdict(agreement(dataset, by_subset[subset], means=False))}
        for subset in subsets
    ]
    schemes = [
        {"scheme": scheme, "sounds": sounds, **asdict(agreement(dataset, values, means=False, hidden=hidden))}
        for scheme, values in predicted.items()
        for sounds, hidden in (("estimates", False), ("all", True))
    ]
    anchors = dataset.hidden & (dataset.ratings["condition"] != "reference").to_numpy()
    for scheme, values in predicted.items() if anchors.any() else ():
        found = agreement(dataset, np.where(anchors, values, np.nan), means=False, hidden=True)
        schemes.append({"scheme": scheme, "sounds": "anchors", **asdict(found)})
    left_out = table["subject"].nunique() - dataset.rows["subject"].nunique()
    return GlobalScore(
        pd.DataFrame(inputs), pd.DataFrame(schemes), subjects, left_out, pd.DataFrame(sigmoids)
    )


def _by_subject(dataset: Dataset, collective: np.ndarray, search: Search, jobs: int | None) -> pd.DataFrame:
    rows = []
    for subject, table in dataset.rows.groupby("subject"):
        if table["item"].nunique() < MIN_ITEMS:
            continue
        own = _dataset(table)
        individual = Validation(own, search, jobs=jobs).honest("item")[0]
        real, scores = ~own.hidden, table["score"].to_numpy()
        accuracies = (pearson(values[real], scores[real]) for values in (collective[table.index], individual))
        rows.append((subject, *accuracies))
    return pd.DataFrame(rows, columns=["subject", "collective", "individual"])
