"""Finding which of a track's sources are only sums, or copies, of the others."""

from collections.abc import Mapping
from pathlib import Path

import numpy as np

from mushra_app.studies.matching import energy, ratio_db, regress

SUM_DB = 18.0
"""How far below a sound its difference from a sum must be. Stems coded one by one as AAC agree to 21 dB."""
COPY_DB = 40.0
"""Stricter, because two microphones on one instrument are two sources."""
_PART_OF_RESIDUAL = 0.05
"""A source that explains less than this share of what is left over is a part only by chance."""

Parts = dict[Path, frozenset[Path]]


def find_sums(probes: Mapping[Path, np.ndarray]) -> Parts:
    """For each source that is a sum of others, at any gains, the true sources in it. None may be silent."""
    true: list[Path] = []
    sums: Parts = {}
    for path in sorted(probes, key=lambda path: energy(probes[path])):
        added, subtracted = _relation(path, true, probes)
        if added and not subtracted:
            sums[path] = frozenset(added)
            continue
        true.append(path)
        if len(added) == 1:
            # A sum that was written at a lower gain, and so came before its loudest part.
            (whole,), parts = added, frozenset([path, *subtracted])
            true.remove(whole)
            sums = {key: held - {whole} | parts if whole in held else held for key, held in sums.items()}
            sums[whole] = parts
    return sums


def _relation(
    path: Path, true: list[Path], probes: Mapping[Path, np.ndarray]
) -> tuple[list[Path], list[Path]]:
    """Which of the `true` sources give this sound when added and subtracted; none if they cannot."""
    if not true:
        return [], []
    own = energy(probes[path])
    gains, residual = regress(probes[path], [probes[each] for each in true])
    least = max(_PART_OF_RESIDUAL * energy(residual), 1e-9 * own)
    parts = {each: g for each, g in zip(true, gains, strict=True) if g**2 * energy(probes[each]) > least}
    if ratio_db(own, energy(residual)) < (SUM_DB if len(parts) > 1 else COPY_DB):
        return [], []
    if len(parts) == 1:
        return list(parts), []
    return [each for each in parts if parts[each] > 0], [each for each in parts if parts[each] < 0]
