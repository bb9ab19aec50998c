"""Train and judge the network of each rated task, and gather them into a mapping."""

from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import asdict, dataclass, field
from typing import Any

import numpy as np
import pandas as pd
from threadpoolctl import threadpool_limits

from analysis.errors import AnalysisError
from analysis.training.dataset import Dataset, join
from analysis.training.folds import SCHEMES, Scheme
from analysis.training.metrics import Floats, agreement, bound, by_sound, views
from analysis.training.nested import Validation
from analysis.training.quality import QualityResult
from analysis.training.search import Candidate, Search
from analysis.training.studies import study_table
from analysis.training.verdict import Verdict, compare_with_published
from sepmetrics.mapping import QUALITY, SCORES, Mapping, Network, score_name
from sepmetrics.peass.settings import VERSION_2, Settings


@dataclass(frozen=True, eq=False)
class TaskResult:
    """One task's trained network and its cross-validation, as `train_task` returns them.

    Attributes
    ----------
    dataset : analysis.training.dataset.Dataset
        The task's ratings, joined to the features of the rated sounds.
    search : Search
        The search that was run.
    network : sepmetrics.mapping.Network
        The network chosen and fitted on all the ratings. No figure below is computed from it.
    chosen : analysis.training.search.Candidate
        That network's features, kind, number of sigmoids and penalty.
    choices : collections.Counter
        How many of the folds by item chose each candidate.
    folds : dict of str to int
        The number of folds in each scheme that was run.
    figures : pandas.DataFrame
        One row for each `predictor`, `scheme`, `against` and `sounds`, which the method `accuracy`
        explains. The figures are `accuracy` (Pearson's r), `monotonicity` (Spearman's), `consistency` (the
        share of errors within twice the standard deviation of the sound's ratings) and `rmse` (points).
    sounds : pandas.DataFrame
        One row for each `item` and `condition`: the mean rating `score`, its standard deviation `spread`,
        the `count` of subjects, the score `predicted` with the item withheld, whether the sound is the
        reference or an anchor (`hidden`), and the `published` mapping's score, if the scores table has it.
    verdict : analysis.training.verdict.Verdict
        Whether the new network beats the published one: see its `outcome` and `sentence`.
    studies : pandas.DataFrame
        One row for each `study`: its `estimates`, its `offset` and `scale` (rating = offset + scale x score),
        and the figures against its mean ratings, which `QualityResult` lists.

    Examples
    --------
    >>> import pandas as pd
    >>> from analysis import training
    >>> scores = pd.DataFrame({"item": list("xxxyyyzzz"), "condition": list("ABC") * 3})
    >>> scores["q_overall"] = [0.2, 0.5, 0.8, 0.3, 0.6, 0.9, 0.1, 0.4, 0.7]
    >>> ratings = scores.merge(pd.DataFrame({"subject": ["s1", "s2", "s3"]}), how="cross")
    >>> ratings = ratings.assign(task="overall", score=100 * ratings["q_overall"] + [-5, 0, 5] * 9)
    >>> search = training.Search(features=("q_overall",), sigmoids=(1,))
    >>> result = training.train_task(ratings, scores, "overall", search)
    >>> result.chosen.features, result.folds
    (('q_overall',), {'item': 3, 'subject': 3, 'both': 9})
    """

    dataset: Dataset
    search: Search
    network: Network
    chosen: Candidate
    choices: Counter[Candidate]
    folds: dict[str, int]
    figures: pd.DataFrame
    sounds: pd.DataFrame
    verdict: Verdict
    studies: pd.DataFrame = field(default_factory=pd.DataFrame)

    def accuracy(
        self,
        predictor: str = "honest",
        scheme: str = "item",
        against: str = "means",
        sounds: str = "estimates",
    ) -> float:
        """Look up one accuracy in `figures`.

        Parameters
        ----------
        predictor : {"honest", "optimistic", "published", "bound"}, default "honest"
            "honest": each fold chooses its candidate without seeing its test ratings. "optimistic": the
            candidate that does best on the test ratings, as in the papers. "published": the scores table's
            OPS, TPS, IPS or APS. "bound": the most that a measure can reach, given that subjects disagree.
        scheme : {"item", "subject", "both", "study"}, default "item"
            What each fold withheld. It is ignored for "published" and "bound".
        against : {"means", "ratings"}, default "means"
            Whether predictions are compared with each sound's mean rating or with single ratings.
        sounds : {"estimates", "all"}, default "estimates"
            "all" also counts the hidden reference and the anchors.

        Returns
        -------
        float
            Pearson's r, or NaN if it is undefined or was not computed.

        Examples
        --------
        >>> import pandas as pd
        >>> from analysis import training
        >>> scores = pd.DataFrame({"item": list("xxxyyyzzz"), "condition": list("ABC") * 3})
        >>> scores["q_overall"] = [0.2, 0.5, 0.8, 0.3, 0.6, 0.9, 0.1, 0.4, 0.7]
        >>> ratings = scores.merge(pd.DataFrame({"subject": ["s1", "s2", "s3"]}), how="cross")
        >>> ratings = ratings.assign(task="overall", score=100 * ratings["q_overall"] + [-5, 0, 5] * 9)
        >>> search = training.Search(features=("q_overall",), sigmoids=(1,))
        >>> result = training.train_task(ratings, scores, "overall", search)
        >>> round(result.accuracy(), 1), result.accuracy("published")
        (1.0, nan)
        """
        table = self.figures.set_index(["predictor", "scheme", "against", "sounds"])["accuracy"]
        scheme = scheme if predictor in ("honest", "optimistic") else ""
        return float(table.get((predictor, scheme, against, sounds), np.nan))


