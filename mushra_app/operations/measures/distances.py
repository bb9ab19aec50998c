"""The spectral distances of speech enhancement."""

import math

from mushra_app.operations.measures.entry import DB, Column, Measure, MeasureInput, MeasureResult

_FIELDS = {
    "Itakura_Saito": "itakura_saito",
    "LLR": "llr",
    "cepstral": "cepstral",
    "WSS": "wss",
    "fw_segmental_SNR": "fw_segmental_snr",
}


def compute(given: MeasureInput) -> list[MeasureResult]:
    from sepmetrics import spectral_distances

    found = (spectral_distances(given.target, estimate, given.rate) for estimate in given.estimates)
    return [
        MeasureResult(
            {column: getattr(each, name) for column, name in _FIELDS.items()},
            ["The spectral distances are undefined: the target is silent."] * math.isnan(each.llr),
        )
        for each in found
    ]


MEASURE = Measure(
    name="distances",
    title="Spectral distances",
    description="Itakura-Saito, log-likelihood, cepstral and slope distances, and a weighted segmental SNR.",
    columns=(
        *(Column(name, perfect=0.0) for name in ("Itakura_Saito", "LLR", "cepstral")),
        Column("WSS", decimals=1, perfect=0.0),
        Column("fw_segmental_SNR", unit=DB, perfect=35.0),
    ),
    compute=compute,
    order=60,
    legend="Lower is better for Itakura_Saito, LLR, cepstral and WSS.",
)
