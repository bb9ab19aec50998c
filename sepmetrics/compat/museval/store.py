"""A track's scores. museval's `EvalStore` takes only its own `TrackStore`, so that is used if it is there."""

import json
import math
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from sepmetrics.bss.museval_json import LAYOUT_VERSION, stored_value

METRICS = ("SDR", "SIR", "SAR", "ISR")
_TABULATED, _PRINTED = ("SDR", "SAR", "ISR", "SIR"), ("SDR", "SIR", "ISR", "SAR")


def new_store(track_name: str, win: float, hop: float) -> Any:
    try:
        from museval import TrackStore
    except (ImportError, RuntimeError):  # It raises the second where FFmpeg is missing.
        return PlainStore(track_name, win, hop)
    return TrackStore(track_name=track_name, win=win, hop=hop)


class PlainStore:
    """What a `TrackStore` offers, without museval."""

    def __init__(self, track_name: str, win: float, hop: float) -> None:
        self.track_name, self.win, self.hop = track_name, win, hop
        self.scores: dict[str, Any] = {"targets": [], "museval_version": LAYOUT_VERSION}

    def add_target(self, target_name: str, values: Mapping[str, Sequence[float]]) -> None:
        frames = [
            {
                "time": index * self.hop,
                "duration": self.win,
                "metrics": {name: stored_value(values[name][index]) for name in METRICS},
            }
            for index in range(len(values["SDR"]))
        ]
        self.scores["targets"].append({"name": target_name, "frames": frames})

    @property
    def json(self) -> str:
        return json.dumps(self.scores, indent=2)

    @property
    def df(self) -> Any:
        import pandas as pd

        rows = [
            (frame["time"], target["name"], name, frame["metrics"][name], self.track_name)
            for name in _TABULATED
            for target in self.scores["targets"]
            for frame in target["frames"]
        ]
        return pd.DataFrame(rows, columns=["time", "target", "metric", "score", "track"])

    def save(self, path: str | Path) -> None:
        Path(path).write_text(self.json, encoding="utf-8")

    def __repr__(self) -> str:
        medians = self.df.groupby(["target", "metric"]).score.median()
        return "".join(
            f"{target['name']:<16}==> "
            + "".join(f"{name}:{medians.get((target['name'], name), math.nan):>8.3f}  " for name in _PRINTED)
            + "\n"
            for target in self.scores["targets"]
        )
