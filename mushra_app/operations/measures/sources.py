"""The source ratios of the 2006 BSS Eval paper, in which an allowed distortion of the target is no error."""

import re

from mushra_app.operations.measures.allowed import Allowed
from mushra_app.operations.measures.bss import improvement
from mushra_app.operations.measures.entry import DB, Column, Measure, MeasureInput, MeasureResult


def compute(given: MeasureInput) -> list[MeasureResult]:
    from mushra_app.studies.mixtures import weighted_sum
    from sepmetrics import bss

    noises = [given.others[place] for place in given.noises]
    others = [sound for place, sound in enumerate(given.others) if place not in given.noises]
    distortion = given.allowed.at(given.rate)
    found = bss.source_ratios(given.target, others, given.estimates, noises=noises, distortion=distortion)
    mixture = weighted_sum([given.target, *given.others], [1.0] * (1 + len(given.others)))
    (unprocessed,) = bss.source_ratios(given.target, [], [mixture], distortion=distortion)
    shared = [] if given.allowed == Allowed() else [f"The _source ratios allow {given.allowed}."]
    span = distortion.kernel.hop if distortion.kernel else len(given.target)
    if 4 * distortion.taps * (1 + len(given.others)) * given.target[0].size > span:
        shared.append(
            "So free a distortion can explain much of any sound, so the _source ratios are too kind. "
            "Allow fewer taps or longer kernels."
        )
    results = []
    for ratios in found:
        values = {"SDR": ratios.sdr, "SIR": ratios.sir, "SNR": ratios.snr, "SAR": ratios.sar}
        values["SDRi"] = improvement(ratios.sdr, unprocessed.sdr)
        notes = [re.sub(r"\bS[DINA]R\b", r"\g<0>_source", note) for note in ratios.notes]
        defined = {f"{name}_source": value for name, value in values.items() if value is not None}
        results.append(MeasureResult(defined, shared + notes))
    return results


MEASURE = Measure(
    name="sources",
    title="BSS Eval of sources",
    description="The 2006 paper's SDR, SIR, SNR and SAR, where a filter or gain on the target is no error.",
    columns=(
        *(Column(f"{name}_source", unit=DB, optional=name == "SNR") for name in ("SDR", "SIR", "SNR", "SAR")),
        Column("SDRi_source", unit=DB, printed=False),
    ),
    compute=compute,
    order=35,
    legend="The _source ratios are BSS Eval sources, in dB.",
)
