"""The staged search of Vincent (2012) over the front end's settings."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from threadpoolctl import threadpool_limits

from analysis.errors import AnalysisError
from analysis.training.dataset import join
from analysis.training.metrics import agreement
from analysis.training.nested import Validation
from analysis.training.search import NETWORKS, Search
from sepmetrics.peass.settings import VERSION_1, Settings


class Sweep(NamedTuple):
    """Values to try for some fields of one part of the settings, the rest being the best so far."""

    stage: str
    part: str
    fields: tuple[str, ...]
    values: tuple[tuple[Any, ...], ...]


_MAPPING, _SIMILARITY, _REPRESENTATION = (
    "Mapping and version",
    "Similarity measure",
    "Internal representation",
)

SWEEPS = (
    Sweep(_MAPPING, "auditory", ("version",), (("modulation",), ("lowpass",))),
    Sweep(
        _SIMILARITY, "similarity", ("correlation_s", "amplitude_s"), ((None, None), (1.0, 1.0), (0.1, 1.0))
    ),
    Sweep(_SIMILARITY, "similarity", ("assimilation",), ((0.0,), (0.25,), (0.5,))),
    Sweep(_SIMILARITY, "similarity", ("percentile",), ((0.05,), (0.25,), (0.5,))),
    Sweep(
        _REPRESENTATION,
        "auditory",
        ("min_hz", "max_hz"),
        ((235.0, 14500.0), (50.0, 14500.0), (235.0, 7000.0)),
    ),
    Sweep(_REPRESENTATION, "auditory", ("threshold",), ((1e-5,), (1e-6,), (1e-7,))),
    Sweep(_REPRESENTATION, "auditory", ("max_overshoot",), ((None,), (10.0,))),
    # Table 4 of Emiya et al. (2010), which found these to matter least.
    Sweep("Decomposition", "decomposition", ("frame_s", "filter_s"), ((0.3, 0.02), (0.5, 0.04), (1.0, 0.04))),
    Sweep("Decomposition", "decomposition", ("filters_per_erb",), ((1.0,), (3.0,))),
)


@dataclass(frozen=True, eq=False)
class FrontEndSearch:
    """The winning `settings` and `network`, and a row of accuracies for everything that was tried."""

    settings: Settings
    network: str
    table: pd.DataFrame


def search_front_end(
    ratings: pd.DataFrame,
    measure: Callable[[Settings], pd.DataFrame],
    tasks: Sequence[str],
    search: Search | None = None,
    *,
    start: Settings = VERSION_1,
    sweeps: Sequence[Sweep] = SWEEPS,
    jobs: int | None = None,
) -> FrontEndSearch:
    """Search PEASS's front-end settings for the best accuracy, a few settings at a time (Vincent 2012).

    Each sweep keeps the values with the best accuracy averaged over the tasks, and the first sweep also tries
    every network. As in the paper, accuracy is against mean ratings, hidden conditions included, and one
    front end serves all tasks. Features and the number of sigmoids are chosen inside the folds, but the front
    end is chosen on the folds' results, so the winner's accuracy is optimistic.

    Parameters
    ----------
    ratings : pandas.DataFrame
        One row for each rating, with the columns `subject, task, item, condition, score`. Scores run from
        0 to 100, and a subject's repeated trials are averaged. Screen the subjects first.
    measure : callable
        Takes a `sepmetrics.peass.Settings`, and returns the scores table (`item`, `condition` and the
        features) of the rated sounds under those settings. It is called once for each front end.
    tasks : sequence of str
        The rated tasks whose accuracies are averaged; at least one.
    search : Search, optional
        The candidates among which each fold chooses. Its `networks` are ignored.
    start : sepmetrics.peass.Settings, default those of PEASS 1.0
        The front end from which the search starts.
    sweeps : sequence of analysis.training.front_end.Sweep, default those of the papers
        The settings to vary and their values, in order.
    jobs : int, optional
        The number of threads. By default there is one for each core.

    Returns
    -------
    FrontEndSearch
        The winning `settings` and `network`, and a `table` with a row for everything tried: `stage, setting,
        network, kept`, Pearson's r in a column for each task, and their `average`.

    Examples
    --------
    These made-up features ignore the settings, where a real `measure` would score the audio again.

    >>> import pandas as pd
    >>> from analysis import training
    >>> scores = pd.DataFrame({"item": list("xxxyyyzzz"), "condition": list("ABC") * 3})
    >>> scores["q_overall"] = [0.2, 0.5, 0.8, 0.3, 0.6, 0.9, 0.1, 0.4, 0.7]
    >>> ratings = scores.merge(pd.DataFrame({"subject": ["s1", "s2", "s3"]}), how="cross")
    >>> ratings = ratings.assign(task="overall", score=100 * ratings["q_overall"] + [-5, 0, 5] * 9)
    >>> search = training.Search(features=("q_overall",), sigmoids=(1,))
    >>> from analysis.training.front_end import SWEEPS
    >>> found = training.search_front_end(ratings, lambda _: scores, ["overall"], search, sweeps=SWEEPS[:1])
    >>> found.table["setting"].unique().tolist()
    ['start', 'version modulation', 'version lowpass']
    """
    base = search or Search()
    tables: dict[Settings, pd.DataFrame] = {}
    tried: dict[tuple[Settings, str], dict[str, float]] = {}

    def accuracies(settings: Settings, network: str) -> dict[str, float]:
        if settings not in tables:
            tables[settings] = measure(settings)
        if (settings, network) not in tried:
            one = replace(base, networks=(network,))
            found = {task: _accuracy(ratings, tables[settings], task, one, jobs) for task in tasks}
            tried[settings, network] = {**found, "average": float(np.mean(list(found.values())))}
        return tried[settings, network]

    if not tasks:
        raise AnalysisError("The front-end search needs at least one rated task.")
    best = start, "v1"
    rows = [{"stage": "Baseline", "setting": "start", "network": "v1", "kept": True, **accuracies(*best)}]
    for sweep in sweeps:
        options: dict[tuple[Settings, str], str] = {}
        for values in sweep.values:
            changes = dict(zip(sweep.fields, values, strict=True))
            settings = replace(best[0], **{sweep.part: replace(getattr(best[0], sweep.part), **changes)})
            label = ", ".join(f"{name} {'∞' if value is None else value}" for name, value in changes.items())
            options |= {(settings, net): label for net in (NETWORKS if sweep is sweeps[0] else [best[1]])}
        best = max([best, *options], key=lambda option: np.nan_to_num(accuracies(*option)["average"], nan=-2))
        for option, label in options.items():
            labels = {"stage": sweep.stage, "setting": label, "network": option[1], "kept": option == best}
            rows.append(labels | accuracies(*option))
    return FrontEndSearch(*best, pd.DataFrame(rows))


def _accuracy(
    ratings: pd.DataFrame, scores: pd.DataFrame, task: str, search: Search, jobs: int | None
) -> float:
    dataset = join(ratings, scores, task, search.columns)
    if dataset.shortfall():
        return float("nan")
    with threadpool_limits(1):
        predicted = Validation(dataset, search, jobs=jobs).honest("item")[0]
    return agreement(dataset, predicted, hidden=True).accuracy
