"""A mapping: networks for some tasks, and the front end that their features came from."""

import re
from collections import abc
from dataclasses import dataclass, field
from typing import Any

from sepmetrics.errors import MeasureError
from sepmetrics.mapping.network import Network
from sepmetrics.mapping.published import CUE_PREFIX, PUBLISHED, SCORES, published_network
from sepmetrics.peass.settings import VERSION_2, Settings
from sepmetrics.quality.weights import FEATURES, QUALITY, QualityWeights

OWN_SCORE = re.compile(r"\w+_score")
"""The names of further scores. The ending keeps them apart from every measure's columns."""


def score_name(task: str) -> str:
    """Name the column of the scores table that predicts a task's ratings.

    Parameters
    ----------
    task : str
        One of the four tasks of PEASS, or any other.

    Returns
    -------
    str
        "OPS", "TPS", "IPS" or "APS". For another task, its letters and digits followed by "_score".

    Examples
    --------
    >>> from sepmetrics.mapping import score_name
    >>> score_name("artifacts"), score_name("Sound quality")
    ('APS', 'sound_quality_score')
    """
    return SCORES.get(task) or "_".join([*(re.findall(r"[^\W_]+", task.lower())[:8] or ["task"]), "score"])


@dataclass(frozen=True)
class Mapping:
    """What turns an estimate's features into its four scores: one network for each task.

    Parameters
    ----------
    name : str
        What results and errors call the mapping.
    networks : dict of str to Network, optional
        Its own networks, by task: "overall", "target", "interference" or "artifacts". Every other task keeps
        the published weights.
    settings : peass.Settings, default=peass.VERSION_2
        The front end that measured the features it was trained on.
    simulated : bool, default=False
        Whether it was trained on simulated ratings.
    training : dict, optional
        A description of the ratings behind it.
    validation : dict, optional
        Each task's cross-validated figures.
    quality : QualityWeights, optional
        Its own weights for the quality score, which otherwise keeps the shipped ones.
    own_scores : dict of str to Network, optional
        Networks for tasks that PEASS does not have, by `score_name`.

    Examples
    --------
    >>> from sepmetrics.mapping import Input, Mapping, Network
    >>> network = Network((Input("q_overall"),), weights=((1.0,),), biases=(0.0,), output_weights=(2.0,))
    >>> mapping = Mapping("mine", {"overall": network})
    >>> mapping.sources
    {'OPS': 'mine', 'TPS': 'published', 'IPS': 'published', 'APS': 'published'}
    >>> saliences = dict.fromkeys(["q_overall", "q_target", "q_interference", "q_artifacts"], 1.0)
    >>> {name: round(score) for name, score in mapping.apply(saliences).items()}
    {'OPS': 81, 'TPS': 93, 'IPS': 97, 'APS': 87}
    """

    name: str
    networks: dict[str, Network] = field(default_factory=dict)
    settings: Settings = VERSION_2
    simulated: bool = False
    training: dict[str, Any] = field(default_factory=dict)
    validation: dict[str, Any] = field(default_factory=dict)
    quality: QualityWeights | None = None
    own_scores: dict[str, Network] = field(default_factory=dict)

    def network(self, task: str) -> Network:
        """The network that scores one task.

        Parameters
        ----------
        task : {"overall", "target", "interference", "artifacts"}
            The task.

        Returns
        -------
        Network
            The mapping's own if it has one, and otherwise the published one.
        """
        return self.networks[task] if task in self.networks else published_network(task)

    @property
    def sources(self) -> dict[str, str]:
        """Which mapping gives each score, such as {"OPS": "published", ..., "APS": "singing"}.

        "quality" is among them only if the mapping has its own weights for it, and `own_scores` come last.
        """
        label = f"{self.name} (simulated ratings)" if self.simulated else self.name
        sources = {score: label if task in self.networks else PUBLISHED for task, score in SCORES.items()}
        return ({QUALITY: label} if self.quality else {}) | sources | dict.fromkeys(self.own_scores, label)

    @property
    def features(self) -> tuple[str, ...]:
        """The columns of the scores table that its scores need."""
        networks = [*map(self.network, SCORES), *self.own_scores.values()]
        names = [name for network in networks for name in network.features]
        return tuple(dict.fromkeys([*names, *(FEATURES if self.quality else ())]))

    @property
    def needs_cues(self) -> bool:
        """Whether any of its networks reads a cue, a feature whose name starts with `CUE_PREFIX`."""
        networks = [*self.networks.values(), *self.own_scores.values()]
        return any(name.startswith(CUE_PREFIX) for network in networks for name in network.features)

    @property
    def needs_quality_features(self) -> bool:
        """Whether the network of OPS, TPS, IPS or APS reads a feature of the quality score."""
        return any(name in FEATURES for network in self.networks.values() for name in network.features)

    @property
    def needs_published_pass(self) -> bool:
        """Whether the tasks left to the published weights need the 2.0 front end run beside this one."""
        return self.settings != VERSION_2 and len(self.networks) < len(SCORES)

    def check_front_end(self, settings: Settings) -> None:
        """Refuse features from another front end: the scores would look right and mean nothing.

        Parameters
        ----------
        settings : peass.Settings
            The front end that the features come from.

        Raises
        ------
        MeasureError
            If it differs from the mapping's own in more than `round_to_16_bits`.
        """
        if not settings.shares_weights_with(self.settings):
            raise MeasureError(
                f"The mapping '{self.name}' was trained on another front end "
                f"({'; '.join(settings.differences(self.settings))}). "
                "Use its own settings, or train a mapping on these with `mushra train`."
            )

    def apply(
        self, features: abc.Mapping[str, float], published_features: abc.Mapping[str, float] | None = None
    ) -> dict[str, float]:
        """Turn one estimate's features into its four scores.

        Parameters
        ----------
        features : mapping of str to float
            By column of the scores table, as in `PerceptualScores.features`, measured with `self.settings`.
        published_features : mapping of str to float, optional
            The saliences of the 2.0 front end, read only if `needs_published_pass`. Without them, the scores
            left to the published weights are then NaN.

        Returns
        -------
        dict of str to float
            "OPS", "TPS", "IPS" and "APS", from 0 to 100. Before them comes "quality", if the mapping has its
            own weights for it and `features` has the six that it needs. After them come those of
            `own_scores` whose features are given.

        Raises
        ------
        MeasureError
            If a feature that a network needs is missing.
        """
        scores = {}
        if self.quality and all(name in features for name in FEATURES):
            scores[QUALITY] = float(self.quality.predict(features))
        for task, score in SCORES.items():
            foreign = task not in self.networks and self.needs_published_pass
            given = published_features if foreign else features
            scores[score] = float("nan") if given is None else self._score(task, given)
        for score, network in self.own_scores.items():
            if all(name in features for name in network.features):
                scores[score] = float(network.predict(features))
        return scores

    def _score(self, task: str, features: abc.Mapping[str, float]) -> float:
        network = self.network(task)
        if missing := [name for name in network.features if name not in features]:
            raise MeasureError(
                f"The mapping '{self.name}' needs {', '.join(missing)} for {SCORES[task]}, which was not "
                "measured here. Pass it to Mapping.apply, or train the mapping on other features."
            )
        return float(network.predict(features))
