"""The scales that sounds are rated on."""

from typing import Any, Self

from pydantic import Field, model_validator

from mushra_app.studies.sections import Name, Section

MAX_CATEGORIES = 21
_MAX_STEPS = 10_000

STANDARD_SCALES: dict[str, tuple[float, float, float]] = {
    "mushra": (0, 100, 1),
    "mos": (1, 5, 1),
    "dcr": (1, 5, 1),
    "sig": (1, 5, 1),
    "bak": (1, 5, 1),
    "ovrl": (1, 5, 1),
    "cmos": (-3, 3, 1),
    "impairment": (1, 5, 0.1),
}
"""Lowest score, highest score and step. Their labels are in the languages' catalogues."""
P835 = ("sig", "bak", "ovrl")


class Scale(Section):
    """A standard scale by its name alone, or an own one. `labels` go from the low end up."""

    name: Name | None = None
    question: str | None = None
    low: float | None = Field(default=None, ge=-(10**6), le=10**6)
    high: float | None = Field(default=None, ge=-(10**6), le=10**6)
    step: float | None = Field(default=None, ge=0.001)
    labels: tuple[str, ...] | None = Field(default=None, min_length=2, max_length=MAX_CATEGORIES)
    values: tuple[float, ...] | None = Field(default=None, min_length=2, max_length=MAX_CATEGORIES)
    """Each category's score, where they are not evenly spaced or the highest is shown first."""
    images: tuple[str, ...] | None = None
    """A picture for each category."""

    @model_validator(mode="before")
    @classmethod
    def _from_name(cls, value: Any) -> Any:
        return {"name": value.lower()} if isinstance(value, str) else value

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        if not (self.standard or self.labels or self.values or self.high is not None):
            raise ValueError(
                f"there is no scale {self.name or ''!r}. Choose from {', '.join(STANDARD_SCALES)}, "
                "or give `labels`, or `low` and `high`"
            )
        if self.values:
            if (self.low, self.high, self.step) != (None, None, None):
                raise ValueError("give either `values`, or `low`, `high` and `step`")
            if len(set(self.values)) < len(self.values):
                raise ValueError("each of the `values` must differ from the others")
            return self
        low, high, step = self.span
        if low >= high:
            raise ValueError(f"`low` ({low:g}) must be under `high` ({high:g})")
        steps = (high - low) / step
        if abs(steps - round(steps)) > 1e-6 or not 1 <= round(steps) <= _MAX_STEPS:
            raise ValueError(f"`step` must divide {low:g} to {high:g} evenly, into at most {_MAX_STEPS:,}")
        return self

    @property
    def standard(self) -> bool:
        return self.name in STANDARD_SCALES

    @property
    def span(self) -> tuple[float, float, float]:
        """The lowest score, the highest and the step. Labels alone are scored 1, 2, 3..."""
        if self.values:
            return min(self.values), max(self.values), 1
        low, high, step = STANDARD_SCALES.get(self.name or "", (1, 0, 1))
        low, step = low if self.low is None else self.low, self.step or step
        if self.high is not None:
            return low, self.high, step
        return low, high if self.standard else low + step * (len(self.labels or ()) - 1), step

    @property
    def points(self) -> tuple[float, ...]:
        """Every score that can be given, in the order shown."""
        low, high, step = self.span
        return self.values or tuple(round(low + n * step, 6) for n in range(round((high - low) / step) + 1))

    def has(self, score: float) -> bool:
        if self.values:
            return score in self.values
        low, high, step = self.span
        return low <= score <= high and abs((steps := (score - low) / step) - round(steps)) < 1e-6
