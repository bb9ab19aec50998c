"""PEASS: the saliences and cues, from which a mapping gives the four perceptual scores."""

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import TYPE_CHECKING

from mushra_app.operations.measures.bss import RATIOS
from mushra_app.operations.measures.entry import (
    DB,
    POINTS,
    Column,
    Measure,
    MeasureInput,
    MeasureResult,
    stems_of,
)
from sepmetrics.errors import MeasureError

if TYPE_CHECKING:
    from sepmetrics.signals import Signals

SCORES = ("OPS", "TPS", "IPS", "APS")
SALIENCES = ("q_overall", "q_target", "q_interference", "q_artifacts")
CUES = (
    "cue_interference_trace",
    "cue_interference_kept",
    "cue_interference_loudness",
    "cue_artifact_loudness",
    "cue_artifact_change",
)
"""Named again here because `sepmetrics.peass.cues` loads SciPy."""


def compute(given: MeasureInput) -> list[MeasureResult]:
    return compute_together([given])[0]


def compute_together(inputs: Sequence[MeasureInput]) -> list[list[MeasureResult]]:
    from sepmetrics.peass.settings import VERSION_2
    from sepmetrics.perceptual import stem_features

    first = inputs[0]
    stems, rate = _within_reach(inputs)
    notes = [f"PEASS heard the sounds at {rate} Hz, as it cannot take {first.rate} Hz."] * (
        rate != first.rate
    )
    results = [
        [MeasureResult(each.features, [*each.notes, *notes], components=each.components) for each in found]
        for found in stem_features(stems, rate, first.front_end, first.cues, first.components)
    ]
    if not first.published_pass:
        return results
    try:
        standard = stem_features(stems, rate, VERSION_2)
    except MeasureError as error:
        return [[replace(result, failure=str(error)) for result in own] for own in results]
    return [
        [
            replace(result, published=dict(zip(SALIENCES, each.saliences, strict=True)))
            for result, each in zip(own, found, strict=True)
        ]
        for own, found in zip(results, standard, strict=True)
    ]


def _within_reach(inputs: Sequence[MeasureInput]) -> "tuple[list[Signals], int]":
    """The checked sounds, their rate halved until PEASS takes it. A shared source stays one array."""
    from mushra_app.studies.audio import resample
    from sepmetrics.peass.settings import HIGHEST_RATE_HZ
    from sepmetrics.signals import Signals, check_signals

    given_rate = rate = inputs[0].rate
    while rate > HIGHEST_RATE_HZ:
        rate //= 2
    sources, estimates, _ = stems_of(inputs)
    if rate != given_rate:
        sources, estimates = (
            [resample(x, given_rate, rate) for x in group] for group in (sources, estimates)
        )
    checked = check_signals(sources[0], sources[1:], estimates)
    known = dict(
        zip(map(id, [inputs[0].target, *inputs[0].others]), [checked.target, *checked.others], strict=True)
    )
    heard = iter(checked.estimates)
    return [
        Signals(
            known[id(given.target)],
            tuple(known[id(other)] for other in given.others),
            tuple(next(heard) for _ in given.estimates),
        )
        for given in inputs
    ], rate


MEASURE = Measure(
    name="peass",
    title="PEASS",
    description="Overall, target, interference and artifacts scores from 0 to 100, by an auditory model.",
    columns=(
        *(Column(name, decimals=1, unit=POINTS, mapped=True) for name in SCORES),
        *(
            Column(name, decimals=3, stands_in_for=score, perfect=1.0)
            for name, score in zip(SALIENCES, SCORES, strict=True)
        ),
        *(Column(f"peass_{name}", unit=DB, printed=False, perfect=math.inf) for name in RATIOS),
        *(Column(name, decimals=3, printed=False, perfect=0.0, optional=True) for name in CUES),
    ),
    compute=compute,
    compute_together=compute_together,
    default=True,
    revision=2,
    order=10,
)
