"""Frame scores in the JSON layout that museval writes and its `EvalStore` reads."""

import json
import math
from collections.abc import Mapping

from sepmetrics.bss.ratios import LocalRatios
from sepmetrics.signals import check_rate

LAYOUT_VERSION = "0.4.1"


def museval_json(targets: Mapping[str, LocalRatios], rate: int) -> str:
    """One track's frame scores, as the JSON that museval writes.

    As in museval's own files, a value that is not finite is the bare word NaN, which Python reads and strict
    JSON parsers do not. Its schema and its medians allow nothing else.

    Parameters
    ----------
    targets : mapping of str to LocalRatios
        The `frame_ratios` of each target, by the target's name.
    rate : int
        The sample rate, in Hz.

    Returns
    -------
    str
        The file's text. Times and durations are in seconds, and ratios in dB to five decimals.

    Examples
    --------
    >>> import json
    >>> import numpy as np
    >>> from sepmetrics import bss
    >>> voice, band, hiss = np.random.default_rng(0).normal(0, 0.1, (3, 16000))
    >>> estimate = voice + 0.1 * band + 0.01 * hiss
    >>> (frames,) = bss.frame_ratios([voice, band], [estimate], window=8000, targets=[0])
    >>> (vocals,) = json.loads(bss.museval_json({"vocals": frames}, 16000))["targets"]
    >>> [(frame["time"], round(frame["metrics"]["SDR"])) for frame in vocals["frames"]]
    [(0.0, 20), (0.5, 20)]
    """
    rate = check_rate(rate)
    listed = [{"name": name, "frames": _frames(ratios, rate)} for name, ratios in targets.items()]
    return json.dumps({"targets": listed, "museval_version": LAYOUT_VERSION}, indent=2)


def stored_value(ratio: float) -> float:
    return round(float(ratio), 5) if math.isfinite(ratio) else math.nan


def _frames(ratios: LocalRatios, rate: int) -> list[dict[str, object]]:
    columns = {"SDR": ratios.sdr, "SIR": ratios.sir, "SAR": ratios.sar, "ISR": ratios.isr}
    return [
        {
            "time": int(start) / rate,
            "duration": ratios.window / rate,
            "metrics": {
                name: stored_value(values[index]) for name, values in columns.items() if values is not None
            },
        }
        for index, start in enumerate(ratios.starts)
    ]
