"""Local ratios as lines: over time, and as a cumulative histogram (Vincent, Gribonval and Févotte, 2006)."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from mushra_app.operations.explaining.axis import Axis, round_step

LIMITS_DB = (-30, 60)
"""Ratios outside these, and infinite ones, are drawn on the chart's edge."""


def ratio_charts(ratios: Mapping[str, np.ndarray], times_s: np.ndarray, duration_s: float) -> dict[str, Any]:
    """Ticks, and SVG paths in a square of 100. A line breaks where its ratio is undefined."""
    defined = {name: np.sort(values[~np.isnan(values)]) for name, values in ratios.items()}
    every = np.clip(np.concatenate([[0], *defined.values()]), *LIMITS_DB)
    level = Axis.around(float(every.min()), float(every.max()))
    time = Axis(0, duration_s, round_step(duration_s / 6))
    lines = {
        name: {
            "in_time": _in_time(ratios[name], times_s, time, level),
            "cumulative": _cumulative(values, level),
            "median": _median(values),
        }
        for name, values in defined.items()
    }
    return {"time_ticks": time.ticks, "level_ticks": level.ticks, "lines": lines}


def _in_time(values: np.ndarray, times_s: np.ndarray, time: Axis, level: Axis) -> str:
    path, drawing = [], False
    for seconds, value in zip(times_s, values, strict=True):
        if not np.isnan(value):
            place = f"{time.at(seconds):g} {100 - level.at(value):g}"
            path.append(f"L{place}" if drawing else f"M{place}h0")  # A lone window shows as a dot.
        drawing = not np.isnan(value)
    return "".join(path)


def _cumulative(ordered: np.ndarray, level: Axis) -> str:
    """The share of the windows that are at or below each level."""
    steps = (f"H{level.at(v):g}V{100 - 100 * n / len(ordered):.2f}" for n, v in enumerate(ordered, 1))
    return f"M0 100{''.join(steps)}H100" if len(ordered) else ""


def _median(ordered: np.ndarray) -> str | None:
    """As text, because JSON has no infinity."""
    if not len(ordered):
        return None
    return str((float(ordered[len(ordered) // 2]) + float(ordered[(len(ordered) - 1) // 2])) / 2)
