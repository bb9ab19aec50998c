"""The job that takes one estimate apart, and writes what its page shows and plays."""

import math

import numpy as np

from mushra_app.jobs.run import Outcome, Run
from mushra_app.operations.explaining.curves import ratio_charts
from mushra_app.operations.explaining.playback import write_playable
from mushra_app.operations.explaining.spectrograms import RANGE_DB, write_spectrograms
from mushra_app.operations.scoring.columns import defined
from mushra_app.operations.scoring.explain import Explanation, explain_estimate
from sepmetrics import resynthesis
from sepmetrics.signals import energy

WINDOW_S = 0.5
MIN_HOP_S = 0.05
MAX_WINDOWS = 600
ACTIVE_DB = 20
"""The target counts as sounding in the windows that are within this of its strongest."""


def explain(run: Run) -> Outcome:
    given = run.arguments
    run.progress(0, 0, "Taking the estimate apart")
    parts = explain_estimate(
        run.data_dir / given["folder"],
        given["item"],
        given["condition"],
        window_s=WINDOW_S,
        hop_s=max(MIN_HOP_S, given["duration_s"] / MAX_WINDOWS),
        align=given["align"],
    )
    run.progress(0, 0, "Drawing")
    faults = {name: parts.components[name] for name in parts.components if name != "target"}
    sounds = {"target": parts.target, "estimate": parts.estimate} | faults
    ratios = {"SDR": parts.sdr, "SIR": parts.sir, "SAR": parts.sar}
    data = {
        "rate": parts.rate,
        "levels_db": {name: _level_db(samples, parts.target) for name, samples in sounds.items()},
        "lowered_db": write_playable(sounds, parts.rate, run.out),
        "frequency_ticks": write_spectrograms(sounds, parts.rate, run.out),
        "range_db": RANGE_DB,
        "window_s": WINDOW_S,
        "scores": defined({**parts.scores, "notes": " ".join(parts.notes)}),
        "resynthesised": resynthesis.NOTE in parts.notes,
        "identical": np.array_equal(parts.target, parts.estimate),
        "worst_s": _worst_moment(parts),
        **ratio_charts(ratios, parts.times_s, len(parts.target) / parts.rate),
        "bytes": sum(path.stat().st_size for path in run.out.iterdir()),
    }
    return Outcome(list(dict.fromkeys(parts.notes)), parts.warnings, data=data)


def _level_db(samples: np.ndarray, target: np.ndarray) -> float | None:
    """Relative to the target; None if either is silent."""
    own, whole = (energy(each.reshape(len(each), -1)) for each in (samples, target))
    return 10 * math.log10(own / whole) if own and whole else None


def _worst_moment(parts: Explanation) -> float | None:
    """Where the SDR is lowest while the target sounds. In its pauses, any error gives a low ratio."""
    half = round(WINDOW_S * parts.rate / 2)
    middles = np.rint(parts.times_s * parts.rate).astype(int)
    powers = np.array([np.square(parts.target[max(0, at - half) : at + half]).sum() for at in middles])
    counted = (powers >= powers.max() * 10 ** (-ACTIVE_DB / 10)) & np.isfinite(parts.sdr)
    return float(parts.times_s[counted][parts.sdr[counted].argmin()]) if counted.sum() > 1 else None
