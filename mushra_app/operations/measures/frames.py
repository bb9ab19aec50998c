"""BSS Eval version 4 by museval's rules: the ratios of one-second frames, and their medians."""

import math
from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING

from mushra_app.operations.measures.bss import LEGEND, RATIOS
from mushra_app.operations.measures.entry import DB, Column, Measure, MeasureInput, MeasureResult

if TYPE_CHECKING:
    import numpy as np

SILENT = "silent"
"""Among a result's `frames`: the numbers of those in which the estimate is silent."""


def compute(given: MeasureInput) -> list[MeasureResult]:
    return compute_together([given])[0]


def compute_together(inputs: Sequence[MeasureInput]) -> list[list[MeasureResult]]:
    groups: dict[frozenset[int], list[tuple[tuple[int, int], list[np.ndarray]]]] = {}
    for item, given in enumerate(inputs):
        for place in range(len(given.estimates)):
            sources = given.museval_sources(place) if given.museval_sources else [given.target, *given.others]
            groups.setdefault(frozenset(map(id, sources)), []).append(((item, place), sources))
    found: dict[tuple[int, int], MeasureResult] = {}
    for members in groups.values():
        sources = members[0][1]
        estimates = [inputs[item].estimates[place] for (item, place), _ in members]
        targets = [[id(each) for each in sources].index(id(own[0])) for _, own in members]
        results = _of_group(sources, estimates, targets, inputs[0])
        found |= {key: result for (key, _), result in zip(members, results, strict=True)}
    return [[found[item, at] for at in range(len(given.estimates))] for item, given in enumerate(inputs)]


def _of_group(
    sources: "list[np.ndarray]", estimates: "list[np.ndarray]", targets: list[int], given: MeasureInput
) -> list[MeasureResult]:
    import numpy as np

    from sepmetrics.bss.frames import frame_ratios, frame_sdr, frame_starts
    from sepmetrics.compat.conventions import silent_frames

    cuts = [slice(start, start + given.rate) for start in frame_starts(len(sources[0]), given.rate, None)]
    no_source = silent_frames(sources, cuts)
    ratios: list[dict[str, np.ndarray]]
    if given.frame_filters:
        framed = frame_ratios(sources, estimates, given.rate, targets=targets)
        ratios = [{name: getattr(each, name.lower()) for name in RATIOS} for each in framed]
    else:
        ratios = [
            {"SDR": frame_sdr(sources[target], estimate, given.rate)}
            for target, estimate in zip(targets, estimates, strict=True)
        ]
    results = []
    for estimate, each in zip(estimates, ratios, strict=True):
        no_estimate = silent_frames([estimate], cuts)
        blank = no_source | no_estimate
        frames = {name: np.where(blank, np.nan, values).tolist() for name, values in each.items()}
        values = medians(frames)
        notes = _silence_notes(blank, no_source) + _infinity_notes(values, len(sources))
        frames[SILENT] = np.flatnonzero(no_estimate).tolist()
        results.append(MeasureResult(values, notes, frames=frames))
    return results


def _silence_notes(blank: "np.ndarray", no_source: "np.ndarray") -> list[str]:
    if not blank.any():
        return []
    what = "the estimate" if not no_source.any() else "a source" if (blank == no_source).all() else "a sound"
    if blank.all():
        return [
            f"The _v4 figures are undefined: {what} is silent in every frame, and museval leaves such frames "
            "out. `--measures own_frames` leaves out only what is undefined."
        ]
    return [f"As in museval, the _v4 figures leave out the frames in which {what} is silent."]


def _infinity_notes(values: Mapping[str, float], sources: int) -> list[str]:
    return [
        f"{name} is infinite: "
        + (
            "there is no other source."
            if name == "SIR_v4" and sources == 1
            else "most frames have no such error."
        )
        for name, value in values.items()
        if value == math.inf
    ]


def medians(frames: Mapping[str, list[float]], suffix: str = "v4") -> dict[str, float]:
    """By column: each ratio's median over the frames in which it is defined."""
    return {f"{name}_{suffix}": _median(frames[name]) for name in RATIOS if name in frames}


def _median(values: list[float]) -> float:
    defined = sorted(value for value in values if not math.isnan(value))
    return (defined[len(defined) // 2] + defined[(len(defined) - 1) // 2]) / 2 if defined else math.nan


MEASURE = Measure(
    name="frames",
    title="BSS Eval version 4",
    description="The medians of SDR, ISR, SIR and SAR over one-second frames, as museval gives them.",
    columns=tuple(Column(f"{name}_v4", unit=DB, optional=name != "SDR") for name in RATIOS),
    compute=compute,
    compute_together=compute_together,
    revision=2,
    order=30,
    legend=LEGEND,
)
