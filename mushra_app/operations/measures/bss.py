"""BSS Eval's image ratios over the whole signal, and the plain waveform ratios."""

import math
from collections.abc import Sequence
from typing import TYPE_CHECKING

from mushra_app.operations.measures.entry import DB, Column, Measure, MeasureInput, MeasureResult, stems_of

if TYPE_CHECKING:
    from sepmetrics.bss import Ratios

RATIOS = ("SDR", "ISR", "SIR", "SAR")
LEGEND = "Ratios are in dB; SDR, ISR, SIR and SAR are BSS Eval images."


def compute(given: MeasureInput) -> list[MeasureResult]:
    return compute_together([given])[0]


def compute_together(inputs: Sequence[MeasureInput]) -> list[list[MeasureResult]]:
    from sepmetrics.bss.measures import stem_ratios

    found = iter(stem_ratios(*stems_of(inputs)))
    return [_results(given, [next(found) for _ in given.estimates]) for given in inputs]


def _results(given: MeasureInput, found: "list[Ratios]") -> list[MeasureResult]:
    from sepmetrics.resynthesis import resynthesis_notes
    from sepmetrics.signals import check_signals
    from sepmetrics.waveform import segmental_snr, whole_signal_ratios

    signals = check_signals(given.target, given.others, given.estimates)
    mixture = whole_signal_ratios(signals.target, [signals.target, *signals.others])
    results = []
    for estimate, ratios in zip(signals.estimates, found, strict=True):
        plain = whole_signal_ratios(signals.target, [estimate])
        values = {name: getattr(ratios, name.lower()) for name in RATIOS} | {
            "SI_SDR": plain.si_sdr,
            "segmental_SNR": segmental_snr(signals.target, estimate, given.rate),
            "SDR_MDX": plain.mdx_sdr,
            "SDRi": improvement(ratios.sdr, mixture.snr),
            "SI_SDRi": improvement(plain.si_sdr, mixture.si_sdr),
        }
        notes = [*ratios.notes, *resynthesis_notes(signals.target, estimate, given.rate)]
        if plain.si_sdr == math.inf and math.isfinite(ratios.sdr):
            notes.append("SI_SDR is infinite: the estimate is the target at another level.")
        results.append(MeasureResult(values, notes))
    return results


def improvement(estimate_db: float, mixture_db: float) -> float:
    """Undefined if the mixture is the target itself, as it is when no other source sounds."""
    return estimate_db - mixture_db if math.isfinite(mixture_db) else math.nan


MEASURE = Measure(
    name="bss",
    title="BSS Eval",
    description="SDR, ISR, SIR and SAR over the whole signal, with SI-SDR and the improvements.",
    columns=(
        *(Column(name, unit=DB, perfect=math.inf) for name in RATIOS),
        Column("SI_SDR", unit=DB),
        *(Column(name, unit=DB, printed=False) for name in ("segmental_SNR", "SDR_MDX", "SDRi", "SI_SDRi")),
    ),
    compute=compute,
    compute_together=compute_together,
    default=True,
    revision=2,
    order=20,
    legend=LEGEND,
)
