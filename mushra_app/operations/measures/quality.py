"""The quality score and its six features."""

from mushra_app.operations.measures.entry import POINTS, Column, Measure, MeasureInput, MeasureResult

FEATURES = tuple(
    f"quality_{name}"
    for name in ("loudness", "intrusion", "timbre", "modulation", "structure", "resemblance")
)
"""Named again here because `sepmetrics.quality.weights` loads NumPy."""


def compute(given: MeasureInput) -> list[MeasureResult]:
    from sepmetrics import quality_scores

    found = quality_scores(given.target, given.others, given.estimates, given.rate)
    return [MeasureResult(each.as_dict(), each.notes) for each in found]


MEASURE = Measure(
    name="quality",
    title="Quality",
    description="One score from 0 to 100 that follows listeners, whatever the gain, delay or phase.",
    columns=(
        Column("quality", decimals=1, unit=POINTS, perfect=100.0),
        *(Column(name, decimals=3, printed=False, perfect=0.0) for name in FEATURES),
    ),
    compute=compute,
    default=True,
    order=0,
)
