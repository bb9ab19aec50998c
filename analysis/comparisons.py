"""Which systems differ: every pair of systems, and every system with the hidden reference.

Two conditions are compared only where one subject rated both in one trial. Each subject's differences are
averaged over those items, and the tests run over subjects. The conclusions are about these items. Where
subjects were given different sounds of an item, such trials misrepresent the two, and they are not compared.
"""

from collections import defaultdict
from collections.abc import Iterator
from itertools import combinations

import numpy as np
import pandas as pd

from analysis.errors import AnalysisError
from analysis.paired import ALPHA, holm, signed_rank_test, t_test
from analysis.ratings import REFERENCE, first_presentations, is_hidden, sort_by_task

MAX_PAIRS = 100_000
# Of two conditions' ratings in the items that have both, this share must come in pairs.
MIN_PAIRED_SHARE = 2 / 3
COLUMNS = [
    *("task", "family", "higher", "lower", "items", "subjects", "difference", "ci_low", "ci_high"),
    *("dz", "t", "df", "p", "p_holm", "wilcoxon_w", "wilcoxon_p", "wilcoxon_p_holm", "rank_biserial"),
    "significant",
]


def paired_comparisons(ratings: pd.DataFrame) -> pd.DataFrame:
    """Test every pair of systems, and every system against the hidden reference. Anchors are left out.

    Parameters
    ----------
    ratings : pandas.DataFrame
        One row for each rating, with the columns `subject, task, item, condition, score`. If there is a
        column `repeat`, only first presentations (0) are used.

    Returns
    -------
    pandas.DataFrame
        One row for each task and pair that at least two subjects rated in the same trial. A pair is left
        out if those trials miss an item that has both, or hold under two thirds of the two's ratings in such
        items.

        - `task`, `family`: the family is "systems" or "reference".
        - `higher`, `lower`: the two conditions, the one rated higher first.
        - `items`, `subjects`: how many of each the comparison rests on.
        - `difference`, `ci_low`, `ci_high`: the mean difference and its 95% interval, in units of score.
        - `dz`, `t`, `df`, `p`: Cohen's d_z and the two-sided paired t test. The interval, `dz`, `t` and
          `p` are NaN if every subject gave the same difference.
        - `wilcoxon_w`, `wilcoxon_p`, `rank_biserial`: Wilcoxon's signed-rank test and its effect size.
        - `p_holm`, `wilcoxon_p_holm`: the p values after Holm's correction within the task and family.
        - `significant`: whether `p_holm` is under 0.05. Where that is NaN, `wilcoxon_p_holm` decides.

    Raises
    ------
    AnalysisError
        If the table is malformed, or holds more than 100,000 pairs.

    Examples
    --------
    >>> import pandas as pd
    >>> import analysis
    >>> ratings = pd.DataFrame({"subject": ["s1", "s2", "s3"] * 2, "condition": list("AAABBB")})
    >>> ratings = ratings.assign(task="overall", item="song", score=[70, 80, 90, 40, 55, 55])
    >>> pairs = analysis.paired_comparisons(ratings)
    >>> pairs[["higher", "lower", "difference", "p_holm", "significant"]].round(3)
      higher lower  difference  p_holm  significant
    0      A     B        30.0   0.009         True
    """
    first = first_presentations(ratings)
    first = first[~first["condition"].str.startswith("anchor")]
    tasks = dict(iter(first.groupby("task")))
    pairs = sum(len(names) * (len(names) - 1) // 2 for part in tasks.values() for names in _line_ups(part))
    if pairs > MAX_PAIRS:
        raise AnalysisError(
            f"The trials hold {pairs:,} pairs of conditions to compare; the limit is {MAX_PAIRS:,}. "
            "Check which column names the conditions, or analyse one task at a time."
        )
    rows = [{"task": task, **row} for task, part in tasks.items() for row in _compare_task(part)]
    table = pd.DataFrame(rows, columns=COLUMNS).astype(dict.fromkeys(COLUMNS[6:-1], float))
    families = table.groupby(["task", "family"])
    for name in ("p", "wilcoxon_p"):
        table[f"{name}_holm"] = families[name].transform(holm)
    table["significant"] = table["p_holm"].fillna(table["wilcoxon_p_holm"]) < ALPHA
    return sort_by_task(table.sort_values(["family", "difference"], ascending=False))


def _line_ups(first: pd.DataFrame) -> set[frozenset[str]]:
    """The different sets of conditions that one task's items have."""
    names = defaultdict(set)
    for item, condition in zip(first["item"].tolist(), first["condition"].tolist(), strict=True):
        names[item].add(condition)
    return set(map(frozenset, names.values()))


def _compare_task(first: pd.DataFrame) -> Iterator[dict[str, object]]:
    subjects, items = (pd.factorize(first[key], sort=True)[0] for key in ("subject", "item"))
    trials = subjects * (items.max() + 1) + items
    scores, rows = first["score"].to_numpy(), first.groupby("condition").indices
    raters = {name: np.bincount(items[own], minlength=items.max() + 1) for name, own in rows.items()}
    for one, other in sorted({pair for names in _line_ups(first) for pair in combinations(sorted(names), 2)}):
        _, left, right = np.intersect1d(trials[rows[one]], trials[rows[other]], True, return_indices=True)
        left, right = rows[one][left], rows[other][right]
        _, who, counts = np.unique(subjects[left], return_inverse=True, return_counts=True)
        shared = np.flatnonzero(raters[one] * raters[other])
        available = (raters[one] + raters[other])[shared].sum()
        represented = (
            len(np.unique(items[left])) == len(shared) and 2 * len(left) >= MIN_PAIRED_SHARE * available
        )
        if len(counts) < 2 or not represented:
            continue
        differences = np.bincount(who, scores[left] - scores[right]) / counts
        if differences.mean() < 0:
            one, other, differences = other, one, -differences
        yield {
            "family": REFERENCE if is_hidden(one) or is_hidden(other) else "systems",
            "higher": one,
            "lower": other,
            "items": len(shared),
            "subjects": len(counts),
            **t_test(differences),
            **signed_rank_test(differences),
        }
