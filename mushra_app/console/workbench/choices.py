"""What the workbench's form sets. The defaults are those of `mushra binaural`."""

import math
import re
from collections.abc import Mapping
from typing import Any

from werkzeug.datastructures import MultiDict

from mushra_app.errors import MushraError
from mushra_app.operations.spatial.setup import Setup

STEPS = {"mix": "Mixed", "locate": "Located", "separate": "Separated"}
"""In order. A run does every step up to the one that is asked for, so its results belong together."""

CHOICES = {
    "method": {
        "thresholded": "Thresholded histogram",
        "smoothed": "Smoothed histogram",
        "raw": "Raw histogram",
        "em": "EM on a Gaussian mixture",
    },
    "weighting": {"reliability": "Its reliability", "power": "Its power, as in the paper"},
    "mask": {"map": "MAP: shares each bin", "ml": "ML: binary"},
    "likelihood": {"cues": "Both of its cues", "azimuth": "Its azimuth, as in the paper"},
    "directions": {"found": "As located", "placed": "As placed", "typed": "Typed in"},
    "sound_format": {"wav": "WAV", "flac": "FLAC", "aiff": "AIFF"},
    "plot_format": {"png": "PNG", "svg": "SVG", "pdf": "PDF"},
}


def read_setup(form: MultiDict[str, str], placed: int) -> Setup:
    """`placed` is the number of sources to place. The operations judge the numbers' ranges."""
    chosen: dict[str, Any] = {name: _choice(form, name, choices) for name, choices in CHOICES.items()}
    azimuths = [_number(text, "Azimuth") for text in form.getlist("azimuth")]
    if len(azimuths) != placed:
        raise MushraError("Every source needs an azimuth. Reload the page.")
    words = re.findall(r"[^\s,;°]+", form.get("typed", "")) if chosen["directions"] == "typed" else []
    if chosen["directions"] == "typed" and not words:
        raise MushraError("Azimuths: none is typed in. Give one for each source, such as 30, -20.")
    return Setup(
        step=_choice(form, "step", STEPS),
        azimuths_deg=azimuths,
        sources=form.get("sources", type=int),
        threshold_db=_number(form.get("threshold_db", str(Setup.threshold_db)), "Threshold"),
        floor_db=_number(form.get("floor_db", str(Setup.floor_db)), "Least gain"),
        typed_deg=[_number(word, "Azimuths") for word in words],
        **chosen,
    )


def _choice(form: Mapping[str, str], name: str, choices: Mapping[str, str]) -> str:
    if (value := form.get(name, getattr(Setup, name))) not in choices:
        raise MushraError("A choice is no longer on offer. Reload the page.")
    return value


def _number(text: str, label: str) -> float:
    try:
        number = float(text.replace("−", "-").replace(",", "."))
    except ValueError:
        number = math.nan
    if not math.isfinite(number):
        raise MushraError(f"{label}: {text[:20]!r} is not a number. Give one such as -20.")
    return number
