"""The frames of BSS Eval version 4 without museval's rules: every source counts, and every defined frame."""

from collections.abc import Sequence

from mushra_app.operations.measures.bss import LEGEND, RATIOS
from mushra_app.operations.measures.entry import DB, Column, Measure, MeasureInput, MeasureResult, stems_of
from mushra_app.operations.measures.frames import medians

_NAME = "own_frames"


def compute(given: MeasureInput) -> list[MeasureResult]:
    return compute_together([given])[0]


def compute_together(inputs: Sequence[MeasureInput]) -> list[list[MeasureResult]]:
    from sepmetrics import bss

    sources, estimates, targets = stems_of(inputs)
    results = (
        MeasureResult(
            medians({name: getattr(each, name.lower()).tolist() for name in RATIOS}, _NAME), each.notes
        )
        for each in bss.frame_ratios(sources, estimates, inputs[0].rate, targets=targets)
    )
    return [[next(results) for _ in given.estimates] for given in inputs]


MEASURE = Measure(
    name=_NAME,
    title="BSS Eval in each stem's own frames",
    description="The medians over one-second frames, where one stem's silence costs the others no frame.",
    columns=tuple(Column(f"{name}_{_NAME}", unit=DB) for name in RATIOS),
    compute=compute,
    compute_together=compute_together,
    order=31,
    legend=LEGEND,
)
