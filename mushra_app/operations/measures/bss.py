"""BSS Eval's image ratios over the whole signal, and the plain waveform ratios."""

import math

from mushra_app.operations.measures.entry import DB, Column, Measure, MeasureInput, MeasureResult

RATIOS = ("SDR", "ISR", "SIR", "SAR")
LEGEND = "Ratios are BSS Eval images, in dB."


def compute(given: MeasureInput) -> list[MeasureResult]:
    from sepmetrics import bss, segmental_snr, si_sdr

    results = []
    found = bss.image_ratios(given.target, given.others, given.estimates)
    for estimate, ratios in zip(given.estimates, found, strict=True):
        values = {name: getattr(ratios, name.lower()) for name in RATIOS}
        values["SI_SDR"] = si_sdr(given.target, estimate)
        values["segmental_SNR"] = segmental_snr(given.target, estimate, given.rate)
        notes = list(ratios.notes)
        if values["SI_SDR"] == math.inf and math.isfinite(ratios.sdr):
            notes.append("SI_SDR is infinite: the estimate is the target at another level.")
        results.append(MeasureResult(values, notes))
    return results


MEASURE = Measure(
    name="bss",
    title="BSS Eval",
    description="SDR, ISR, SIR and SAR over the whole signal, with SI-SDR and the segmental SNR.",
    columns=(
        *(Column(name, unit=DB, perfect=math.inf) for name in RATIOS),
        Column("SI_SDR", unit=DB, printed=False),
        Column("segmental_SNR", unit=DB, printed=False),
    ),
    compute=compute,
    default=True,
    order=20,
    legend=LEGEND,
)
