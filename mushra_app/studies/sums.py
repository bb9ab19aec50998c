"""Finding which of a track's sources are only sums, or copies, of the others."""

from collections.abc import Mapping
from pathlib import Path

import numpy as np

from mushra_app.studies.matching import ratio_db

SUM_DB = 18.0
"""How far below a sound its difference from a sum must be. Stems coded one by one as AAC agree to 21 dB."""
COPY_DB = 40.0
"""Stricter, because two microphones on one instrument are two sources."""
_PART_OF_RESIDUAL = 0.05
"""A source that explains less than this share of what is left over is a part only by chance."""

Parts = dict[Path, frozenset[Path]]


def find_sums(probes: Mapping[Path, np.ndarray]) -> Parts:
    """For each source that is a sum of others, at any positive gains, the true sources in it.

    No probe may be silent. The most exact sum is taken out first, because a stem that dominates a sum is
    nearly that sum too. Of two copies, the one with the longer name goes.
    """
    if len(probes) < 2:
        return {}
    rows = np.stack([each.ravel() / np.linalg.norm(each) for each in probes.values()])
    values, vectors = np.linalg.eigh(rows @ rows.T)
    if values[0] > 10 ** (-SUM_DB / 10):  # The usual case: nothing is near any combination of the rest.
        return {}
    # Short vectors with the same inner products as the probes.
    true = dict(zip(probes, vectors * np.sqrt(values.clip(0)), strict=True))
    sums: Parts = {}
    while len(true) > 1 and (fits := {path: fit for path in true if (fit := _as_sum(path, true))}):
        whole = max(fits, key=lambda path: (round(fits[path][0], 3), len(str(path)), str(path)))
        parts = fits[whole][1]
        sums = {key: held - {whole} | parts if whole in held else held for key, held in sums.items()}
        sums[whole] = parts
        del true[whole]
    return sums


def _as_sum(path: Path, sources: dict[Path, np.ndarray]) -> tuple[float, frozenset[Path]] | None:
    """How exactly the others add up to this source, in dB, and which of them do."""
    from scipy.optimize import nnls

    others = [each for each in sources if each != path]
    gains, distance = nnls(np.transpose([sources[each] for each in others]), sources[path], maxiter=1000)
    left = max(distance**2, 1e-10)
    parts = frozenset(
        each for each, gain in zip(others, gains, strict=True) if gain**2 > _PART_OF_RESIDUAL * left + 1e-9
    )
    exactness = ratio_db(1, left)
    return (exactness, parts) if exactness >= (SUM_DB if len(parts) > 1 else COPY_DB) else None
