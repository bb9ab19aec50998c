"""Why one estimate scored as it did: its components to listen to, and its ratios over time."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np

import sepmetrics
from mushra_app.errors import MushraError
from mushra_app.operations.scoring.measure import COMPONENTS
from mushra_app.operations.scoring.options import ScoringOptions
from mushra_app.operations.scoring.sounds import Sounds, load_sounds
from mushra_app.operations.scoring.work import ItemToScore, UnitResult, units_of
from mushra_app.studies.audio import fit_length
from mushra_app.studies.folder import open_study
from sepmetrics import bss


@dataclass(frozen=True)
class Explanation:
    """Every sound has the target's shape, so they can be played in step."""

    rate: int
    target: np.ndarray
    estimate: np.ndarray
    components: dict[str, np.ndarray]
    """PEASS's `target`, `target_distortion`, `interference` and `artifacts`; none if the target is silent."""
    times_s: np.ndarray
    """The middle of each window."""
    sdr: np.ndarray
    sir: np.ndarray
    sar: np.ndarray
    """Local BSS Eval image ratios, in dB. `notes` say why any is NaN or infinite."""
    scores: dict[str, float]
    """OPS, TPS, IPS and APS by the published weights, the saliences, and the components' energy ratios."""
    notes: tuple[str, ...]
    warnings: tuple[str, ...]


def explain_estimate(
    folder: Path, item: str, condition: str, *, window_s: float = 0.5, hop_s: float = 0.1, align: bool = False
) -> Explanation:
    """Take one condition of a study folder apart. It may be an anchor or the hidden reference."""
    sounds, loading = _load(folder, item, condition, align)
    rate, target, estimate = sounds.rate, sounds.target, sounds.conditions[condition]
    (result,) = sepmetrics.perceptual_scores(target, sounds.others, [estimate], rate, components=True)
    signals = zip(COMPONENTS, result.components.signals, strict=True) if result.components else ()
    components = {name: fit_length(samples, len(target)).reshape(target.shape) for name, samples in signals}
    terms = bss.decompose(target, sounds.others, estimate)
    local = bss.local_ratios(terms, round(window_s * rate), round(hop_s * rate), images=True)
    return Explanation(
        rate=rate,
        target=target,
        estimate=estimate,
        components=components,
        times_s=(local.starts + local.window / 2) / rate,
        sdr=local.sdr,
        sir=local.sir,
        sar=local.sar,
        scores=result.as_dict(),
        notes=(*result.notes, *local.notes),
        warnings=tuple(loading.warnings),
    )


def _load(folder: Path, name: str, condition: str, align: bool) -> tuple[Sounds, UnitResult]:
    study = open_study(folder)
    item = next((ItemToScore(files, study.settings) for files in study.items if files.name == name), None)
    if item is None:
        raise MushraError(f"{folder} has no item {name!r}. Choose one of its items.")
    for unit in units_of(item, ScoringOptions(anchors=True, reference=True)):
        if unit.name == condition or (unit.kind == "generated" and condition.startswith("anchor")):
            result = UnitResult()
            sounds = load_sounds(item, {unit: result}, align=align)
            if result.failures:
                raise MushraError("\n".join(result.failures))
            if condition in sounds.conditions:
                return sounds, result
    raise MushraError(f"Item {name!r} of {folder} has no condition {condition!r}. Choose one that it has.")