def published_scores(dataset: Dataset) -> Floats:
    """The task's column of the scores table (OPS, TPS, IPS or APS) for each rating; NaN without one."""
    name = SCORES.get(dataset.task)
    if name is None or name not in dataset.rows or not pd.api.types.is_numeric_dtype(dataset.rows[name]):
        return np.full(len(dataset.ratings), np.nan)
    return dataset.per_rating(dataset.column(name))


def train_task(
    ratings: pd.DataFrame,
    scores: pd.DataFrame,
    task: str,
    search: Search | None = None,
    *,
    schemes: Sequence[Scheme] = SCHEMES,
    jobs: int | None = None,
    on_scheme: Callable[[Scheme], None] | None = None,
) -> TaskResult:
    """Choose, fit and cross-validate the network that predicts one task's ratings from features.

    Parameters
    ----------
    ratings : pandas.DataFrame
        One row for each rating, with the columns `subject, task, item, condition, score`. Scores run from
        0 to 100, and a subject's repeated trials are averaged. Screen the subjects first.
    scores : pandas.DataFrame
        One row for each sound, with `item`, `condition` and a numeric column for each feature, as
        `mushra score` writes it.
    task : str
        The task whose ratings are to be predicted. "overall", "target", "interference" and "artifacts" train
        OPS, TPS, IPS and APS. Any other trains a score of its own.
    search : Search, optional
        The candidate networks. The default is `Search()`.
    schemes : sequence of {"item", "subject", "both"}, default all three
        What the folds of each cross-validation withhold. The one by item is always run, and so is one by
        study if the tables come from `pool_studies`.
    jobs : int, optional
        The number of threads. By default there is one for each core.
    on_scheme : callable, optional
        Called with each scheme's name as its cross-validation starts, to show progress.

    Returns
    -------
    TaskResult
        The network, and how well it predicts ratings that it was not fitted on.

    Raises
    ------
    AnalysisError
        If a table is malformed, if all ratings are the same, or if there are fewer than 3 subjects,
        3 items or 6 rated estimates that have the features.

    Examples
    --------
    >>> import pandas as pd
    >>> from analysis import training
    >>> scores = pd.DataFrame({"item": list("xxxyyyzzz"), "condition": list("ABC") * 3})
    >>> scores["q_overall"] = [0.2, 0.5, 0.8, 0.3, 0.6, 0.9, 0.1, 0.4, 0.7]
    >>> ratings = scores.merge(pd.DataFrame({"subject": ["s1", "s2", "s3"]}), how="cross")
    >>> ratings = ratings.assign(task="overall", score=100 * ratings["q_overall"] + [-5, 0, 5] * 9)
    >>> search = training.Search(features=("q_overall",), sigmoids=(1,))
    >>> round(training.train_task(ratings, scores, "overall", search).accuracy(), 1)
    1.0
    """
    search = search or Search()
    dataset = join(ratings, scores, task, search.columns)
    if shortfall := dataset.shortfall():
        raise AnalysisError(shortfall)
    validation = Validation(dataset, search, jobs=jobs)
    predictions: dict[tuple[str, str], Floats] = {}
    choices = {}
    with threadpool_limits(1):
        run = [scheme for scheme in SCHEMES if scheme == "item" or scheme in schemes]
        if validation.can_withhold("study"):
            run.append("study")
        for scheme in run:
            if on_scheme:
                on_scheme(scheme)
            predictions["honest", scheme], choices[scheme] = validation.honest(scheme)
            predictions["optimistic", scheme] = validation.optimistic(scheme)[0]
        network, chosen = validation.final()
    honest, published = predictions["honest", "item"], published_scores(dataset)
    if not np.isnan(published).all():
        predictions["published", ""] = published
    return TaskResult(
        dataset=dataset,
        search=search,
        network=network,
        chosen=chosen,
        choices=Counter(choices["item"]),
        folds={scheme: len(chosen) for scheme, chosen in choices.items()},
        figures=_figures(dataset, predictions),
        sounds=by_sound(dataset, honest).assign(published=by_sound(dataset, published)["predicted"]),
        verdict=compare_with_published(dataset, honest, published),
        studies=study_table(
            dataset, network.predict(dataset.rows), honest, predictions.get(("honest", "study")), published
        ),
    )


