"""Turn the features of an estimate into the four perceptual scores, 0 to 100.

A mapping holds one small network for each task that it was trained on. The others keep the weights
published with PEASS 2.0 (Vincent, LVA/ICA 2012). It may also hold weights for the quality score.
"""

from sepmetrics.mapping.files import FORMAT_VERSION, dumps, loads
from sepmetrics.mapping.lookup import NAMES, load_mapping
from sepmetrics.mapping.model import Mapping, score_name
from sepmetrics.mapping.network import Input, Network
from sepmetrics.mapping.published import CUE_PREFIX, PUBLISHED, SALIENCES, SCORES
from sepmetrics.quality.weights import FEATURES as QUALITY_FEATURES
from sepmetrics.quality.weights import QUALITY, QualityWeights

__all__ = [
    "CUE_PREFIX",
    "FORMAT_VERSION",
    "NAMES",
    "PUBLISHED",
    "QUALITY",
    "QUALITY_FEATURES",
    "SALIENCES",
    "SCORES",
    "Input",
    "Mapping",
    "Network",
    "QualityWeights",
    "dumps",
    "load_mapping",
    "loads",
    "score_name",
]
