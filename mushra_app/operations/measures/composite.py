"""Hu and Loizou's composite measures (2008), which weigh PESQ and the spectral distances."""

import math
from functools import partial
from typing import Any

from mushra_app.operations.measures import pesq
from mushra_app.operations.measures.entry import Column, Measure, MeasureInput, MeasureResult
from mushra_app.operations.measures.rivals import each_pair

COLUMNS = ("CSIG", "CBAK", "COVL")


def _raw_pesq(mos_lqo: float) -> float:
    """The inverse of ITU-T P.862.1's mapping: the composites were fitted to the raw score."""
    return (4.6607 - math.log(4 / (mos_lqo - 0.999) - 1)) / 1.4945


def _composites(rate: int, target: Any, estimate: Any) -> tuple[float, ...]:
    from sepmetrics import spectral_distances

    (mos,) = pesq.mos(rate, target, estimate)
    distances = spectral_distances(target, estimate, rate)
    return distances.composites(mos if rate == pesq.WIDE_HZ else _raw_pesq(mos))


def compute(given: MeasureInput) -> list[MeasureResult]:
    rate = pesq.rate_for(given.rate)
    return each_pair(given, partial(_composites, rate), COLUMNS, rate=rate, seconds=pesq.SECONDS, mono=True)


MEASURE = Measure(
    name="composite",
    title="Composite measures",
    description="Predicted ratings of speech, from 1 to 5: its signal, its background, and overall.",
    columns=tuple(Column(name, perfect=5.0) for name in COLUMNS),
    compute=compute,
    requires=(pesq.PACKAGE,),
    order=61,
)
