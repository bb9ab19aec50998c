"""The papers' comparisons of features and networks, each with its choices made inside the folds."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import asdict, replace
from typing import Any

import pandas as pd
from threadpoolctl import threadpool_limits

from analysis.training.dataset import Dataset, join
from analysis.training.features import FAMILIES, TABLE_3
from analysis.training.folds import Scheme
from analysis.training.metrics import Floats, agreement, by_sound, pearson_within, sound_studies
from analysis.training.nested import Validation
from analysis.training.search import NETWORKS, Candidate, Search


def figures(dataset: Dataset, predicted: Floats) -> dict[str, float]:
    """The papers' figures against single ratings of real estimates, and the accuracy against their means."""
    return {
        **asdict(agreement(dataset, predicted, means=False)),
        "accuracy_of_means": agreement(dataset, predicted).accuracy,
    }


def using(features: tuple[str, ...], sigmoids: int | None = None) -> Callable[[Candidate], bool]:
    return lambda candidate: candidate.features == features and sigmoids in (None, candidate.sigmoids)


def _measured(scores: pd.DataFrame, names: Sequence[str]) -> bool:
    return all(name in scores and pd.api.types.is_numeric_dtype(scores[name]) for name in names)


def compare_features(
    ratings: pd.DataFrame,
    scores: pd.DataFrame,
    task: str,
    search: Search | None = None,
    *,
    scheme: Scheme = "item",
    jobs: int | None = None,
) -> pd.DataFrame:
    """Compare decompositions, kinds of feature and numbers of features (Emiya et al. 2010, figures 6, 7).

    A family is four columns of the scores table: the saliences (`q_*`) or energy ratios (`peass_SDR` and so
    on) of PEASS's decomposition, or those of BSS Eval's (`bss_q_*`; `SDR, ISR, SIR, SAR`). Every family that
    the table holds is tried with the subsets and constraints of the paper's Table 3, on the same sounds.

    Parameters
    ----------
    ratings : pandas.DataFrame
        One row for each rating, with the columns `subject, task, item, condition, score`. Scores run from
        0 to 100, and a subject's repeated trials are averaged. Screen the subjects first.
    scores : pandas.DataFrame
        One row for each sound, with `item`, `condition` and a numeric column for each feature, as
        `mushra score` writes it.
    task : {"overall", "target", "interference", "artifacts"}
        The task whose ratings are to be predicted.
    search : Search, optional
        The networks, numbers of sigmoids and penalties to try. Its features and constraints are ignored.
    scheme : {"item", "subject", "both"}, default "item"
        What each fold of the cross-validation withholds.
    jobs : int, optional
        The number of threads. By default there is one for each core.

    Returns
    -------
    pandas.DataFrame
        One row for each family and subset: `task, family, size, features`, then `accuracy, monotonicity,
        consistency, rmse` against single ratings of the estimates (see `TaskResult`), and
        `accuracy_of_means`. It is empty if there is no family, or too little data to train on.

    Examples
    --------
    >>> import pandas as pd
    >>> from analysis import training
    >>> scores = pd.DataFrame({"item": list("xxxyyyzzz"), "condition": list("ABC") * 3})
    >>> scores["q_overall"] = [0.2, 0.5, 0.8, 0.3, 0.6, 0.9, 0.1, 0.4, 0.7]
    >>> ratings = scores.merge(pd.DataFrame({"subject": ["s1", "s2", "s3"]}), how="cross")
    >>> ratings = ratings.assign(task="overall", score=100 * ratings["q_overall"] + [-5, 0, 5] * 9)
    >>> scores = scores.assign(**dict.fromkeys(["SDR", "ISR", "SIR", "SAR"], 20 * scores["q_overall"]))
    >>> table = training.compare_features(ratings, scores, "overall", training.Search(sigmoids=(1,)))
    >>> table[["features", "accuracy_of_means"]].round(1)
              features  accuracy_of_means
    0              SDR                1.0
    1      ISR SIR SAR                1.0
    2  SDR ISR SIR SAR                1.0
    """
    families = {label: names for label, names in FAMILIES.items() if _measured(scores, names)}
    dataset = join(ratings, scores, task, [name for names in families.values() for name in names])

    def rows() -> Iterator[dict[str, Any]]:
        for label, names in families.items():
            subsets = tuple(
                tuple(names[place] for place in vector) for vector in TABLE_3.get(task, TABLE_3["overall"])
            )
            family = replace(search or Search(), subsets=subsets, monotone="paper")
            validation = Validation(dataset, family, jobs=jobs)
            for subset in subsets:
                predicted = validation.honest(scheme, using(subset))[0]
                labels = {"task": task, "family": label, "size": len(subset), "features": " ".join(subset)}
                yield labels | figures(dataset, predicted)

    with threadpool_limits(1):
        return pd.DataFrame([] if dataset.shortfall() else rows())