def _figures(dataset: Dataset, predictions: dict[tuple[str, str], Floats]) -> pd.DataFrame:
    rows = []
    for labels, view in views():
        found = {key: agreement(dataset, predicted, **view) for key, predicted in predictions.items()}
        found["bound", ""] = bound(dataset, **view)
        rows += [{"predictor": p, "scheme": s, **labels, **asdict(value)} for (p, s), value in found.items()]
    return pd.DataFrame(rows)


def build_mapping(
    name: str,
    results: Sequence[TaskResult],
    *,
    settings: Settings = VERSION_2,
    simulated: bool = False,
    training: dict[str, Any] | None = None,
    quality: QualityResult | None = None,
) -> Mapping:
    """Gather trained tasks into a mapping with which `sepmetrics.perceptual_scores` can score new audio.

    Parameters
    ----------
    name : str
        The mapping's name, shown beside the scores that it gives.
    results : sequence of TaskResult
        One result of `train_task` for each trained task. The other tasks keep the published weights.
    settings : sepmetrics.peass.Settings, default those of PEASS 2.0
        The front end that measured the features.
    simulated : bool, default False
        Whether the ratings were simulated. The mapping is then marked as such.
    training : dict, optional
        Facts about the ratings to store in the mapping, as JSON values. The key "tasks" is set here, to
        each task's numbers of subjects, items, estimates and ratings.
    quality : QualityResult, optional
        A result of `train_quality`, whose weights then give the quality score.

    Returns
    -------
    sepmetrics.mapping.Mapping
        The networks, with their cross-validated figures.

    Examples
    --------
    >>> import pandas as pd
    >>> from analysis import training
    >>> scores = pd.DataFrame({"item": list("xxxyyyzzz"), "condition": list("ABC") * 3})
    >>> scores["q_overall"] = [0.2, 0.5, 0.8, 0.3, 0.6, 0.9, 0.1, 0.4, 0.7]
    >>> ratings = scores.merge(pd.DataFrame({"subject": ["s1", "s2", "s3"]}), how="cross")
    >>> ratings = ratings.assign(task="overall", score=100 * ratings["q_overall"] + [-5, 0, 5] * 9)
    >>> search = training.Search(features=("q_overall",), sigmoids=(1,))
    >>> result = training.train_task(ratings, scores, "overall", search)
    >>> training.build_mapping("mine", [result], simulated=True).sources
    {'OPS': 'mine (simulated ratings)', 'TPS': 'published', 'IPS': 'published', 'APS': 'published'}
    """
    by_task = {result.dataset.task: result for result in results}
    # A task of the user's own goes by its score's name, because it may itself be called "quality".
    keys = {task: task if task in SCORES else score_name(task) for task in by_task}
    data = {keys[task]: result.dataset.counts() for task, result in by_task.items()}
    validation = {keys[task]: _summary(result) for task, result in by_task.items()}
    if quality:
        data[QUALITY] = quality.dataset.counts()
        validation[QUALITY] = {"verdict": quality.verdict.sentence, "studies": _records(quality.studies)}
    own = {task: result.network for task, result in by_task.items() if task not in SCORES}
    return Mapping(
        name=name,
        networks={task: result.network for task, result in by_task.items() if task in SCORES},
        settings=settings,
        simulated=simulated,
        training={**(training or {}), "tasks": data},
        validation=validation,
        quality=quality.weights if quality else None,
        own_scores={score_name(task): network for task, network in own.items()},
    )


def _summary(result: TaskResult) -> dict[str, Any]:
    """The figures of real estimates; the report's tables hold the rest."""
    summary: dict[str, Any] = {"verdict": result.verdict.sentence, "folds": result.folds}
    for row in result.figures[result.figures["sounds"] == "estimates"].to_dict("records"):
        key = " by ".join(filter(None, (row["predictor"], row["scheme"])))
        figures = {name: row[name] for name in ("accuracy", "monotonicity", "consistency", "rmse")}
        known = {name: round(value, 4) for name, value in figures.items() if not np.isnan(value)}
        summary.setdefault(key, {})[row["against"]] = known
    if len(result.studies) > 1:
        summary["studies"] = _records(result.studies)
    return summary


def _records(table: pd.DataFrame) -> list[dict[str, Any]]:
    return [{name: v for name, v in row.items() if pd.notna(v)} for row in table.round(4).to_dict("records")]
