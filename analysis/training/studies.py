"""Training on several studies. A test's scores are relative, so each study has its own offset and scale."""

from collections.abc import Mapping, Sequence

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from analysis.errors import AnalysisError
from analysis.training.dataset import MATERIAL, STUDY, Dataset
from analysis.training.metrics import Floats, agreement, bound, within_items
from analysis.wording import listing

LEAST_SCALE = 0.2
"""Against the mean of 1. A study that the features do not predict must not turn the score round."""


def pool_studies(
    studies: Mapping[str, tuple[pd.DataFrame, pd.DataFrame]], same_items: Sequence[tuple[str, str]] = ()
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Join several studies into one ratings table and one scores table, to train on them together.

    Training then gives each study its own offset and scale, computes every correlation within a study, and
    adds folds that withhold a whole study.

    Parameters
    ----------
    studies : mapping of str to (pandas.DataFrame, pandas.DataFrame)
        Each study's name, with its ratings and its scores table as `train_task` takes them.
    same_items : sequence of (str, str), optional
        Pairs of items, each as "study/item", that hold the same recording. They are withheld together.

    Returns
    -------
    tuple of (pandas.DataFrame, pandas.DataFrame)
        The ratings and the scores. Items and subjects are renamed "study/name".

    Raises
    ------
    AnalysisError
        If one of `same_items` was not rated.

    Examples
    --------
    >>> import pandas as pd
    >>> from analysis import training
    >>> scores = pd.DataFrame({"item": ["x"], "condition": ["A"], "SDR": [3.0]})
    >>> ratings = scores[["item", "condition"]].assign(subject="s1", task="overall", score=40)
    >>> ratings, scores = training.pool_studies({"lab": (ratings, scores), "web": (ratings, scores)})
    >>> scores["item"].tolist()
    ['lab/x', 'web/x']
    """
    rated = [
        _prefixed(ratings, name, "item", "subject").assign(**{STUDY: name})
        for name, (ratings, _) in studies.items()
    ]
    ratings = pd.concat(rated, ignore_index=True)
    scores = pd.concat(
        [_prefixed(table, name, "item") for name, (_, table) in studies.items()], ignore_index=True
    )
    return ratings.assign(**{MATERIAL: same_material(ratings["item"], same_items)}), scores


def same_material(items: pd.Series, same_items: Sequence[tuple[str, str]]) -> pd.Series:
    """For each of `items`, the first item that holds the same recording."""
    material = {item: item for item in items.unique()}
    for pair in same_items:
        if unknown := [item for item in pair if item not in material]:
            raise AnalysisError(
                f"There is no rated item '{unknown[0]}'. The items are {listing(list(material))}."
            )
        kept, dropped = sorted(material[item] for item in pair)
        material = {item: kept if name == dropped else name for item, name in material.items()}
    return items.map(material)


def _prefixed(table: pd.DataFrame, study: str, *columns: str) -> pd.DataFrame:
    return table.assign(**{name: f"{study}/" + table[name].astype(str) for name in columns})


def study_lines(x: Floats, y: Floats, weights: Floats, study: NDArray[np.int64]) -> tuple[Floats, Floats]:
    """Each row's offset and scale: the weighted regression of `y` on `x` within its study.

    All are (folds, rows). The scales average 1 and the offsets 0, so `x` keeps the scale of an average
    study. A study of no weight gets exactly those.
    """
    member = np.eye(study.max() + 1)[study]
    total = weights @ member
    seen = total > 0

    def mean(values: Floats) -> Floats:
        return (weights * values) @ member / np.where(seen, total, 1)

    def average(values: Floats) -> Floats:
        return (values * seen).sum(axis=1, keepdims=True) / np.maximum(seen.sum(axis=1, keepdims=True), 1)

    mean_x, mean_y = mean(x), mean(y)
    across, up = x - mean_x[:, study], y - mean_y[:, study]
    slope = np.maximum(mean(across * up), 0) / (mean(across**2) + 1e-12) + 1e-9
    scale = np.maximum(slope / np.maximum(average(slope), 1e-9), LEAST_SCALE)
    scale = np.where(seen, scale / np.maximum(average(scale), LEAST_SCALE), 1)
    # Where the average study would put each study's mean sound.
    level = average(slope) * mean_x
    level += average(mean_y - scale * level)
    return np.where(seen, mean_y - scale * level, 0)[:, study], scale[:, study]


def first_lines(z: Floats, y: Floats, weights: Floats, study: NDArray[np.int64]) -> tuple[Floats, Floats]:
    """`study_lines` of a linear model of the features `z` that has an intercept for each study.

    A network that starts without them learns to tell the studies apart by their features instead.
    """
    design = np.vstack([z, np.eye(study.max() + 1)[study].T])
    gram = np.einsum("fr,ir,jr->fij", weights, design, design)
    fitted = np.linalg.pinv(gram, 1e-12, hermitian=True) @ ((weights * y) @ design.T)[..., None]
    return study_lines(fitted[:, : len(z), 0] @ z, y, weights, study)


def study_table(
    dataset: Dataset, fitted: Floats, by_item: Floats, by_study: Floats | None, rival: Floats
) -> pd.DataFrame:
    """Each study's figures. `fitted` has the final score of each row, the others a prediction a rating."""
    rows, final = [], dataset.per_rating(fitted)
    for name, (own, part) in zip(dataset.studies, dataset.parts, strict=True):
        real = ~part.hidden
        x, y = final[own][real], part.ratings["score"].to_numpy()[real]
        scale, offset = np.polyfit(x, y, 1) if len(x) and np.ptp(x) > 1e-6 else (np.nan, np.nan)
        row = {"study": name, "estimates": part.counts()["estimates"], "offset": offset, "scale": scale}
        for label, values in (("item_withheld", by_item), ("study_withheld", by_study), ("rival", rival)):
            predicted = np.full(own.sum(), np.nan) if values is None else values[own]
            row[label] = agreement(part, predicted).accuracy
            row[f"{label}_within_item"] = within_items(part, predicted)
        rows.append(row | {"bound": bound(part).accuracy})
    return pd.DataFrame(rows)
