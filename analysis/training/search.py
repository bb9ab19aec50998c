"""What is searched: feature subsets, networks, numbers of sigmoids and penalties."""

from collections.abc import Collection
from dataclasses import dataclass, replace
from itertools import combinations, product
from math import isfinite
from typing import Literal

from analysis.errors import AnalysisError
from analysis.training.features import table_3_signs
from sepmetrics.mapping import SALIENCES
from sepmetrics.mapping.network import Output
from sepmetrics.peass.cues import CUES
from sepmetrics.quality.weights import WEIGHTED

MAX_FEATURES = 32
MAX_CANDIDATES = 5000
MAX_SIGMOIDS = 16

NETWORKS: dict[str, tuple[Output, bool]] = {
    "v1": ("sum", False),
    "v1-log": ("sum", True),
    "v2-raw": ("sigmoid", False),
    "v2": ("sigmoid", True),
}
"""Each network's output, and whether it log-maps the saliences: the rows of Table 3 of Vincent (2012)."""


@dataclass(frozen=True)
class Candidate:
    """One network to fit. The score may only rise with the features marked in `rising`."""

    features: tuple[str, ...]
    rising: tuple[bool, ...]
    network: str
    sigmoids: int
    penalty: float

    @property
    def parameters(self) -> int:
        return self.sigmoids * (len(self.features) + 2) + 1


@dataclass(frozen=True)
class Search:
    """The candidate networks among which each fold chooses. The default is the search of Vincent (2012).

    There is one candidate for each combination of feature subset, network, number of sigmoids and penalty.

    Attributes
    ----------
    features : tuple of str, default the four saliences
        Up to 32 columns of the scores table.
    max_features : int, default 4
        Every subset of `features` with up to this many members is tried.
    subsets : tuple of tuple of str, default ()
        If given, exactly these subsets are tried, and `features` and `max_features` are ignored.
    networks : tuple of str, default ("v2",)
        "v1" is a sum of sigmoids. "v2" is a sigmoid of that sum, on log-mapped saliences. "v1-log" adds
        the log-mapping to the first, and "v2-raw" takes it from the second.
    sigmoids : tuple of int, default 1 to 8
        The numbers of hidden sigmoids to try (the papers' K), each from 1 to 16.
    penalties : tuple of float, default (0.003,)
        The strengths of weight decay on standardised inputs. 0 gives the papers' plain least squares.
    monotone : {"paper", "all", "none"}, default "paper"
        The features with which a score may only rise: those that Table 3 of Emiya et al. (2010) marks,
        all of them, or none.
    starts : int, default 3
        The number of random starting points of each fit.
    seed : int, default 0
        The seed of those starting points, 0 or more.

    Examples
    --------
    >>> from analysis.training import Search
    >>> Search(subsets=(("SDR",), ("SDR", "SAR")), sigmoids=(1, 2)).columns
    ('SDR', 'SAR')
    """

    features: tuple[str, ...] = SALIENCES
    max_features: int = 4
    subsets: tuple[tuple[str, ...], ...] = ()
    networks: tuple[str, ...] = ("v2",)
    sigmoids: tuple[int, ...] = (1, 2, 3, 4, 5, 6, 7, 8)
    penalties: tuple[float, ...] = (0.003,)
    monotone: Literal["paper", "all", "none"] = "paper"
    starts: int = 3
    seed: int = 0

    def __post_init__(self) -> None:
        if not 1 <= len(self.columns) <= MAX_FEATURES:
            raise AnalysisError(f"Give 1 to {MAX_FEATURES} features, not {len(self.columns)}.")
        if not self.networks or not set(self.networks) <= set(NETWORKS):
            raise AnalysisError(f"The networks must be among {', '.join(NETWORKS)}.")
        if not self.sigmoids or not all(1 <= k <= MAX_SIGMOIDS for k in self.sigmoids):
            raise AnalysisError(f"The number of sigmoids must be from 1 to {MAX_SIGMOIDS}.")
        if not self.penalties or not all(isfinite(p) and p >= 0 for p in self.penalties):
            raise AnalysisError("A penalty must be a number of 0 or more.")
        if self.monotone not in ("paper", "all", "none"):
            raise AnalysisError("The monotonicity constraints must be paper, all or none.")
        if self.starts < 1 or self.max_features < 1 or self.seed < 0:
            raise AnalysisError("Starts and features must number 1 or more, and the seed be 0 or more.")

    @property
    def columns(self) -> tuple[str, ...]:
        """Every feature that some candidate uses."""
        names = (name for subset in self.subsets for name in subset) if self.subsets else self.features
        return tuple(dict.fromkeys(names))

    def candidates(self, task: str) -> list[Candidate]:
        """List the candidates, from the fewest parameters to the most.

        Parameters
        ----------
        task : str
            The task to be trained. With `monotone="paper"` it decides which features are constrained.

        Returns
        -------
        list of Candidate
            Each has `features`, `rising` (which of them are constrained), `network`, `sigmoids` and
            `penalty`. Among candidates of one size, the strongest penalty comes first.

        Raises
        ------
        AnalysisError
            If there are more than 5,000.

        Examples
        --------
        >>> from analysis.training import Search
        >>> candidates = Search().candidates("target")
        >>> len(candidates), candidates[0].features, candidates[0].sigmoids
        (120, ('q_overall',), 1)
        """
        sizes = range(1, min(self.max_features, len(self.columns)) + 1)
        subsets = self.subsets or (subset for size in sizes for subset in combinations(self.columns, size))
        found = []
        for subset in subsets:
            fixed = (self.monotone == "all",) * len(subset)
            rising = table_3_signs(task, subset) if self.monotone == "paper" else fixed
            shapes = product(self.networks, self.sigmoids, self.penalties)
            found += [Candidate(subset, rising, *shape) for shape in shapes]
            if len(found) > MAX_CANDIDATES:
                raise AnalysisError(
                    f"The search has over {MAX_CANDIDATES:,} candidates. "
                    "Give fewer features, fewer of them at a time, or fewer sigmoids."
                )
        return sorted(found, key=lambda candidate: (candidate.parameters, -candidate.penalty))


_TASK_CUES = {
    "interference": tuple(name for name in CUES if "interference" in name),
    "artifacts": (*(name for name in CUES if "artifact" in name), "q_artifacts", "q_target"),
}
SMALL_MONOTONE = Search(
    max_features=3, networks=("v1-log",), sigmoids=(1, 2), penalties=(0.003, 0.03), monotone="all"
)
"""The search used with the cues. It is small, because a larger one would overfit a few dozen estimates."""


def with_cues(task: str, search: Search = SMALL_MONOTONE) -> Search:
    """`search` over the cues and saliences that bear on the task."""
    return replace(search, features=_TASK_CUES.get(task, (*SALIENCES, *CUES)))


_RECOMMENDED = {
    "target": ("q_target", "q_artifacts", "quality_loudness", "quality_timbre", "quality_modulation"),
    "interference": (*_TASK_CUES["interference"], "quality_intrusion"),
    "artifacts": (*_TASK_CUES["artifacts"], "quality_loudness", "quality_modulation"),
}


def recommended(task: str, available: Collection[str] | None = None) -> Search:
    """The search of `mushra train`: small monotone networks on the features that bear on the task.

    With `available`, only on those columns. If that leaves nothing but saliences, it is the papers' search.
    """
    features = _RECOMMENDED.get(task, (*WEIGHTED, "q_overall", "q_artifacts"))
    kept = tuple(name for name in features if available is None or name in available)
    return replace(SMALL_MONOTONE, features=kept) if set(kept) - set(SALIENCES) else Search()
