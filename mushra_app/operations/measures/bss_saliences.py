"""BSS Eval's terms passed through PEASS's auditory model, to compare the two decompositions."""

from mushra_app.operations.measures.entry import Column, Measure, MeasureInput, MeasureResult
from mushra_app.operations.measures.peass import SALIENCES

_NAMES = tuple(f"bss_{name}" for name in SALIENCES)


def compute(given: MeasureInput) -> list[MeasureResult]:
    from sepmetrics import bss, peass

    results = []
    for estimate in given.estimates:
        terms = bss.decompose(given.target, given.others, estimate)
        components = peass.Components(
            terms.true_target, terms.spatial, terms.interference, terms.artifacts, given.rate
        )
        found = peass.saliences(
            peass.represent(components, given.front_end.auditory), given.front_end.similarity
        )
        results.append(MeasureResult(dict(zip(_NAMES, found, strict=True))))
    return results


MEASURE = Measure(
    name="bss_saliences",
    title="The salience of BSS Eval's terms",
    description="BSS Eval's error terms as PEASS's auditory model hears them, for training to compare.",
    columns=tuple(Column(name, decimals=3, printed=False, perfect=1.0) for name in _NAMES),
    compute=compute,
    order=40,
)