def compare_networks(
    ratings: pd.DataFrame,
    scores: pd.DataFrame,
    task: str,
    search: Search | None = None,
    *,
    scheme: Scheme = "item",
    jobs: int | None = None,
) -> pd.DataFrame:
    """Compare both networks, with and without the log-mapping (Vincent 2012, Table 3).

    Parameters
    ----------
    ratings : pandas.DataFrame
        One row for each rating, with the columns `subject, task, item, condition, score`. Scores run from
        0 to 100, and a subject's repeated trials are averaged. Screen the subjects first.
    scores : pandas.DataFrame
        One row for each sound, with `item`, `condition` and a numeric column for each feature, as
        `mushra score` writes it.
    task : {"overall", "target", "interference", "artifacts"}
        The task whose ratings are to be predicted.
    search : Search, optional
        The candidates among which each fold chooses. Its `networks` are replaced by each one in turn.
    scheme : {"item", "subject", "both"}, default "item"
        What each fold of the cross-validation withholds.
    jobs : int, optional
        The number of threads. By default there is one for each core.

    Returns
    -------
    pandas.DataFrame
        One row for each network: `task, network`, then `accuracy, monotonicity, consistency, rmse` against
        single ratings of the estimates (see `TaskResult`), and `accuracy_of_means`. It is empty if there
        is too little data to train on.

    Examples
    --------
    >>> import pandas as pd
    >>> from analysis import training
    >>> scores = pd.DataFrame({"item": list("xxxyyyzzz"), "condition": list("ABC") * 3})
    >>> scores["q_overall"] = [0.2, 0.5, 0.8, 0.3, 0.6, 0.9, 0.1, 0.4, 0.7]
    >>> ratings = scores.merge(pd.DataFrame({"subject": ["s1", "s2", "s3"]}), how="cross")
    >>> ratings = ratings.assign(task="overall", score=100 * ratings["q_overall"] + [-5, 0, 5] * 9)
    >>> search = training.Search(features=("q_overall",), sigmoids=(1,))
    >>> table = training.compare_networks(ratings, scores, "overall", search)
    >>> table[["network", "accuracy_of_means"]].round(1)
      network  accuracy_of_means
    0      v1                1.0
    1  v1-log                1.0
    2  v2-raw                1.0
    3      v2                1.0
    """
    search = search or Search()
    dataset = join(ratings, scores, task, search.columns)
    rows = []
    with threadpool_limits(1):
        for network in () if dataset.shortfall() else NETWORKS:
            predicted = Validation(dataset, replace(search, networks=(network,)), jobs=jobs).honest(scheme)[0]
            rows.append({"task": task, "network": network, **figures(dataset, predicted)})
    return pd.DataFrame(rows)


