"""STOI (Taal et al., 2011), from the package pystoi."""

import warnings
from functools import partial
from typing import Any

from mushra_app import limits
from mushra_app.operations.measures.entry import Column, Measure, MeasureInput, MeasureResult, Requirement
from mushra_app.operations.measures.rivals import Undefined, each_pair


def _score(rate: int, target: Any, estimate: Any) -> list[float]:
    from pystoi import stoi

    # The package would warn, and return 1e-5 as if it were a score.
    with warnings.catch_warnings():
        warnings.filterwarnings("error", "Not enough STFT frames")
        try:
            return [stoi(target[:, 0], estimate[:, 0], rate)]
        except RuntimeWarning as error:
            raise Undefined("the target sounds for less than 0.4 s") from error


def compute(given: MeasureInput) -> list[MeasureResult]:
    score = partial(_score, given.rate)
    return each_pair(given, score, ["STOI"], rate=given.rate, seconds=(0.4, limits.MAX_TRIAL_S), mono=True)


MEASURE = Measure(
    name="stoi",
    title="STOI",
    description="The intelligibility of speech, from 0 to 1.",
    columns=(Column("STOI", decimals=3, perfect=1.0),),
    compute=compute,
    requires=(Requirement("pystoi", "pip install pystoi"),),
    order=54,
)
