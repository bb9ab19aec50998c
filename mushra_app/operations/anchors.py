"""The operation behind `mushra anchors`. Importing this is quick."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import TYPE_CHECKING, Literal

from mushra_app.options import option

if TYPE_CHECKING:
    from mushra_app.studies.anchor_files import AnchorFiles


@dataclass(frozen=True)
class AnchorOptions:
    seed: int = option("--seed", "Seed", "The same seed gives the same anchors.", type=int, default=0)
    loudness: Literal["iso532", "bs1770"] = option(
        "--loudness",
        "Loudness",
        "The measure by which interference and artifacts are made as loud as the target.",
        choices={"iso532": "ISO 532", "bs1770": "ITU-R BS.1770"},
        default="iso532",
    )
    full_scale_db_spl: float | None = option(
        "--full-scale-db-spl",
        "Playback level",
        "For iso532, the playback level of a full-scale sine.  [default: 91]",
        hint="Of a full-scale sine, in dB SPL; by default 91.",
        type=float,
    )
    only: tuple[str, ...] = option(
        "--only",
        "Only these",
        "Write only this anchor. May be repeated.",
        hint="With none ticked, all.",
        shape="repeated",
        choices={name: name for name in ("distortion", "interference", "artifacts", "lp35", "lp70")},
    )
    keep_level: bool = option(
        "--keep-level",
        "Keep the level, even past full scale",
        "Write float files with no gain, even past full scale.",
        type=bool,
    )


def make_anchors(target: Path, others: Sequence[Path], out: Path, options: AnchorOptions) -> "AnchorFiles":
    """Write a WAV file for each anchor into `out`. A gain that keeps them from clipping gets a warning."""
    from anchors import Meter
    from mushra_app.studies.anchor_files import write_anchors

    level = options.full_scale_db_spl
    written = write_anchors(
        target,
        others,
        out,
        meter=Meter(options.loudness) if level is None else Meter(options.loudness, level),
        seed=options.seed,
        names=[f"anchor_{name}" for name in options.only],
        keep_level=options.keep_level,
    )
    if written.gain >= 1:
        return written
    lowered = (
        f"So that none clips, the anchors have a shared gain of {20 * math.log10(written.gain):.2f} dB "
        f"(a factor of {written.gain:.6g}). Give the reference and the estimates the same gain, "
        "or use --keep-level."
    )
    return replace(written, warnings=(*written.warnings, lowered))