def compare_sigmoids(dataset: Dataset, search: Search, chosen: Candidate, jobs: int | None) -> pd.DataFrame:
    """The figures of the chosen features and network with each number of sigmoids, items withheld."""
    counts = tuple(sorted({*Search().sigmoids, *search.sigmoids}))
    one = replace(search, subsets=(chosen.features,), networks=(chosen.network,), penalties=(chosen.penalty,))
    with threadpool_limits(1):
        validation = Validation(dataset, replace(one, sigmoids=counts), jobs=jobs)
        found = {count: validation.honest("item", using(chosen.features, count))[0] for count in counts}
    labels = {"task": dataset.task, "inputs": ", ".join(chosen.features)}
    return pd.DataFrame(labels | {"sigmoids": k} | figures(dataset, values) for k, values in found.items())


def compare_measures(
    ratings: pd.DataFrame,
    scores: pd.DataFrame,
    task: str,
    measures: Sequence[str],
    *,
    scheme: Scheme = "item",
    jobs: int | None = None,
) -> pd.DataFrame:
    """Find how well each of several measures predicts the ratings on its own (Emiya et al. 2010, Table 5).

    Each measure is mapped onto the rating scale by a network with one sigmoid, which may rise or fall.

    Parameters
    ----------
    ratings : pandas.DataFrame
        One row for each rating, with the columns `subject, task, item, condition, score`. Scores run from
        0 to 100, and a subject's repeated trials are averaged. Screen the subjects first.
    scores : pandas.DataFrame
        One row for each sound, with `item`, `condition` and a numeric column for each feature, as
        `mushra score` writes it.
    task : {"overall", "target", "interference", "artifacts"}
        The task whose ratings are to be predicted.
    measures : sequence of str
        Numeric columns of `scores`. A measure that too few rated sounds have is left out.
    scheme : {"item", "subject", "both"}, default "item"
        What each fold of the cross-validation withholds.
    jobs : int, optional
        The number of threads. By default there is one for each core.

    Returns
    -------
    pandas.DataFrame
        One row for each measure: `task, measure`, the number of `estimates`, and `raw_accuracy`, which is
        the unmapped measure's correlation with the estimates' mean ratings. Then come the mapped measure's
        `accuracy, monotonicity, consistency, rmse` against single ratings of the estimates (see
        `TaskResult`), and `accuracy_of_means`.

    Examples
    --------
    >>> import pandas as pd
    >>> from analysis import training
    >>> scores = pd.DataFrame({"item": list("xxxyyyzzz"), "condition": list("ABC") * 3})
    >>> scores["q_overall"] = [0.2, 0.5, 0.8, 0.3, 0.6, 0.9, 0.1, 0.4, 0.7]
    >>> ratings = scores.merge(pd.DataFrame({"subject": ["s1", "s2", "s3"]}), how="cross")
    >>> ratings = ratings.assign(task="overall", score=100 * ratings["q_overall"] + [-5, 0, 5] * 9)
    >>> scores["error"] = 1 - scores["q_overall"]
    >>> table = training.compare_measures(ratings, scores, "overall", ["q_overall", "error"])
    >>> table[["measure", "raw_accuracy", "accuracy_of_means"]].round(1)
         measure  raw_accuracy  accuracy_of_means
    0  q_overall           1.0                1.0
    1      error          -1.0                1.0
    """
    rows = []
    with threadpool_limits(1):
        for measure in measures:
            dataset = join(ratings, scores, task, [measure])
            if dataset.shortfall():
                continue
            search = Search(features=(measure,), sigmoids=(1,), monotone="none", starts=6)
            predicted = Validation(dataset, search, jobs=jobs).honest(scheme)[0]
            raw = by_sound(dataset, dataset.per_rating(dataset.column(measure)))
            raw["study"] = sound_studies(dataset)
            raw = raw[~raw["hidden"] & (raw["predicted"].abs() < float("inf"))]
            accuracy = pearson_within(*(raw[name].to_numpy() for name in ("predicted", "score", "study")))
            labels = {"task": task, "measure": measure, "estimates": dataset.counts()["estimates"]}
            rows.append({**labels, "raw_accuracy": accuracy, **figures(dataset, predicted)})
    return pd.DataFrame(rows)
