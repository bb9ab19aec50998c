"""One scale for several conditions from their pairs (Bradley and Terry, 1952)."""

import numpy as np
import pandas as pd
from scipy import stats
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components
from scipy.special import expit

from analysis.choices.clusters import CONFIDENCE, clustered_variance
from analysis.choices.judgements import by_pair
from analysis.errors import AnalysisError

MAX_CONDITIONS = 200


def bradley_terry(ratings: pd.DataFrame) -> pd.DataFrame:
    """Give each condition of one task a strength, so that the strengths' differences predict the choices.

    A condition beats another with the probability `1 / (1 + exp(-difference))`. A tie is half a win for
    each, and a grade counts only by its sign.

    Parameters
    ----------
    ratings : pandas.DataFrame
        One task's judgements, as `preferences` takes them.

    Returns
    -------
    pandas.DataFrame
        A row for each `condition`, the strongest first. The `strength` is in log odds, and the strengths
        average 0. `se`, `df`, `ci_low` and `ci_high` (95%) treat subjects and items as samples. `smoothed`
        is true if some conditions never lost to the others. Their strengths would be infinite, so each
        compared pair is then given one tie more.

    Raises
    ------
    AnalysisError
        If the conditions fall into groups that never met, and so have no common scale.

    Examples
    --------
    >>> import pandas as pd
    >>> from analysis.choices import bradley_terry
    >>> ratings = pd.DataFrame({"condition": list("aaaabbbb"), "versus": list("bbbbcccc")})
    >>> ratings = ratings.assign(subject=range(8), task="better", item="song", score=[1, 1, 1, -1] * 2)
    >>> bradley_terry(ratings)["strength"].round(2).add(0).tolist()
    [1.1, 0.0, -1.1]
    """
    from statsmodels.genmod.families import Binomial
    from statsmodels.genmod.generalized_linear_model import GLM

    table = by_pair(ratings, signed=True)
    codes, names = pd.factorize(pd.concat([table["first"], table["second"]]), sort=True)
    if table["task"].nunique() != 1 or len(names) > MAX_CONDITIONS:
        raise AnalysisError(
            f"Bradley-Terry takes one task's judgements, of up to {MAX_CONDITIONS} conditions."
        )
    sides, won = codes.reshape(2, -1), (np.sign(table["score"].to_numpy()) + 1) / 2
    if _groups(sides, len(names)) > 1:
        raise AnalysisError(
            "The conditions fall into groups that were never compared, so they share no scale."
        )
    victories = np.hstack([sides[:, won > 0], sides[::-1, won < 1]])
    smoothed = _groups(victories, len(names), "strong") > 1

    pairs, place = np.unique(sides, axis=1, return_inverse=True)
    place, design = place.ravel(), np.eye(len(names))[pairs[0]] - np.eye(len(names))[pairs[1]]
    wins, losses = (np.bincount(place, each) + smoothed / 2 for each in (won, 1 - won))
    model = GLM(np.column_stack([wins, losses]), design[:, 1:], Binomial())
    # Newton's method, as the default warns of a separation whenever the fit is exact.
    strengths = np.append(
        0, model.fit(np.zeros(len(names) - 1), method="newton", max_start_irls=0, disp=0).params
    )
    strengths -= strengths.mean()

    expected = expit(design @ strengths)
    inverse = np.linalg.pinv(design.T * ((wins + losses) * expected * (1 - expected)) @ design, 1e-10)
    variance, df = clustered_variance((design @ inverse)[place] * (won - expected[place])[:, None], table)
    se = np.sqrt(np.maximum(variance, inverse.diagonal()))
    half = se * (stats.t.ppf((1 + CONFIDENCE) / 2, df) if df else np.nan)
    found = {"condition": names, "strength": strengths, "se": se, "df": df}
    found |= {"ci_low": strengths - half, "ci_high": strengths + half, "smoothed": smoothed}
    return pd.DataFrame(found).sort_values("strength", ascending=False, kind="stable", ignore_index=True)


def _groups(edges: np.ndarray, conditions: int, connection: str = "weak") -> int:
    graph = coo_array((np.ones(edges.shape[1]), tuple(edges)), shape=(conditions, conditions))
    return int(connected_components(graph, connection=connection)[0])
