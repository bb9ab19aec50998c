"""The 2f-model (Kastner and Herre, WASPAA 2019), from the package seabass-2f."""

from functools import cache
from importlib import import_module
from typing import Any

from mushra_app.operations.measures.entry import (
    POINTS,
    Column,
    Measure,
    MeasureInput,
    MeasureResult,
    Requirement,
)
from mushra_app.operations.measures.rivals import Undefined, each_pair


@cache
def _model() -> Any:
    """Loaded without numba, which would compile it for 100 s in each process, to save a third of its time."""
    import numba

    import_module("resampy")  # Other programs use this one too, so it stays compiled.
    before, numba.config.DISABLE_JIT = numba.config.DISABLE_JIT, True  # type: ignore[attr-defined]
    try:
        return import_module("seabass.core.models.mms").estimated_mean_mushra_score
    finally:
        numba.config.DISABLE_JIT = before  # type: ignore[attr-defined]


def _score(target: Any, estimate: Any) -> list[float]:
    import numpy as np

    if target.shape[1] > 2:
        raise Undefined("it takes mono or stereo")
    try:
        with np.errstate(all="ignore"):
            # Given full scale 1, the package would scale our arrays in place.
            scaled = [2**15 * each.T for each in (estimate, target)]
            return [float(_model()(*scaled, signal_dtype="int16"))]
    except (ArithmeticError, IndexError, ValueError) as error:
        raise Undefined(f"its package cannot take these sounds ({error})") from error


def compute(given: MeasureInput) -> list[MeasureResult]:
    return each_pair(given, _score, ["2f_model"], rate=48_000, seconds=(1, 300))


MEASURE = Measure(
    name="2f",
    title="2f-model",
    description="A mean MUSHRA score, predicted from two of PEAQ's features.",
    columns=(Column("2f_model", decimals=1, unit=POINTS),),
    compute=compute,
    requires=(Requirement("seabass", "pip install seabass-2f"),),
    order=50,
)
