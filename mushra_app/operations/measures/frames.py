"""BSS Eval version 4: the ratios of one-second frames, and their medians."""

import math

from mushra_app.operations.measures.bss import LEGEND, RATIOS
from mushra_app.operations.measures.entry import DB, Column, Measure, MeasureInput, MeasureResult


def compute(given: MeasureInput) -> list[MeasureResult]:
    from sepmetrics import bss

    sources, targets = [given.target, *given.others], [0] * len(given.estimates)
    results = []
    for ratios in bss.frame_ratios(sources, given.estimates, given.rate, targets=targets):
        frames = {name: getattr(ratios, name.lower()).tolist() for name in RATIOS}
        medians = {f"{name}_v4": _median(values) for name, values in frames.items()}
        results.append(MeasureResult(medians, ratios.notes, frames=frames))
    return results


def _median(values: list[float]) -> float:
    import numpy as np

    defined = [value for value in values if not math.isnan(value)]
    with np.errstate(invalid="ignore"):
        return float(np.median(defined)) if defined else math.nan


MEASURE = Measure(
    name="frames",
    title="BSS Eval version 4",
    description="The medians of SDR, ISR, SIR and SAR over one-second frames.",
    columns=tuple(Column(f"{name}_v4", unit=DB, stands_in_for=name) for name in RATIOS),
    compute=compute,
    order=30,
    legend=LEGEND,
)
