"""ViSQOL (Google) in its audio mode, from the package visqol-python."""

from functools import cache
from typing import Any

from mushra_app.operations.measures.entry import Column, Measure, MeasureInput, MeasureResult, Requirement
from mushra_app.operations.measures.rivals import Undefined, each_pair

RATE = 48_000


@cache
def _model() -> Any:
    from visqol import VisqolApi

    api = VisqolApi()
    api.create(mode="audio")
    return api


def _score(target: Any, estimate: Any) -> list[float]:
    """ViSQOL mixes the channels down, as its own program does."""
    target, estimate = target.mean(axis=1), estimate.mean(axis=1)
    if not target.any() or not estimate.any():
        raise Undefined("the channels cancel when they are mixed down")
    try:
        return [_model().measure_from_arrays(target, estimate, sample_rate=RATE).moslqo]
    except ValueError as error:
        raise Undefined(f"its package cannot take these sounds ({error})") from error


def compute(given: MeasureInput) -> list[MeasureResult]:
    return each_pair(given, _score, ["ViSQOL"], rate=RATE, seconds=(1, 60))


MEASURE = Measure(
    name="visqol",
    title="ViSQOL",
    description="A mean opinion score from 1 to about 4.75, from the similarity of spectrogram patches.",
    columns=(Column("ViSQOL"),),
    compute=compute,
    requires=(Requirement("visqol", "pip install visqol-python"),),
    order=52,
)
