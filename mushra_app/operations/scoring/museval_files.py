"""Writing a run's version 4 frames as museval does: a file a track, in a folder a system."""

from collections.abc import Sequence
from pathlib import Path

import numpy as np

from mushra_app.atomic import write_text
from mushra_app.operations.scoring.columns import RATIOS
from mushra_app.operations.scoring.work import Measured, UnitResult
from sepmetrics.bss import LocalRatios, museval_json


def write_museval(outcomes: Sequence[tuple[str, UnitResult]], folder: Path) -> None:
    """An item named `track/stem` is one target of that track; any other is a track with one `target`.

    museval's stores read only the folder `test`, so a track that is in neither subset is also written there.
    """
    tracks: dict[Path, dict[str, Measured]] = {}
    for item, result in outcomes:
        track, stem = item.rsplit("/", 1) if "/" in item else (item, "target")
        for condition, measured in result.conditions.items():
            if measured.frames:
                in_subset = track.startswith(("test/", "train/"))
                for place in (track,) if in_subset else (track, f"test/{track}"):
                    tracks.setdefault(folder / condition / f"{place}.json", {})[stem] = measured
    for path, stems in tracks.items():
        rate = next(iter(stems.values())).rate
        write_text(path, museval_json({stem: _ratios(each, rate) for stem, each in stems.items()}, rate))


def _ratios(measured: Measured, window: int) -> LocalRatios:
    sdr, isr, sir, sar = (np.array(measured.frames[name]) for name in RATIOS)
    return LocalRatios(window * np.arange(len(sdr)), window, sdr, isr, sir, None, sar, ())
