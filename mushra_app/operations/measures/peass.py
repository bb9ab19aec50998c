"""PEASS: the saliences and cues, from which a mapping gives the four perceptual scores."""

import math
from dataclasses import replace

from mushra_app.operations.measures.bss import RATIOS
from mushra_app.operations.measures.entry import DB, POINTS, Column, Measure, MeasureInput, MeasureResult
from sepmetrics.errors import MeasureError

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
    from sepmetrics import peass, perceptual_scores

    sounds = given.target, given.others, given.estimates, given.rate
    found = perceptual_scores(
        *sounds, settings=given.front_end, mapping=False, cues=given.cues, components=given.components
    )
    results = [MeasureResult(each.features, each.notes, components=each.components) for each in found]
    if not given.published_pass:
        return results
    try:
        standard = perceptual_scores(*sounds, settings=peass.VERSION_2, mapping=False)
    except MeasureError as error:
        return [replace(result, failure=str(error)) for result in results]
    return [
        replace(result, published=dict(zip(SALIENCES, each.saliences, strict=True)))
        for result, each in zip(results, standard, strict=True)
    ]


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
    default=True,
    order=10,
)
