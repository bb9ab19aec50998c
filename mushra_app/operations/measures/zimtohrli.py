"""Zimtohrli (Google), from its own package."""

from typing import Any

from mushra_app.operations.measures.entry import Column, Measure, MeasureInput, MeasureResult, Requirement
from mushra_app.operations.measures.rivals import each_pair


def _score(target: Any, estimate: Any) -> list[float]:
    from zimtohrli import mos_from_signals

    return [mos_from_signals(target[:, 0], estimate[:, 0])]


def compute(given: MeasureInput) -> list[MeasureResult]:
    return each_pair(given, _score, ["Zimtohrli"], rate=48_000, seconds=(0.2, 60), mono=True)


MEASURE = Measure(
    name="zimtohrli",
    title="Zimtohrli",
    description="A mean opinion score from 1 to 5, from the similarity of auditory spectrograms.",
    columns=(Column("Zimtohrli"),),
    compute=compute,
    requires=(Requirement("zimtohrli", "pip install zimtohrli"),),
    order=51,
)
