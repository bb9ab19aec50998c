"""Scales for the charts, which are SVG drawn in percentages so that they fit any width."""

import math
from dataclasses import dataclass


@dataclass(frozen=True)
class Axis:
    low: float
    high: float
    step: float

    @classmethod
    def around(cls, low: float, high: float, most_steps: int = 5) -> "Axis":
        """With round ends."""
        low, high = (low, high) if high > low else (low - 1, high + 1)
        step = round_step((high - low) / most_steps)
        return cls(step * math.floor(low / step), step * math.ceil(high / step), step)

    def at(self, value: float) -> float:
        """From 0 to 100. A value past an end is put on it."""
        return round(100 * min(1, max(0, (value - self.low) / (self.high - self.low))), 2)

    @property
    def ticks(self) -> list[tuple[float, str]]:
        """Places and labels."""
        count = math.floor((self.high - self.low) / self.step + 1e-9) + 1
        values = (round(self.low + number * self.step, 9) for number in range(count))
        return [(self.at(value), f"{value:zg}".replace("-", "−")) for value in values]


POINTS = Axis(0, 100, 25)


def round_step(least: float) -> float:
    decade = 10 ** math.floor(math.log10(least))
    return next(factor * decade for factor in (1, 2, 5, 10) if factor * decade >= least)
