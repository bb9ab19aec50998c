"""PESQ (ITU-T P.862 and P.862.2), from the package pesq."""

from functools import partial
from typing import Any

from mushra_app.operations.measures.entry import Column, Measure, MeasureInput, MeasureResult, Requirement
from mushra_app.operations.measures.rivals import Undefined, each_pair

PACKAGE = Requirement("pesq", "pip install pesq")
NARROW_HZ, WIDE_HZ = 8_000, 16_000
SECONDS = (0.25, 30)
"""ITU-T P.862.3 allows 30 s. The C code has room for 50 utterances, and crashes on many more."""


def rate_for(rate: int) -> int:
    return WIDE_HZ if rate >= WIDE_HZ else NARROW_HZ


def mos(rate: int, target: Any, estimate: Any) -> list[float]:
    """MOS-LQO of one channel: wide-band at 16 kHz, and narrow-band at 8 kHz."""
    from pesq import PesqError, pesq

    try:
        return [pesq(rate, target[:, 0], estimate[:, 0], "wb" if rate == WIDE_HZ else "nb")]
    except (PesqError, ValueError) as error:
        raise Undefined("PESQ finds no speech in these sounds") from error


def compute(given: MeasureInput) -> list[MeasureResult]:
    """The two bands have scales of their own, so each has its column."""
    rate = rate_for(given.rate)
    column = "PESQ" if rate == WIDE_HZ else "PESQ_nb"
    return each_pair(given, partial(mos, rate), [column], rate=rate, seconds=SECONDS, mono=True)


MEASURE = Measure(
    name="pesq",
    title="PESQ",
    description="A mean opinion score for speech: wide-band, or narrow-band for audio under 16 kHz.",
    columns=(Column("PESQ", optional=True), Column("PESQ_nb", optional=True)),
    compute=compute,
    requires=(PACKAGE,),
    order=53,
)
